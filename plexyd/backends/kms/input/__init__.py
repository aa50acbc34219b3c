"""Input devices. libinput reads all that points, and switches; evdev reads keyboards, and the rest
where libinput or udev is absent.

`description.py` says what a device is, `drivers.py` who should read it, and `devices.py` opens it.
Either way a motion goes from the descriptor to the seat in compiled code: `libinput.pyx` or
`reports.pyx`. Keys, buttons, scrolling, fingers and gestures go through Python.
"""
