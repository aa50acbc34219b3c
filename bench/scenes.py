"""The scenes and their targets. The options are those of clients/scenes.c."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .commands import Batch, Command, Screenshot
from .entrant import Entrant
from .measure import (
    measure_first_title,
    measure_idle,
    measure_load,
    measure_program_memory,
    measure_start,
)
from .model import Contender, Figure, Scene
from .programs import Paste, Scrolling, Typing
from .servers import Bridge, BridgeWithEis, Floodable, Floor, NoServer, Plexyd, Sway, Weston, Xvfb

PLEXYD, BRIDGE, WESTON, SWAY, XVFB, FLOOR = map(
    Contender, (Plexyd, Bridge, Weston, Sway, Xvfb, Floor)
)
COMPOSITORS = (PLEXYD, WESTON, SWAY)
BRIDGED = (BRIDGE, WESTON, SWAY)
SERVERS = (*COMPOSITORS, XVFB)
WITH_INPUT = (PLEXYD, SWAY, XVFB)  # weston's headless backend takes none

SMALL, WHOLE, LINES = range(3)
SMALL_UPDATE = {"width": 96, "height": 64, "damage": SMALL}
ONE_REFRESH_MS = 1000 / 60


def cpu(title: str, target: float | None = None, against: str = "") -> Figure:
    return Figure(f"{title}: CPU per frame", "cpu", "ms", target, against=against)


def wall(title: str, target: float | None = None, against: str = "") -> Figure:
    """The floor has one thread, so it bounds CPU time alone."""
    title = f"{title}: commit to frame done"
    return Figure(title, "p50", "ms", target, against=against, has_floor=False)


def headline(figure: Figure) -> Figure:
    return replace(figure, headline=True)


def frames(
    name: str,
    figures: Sequence[Figure],
    contenders: Sequence[Contender] = COMPOSITORS,
    size: tuple[int, int] = (1920, 1080),
    one_core: bool = False,
    **options: int,
) -> Scene:
    return Scene(name, measure_load, "frames", contenders, figures, options, size, one_core)


def small_update(
    name: str,
    figures: Sequence[Figure],
    contenders: Sequence[Contender] = COMPOSITORS,
    **options: int,
) -> Scene:
    options = SMALL_UPDATE | options
    return Scene(name, measure_load, "frames", contenders, figures, options, one_core=True)


def cpu_and_wall(title: str, cpu_target: float | None = None) -> list[Figure]:
    return [cpu(title, cpu_target), wall(title)]


def flood(name: str, what: str, draws: bool = False) -> Scene:
    """Beside any client that draws, a frame waits up to one refresh even if all is well."""
    calm = Contender(Floodable, "no flood", flood="animation" if draws else "")
    limit = (2 if draws else 1) * ONE_REFRESH_MS
    title = f"Flood of {what}: another client's slowest frame"
    return Scene(
        f"flood-{name}",
        measure_load,
        "frames",
        [Contender(Floodable, flood=name), calm],
        [Figure(title, "worst", "ms", limit=limit, against="no flood")],
        SMALL_UPDATE | {"screen_height": 900},  # the flooder has the rows below for its window
    )


def turns(
    name: str,
    kind: type[Entrant],
    contenders: Sequence[Contender],
    *figures: Figure,
    load: str = "idle",
    one_core: bool = False,
) -> Scene:
    measure = partial(measure_load, kind=kind)
    return Scene(name, measure, load, contenders, figures, one_core=one_core)


def wrapped(program: str) -> Scene:
    return turns(
        f"run-{program}",
        Command,
        [
            Contender(NoServer, command=["plexy-run", program]),
            Contender(NoServer, "xvfb-run", command=["xvfb-run", "-a", program]),
        ],
        Figure(f"`plexy-run {program}`", "wall", "ms", 1.0, headline=program != "true"),
    )


_WAYLAND = [
    turns(
        "foot-keys",
        Typing,
        [BRIDGE, SWAY],
        Figure("foot: key to pixels", "p50", "ms", 1.0, headline=True),
        load="keys",
    ),
    turns("foot-scroll", Scrolling, [BRIDGE, SWAY], headline(cpu("foot scrolls", 1.0))),
    frames("bridge-opaque", [headline(cpu("Full-screen Wayland window", 1.0))], BRIDGED),
    small_update(
        "bridge-small-update",
        [headline(wall("16×16 Wayland update", 1.0)), cpu("16×16 Wayland update", 0.8)],
        BRIDGED,
    ),
    turns(
        "bridge-input",
        Entrant,
        [Contender(BridgeWithEis), SWAY],
        Figure("Injected motion to a Wayland client", "p50", "µs", 1.3),
        load="input",
        one_core=True,
    ),
    turns(
        "bridge-virtual-pointer",
        Entrant,
        [BRIDGE, SWAY],
        Figure("A virtual pointer's motion to a Wayland client", "p50", "µs"),
        load="input",
        one_core=True,
    ),
    turns(
        "bridge-connect",
        Entrant,
        BRIDGED,
        Figure("Wayland connection to first reply", "p50", "ms", 6, against="sway", enough=1.5),
        load="connections",
    ),
    turns(
        "bridge-paste",
        Paste,
        [BRIDGE, SWAY],
        Figure("`wl-paste`: server CPU", "cpu", "ms", 6, enough=1.5),
    ),
    Scene(
        "bridge-memory",
        measure_program_memory,
        "frames",
        BRIDGED,
        [
            Figure("Heap with one Wayland program", "first", "MB", limit=28, headline=True),
            Figure("Heap for each further Wayland program", "further", "MB", limit=2.5),
        ],
        SMALL_UPDATE,
    ),
]

_SCRIPTS = [
    wrapped("true"),
    wrapped("xdpyinfo"),
    turns(
        "ctl-call",
        Command,
        [
            Contender(Plexyd, command=["plexyctl", "pointer", "100", "100"]),
            Contender(Xvfb, "xdotool", command=["xdotool", "mousemove", "100", "100"]),
            Contender(NoServer, "python -c pass", command=["python", "-c", "pass"]),
        ],
        Figure("One `plexyctl` call", "wall", "ms", 1.5, against="python -c pass", headline=True),
    ),
    turns(
        "ctl-batch",
        Batch,
        [PLEXYD, Contender(Xvfb, "xdotool")],
        Figure("100 commands in one `plexyctl` call", "wall", "ms"),
        Figure("Those 100 commands, less one `plexyctl` call", "net", "ms", 1.0),
    ),
    turns(
        "ctl-screenshot",
        Screenshot,
        [
            Contender(Bridge, command=["plexyctl", "screenshot"]),
            Contender(Sway, "grim", command=["grim"]),
        ],
        Figure("`plexyctl screenshot` to PNG", "wall", "ms", 1.0),
        Figure("`plexyctl screenshot`: the file's size", "bytes", "kB"),
    ),
    Scene(
        "start",
        measure_start,
        "idle",
        SERVERS,
        [Figure("Start to first reply", "start", "ms", 1.5, against="Xvfb", headline=True)],
    ),
    Scene(
        "idle",
        measure_idle,
        "idle",
        SERVERS,
        [
            Figure("Idle: resident memory", "memory", "MB", 1.2, against="weston"),
            Figure("Idle: wake-ups", "wake_ups", "/s", limit=0),
        ],
    ),
]

_NATIVE = [
    Scene(
        "round-trip",
        measure_load,
        "round-trip",
        [*SERVERS, FLOOR],
        [Figure("Request round trip", "p50", "µs", 1.0)],
        one_core=True,
    ),
    Scene(
        "commits",
        measure_load,
        "commits",
        COMPOSITORS,
        [
            Figure("Damage and commit, 100 per round trip: time for each", "mean", "µs", 0.25),
            Figure("Damage and commit: server CPU for each", "cpu", "µs"),
        ],
        SMALL_UPDATE,
        one_core=True,
    ),
    small_update(
        "small-update",
        [headline(wall("16×16 native update", 0.7)), cpu("16×16 native update", 0.7)],
    ),
    frames("opaque", cpu_and_wall("One opaque window", 0.8), [*COMPOSITORS, FLOOR]),
    frames(
        "translucent",
        cpu_and_wall("Four translucent windows", 0.5),
        [*COMPOSITORS, FLOOR],
        windows=4,
        alpha=128,
    ),
    frames(
        "threads",
        [wall("Four translucent windows on all cores", against="one core")],
        [PLEXYD, Contender(Plexyd, "one core", one_core=True)],
        windows=4,
        alpha=128,
    ),
    Scene(
        "input",
        measure_load,
        "input",
        WITH_INPUT,
        [Figure(f"Injected motion to client, {key}", key, "µs", 1.0) for key in ("p50", "p99")],
        one_core=True,
    ),
    *(
        small_update(
            f"windows-{count}",
            [cpu(f"16×16 update among {count:,} windows")],
            windows=count,
            changing=1,
        )
        for count in (10, 100, 1000)
    ),
    small_update(
        "windows-growth",
        # The margin is for noise: the cost must not grow.
        [cpu("16×16 update among 1,000 windows, against 10", 1.1, against="10 windows")],
        [
            Contender(Plexyd, "", {"windows": 1000}),
            Contender(Plexyd, "10 windows", {"windows": 10}),
        ],
        changing=1,
    ),
    *(
        small_update(
            f"clients-{count}",
            [cpu(f"{count} clients that all update")],
            windows=count,
            own_clients=1,
        )
        for count in (10, 100, 500)
    ),
    frames("4k", cpu_and_wall("One opaque window at 4K"), [*COMPOSITORS, FLOOR], (3840, 2160)),
    frames(
        "terminal", [cpu("Scrolling terminal")], width=1280, height=800, damage=LINES, has_alpha=1
    ),
    frames(
        "scaled",
        [cpu("Window scaled 1.5×", 0.7), wall("Window scaled 1.5×", 0.7)],
        zoom_percent=150,
    ),
    Scene("drag", measure_load, "drag", [PLEXYD, SWAY], [cpu("Window drag")]),
    Scene(
        "mouse",
        measure_load,
        "mouse",
        WITH_INPUT,
        [Figure("8 kHz mouse: CPU per event", "cpu", "µs")],
    ),
]

_STALLS = [
    Scene(
        "first-title",
        measure_first_title,
        "pings",
        [Contender(Floodable)],
        [
            Figure("The first window: another client's longest wait", "window", "ms"),
            Figure(
                "The first title bar: another client's longest wait",
                "title",
                "ms",
                limit=ONE_REFRESH_MS,
            ),
        ],
        SMALL_UPDATE | {"width": 800},
    ),
    flood("display", "the display socket"),
    flood("titles", "drawn titles", draws=True),
    flood("control", "the control socket"),
    flood("eis", "the EIS socket"),
]

SCENES = [
    replace(scene, group=group)
    for group, scenes in (
        ("Wayland programs", _WAYLAND),
        ("Scripts, tests and the start", _SCRIPTS),
        ("Native clients", _NATIVE),
        ("Stalls", _STALLS),
    )
    for scene in scenes
]
