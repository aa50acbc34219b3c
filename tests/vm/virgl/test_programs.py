"""Programs that render on a GPU show upright in windows, under either renderer."""

import contextlib
import os
import signal
import statistics

import pytest

from support import vm, x11
from support.clients import build_c, c_flags
from support.tools import ROOT, need
from support.vm import FIRST
from support.wayland_dmabuf import DMABUF, take_tranches

PURE = {"red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}
# A command, a part of its title, and two colours of which the first is the higher in its picture.
PROGRAMS = {
    "egl": (["weston-simple-egl"], "simple-egl", "blue", "red"),
    "dmabuf-egl": (["weston-simple-dmabuf-egl"], "simple-dmabuf-egl", "green", "red"),
    "es2gears": (["es2gears_x11"], "es2gears", "blue", "red"),
    "glxgears": (["stdbuf", "-oL", "glxgears", "-info"], "glxgears", "blue", "red"),
    "gbm": ([], "GBM triangle", "red", "green"),
}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    source, flags = ROOT / "clients/c/examples/gbm.c", c_flags("--cflags")
    return build_c(tmp_path_factory.mktemp("gbm"), source, *flags, "-lgbm", "-lEGL", "-lGLESv2")


@pytest.fixture(scope="module", params=["gles", "cpu"])
def renderer(request):
    """Its scope groups the tests, so that they share a server."""
    return request.param


def height_of(picture, name):
    """The mean row of the pixels in which this colour stands out, or None."""
    small = picture.convert("RGB").resize((48, 48), resample=0).tobytes()
    channel, rows = PURE[name].index(1), []
    for index in range(48 * 48):
        pixel = list(small[3 * index : 3 * index + 3])
        if pixel.pop(channel) > max(pixel) + 70:
            rows.append(index // 48)
    return statistics.mean(rows) if len(rows) > 8 else None


class Running:
    def __init__(self, desktop, undo, command, title, higher=None, lower=None, at=(40, 30)):
        self._desktop, self._title, self._colors, self._at = desktop, title, (higher, lower), at
        self.process = desktop.launch([need(str(command[0])), *command[1:]])
        undo.callback(self._end)

    def _end(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._desktop.wait_for_no_window(self._title)

    def _window(self):
        assert self.process.poll() is None, self._desktop.program_output
        return next(
            (w for w in self._desktop.windows() if self._title in w.title and w["visible"]), None
        )

    def place(self):
        window = vm.wait_for(self._window, self._title)
        self._desktop.move(window, *self._at)
        vm.park_pointer(self._desktop)
        return (*self._at, self._at[0] + window.width, self._at[1] + window.height)

    def resize(self, *size):
        self._desktop.resize(self._window(), *size)
        vm.wait_for(lambda: (self._window().width, self._window().height) == size, "the new size")

    def expect(self, is_right=None):
        """Both the real screen and a screenshot show it right, and it moves."""
        box, is_right = self.place(), is_right or self._is_upright
        for take in (lambda: vm.picture(FIRST), self._desktop.screenshot):
            seen = set()

            def has_moved(take=take, seen=seen):
                assert self.process.poll() is None, self._desktop.program_output
                if is_right(picture := take().crop(box)):
                    seen.add(picture.tobytes())
                return len(seen) > 1

            vm.wait_for(has_moved, f"two right pictures of {self._title}")

    def _is_upright(self, picture):
        higher, lower = (height_of(picture, name) for name in self._colors)
        return higher is not None and lower is not None and higher + 4 < lower


@pytest.fixture
def start(request, serve, undo):
    def start(desktop, name, **options):
        command, *description = PROGRAMS[name]
        command = command or [request.getfixturevalue("example")]
        return Running(desktop, undo, command, *description, **options)

    return start


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_shows_upright(serve, start, renderer, name):
    desktop = serve(renderer=renderer)
    said = len(desktop.program_output)
    program = start(desktop, name)
    if (name, renderer) == ("dmabuf-egl", "cpu"):
        # It has no other way to draw. Its buffers would read as black, so it must be turned away.
        program.process.wait(vm.TIMEOUT)
        assert "zwp_linux_buffer_params.create failed" in desktop.program_output[said:]
        return
    program.expect()
    if renderer == "gles" and name != "dmabuf-egl":
        program.resize(200, 180)
        program.expect()
    words = {
        ("glxgears", "gles"): "GL_RENDERER   = virgl",
        ("glxgears", "cpu"): "GL_RENDERER   = llvmpipe",
        ("gbm", "gles"): "into GBM buffers",
        ("gbm", "cpu"): "into shared memory",
    }
    assert words.get((name, renderer), "") in desktop.program_output[said:]
    assert "cannot be shown" not in desktop.log


def test_a_vulkan_program_shows(serve, undo, renderer):
    """Vulkan has no driver for virgl, so this one draws in software."""

    def has_cube(picture):
        grey = picture.getpixel((2, 2))[:3] == (51, 51, 51)
        return grey and len(picture.getcolors(1 << 16)) > 100

    command = ["vkcube", "--width", "100", "--height", "100"]
    Running(serve(renderer=renderer), undo, command, "").expect(has_cube)


def test_programs_outlive_a_restart_a_crash_and_the_cpu_renderer(serve, wayland_client, start):
    desktop = serve(config='renderer = "gles"', env={"PLEXYD_RENDERER": ""}, fresh=True)
    places = {"egl": (10, 10), "glxgears": (400, 10), "gbm": (10, 330)}
    programs = {}
    for name, at in places.items():
        programs[name] = start(desktop, name, at=at)
        programs[name].place()
        programs[name].process.send_signal(signal.SIGSTOP)
    xwayland = x11.xwayland_under(desktop.pid)
    assert xwayland
    client = wayland_client(desktop)
    feedback = client[DMABUF].get_default_feedback()
    (on_gpu,) = take_tranches(feedback)

    @contextlib.contextmanager
    def running(*names):
        """All three at once leave the guest's one processor little time for the test."""
        for name in names:
            programs[name].process.send_signal(signal.SIGCONT)
        yield
        for name in names:
            programs[name].process.send_signal(signal.SIGSTOP)

    def expect_all():
        for name, program in programs.items():
            with running(name):
                program.expect()

    with running(*programs):
        desktop.restart()
    expect_all()
    client.roundtrip()
    assert not feedback.log

    # Now no buffer of theirs can be imported. Only the example knows how to change course.
    desktop.config_path.write_text('renderer = "cpu"')
    desktop.restart()
    with running("gbm"):
        programs["gbm"].expect()
    for name in ("egl", "glxgears"):
        with running(name):
            vm.expect_color(FIRST, (0, 0, 0), programs[name].place())
    assert "a program's buffer cannot be shown" in desktop.log
    assert {modifier for _, modifier in take_tranches(feedback)[0].formats} == {0}
    assert not client.globals("wl_drm")

    with running(*programs):
        desktop.kill()
    desktop.config_path.write_text('renderer = "gles"')
    desktop.start()
    expect_all()
    assert take_tranches(feedback) == [on_gpu]
    assert client.globals("wl_drm")
    assert x11.command_line(xwayland)[0].endswith("Xwayland")
