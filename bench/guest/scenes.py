"""The guest's scenes and their targets."""

import contextlib
import time
from collections.abc import Sequence
from functools import partial

from ..entrant import Entrant, compare_pixels
from ..measure import each_contender
from ..model import Contender, Figure, Outcome, Sample, Scene, Settings
from ..processes import BenchError, wait_for
from ..programs import Traced
from ..scenes import SMALL, WHOLE
from ..servers import Server
from .servers import CursorPlaneWeston, GlesBridge, GlWeston, KmsBridge, KmsPlexyd, KmsWeston
from .support import borrow

_SIZE = (800, 600)
_CURSOR_SIZE = 24
_taken: dict[tuple[type[Server], str, str], list[Sample]] = {}


class Frames(Entrant):
    def check_pixels(self) -> None:
        """QEMU's window may be a moment behind."""
        expected = self._ask("finish")["pixels"]

        def is_shown() -> bool:
            with contextlib.suppress(BenchError):
                compare_pixels(self.server.screenshot(), expected)
                return True
            return False

        wait_for(is_shown, "the last frame on the screen")


class Mouse(Entrant):
    def check_pixels(self) -> None:
        vm, x = borrow("vm"), self._ask("finish")["x"]

        def has_followed() -> bool:
            places = (plane["crtc-pos"] for plane in vm.planes(vm.VIRTIO_CARD)[1:])
            return any(0 <= x - int(place.split("+")[1]) <= _CURSOR_SIZE for place in places)

        if not isinstance(self.server, KmsWeston):  # which paints its cursor
            wait_for(has_followed, "the cursor plane to follow")


class GpuClient(Traced):
    """weston-simple-egl draws whenever the last frame is done."""

    def warm_up(self) -> None:
        self._start_traced("weston-simple-egl")
        wait_for(lambda: self._frames() > 10, "weston-simple-egl's frames")

    def _work(self, seconds: float) -> dict[str, float]:
        before = self._frames()
        time.sleep(2 * seconds)
        return {"count": max(self._frames() - before, 1)}

    def check_pixels(self) -> None:
        if b"zwp_linux_buffer_params_v1" not in (self.server.directory / "trace").read_bytes():
            raise BenchError("weston-simple-egl did not draw on the GPU")
        first = self.server.screenshot()
        wait_for(lambda: self.server.screenshot() != first, "the triangle to turn")


def _one_by_one(scene: Scene, settings: Settings, kind: type[Entrant]) -> Outcome:
    """A card has one master. Counts hardly vary, so a peer's serve every scene with its load."""
    outcome = Outcome()

    def run(contender: Contender) -> None:
        key = (contender.server, scene.load, repr(scene.options))
        if key not in _taken:
            with contextlib.ExitStack() as cleanup:
                entrant = kind(scene, contender, settings, cleanup)
                entrant.warm_up()
                entrant.wait_until_quiet()
                samples = [entrant.run(settings.seconds) for _ in range(settings.rounds)]
                entrant.check_pixels()
            _taken[key] = samples
        outcome.samples[contender.name] = _taken[key]

    each_contender(scene, outcome, 0, run)
    return outcome


def _scene(
    name: str,
    title: str,
    kind: type[Entrant],
    load: str,
    servers: Sequence[type[Server]],
    **options: int,
) -> Scene:
    figure = Figure(title, "cpu", "1,000 instr.", 1.0)
    contenders = [Contender(server) for server in servers]
    return Scene(name, partial(_one_by_one, kind=kind), load, contenders, [figure], options, _SIZE)


def _on_kms(prefix: str, client: str, plexyd: type[Server]) -> list[Scene]:
    return [
        _scene(
            f"{prefix}-mouse",
            f"1 kHz mouse over a {client} window, per event",
            Mouse,
            "mouse",
            [plexyd, KmsWeston, CursorPlaneWeston],
            cursor=1,
            hertz=1000,
        ),
        *(
            _scene(
                f"{prefix}-{name}",
                f"{what} {client} update, per frame",
                Frames,
                "frames",
                [plexyd, KmsWeston],
                damage=damage,
            )
            for name, what, damage in (("small", "16×16", SMALL), ("whole", "Full-screen", WHOLE))
        ),
    ]


SCENES = [
    _scene(
        "gles",
        "`weston-simple-egl` with the GLES renderer, per frame",
        GpuClient,
        "idle",
        [GlesBridge, GlWeston],
    ),
    *_on_kms("kms-wayland", "Wayland", KmsBridge),
    *_on_kms("kms-native", "native", KmsPlexyd),
]
