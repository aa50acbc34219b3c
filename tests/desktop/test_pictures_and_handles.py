"""Who may watch pictures, and how many pictures and handles a client may have."""

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode
from support.raw import Pixels
from support.seat import error_of, trust, window


def test_a_trusted_client_may_watch_64_pictures_and_others_none(plexy_desktop, connect):
    client = connect()
    windows = [client.show_window((1, 2, 3), 8, 8) for _ in range(65)]
    assert error_of(client, m.WatchPicture(windows[0])) == ErrorCode.DENIED
    trust(plexy_desktop, client)
    assert error_of(client, *map(m.WatchPicture, windows[:64])) is None
    assert error_of(client, m.WatchPicture(windows[64])) == ErrorCode.LIMIT


def test_64_captures_of_a_picture_may_wait(plexy_desktop, connect):
    client, locker = trust(plexy_desktop, connect()), connect()
    shown, buffer = client.show_window((1, 2, 3), 8, 8), client.register(Pixels(8, 8))
    locker.send(m.SessionLock(1))
    locker.sync()
    client.send(m.WatchPicture(shown), *(m.CapturePicture(n, shown, buffer, 0) for n in range(65)))
    assert [(each.capture_id, each.succeeded) for each in client.take(m.Captured)] == [(64, 0)]


def test_a_client_may_export_and_import_1024_handles(connect):
    client = connect()
    own = window(client)
    for request in (lambda name: m.ExportWindow(own, name), lambda name: m.ImportWindow(1, name)):
        assert error_of(client, *(request(str(number)) for number in range(1024))) is None
        assert error_of(client, request("one more")) == ErrorCode.LIMIT


def test_only_its_owner_ends_an_export_and_no_window_becomes_its_own_ancestor(connect):
    owner, other = connect(), connect()
    parent, dialog = window(owner), window(other)
    assert error_of(owner, m.ExportWindow(parent, "a"), m.ImportWindow(1, "b")) is None
    other.send(m.EndExport("a"), m.ImportWindow(0, "a"), m.SetForeignParent(dialog, "a"))
    assert other.take(m.ExportEnded) == []
    assert error_of(other, m.ExportWindow(dialog, "b")) is None
    assert error_of(owner, m.SetForeignParent(parent, "b")) == ErrorCode.INVALID_ARGUMENT
    owner.close()
    other.expect(m.ExportEnded, handle="a")
