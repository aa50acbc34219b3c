"""Monitors and their place in the layout."""
