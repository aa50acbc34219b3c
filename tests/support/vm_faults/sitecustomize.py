"""Makes a plexyd see what QEMU's cards never do. It is on that server's PYTHONPATH.

A fault is on while the file of its name is in the folder $FAULTS. One that ends in "-once" removes
its file. The flags of each atomic commit are added to the file "commits".
"""

import errno
import os
import sys

FOLDER = os.environ["FAULTS"]
FLIP_AGE_NS = 7_654_321_000


def is_on(name):
    return os.path.exists(f"{FOLDER}/{name}")


def take(name):
    return is_on(name) and not os.unlink(f"{FOLDER}/{name}")


def wraps(owner, name):
    def install(replacement):
        real = getattr(owner, name)
        setattr(owner, name, lambda *args, **options: replacement(real, *args, **options))

    return install


def install():
    from plexyd.server.session.supervisor import Readiness
    from plexyd.system.drm.card import Card, Commit

    @wraps(Card, "commit")
    def commit(real, card, changes, flags, serial=0):
        with open(f"{FOLDER}/commits", "a") as log:
            print(flags, file=log)
        if flags & Commit.NONBLOCK and (take("busy-once") or is_on("busy-until-modeset")):
            raise OSError(errno.EBUSY, "busy")
        if flags & Commit.ALLOW_MODESET and len(changes) > 10 and take("refuse-mode-once"):
            raise OSError(errno.ENOSPC, "not enough bandwidth")
        if flags & Commit.ALLOW_MODESET and take("refuse-any-modeset-once"):
            raise OSError(errno.EINVAL, "a connector is still on the CRTC")
        if flags == Commit.ALLOW_MODESET:
            take("busy-until-modeset")
        real(card, changes, flags, serial)

    @wraps(Card, "read_flips")
    def read_flips(real, card):
        flips = real(card)
        if is_on("old-flips"):
            return [flip._replace(time_ns=flip.time_ns - FLIP_AGE_NS) for flip in flips]
        return [] if flips and take("lose-flip-once") else flips

    @wraps(Card, "has_vblank")
    def has_vblank(real, card, crtc_id):
        return is_on("vblank") or real(card, crtc_id)

    @wraps(Card, "connector")
    def connector(real, card, *args, **options):
        found = real(card, *args, **options)
        return found._replace(possible_crtcs=1) if is_on("one-crtc") else found

    @wraps(Readiness, "announce")
    def announce(real, *args):
        if take("crash-once"):
            raise RuntimeError("nobody catches this")
        real(*args)


if "plexyd" in sys.orig_argv:
    install()
