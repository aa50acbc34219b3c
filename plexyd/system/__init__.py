"""Bindings to the kernel and to system libraries, shared by the server and its clients."""
