"""The sockets: display, control and EIS."""
