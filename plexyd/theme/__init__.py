"""How decorations and cursors look."""
