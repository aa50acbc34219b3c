"""The bindings agree with the headers of libdrm, libseat, libinput, xkbcommon and Linux."""

import ctypes
import subprocess

import pytest

from plexyd.backends.kms import direct, lessor, libseat, modesetting
from plexyd.backends.kms.input import node
from plexyd.protocol.constants import PenTool
from plexyd.system import xkb
from plexyd.system.drm import abi as drm_abi
from plexyd.system.drm import card as drm
from support.tools import ROOT, need

HEADER_NAMES = (
    *("libdrm/drm.h", "xf86drm.h", "xf86drmMode.h", "libseat.h", "libinput.h"),
    *("xkbcommon/xkbcommon.h", "xkbcommon/xkbcommon-compose.h"),
    *("linux/capability.h", "linux/input.h", "linux/kd.h", "linux/vt.h"),
)
HEADERS = [f"/usr/include/{name}" for name in HEADER_NAMES]
HEADERS.append(str(ROOT / "plexyd/system/drm/scanout.h"))
# A type's kind is a number: 0 for void, 1 for a pointer, 2 for a double, else an integer's size.
PREAMBLE = """
#include <cstddef>
#include <type_traits>
template <class T> constexpr long kind() {
    if constexpr (std::is_void_v<T>) return 0;
    else return std::is_pointer_v<T> ? 1 : std::is_same_v<T, double> ? 2 : sizeof(T);
}
template <class R, class... A> constexpr long digits(R (*)(A...)) {
    long all = 10 + kind<R>();
    ((all = all * 10 + kind<A>()), ...);
    return all;
}
"""
LIBINPUT = f"""
#include "{ROOT}/plexyd/backends/kms/input/libinput_abi.h"
#define SAME_VALUE(name, value) static_assert(name == value, #name);
#define SAME_TYPES(result, name, ...) \\
    static_assert(digits(name) == digits((result (*)(__VA_ARGS__))0), #name);
CONSTANTS(SAME_VALUE)
FUNCTIONS(SAME_TYPES)
"""
# The C names of each structure's fields, in the order of ours.
STRUCTURES = {
    drm_abi.ModeInfo: "drmModeModeInfo clock hdisplay hsync_start hsync_end htotal hskew vdisplay "
    "vsync_start vsync_end vtotal vscan vrefresh flags type name",
    drm_abi.Resources: "drmModeRes count_fbs fbs count_crtcs crtcs count_connectors connectors",
    drm_abi.Connector: "drmModeConnector connector_id encoder_id connector_type connector_type_id "
    "connection mmWidth mmHeight subpixel count_modes modes count_props props prop_values "
    "count_encoders encoders",
    drm_abi.Encoder: "drmModeEncoder encoder_id encoder_type crtc_id possible_crtcs "
    "possible_clones",
    drm_abi.Crtc: "drmModeCrtc crtc_id buffer_id x y width height mode_valid mode gamma_size",
    drm_abi.IdList: "drmModePlaneRes count_planes planes",
    drm_abi.Plane: "drmModePlane count_formats formats plane_id crtc_id fb_id crtc_x crtc_y x y "
    "possible_crtcs",
    drm_abi.Properties: "drmModeObjectProperties count_props props prop_values",
    drm_abi.Property: "drmModePropertyRes prop_id flags name",
    drm_abi.Blob: "drmModePropertyBlobRes id length data",
}


def named(prefix, owner, names):
    return {prefix + name.lstrip("_"): getattr(owner, name) for name in names.split()}


