"""The pytest plugin inside the guest: runs tests on request, and gives them the machine."""

import contextlib
import gc
import subprocess
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

from plexy.testing import Desktop
from plexyd.protocol import messages as m

from . import raw, vm
from .vm_input import Device

raw.TIMEOUT = vm.TIMEOUT
_FAILED = pytest.StashKey()


def pytest_runtestloop(session):
    assert not session.testsfailed, "the guest cannot collect the tests"
    subprocess.run(["udevadm", "settle"], check=True)
    items = {item.nodeid: item for item in session.items}
    config, reports = session.config, []
    gc.freeze()
    while True:
        # A card that an earlier test's garbage holds open would come back under another name.
        gc.collect()
        node_id, next_node_id = vm.ask_host("done", reports)
        reports = [
            config.hook.pytest_report_to_serializable(config=config, report=report)
            for report in runtestprotocol(items[node_id], False, items.get(next_node_id))
        ]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and not item.stash.get(_FAILED, False):
        item.stash[_FAILED] = True
        name = "".join(letter if letter.isalnum() else "-" for letter in item.name)
        pictures = vm.ask_host("keep_pictures", name)
        report.sections.append(("screens", "\n".join(pictures)))
        if desktop := _Servers.running:
            report.sections += [("plexyd", desktop.log[-6000:]), ("apps", desktop.program_output)]
    return report


class _Servers:
    """A start costs seconds here, so a server stays for the next test that wants the same."""

    running = None
    options = None

    @classmethod
    def get(cls, args, env, config, fresh):
        if cls.running and not fresh and cls.options == (args, env):
            cls.running.reload(config)
            return cls.running
        cls.stop()
        cls.running = Desktop(
            backend="kms", decorations=False, args=args, env=env, config=config, timeout=vm.TIMEOUT
        )
        cls.options = None if fresh else (args, env)
        return cls.running

    @classmethod
    def stop(cls):
        desktop, cls.running = cls.running, None
        if desktop:
            desktop.shut_down()


@pytest.fixture
def undo():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(request):
    """Returns a server on the real cards. A `fresh` one is started for this test alone."""

    def serve(args=(), env=None, config="", fresh=False, renderer=None):
        flags = [f"--renderer={renderer}"] if renderer else []
        return _Servers.get([*flags, *args], env or {}, config, fresh)

    yield serve
    desktop = _Servers.running
    if desktop and (
        request.node.stash.get(_FAILED, False)
        or _Servers.options is None
        or not desktop.running
        or "Traceback" in desktop.log
    ):
        _Servers.stop()


@pytest.fixture
def no_server():
    _Servers.stop()


@pytest.fixture
def desktop(serve):
    return serve()


@pytest.fixture
def connect(serve):
    """Makes RawClients of the running server."""
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            raw.RawClient(_Servers.running.socket_path, **options)
        )
    if _Servers.running and _Servers.running.running and _Servers.options:
        vm.wait_for(lambda: not _Servers.running.windows(), "the windows to close")


@pytest.fixture
def plug(serve):
    """Plugs and unplugs monitors, and puts them back as they were."""
    touched = set()

    def plug(name, connected=True):
        touched.add(name)
        vm.force_connector(name, connected)

    yield plug
    for name in touched:
        vm.force_connector(name, name != vm.SECOND)
    if touched and _Servers.running and _Servers.running.running and _Servers.options:
        vm.wait_for(lambda: set(vm.output_names(_Servers.running)) <= {vm.BOCHS, vm.FIRST})


@pytest.fixture
def plug_from_outside(plug):
    plug(vm.SECOND, False)
    yield vm.plug_from_outside
    vm.plug_from_outside(None)


@pytest.fixture
def faults():
    """The folder of support/vm_faults, for a server started with `env=vm.FAULTY`."""
    folder = Path(vm.FAULTY["FAULTS"])
    folder.mkdir(exist_ok=True)
    yield folder
    for file in folder.iterdir():
        file.unlink(missing_ok=True)


@pytest.fixture
def app(connect):
    """Makes a client whose focused window fills an output, with the pointer at 100,100 of it."""

    def app(desktop, name=vm.BOCHS, features=0):
        client = connect(features=features)
        window, _ = vm.show_full_screen(desktop, client, name)
        desktop.pointer(vm.output(desktop, name)["x"] + 100, 100)
        client.expect(m.FocusIn, window_id=window)
        client.expect((m.PointerEnter, m.PreciseEnter))
        client.take(m.PointerMotion, m.PreciseMotion, m.RelativeMotion)
        return client

    return app


@pytest.fixture
def plug_in(undo):
    return lambda desktop, kind, **options: undo.enter_context(Device(desktop, kind, **options))
