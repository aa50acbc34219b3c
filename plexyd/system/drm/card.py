"""A thin layer over libdrm, shared by the kms backend and by clients' DMA-BUFs and leases.

Results are plain values that own no C memory. A call that fails raises OSError.
"""

from __future__ import annotations

import contextlib
import ctypes
import errno
import mmap
import os
import struct
from collections.abc import Iterable, Iterator, Sequence
from ctypes import byref, c_int, c_uint32, c_uint64
from typing import Any, Final, NamedTuple

from .abi import ModeInfo, library
from .formats import IMPLICIT, parse_in_formats
from .scanout import read_flips


class Cap:
    DUMB_BUFFER: Final = 0x1
    TIMESTAMP_MONOTONIC: Final = 0x6
    CURSOR_WIDTH: Final = 0x8
    CURSOR_HEIGHT: Final = 0x9
    ADDFB2_MODIFIERS: Final = 0x10


class ClientCap:
    UNIVERSAL_PLANES: Final = 2
    ATOMIC: Final = 3


class Commit:
    PAGE_FLIP_EVENT: Final = 0x1
    TEST_ONLY: Final = 0x100
    NONBLOCK: Final = 0x200
    ALLOW_MODESET: Final = 0x400


class PlaneType:
    OVERLAY: Final = 0
    PRIMARY: Final = 1
    CURSOR: Final = 2


# By connector type, as the kernel names them in sysfs.
_CONNECTOR_NAMES = (
    "Unknown", "VGA", "DVI-I", "DVI-D", "DVI-A", "Composite", "SVIDEO", "LVDS", "Component", "DIN",
    "DP", "HDMI-A", "HDMI-B", "TV", "eDP", "Virtual", "DSI", "DPI", "Writeback", "SPI", "USB",
)  # fmt: skip
_CONNECTED, _UNKNOWNCONNECTION = 1, 3
_MODE_PREFERRED = 1 << 3
_MODE_INTERLACE = 1 << 4
_MODE_DOUBLE_SCAN = 1 << 5
_FB_MODIFIERS = 1 << 1
# Older versions of libdrm do not wrap these ioctls.
_GEM_CLOSE = 0x40086409
_CREATE_DUMB = 0xC02064B2
_MAP_DUMB = 0xC01064B3


class Timing(NamedTuple):
    """A display mode. `info` is the kernel's drm_mode_modeinfo."""

    width: int
    height: int
    refresh_mhz: int
    preferred: bool
    interlaced: bool
    info: bytes


class Connector(NamedTuple):
    id: int
    name: str
    connected: bool | None
    """None if the driver cannot tell."""
    size_mm: tuple[int, int]
    subpixel: int
    """Numbered from 0 for unknown: horizontal RGB and BGR, vertical RGB and BGR, none."""
    timings: tuple[Timing, ...]
    possible_crtcs: int
    """A bit for each index into Card.crtcs()."""
    crtc_id: int


class Plane(NamedTuple):
    id: int
    type: int
    possible_crtcs: int
    crtc_id: int


class Property(NamedTuple):
    id: int
    value: int


def _timing(mode: ModeInfo) -> Timing:
    pixels = mode.htotal * mode.vtotal * max(mode.vscan, 1)
    if mode.flags & _MODE_DOUBLE_SCAN:
        pixels *= 2
    interlaced = bool(mode.flags & _MODE_INTERLACE)
    refresh_mhz = round(mode.clock * 1e6 * (1 + interlaced) / pixels) if pixels else 0
    preferred = bool(mode.type & _MODE_PREFERRED)
    return Timing(
        mode.hdisplay, mode.vdisplay, refresh_mhz or 60_000, preferred, interlaced, bytes(mode)
    )


def _failure(call: str, code: int = 0) -> OSError:
    code = code or ctypes.get_errno() or errno.EINVAL
    return OSError(code, f"{call}: {os.strerror(code)}")


