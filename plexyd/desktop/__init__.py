"""Policy: what shows where, and who gets input.

The parts stand on floors, and each imports only from the floors below its own:

    desktop.py                 makes the parts and joins them
    windows/
    shell/  sharing/  idle.py
    seat/  leases.py
    lock.py
    outputs/
    base/

A part is given the parts that it needs, never the whole, so its constructor lists all that it
may touch. News goes up by signals, and only a signal's owner emits it. Sockets and devices
belong to `server` and `backends`; the only descriptors handled here are those passed to and from
clients, such as clipboard pipes and keymaps.
"""
