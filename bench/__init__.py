"""Measures plexyd against weston, sway, Xvfb and plain C. See docs/performance.md."""