class Card:
    """An open DRM device or lease. It borrows `fd`."""

    def __init__(self, fd: int) -> None:
        self.fd = fd
        self._lib = library()
        self._property_names: dict[int, str] = {}

    def _call(self, name: str, *arguments: object) -> int:
        ctypes.set_errno(0)
        result: int = getattr(self._lib, name)(self.fd, *arguments)
        if result < 0:
            # The drmMode calls return -errno, at times without setting errno; the rest return -1.
            raise _failure(name, -result if result < -1 else 0)
        return result

    @contextlib.contextmanager
    def _get(self, name: str, free: str, *arguments: int) -> Iterator[Any]:
        ctypes.set_errno(0)
        pointer = getattr(self._lib, f"drmMode{name}")(self.fd, *arguments)
        if not pointer:
            raise _failure(f"drmMode{name}")
        try:
            yield pointer.contents
        finally:
            getattr(self._lib, f"drmModeFree{free}")(pointer)

    def ioctl(self, request: int, layout: str, *fields: int) -> tuple[int, ...]:
        data = ctypes.create_string_buffer(struct.pack(layout, *fields))
        self._call("drmIoctl", request, data)
        return struct.unpack_from(layout, data.raw)

    def capability(self, capability: int) -> int:
        value = c_uint64()
        self._lib.drmGetCap(self.fd, capability, byref(value))
        return value.value

    def enable(self, client_capability: int) -> bool:
        return not self._lib.drmSetClientCap(self.fd, client_capability, 1)

    def is_master(self) -> bool:
        return bool(self._lib.drmIsMaster(self.fd))

    def set_master(self, master: bool) -> None:
        self._call("drmSetMaster" if master else "drmDropMaster")

    def crtcs(self) -> list[int]:
        with self._get("GetResources", "Resources") as resources:
            return list(resources.crtcs[: resources.count_crtcs])

    def connector_ids(self) -> list[int]:
        with self._get("GetResources", "Resources") as resources:
            return list(resources.connectors[: resources.count_connectors])

    def connector(self, connector_id: int, probe: bool = False) -> Connector:
        """A probe asks the monitor anew, which can take tens of milliseconds."""
        call = "GetConnector" if probe else "GetConnectorCurrent"
        with self._get(call, "Connector", connector_id) as raw:
            possible_crtcs = crtc_id = 0
            for encoder_id in raw.encoders[: raw.count_encoders]:
                with self._get("GetEncoder", "Encoder", encoder_id) as encoder:
                    possible_crtcs |= encoder.possible_crtcs
                    if encoder_id == raw.encoder_id:
                        crtc_id = encoder.crtc_id
            kind = _CONNECTOR_NAMES[raw.type if raw.type < len(_CONNECTOR_NAMES) else 0]
            return Connector(
                connector_id,
                f"{kind}-{raw.type_id}",
                None if raw.connection == _UNKNOWNCONNECTION else raw.connection == _CONNECTED,
                (raw.width_mm, raw.height_mm),
                max(raw.subpixel - 1, 0),
                tuple(map(_timing, raw.modes[: raw.count_modes])),
                possible_crtcs,
                crtc_id,
            )

    def planes(self) -> list[Plane]:
        with self._get("GetPlaneResources", "PlaneResources") as listed:
            plane_ids = listed.ids[: listed.count]
        planes = []
        for plane_id in plane_ids:
            kind = self.properties(plane_id)["type"].value
            with self._get("GetPlane", "Plane", plane_id) as raw:
                planes.append(Plane(plane_id, kind, raw.possible_crtcs, raw.crtc_id))
        return planes

    def plane_formats(self, plane_id: int) -> set[tuple[int, int]]:
        """Each (format, modifier) that the plane can show."""
        with self._get("GetPlane", "Plane", plane_id) as raw:
            formats = {(fourcc, IMPLICIT) for fourcc in raw.formats[: raw.count_formats]}
        listed = self.properties(plane_id).get("IN_FORMATS")
        if listed and self.capability(Cap.ADDFB2_MODIFIERS):
            formats |= parse_in_formats(self.blob(listed.value))
        return formats

    def properties(self, object_id: int) -> dict[str, Property]:
        with self._get("ObjectGetProperties", "ObjectProperties", object_id, 0) as raw:
            found = list(map(Property, raw.ids[: raw.count], raw.values[: raw.count]))
        for each in found:
            if each.id not in self._property_names:
                with self._get("GetProperty", "Property", each.id) as raw:
                    self._property_names[each.id] = raw.name.decode()
        return {self._property_names[each.id]: each for each in found}

    def blob(self, blob_id: int) -> bytes:
        with self._get("GetPropertyBlob", "PropertyBlob", blob_id) as raw:
            return ctypes.string_at(raw.data, raw.length)

    @contextlib.contextmanager
    def new_blob(self, data: bytes) -> Iterator[int]:
        """A blob for one commit; the kernel keeps it for as long as its state refers to it."""
        blob_id = c_uint32()
        self._call("drmModeCreatePropertyBlob", data, len(data), byref(blob_id))
        try:
            yield blob_id.value
        finally:
            self._lib.drmModeDestroyPropertyBlob(self.fd, blob_id)

    def commit(self, changes: Iterable[tuple[int, int, int]], flags: int) -> None:
        """Sets each (object, property, value) at once."""
        request = self._lib.drmModeAtomicAlloc()
        try:
            for change in changes:
                if (result := self._lib.drmModeAtomicAddProperty(request, *change)) < 0:
                    raise _failure("drmModeAtomicAddProperty", -result)
            self._call("drmModeAtomicCommit", request, flags, None)
        finally:
            self._lib.drmModeAtomicFree(request)

    def set_crtc(self, crtc_id: int, fb_id: int, connector_id: int, timing: Timing) -> None:
        connectors = byref(c_uint32(connector_id))
        self._call("drmModeSetCrtc", crtc_id, fb_id, 0, 0, connectors, 1, timing.info)

    def disable_crtc(self, crtc_id: int) -> None:
        self._call("drmModeSetCrtc", crtc_id, 0, 0, 0, None, 0, None)

    def page_flip(self, crtc_id: int, fb_id: int, serial: int) -> None:
        self._call("drmModePageFlip", crtc_id, fb_id, Commit.PAGE_FLIP_EVENT, serial)

    def read_flips(self) -> list[tuple[int, int, int]]:
        return read_flips(self.fd)

    def gamma_size(self, crtc_id: int) -> int:
        """Of the table that `set_gamma` fills."""
        with self._get("GetCrtc", "Crtc", crtc_id) as raw:
            return int(raw.gamma_size)

    def set_gamma(self, crtc_id: int, ramp: Sequence[tuple[int, int, int]]) -> None:
        channels = [(ctypes.c_uint16 * len(ramp))(*each) for each in zip(*ramp, strict=True)]
        self._call("drmModeCrtcSetGamma", crtc_id, len(ramp), *channels)

    def has_vblank(self, crtc_id: int) -> bool:
        """Whether a CRTC that is on counts vertical blanks."""
        sequence, time_ns = c_uint64(), c_uint64()
        return not self._lib.drmCrtcGetSequence(self.fd, crtc_id, byref(sequence), byref(time_ns))

    def set_cursor(
        self, crtc_id: int, image: DumbBuffer | None, hotspot: tuple[int, int] = (0, 0)
    ) -> None:
        shape = (image.handle, image.width, image.height) if image else (0, 0, 0)
        self._call("drmModeSetCursor2", crtc_id, *shape, *hotspot)

    def import_dmabuf(self, dmabuf_fd: int) -> int:
        handle = c_uint32()
        self._call("drmPrimeFDToHandle", dmabuf_fd, byref(handle))
        return handle.value

    def export_dmabuf(self, handle: int) -> int:
        fd = c_int()
        self._call("drmPrimeHandleToFD", handle, os.O_CLOEXEC | os.O_RDWR, byref(fd))
        return fd.value

    def close_handle(self, handle: int) -> None:
        # It fails only once the card is gone, and then so is the handle.
        with contextlib.suppress(OSError):
            self.ioctl(_GEM_CLOSE, "II", handle, 0)

    def add_framebuffer(self, handle: int, size: tuple[int, int], stride: int, fourcc: int) -> int:
        return self.add_planar_framebuffer([(handle, stride, 0)], size, fourcc, IMPLICIT)

    def add_planar_framebuffer(
        self,
        planes: Sequence[tuple[int, int, int]],
        size: tuple[int, int],
        fourcc: int,
        modifier: int,
    ) -> int:
        """Each plane is (handle, stride, offset)."""
        modifiers = [] if modifier == IMPLICIT else [modifier] * len(planes)
        columns = [(c_uint32 * 4)(*column) for column in zip(*planes, strict=True)]
        layout, flags = (*columns, (c_uint64 * 4)(*modifiers)), _FB_MODIFIERS if modifiers else 0
        fb_id = c_uint32()
        self._call("drmModeAddFB2WithModifiers", *size, fourcc, *layout, byref(fb_id), flags)
        return fb_id.value

    def remove_framebuffer(self, fb_id: int) -> None:
        """If it is on a screen, that screen goes dark."""
        self._lib.drmModeRmFB(self.fd, fb_id)

    def create_lease(self, object_ids: Sequence[int]) -> tuple[int, int]:
        """Returns the lease's descriptor and the lessee's id."""
        objects, lessee_id = (c_uint32 * len(object_ids))(*object_ids), c_uint32()
        fd = self._call("drmModeCreateLease", objects, len(objects), os.O_CLOEXEC, byref(lessee_id))
        return fd, lessee_id.value

    def lessees(self) -> list[int]:
        counted = self._lib.drmModeListLessees(self.fd)
        if not counted:
            raise _failure("drmModeListLessees")
        lessee_ids = list(counted[1 : counted[0] + 1])
        self._lib.drmFree(counted)
        return lessee_ids

    def revoke_lease(self, lessee_id: int) -> None:
        self._call("drmModeRevokeLease", lessee_id)


class DumbBuffer:
    """Linear 32-bit pixels that the card can scan out, zeroed. Reading them can be very slow."""

    def __init__(self, card: Card, width: int, height: int) -> None:
        self._card = card
        self.width = width
        self.height = height
        created = card.ioctl(_CREATE_DUMB, "6IQ", height, width, 32, 0, 0, 0, 0)
        self.handle, self.stride, size = created[4:]
        try:
            offset = card.ioctl(_MAP_DUMB, "IIQ", self.handle, 0, 0)[2]
            self.pixels = mmap.mmap(card.fd, size, offset=offset)
        except OSError:
            card.close_handle(self.handle)
            raise

    def close(self) -> None:
        self.pixels.close()
        self._card.close_handle(self.handle)
