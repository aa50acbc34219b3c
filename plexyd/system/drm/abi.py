"""libdrm's structures and function signatures, for card.py."""

import ctypes
import functools
from ctypes import POINTER, Structure, c_char, c_int, c_size_t, c_ulong, c_void_p
from ctypes import c_uint16 as u16
from ctypes import c_uint32 as u32
from ctypes import c_uint64 as u64
from typing import Any

from ..libraries import bind


def _fields(*groups: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(name, kind) for names, kind in groups for name in names.split()]


class ModeInfo(Structure):
    _fields_ = _fields(
        ("clock", u32),
        ("hdisplay hsync_start hsync_end htotal hskew", u16),
        ("vdisplay vsync_start vsync_end vtotal vscan", u16),
        ("vrefresh flags type", u32),
        ("name", c_char * 32),
    )


class Resources(Structure):
    _fields_ = _fields(
        ("count_fbs", c_int),
        ("fbs", POINTER(u32)),
        ("count_crtcs", c_int),
        ("crtcs", POINTER(u32)),
        ("count_connectors", c_int),
        ("connectors", POINTER(u32)),
    )


class Connector(Structure):
    _fields_ = _fields(
        ("id encoder_id type type_id connection width_mm height_mm subpixel", u32),
        ("count_modes", c_int),
        ("modes", POINTER(ModeInfo)),
        ("count_props", c_int),
        ("props prop_values", c_void_p),
        ("count_encoders", c_int),
        ("encoders", POINTER(u32)),
    )


class Encoder(Structure):
    _fields_ = _fields(("id type crtc_id possible_crtcs possible_clones", u32))


class Crtc(Structure):
    _fields_ = _fields(
        ("id fb_id x y width height", u32),
        ("mode_valid", c_int),
        ("mode", ModeInfo),
        ("gamma_size", c_int),
    )


class IdList(Structure):
    _fields_ = _fields(("count", u32), ("ids", POINTER(u32)))


class Plane(Structure):
    _fields_ = _fields(
        ("count_formats", u32),
        ("formats", POINTER(u32)),
        ("id crtc_id fb_id crtc_x crtc_y x y possible_crtcs", u32),
    )


class Properties(Structure):
    _fields_ = _fields(("count", u32), ("ids", POINTER(u32)), ("values", POINTER(u64)))


class Property(Structure):
    _fields_ = _fields(("id flags", u32), ("name", c_char * 32))


class Blob(Structure):
    _fields_ = _fields(("id length", u32), ("data", c_void_p))


_OUT = _IN = c_void_p
# Name: result, then the arguments after the card's descriptor.
_CARD_CALLS: dict[str, tuple[Any, ...]] = {
    "drmIoctl": (c_int, c_ulong, _IN),
    "drmGetCap": (c_int, u64, _OUT),
    "drmSetClientCap": (c_int, u64, u64),
    "drmIsMaster": (c_int,),
    "drmSetMaster": (c_int,),
    "drmDropMaster": (c_int,),
    "drmCrtcGetSequence": (c_int, u32, _OUT, _OUT),
    "drmPrimeFDToHandle": (c_int, c_int, _OUT),
    "drmPrimeHandleToFD": (c_int, u32, u32, _OUT),
    "drmModeGetResources": (POINTER(Resources),),
    "drmModeGetConnector": (POINTER(Connector), u32),
    "drmModeGetConnectorCurrent": (POINTER(Connector), u32),
    "drmModeGetEncoder": (POINTER(Encoder), u32),
    "drmModeGetPlaneResources": (POINTER(IdList),),
    "drmModeGetPlane": (POINTER(Plane), u32),
    "drmModeObjectGetProperties": (POINTER(Properties), u32, u32),
    "drmModeGetProperty": (POINTER(Property), u32),
    "drmModeGetPropertyBlob": (POINTER(Blob), u32),
    "drmModeCreatePropertyBlob": (c_int, _IN, c_size_t, _OUT),
    "drmModeDestroyPropertyBlob": (c_int, u32),
    "drmModeAddFB2WithModifiers": (c_int, u32, u32, u32, _IN, _IN, _IN, _IN, _OUT, u32),
    "drmModeRmFB": (c_int, u32),
    "drmModeSetCrtc": (c_int, u32, u32, u32, u32, _IN, c_int, _IN),
    "drmModePageFlip": (c_int, u32, u32, u32, c_void_p),
    "drmModeSetCursor2": (c_int, u32, u32, u32, u32, c_int, c_int),
    "drmModeGetCrtc": (POINTER(Crtc), u32),
    "drmModeCrtcSetGamma": (c_int, u32, u32, _IN, _IN, _IN),
    "drmModeAtomicCommit": (c_int, c_void_p, u32, c_void_p),
    "drmModeCreateLease": (c_int, _IN, c_int, c_int, _OUT),
    "drmModeListLessees": (POINTER(u32),),
    "drmModeRevokeLease": (c_int, u32),
}
_FREES = (
    "Resources Connector Crtc Encoder PlaneResources Plane ObjectProperties Property PropertyBlob"
)
SIGNATURES: dict[str, tuple[Any, ...]] = {
    **{name: (result, c_int, *arguments) for name, (result, *arguments) in _CARD_CALLS.items()},
    **{f"drmModeFree{each}": (None, c_void_p) for each in _FREES.split()},
    "drmFree": (None, c_void_p),
    "drmModeAtomicAlloc": (c_void_p,),
    "drmModeAtomicAddProperty": (c_int, c_void_p, u32, u32, u64),
    "drmModeAtomicFree": (None, c_void_p),
}


@functools.cache
def library() -> ctypes.CDLL:
    return bind("libdrm.so.2", "libdrm2", SIGNATURES)
