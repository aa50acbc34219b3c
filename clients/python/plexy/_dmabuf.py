"""DMA-BUFs that the CPU can draw into, with plexy's own exception."""

from plexyd.system import dmabuf

from ._errors import Error


class DmaBufError(Error, OSError):
    """No DMA-BUF can be had; the text says what was tried."""


class DmaBuf(dmabuf.DmaBuf):
    def _allocate(self, source: str, device: str | None) -> tuple[int, int]:
        try:
            return super()._allocate(source, device)
        except dmabuf.AllocationError as error:
            raise DmaBufError(str(error)) from None
