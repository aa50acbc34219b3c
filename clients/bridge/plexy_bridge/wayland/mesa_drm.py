"""wl_drm, by which Xwayland 22, older Mesa and libva find the GPU. It takes only DMA-BUFs."""

from __future__ import annotations

from plexyd._wire import Descriptor
from plexyd.system.drm.formats import IMPLICIT

from ..host.gpu import Gpu
from ..session import Session
from .buffers import LONGEST_SIDE, Buffer
from .dmabuf import Plane, dmabuf_pixels, refused_pixels
from .resource import Resource
from .tables import WlDrm


class Drm(Resource, WlDrm):
    def __init__(self, session: Session, id: int, version: int, gpu: Gpu, node: str) -> None:
        super().__init__(session, id, version)
        self._gpu = gpu
        self.send("device", node)
        for fourcc, modifier in gpu.formats:
            if modifier == IMPLICIT:
                self.send("format", fourcc)
        self.send("capabilities", self.CAPABILITY_PRIME)

    def on_authenticate(self, magic: int) -> None:
        """A render node is open to all who may open it."""
        self.send("authenticated")

    def on_create_buffer(self, *arguments: int) -> None:
        raise self.error(self.ERROR_INVALID_NAME, "GEM names are not supported: use DMA-BUFs")

    on_create_planar_buffer = on_create_buffer

    def on_create_prime_buffer(
        self, buffer_id: int, fd: Descriptor, width: int, height: int, fourcc: int, *layout: int
    ) -> None:
        """`layout` is an offset and a stride for each of three planes."""
        if fourcc not in self._gpu.ever_offered and not self.session.xwayland:
            raise self.error(self.ERROR_INVALID_FORMAT, f"format {fourcc:#x} is not on offer")
        pairs = zip(layout[::2], layout[1::2], strict=True)
        planes = [Plane(fd, offset, stride, IMPLICIT) for offset, stride in pairs if stride]
        if planes and min(layout) >= 0 and all(0 < n <= LONGEST_SIDE for n in (width, height)):
            pixels = dmabuf_pixels(self.host, planes, width, height, fourcc)
        else:
            reason = f"a buffer cannot be {width}x{height} with offsets and strides {layout}"
            pixels = refused_pixels(self.host, width, height, reason)
        Buffer(self.session, buffer_id, pixels)
