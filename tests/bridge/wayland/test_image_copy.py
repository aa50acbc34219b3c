"""ext-image-copy-capture of outputs, windows and the cursor, with ext-foreign-toplevel-list."""

import pytest

from plexyd.protocol import messages as m
from support.raw import RawClient
from support.wayland import BLUE, GREEN, RED, Client, socket_of

MANAGER, FRAME = "ext_image_copy_capture_manager_v1", "ext_image_copy_capture_frame_v1"
CONSTRAINTS, STOPPED = (1,), (2,)


@pytest.fixture
def desk(plexy_desktops):
    return plexy_desktops(size=(600, 450), scale=1.5, decorations=False)


@pytest.fixture
def client(desk):
    client = Client(socket_of(desk.environment))
    yield client
    client.close()


@pytest.fixture
def native(desk):
    with RawClient(desk.socket_path) as native:
        native.window = native.show_window(RED, 100, 60, 20, 20, title="shared")
        yield native


def output_source(client):
    return client["ext_output_image_capture_source_manager_v1"].create_source(client["wl_output"])


def window_source(client):
    (handle,) = client["ext_foreign_toplevel_list_v1"].last("toplevel")
    assert handle.last("title") == ("shared",) and handle.last("identifier")
    manager = client["ext_foreign_toplevel_image_capture_source_manager_v1"]
    return manager.create_source(handle), handle


def capture(client, session):
    frame = session.create_frame()
    frame.size = session.last("buffer_size")
    frame.buffer = client.buffer(*frame.size, (9, 9, 9))
    frame.attach_buffer(frame.buffer)
    frame.capture()
    client.roundtrip()
    return frame


def pixel(frame, x, y):
    """Waits for the frame, and ends it."""
    frame.last("ready")
    frame.release_object()
    start = 4 * (y * frame.size[0] + x)
    return tuple(frame.buffer.pixels[start : start + 3])[::-1]


def test_an_output_is_captured_at_once_then_at_each_change_also_after_a_crash(desk, client, native):
    session = client[MANAGER].create_session(output_source(client), 0)
    desk.presented()
    frame = capture(client, session)
    assert (pixel(frame, 40, 40), frame.last("damage")) == (RED, (0, 0, 600, 450))
    frame = capture(client, session)
    assert frame.log == []
    native.paint(native.window, 100, 60, GREEN)
    assert (pixel(frame, 40, 40), frame.last("damage")) == (GREEN, (30, 30, 150, 90))
    frame = capture(client, session)
    desk.kill()
    desk.start()
    assert pixel(frame, 40, 40) != GREEN
    session.create_frame().capture()
    client.expect_error(FRAME, 1)


def test_a_window_is_captured_covered_hidden_and_resized_but_not_under_the_lock(
    desk, client, native
):
    source, handle = window_source(client)
    session = client[MANAGER].create_session(source, 0)
    native.show_window(BLUE, 200, 200, 0, 0)
    assert session.last("buffer_size") == (150, 90)
    assert pixel(capture(client, session), 149, 89) == RED

    frame = capture(client, session)
    desk.minimize(native.window)
    desk.presented()
    client.roundtrip()
    assert frame.log == []
    native.paint(native.window, 100, 60, GREEN)
    assert pixel(frame, 0, 0) == GREEN
    desk.restore(native.window)

    with RawClient(desk.socket_path) as locker:
        locker.send(m.SessionLock(1))
        locker.sync()
        native.paint(native.window, 100, 60, BLUE)
        frame = capture(client, session)
        assert frame.log == []
        locker.send(m.SessionUnlock())
        assert pixel(frame, 0, 0) == BLUE

    frame = capture(client, session)
    native.paint(native.window, 40, 40, RED)
    assert (frame.last("failed"), session.last("buffer_size")) == (CONSTRAINTS, (60, 60))
    frame.release_object()
    assert pixel(capture(client, session), 59, 59) == RED
    frame = capture(client, session)
    native.close()
    assert frame.last("failed") == STOPPED
    session.last("stopped")
    handle.last("closed")


def test_the_cursor_comes_painted_in_or_by_itself(desk, client, native):
    source, _ = window_source(client)
    painted = client[MANAGER].create_session(source, 1)
    cursor = client[MANAGER].create_pointer_cursor_session(source, client.pointer)
    image = cursor.get_capture_session()
    desk.pointer(300, 200)
    assert pixel(capture(client, painted), 34, 42) == RED
    frame = capture(client, painted)
    desk.pointer(40, 40)
    assert pixel(frame, 34, 42) != RED
    assert (cursor.last("enter"), cursor.last("position")) == ((), (30, 30))
    x, y = cursor.last("hotspot")
    assert pixel(capture(client, image), x + 4, y + 12) == pixel(frame, 34, 42)
    desk.pointer(300, 200)
    cursor.last("leave")
    cursor.get_capture_session()
    client.expect_error(cursor.interface, 1)
