"""Fonts, and lines of text as pictures."""
