"""The kernel's mode setting interface."""
