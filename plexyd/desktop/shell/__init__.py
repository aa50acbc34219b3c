"""Surface roles other than windows, and the keyboard focus."""
