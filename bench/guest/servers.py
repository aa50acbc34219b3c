"""The contenders on the guest's card. Their pixels are read from QEMU's window."""

from collections.abc import Mapping

from PIL import Image

from ..servers import Bridge, Plexyd, Server, Weston
from .support import borrow


class _OnCard(Server):
    def load_options(self) -> Mapping[str, object]:
        return {**super().load_options(), "uinput": 1}

    def screenshot(self) -> Image.Image:
        vm = borrow("vm")
        picture: Image.Image = vm.picture(vm.FIRST)
        return picture


class KmsPlexyd(_OnCard, Plexyd):
    _renderer = "cpu"
    _CONFIG = Plexyd._CONFIG + '[pointer]\nacceleration = "flat"\n'

    def _backend(self) -> list[str]:
        return ["--backend=kms", f"--renderer={self._renderer}"]


class KmsBridge(KmsPlexyd, Bridge):
    pass


class GlesBridge(KmsBridge):
    _renderer = "gles"


class GlWeston(_OnCard, Weston):
    name = "weston GL"
    _CONFIG = Weston._CONFIG + "[libinput]\naccel-profile=flat\n"

    def _backend(self) -> list[str]:
        # Its flight recorder would format a description of every KMS frame.
        return ["--backend=drm-backend.so", "--drm-device=card0", "--tty=1", "--flight-rec-scopes="]


class KmsWeston(GlWeston):
    name = "weston"

    def _backend(self) -> list[str]:
        return [*super()._backend(), "--use-pixman"]


class CursorPlaneWeston(GlWeston):
    """weston has a cursor plane only with GL, and on a virtual card only without atomic commits."""

    def start(self) -> str:
        self._environment["WESTON_DISABLE_ATOMIC"] = "1"
        return super().start()
