"""A program on the real libei: `sender` through liboeffis, or `sender FD` or `receiver FD`.

It reports events as JSON lines. A line of input names a device, a function for it, and
the function's arguments. The functions named touch_* act on one touch.
"""

import ctypes
import json
import os
import select
import sys
from ctypes import c_bool, c_char_p, c_double, c_int, c_uint64, c_void_p

LIBRARIES = {"ei": ctypes.CDLL("libei.so.1"), "oeffis": ctypes.CDLL("liboeffis.so.1")}
CAPABILITIES = {"pointer": 1, "absolute": 2, "keyboard": 4, "touch": 8, "scroll": 16, "button": 32}
OEFFIS_CONNECTED = 1
devices = {}


def call(name, *arguments, gives=c_int):
    function = getattr(LIBRARIES[name.partition("_")[0]], name)
    function.restype = gives
    result = function(*(c_double(each) if isinstance(each, float) else each for each in arguments))
    return result and c_void_p(result) if gives is c_void_p else result


def report(event, **fields):
    print(json.dumps({"event": event, **fields}), flush=True)


def ask_portal():
    portal = call("oeffis_new", None, gives=c_void_p)
    call("oeffis_create_session", portal, 0)
    while not (event := call("oeffis_get_event", portal)):
        select.select([call("oeffis_get_fd", portal)], [], [])
        call("oeffis_dispatch", portal)
    if event != OEFFIS_CONNECTED:
        sys.exit(report("refused"))
    return call("oeffis_get_eis_fd", portal)


def regions(device):
    found = []
    while region := call("ei_device_get_region", device, len(found), gives=c_void_p):
        sides = [call(f"ei_region_get_{side}", region) for side in ("x", "y", "width", "height")]
        found.append([call("ei_region_get_mapping_id", region, gives=c_char_p).decode(), *sides])
    return found


def handle(event):
    kind = call("ei_event_type_to_string", call("ei_event_get_type", event), gives=c_char_p)
    kind, fields = kind.decode().removeprefix("EI_EVENT_").lower(), {}
    device = call("ei_event_get_device", event, gives=c_void_p)
    if kind == "seat_added":
        seat = call("ei_event_get_seat", event, gives=c_void_p)
        fields["has"] = [
            name
            for name, bit in CAPABILITIES.items()
            if call("ei_seat_has_capability", seat, bit, gives=c_bool)
        ]
        call("ei_seat_bind_capabilities", seat, *CAPABILITIES.values(), None)
    elif kind in ("device_resumed", "device_paused"):
        name = call("ei_device_get_name", device, gives=c_char_p).decode()
        devices[name] = call("ei_device_ref", device, gives=c_void_p)
        fields = {"name": name, "regions": regions(device)}
        if kind == "device_resumed" and sys.argv[1] == "sender":
            call("ei_device_start_emulating", device, 1)
    elif kind == "device_start_emulating":
        fields["sequence"] = call("ei_event_emulating_get_sequence", event)
    elif kind == "pointer_motion":
        fields["by"] = [call(f"ei_event_pointer_get_d{a}", event, gives=c_double) for a in "xy"]
    elif kind == "keyboard_key":
        fields["key"] = call("ei_event_keyboard_get_key", event)
    report(kind, **fields)


ei = call(f"ei_new_{sys.argv[1]}", None, gives=c_void_p)
call("ei_setup_backend_fd", ei, int(sys.argv[2]) if sys.argv[2:] else ask_portal())
while True:
    if 0 in select.select([0, call("ei_get_fd", ei)], [], [])[0]:
        for line in os.read(0, 4096).splitlines() or sys.exit():
            name, function, *arguments = json.loads(line)
            if function == "touch_down":
                touch = call("ei_device_touch_new", devices[name], gives=c_void_p)
            if function.startswith("touch_"):
                call(f"ei_{function}", touch, *arguments)
            else:
                call(f"ei_device_{function}", devices[name], *arguments)
            call("ei_device_frame", devices[name], c_uint64(call("ei_now", ei, gives=c_uint64)))
    call("ei_dispatch", ei)
    while event := call("ei_get_event", ei, gives=c_void_p):
        handle(event)
        call("ei_event_unref", event)
