"""Bindings to the kernel and to system libraries, shared by the server and its clients.

Nothing here knows of windows or of a desktop, so either side may import it. Libraries are loaded
through `libraries` when a feature first needs them: an install needs no -dev package, and a missing
library costs only its feature. tests/backends/test_abi.py checks the bindings against the headers.
"""
