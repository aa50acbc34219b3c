"""Runs Wayland and X11 programs as clients of plexyd."""
