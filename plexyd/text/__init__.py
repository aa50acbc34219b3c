"""Fonts, and lines of text as pictures, for title bars and the shipped apps.

Text may be in any script and comes from clients, so drawing it can be paused between short steps.
Nothing here knows of the desktop, and fontconfig is loaded only when text is first drawn.
"""
