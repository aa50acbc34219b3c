"""plexy-portal, a backend for xdg-desktop-portal. It is an ordinary trusted client of plexyd.

`interfaces/` has a file for each D-Bus interface. They ask the user through `ui/`, and get
screenshots and streams from `pictures/`.
"""
