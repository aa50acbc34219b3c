"""The control socket: JSON lines. `peer` carries them, `commands` answers them."""
