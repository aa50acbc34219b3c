"""Policy, with no I/O of its own: windows, layers, outputs, the seat, data sharing, the lock."""
