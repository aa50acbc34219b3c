"""Makes a plexyd see what QEMU's cards never do. It is on that server's PYTHONPATH.

A fault is on while the file of its name is in the folder $FAULTS. One that ends in "-once" removes
its file. The flags of each atomic commit are added to the file "commits". faults.c has the
faults of flips.
"""

import errno
import os
import signal
import sys
from pathlib import Path

FOLDER = os.environ["FAULTS"]
DOCK_BLOB = 1 << 30


def is_on(name):
    return os.path.exists(f"{FOLDER}/{name}")


def read(name):
    return Path(FOLDER, name).read_text()


def take(name):
    return is_on(name) and not os.unlink(f"{FOLDER}/{name}")


def wraps(owner, name):
    def install(replacement):
        real = getattr(owner, name)
        setattr(owner, name, lambda *args, **options: replacement(real, *args, **options))

    return install


def install():
    from plexyd.server.session.supervisor import Readiness
    from plexyd.system.drm.card import Card, Commit, Property

    second = {}  # The id of the second head's connector, which some faults disguise.

    @wraps(Card, "commit")
    def commit(real, card, changes, flags):
        with open(f"{FOLDER}/commits", "a") as log:
            print(flags, file=log)
        if flags & Commit.ALLOW_MODESET and len(changes) > 10 and take("refuse-mode-once"):
            raise OSError(errno.ENOSPC, "not enough bandwidth")
        if flags & Commit.ALLOW_MODESET and take("refuse-any-modeset-once"):
            raise OSError(errno.EINVAL, "a connector is still on the CRTC")
        if flags == Commit.ALLOW_MODESET and len(changes) > 10 and is_on("refuse-tested-mode"):
            # The file holds a letter for each modeset to come: x refuses it.
            script = read("refuse-tested-mode")
            Path(FOLDER, "refuse-tested-mode").write_text(script[1:])
            if script.startswith("x"):
                raise OSError(errno.EIO, "link training failed")
        if flags == Commit.ALLOW_MODESET:
            take("busy-until-modeset")
        real(card, changes, flags)

    @wraps(Card, "has_vblank")
    def has_vblank(real, card, crtc_id):
        return is_on("vblank") or real(card, crtc_id)

    @wraps(Card, "connector")
    def connector(real, card, *args, **options):
        found = real(card, *args, **options)
        if found.name == "Virtual-2":
            second[card.fd] = found.id
            if is_on("name"):
                found = found._replace(name=read("name"))
            if is_on("unknown-status") and found.connected:
                found = found._replace(connected=None)
            if is_on("any-crtc"):
                found = found._replace(possible_crtcs=3)
        return found._replace(possible_crtcs=1) if is_on("one-crtc") else found

    @wraps(Card, "properties")
    def properties(real, card, object_id):
        found = real(card, object_id)
        if object_id == second.get(card.fd):
            if is_on("panel-orientation"):
                found["panel orientation"] = Property(0, int(read("panel-orientation")))
            if is_on("dock"):
                found["PATH"] = Property(0, DOCK_BLOB)
        return found

    @wraps(Card, "blob")
    def blob(real, card, blob_id):
        if blob_id == DOCK_BLOB:
            return b"mst:%d-1-2\0" % card.connector_ids()[0]
        return real(card, blob_id)

    @wraps(Readiness, "announce")
    def announce(real, *args):
        if take("crash-once"):
            raise RuntimeError("nobody catches this")
        real(*args)


def count_calls():
    """SIGWINCH starts a list of the Python functions that run. The next writes it to "calls"."""
    calls = []

    def note(frame, event, _):
        # uvloop calls _noop.py to have the handler of this very signal run.
        if event == "call" and not frame.f_code.co_filename.endswith((__file__, "/_noop.py")):
            calls.append(f"{frame.f_code.co_filename}:{frame.f_code.co_name}")

    def toggle(*_):
        if sys.getprofile():
            sys.setprofile(None)
            Path(FOLDER, "counting").write_text("".join(f"{call}\n" for call in calls))
            Path(FOLDER, "counting").rename(f"{FOLDER}/calls")
        else:
            calls.clear()
            Path(FOLDER, "counting").touch()
            sys.setprofile(note)

    signal.signal(signal.SIGWINCH, toggle)


if "plexyd" in sys.orig_argv:
    install()
    count_calls()
