"""What every part of the desktop stands on."""
