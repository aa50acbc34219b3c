"""linux-dmabuf and linux-drm-syncobj for the tests' Wayland client."""

import os
import struct
from array import array
from typing import NamedTuple

DMABUF, SYNCOBJ = "zwp_linux_dmabuf_v1", "wp_linux_drm_syncobj_manager_v1"


def params_for(client, planes, modifier=0):
    params = client[DMABUF].create_params()
    for index, (fd, offset, stride) in enumerate(planes):
        params.add(fd.fileno(), index, offset, stride, *divmod(modifier, 1 << 32))
    return params


def share(client, memory, flags=0):
    """A wl_buffer for one of vm_gpu's buffers."""
    params = params_for(client, memory.planes, memory.modifier)
    params.create(memory.width, memory.height, memory.format, flags)
    client.wait(lambda: params.log, "the import")
    assert params.log != [("failed",)]
    return params.last("created")[0]


def set_points(sync, acquire, release):
    """Each is a timeline's object and a point."""
    sync.set_acquire_point(acquire[0], *divmod(acquire[1], 1 << 32))
    sync.set_release_point(release[0], *divmod(release[1], 1 << 32))


class Tranche(NamedTuple):
    device: int
    flags: int
    formats: list


def take_tranches(feedback):
    """Waits for a whole round of feedback, and reads it in order, as Mesa does."""
    feedback.last("done")
    tranches = []
    while (event := feedback.log.pop(0)) != ("done",):
        match event:
            case "format_table", fd, size:
                table = list(struct.iter_unpack("I4xQ", os.pread(fd.fileno(), size, 0)))
            case "tranche_target_device", packed:
                (device,) = struct.unpack("Q", packed)
            case "tranche_flags", flags:
                tranches.append(Tranche(device, flags, []))
            case "tranche_formats", indices:
                tranches[-1].formats.extend(table[index] for index in array("H", indices))
    return tranches
