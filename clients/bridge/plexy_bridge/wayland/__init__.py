"""The Wayland protocols that the bridge offers, each mapped onto the host's messages."""