SCANOUT_IOCTLS = "PAGE_FLIP CURSOR2 ATOMIC CREATEPROPBLOB DESTROYPROPBLOB"
SCANOUT_CONSTANTS = (
    "MODE_PAGE_FLIP_EVENT MODE_ATOMIC_TEST_ONLY MODE_ATOMIC_NONBLOCK MODE_CURSOR_BO "
    "MODE_CURSOR_MOVE EVENT_FLIP_COMPLETE"
)
CONSTANTS = {
    **named("DRM_CAP_", drm.Cap, "DUMB_BUFFER TIMESTAMP_MONOTONIC ADDFB2_MODIFIERS"),
    **named("DRM_CAP_", drm.Cap, "CURSOR_WIDTH CURSOR_HEIGHT"),
    **named("DRM_CLIENT_CAP_", drm.ClientCap, "UNIVERSAL_PLANES ATOMIC"),
    **named("DRM_MODE_ATOMIC_", drm.Commit, "TEST_ONLY NONBLOCK ALLOW_MODESET"),
    **named("DRM_MODE_", drm.Commit, "PAGE_FLIP_EVENT"),
    **named("DRM_PLANE_TYPE_", drm.PlaneType, "OVERLAY PRIMARY CURSOR"),
    **named("DRM_MODE_", drm, "_CONNECTED _UNKNOWNCONNECTION _FB_MODIFIERS"),
    **named("DRM_IOCTL_", drm, "_GEM_CLOSE"),
    **named("DRM_IOCTL_MODE_", drm, "_CREATE_DUMB _MAP_DUMB"),
    **named("DRM_MODE_", modesetting, "_ROTATE_0"),
    "DRM_MODE_TYPE_PREFERRED": drm._MODE_PREFERRED,
    "DRM_MODE_FLAG_INTERLACE": drm._MODE_INTERLACE,
    "DRM_MODE_FLAG_DBLSCAN": drm._MODE_DOUBLE_SCAN,
    "DRM_MODE_CONNECTOR_eDP": drm._CONNECTOR_NAMES.index("eDP"),
    "DRM_MODE_CONNECTOR_USB": drm._CONNECTOR_NAMES.index("USB"),
    **{f"DRM_IOCTL_MODE_{name}": f"MODE_{name}" for name in SCANOUT_IOCTLS.split()},
    **{f"DRM_{name}": name for name in SCANOUT_CONSTANTS.split()},
    "offsetof(drm_event_vblank, sequence)": "offsetof(FlipEvent, sequence)",
    "sizeof(drm_event_vblank)": "sizeof(FlipEvent)",
    "sizeof(drm_mode_rect)": 16,
    "sizeof(drm_color_lut)": modesetting._GAMMA_ENTRY.size,
    "sizeof(drm_mode_modeinfo)": ctypes.sizeof(drm_abi.ModeInfo),
    "offsetof(libseat_seat_listener, disable_seat)": ctypes.sizeof(ctypes.c_void_p),
    **{
        f"LIBINPUT_TABLET_TOOL_TYPE_{name} - LIBINPUT_TABLET_TOOL_TYPE_PEN": value
        for name, value in vars(PenTool).items()
        if name.isupper()
    },
    **{f"LIBINPUT_LED_{name}_LOCK": 1 << n for n, name in enumerate(("NUM", "CAPS", "SCROLL"))},
    "offsetof(libinput_interface, close_restricted) - offsetof(Opener, close_restricted)": 0,
    "sizeof(libinput_interface) - sizeof(Opener)": 0,
    "digits(libinput_log_handler()) - digits(LogHandler())": 0,
    "EVIOCGSW(96)": node._read_ioctl(0x1B, 96),
    **named("XKB_STATE_MODS_", xkb, "_DEPRESSED _LATCHED _LOCKED _EFFECTIVE"),
    **named("XKB_COMPOSE_", xkb, "_COMPOSING _COMPOSED _CANCELLED"),
    **named("XKB_KEYSYM_", xkb, "_CASE_INSENSITIVE"),
    "XKB_STATE_LAYOUT_EFFECTIVE": xkb._EFFECTIVE_GROUP,
    "XKB_KEYMAP_FORMAT_TEXT_V1": xkb._TEXT_FORMAT,
    "XKB_LOG_LEVEL_CRITICAL": xkb._LOG_CRITICAL,
    "KEY_MAX": xkb._LAST_LINUX_KEY,
    "KEY_CNT / 8": node._BITMAP_BYTES,
    "EVIOCGBIT(1, 96)": node._read_ioctl(0x21, 96),
    "EVIOCGMTSLOTS(8)": node._read_ioctl(0x0A, 8),
    **named("", direct, "_KDSETMODE _KD_TEXT _KD_GRAPHICS _KDGKBMODE _KDSKBMODE _K_UNICODE _K_OFF"),
    **named("", direct, "_VT_SETMODE _VT_AUTO _VT_PROCESS _VT_GETSTATE _VT_ACTIVATE"),
    **named("", direct, "_VT_RELDISP _VT_ACKACQ"),
    "sizeof(vt_mode)": direct._VT_MODE.size,
    **named("_LINUX_", lessor, "_CAPABILITY_VERSION_3"),
    **named("", lessor, "_CAP_SYS_ADMIN"),
}


def kind(ctype):
    if ctype is None:
        return 0
    if ctype in (ctypes.c_void_p, ctypes.c_char_p) or hasattr(ctype, "contents"):
        return 1
    return 2 if ctype is ctypes.c_double else ctypes.sizeof(ctype)


def claims():
    """Pairs of a C++ expression and the value that the bindings assume for it."""
    yield from CONSTANTS.items()
    for structure, description in STRUCTURES.items():
        name, *members = description.split()
        for member, (ours, _) in zip(members, structure._fields_, strict=True):
            yield f"offsetof({name}, {member})", getattr(structure, ours).offset
            yield f"sizeof({name}::{member})", getattr(structure, ours).size
    libraries = {"": drm_abi, "libseat_": libseat, "xkb_": xkb}
    for prefix, module in libraries.items():
        for name, types in module.SIGNATURES.items():
            yield f"digits({prefix}{name})", int("1" + "".join(str(kind(each)) for each in types))


@pytest.mark.slow
def test_signatures_layouts_and_constants_are_as_in_the_headers():
    includes = "".join(f'#include "{path}"\n' for path in map(need, HEADERS))
    checks = "".join(f'static_assert(({what}) == {value}, "{what}");\n' for what, value in claims())
    result = subprocess.run(
        [need("g++"), "-std=c++17", "-fsyntax-only", "-I/usr/include/libdrm", "-xc++", "-"],
        input=f'{PREAMBLE}extern "C" {{\n{includes}}}\n{LIBINPUT}{checks}',
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
