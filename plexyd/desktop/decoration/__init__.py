"""Title bars, borders and shadows: `art` paints them, `frame` puts them around a window."""
