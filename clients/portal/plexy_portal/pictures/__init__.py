"""Screenshots and streams of an output or a window."""
