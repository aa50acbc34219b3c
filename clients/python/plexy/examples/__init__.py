"""Programs to run and to read: `python -m plexy.examples.editor FILE`. They are not for import."""
