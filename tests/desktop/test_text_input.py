"""Text fields and an input method, both speaking the native messages."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, FieldFlag, TextPurpose
from support.seat import GREEN, SHIFT, A, B, C, error_of, keys, picture, trust, window

FLAGS = FieldFlag.SURROUNDING | FieldFlag.CARET


def field(surface, text="añb", cursor=3, flags=FLAGS, caret=(10, 20, 2, 16)):
    return m.SetTextField(surface, flags, *caret, 0, TextPurpose.EMAIL, 0, cursor, cursor, text)


def edit(field_id, commit="", preedit=""):
    return m.EditField(field_id, 0, 0, 0, 0, [commit, preedit])


@pytest.fixture
def method(plexy_desktop, connect):
    method = trust(plexy_desktop, connect())
    method.send(m.StartInputMethod(), m.GrabKeys(1))
    keymap = method.expect(m.GrabbedKeymap)
    method.send(m.InjectKeymap(1, keymap.size, keymap.fd))
    return method


@pytest.fixture
def program(connect, method):
    """Its window has the keyboard, and the method has its field."""
    program = connect(features=Feature.TEXT_INPUT | Feature.KEYMAP)
    assert program.expect(m.InputMethodPresent).present
    program.window = window(program)
    program.send(field(program.window))
    program.field = method.expect(m.FocusedField)
    return program


def grabbed(method):
    return [(event.keycode, event.state) for event in method.take(m.GrabbedKey)]


def test_the_field_reaches_the_method_and_its_edits_come_back(method, program):
    told = program.field
    assert (told.surrounding, told.cursor, told.purpose) == ("añb", 3, TextPurpose.EMAIL)
    method.send(m.EditField(told.field_id, 2, 1, 4, 99, ["你", "好的"]))
    assert program.expect(m.TextEdit) == m.TextEdit(program.window, 2, 1, 3, 6, ["你", "好的"])
    program.send(field(program.window, cursor=2))
    assert method.expect(m.FocusedField, field_id=told.field_id).cursor == 1


def test_an_edit_for_a_field_that_has_lost_the_keyboard_goes_nowhere(method, program, connect):
    other = connect()
    other.send(field(window(other, 400, 100)))
    method.expect(m.FocusedField, field_id=0)
    assert method.expect(m.FocusedField).field_id != program.field.field_id
    method.send(edit(program.field.field_id, "late"))
    method.sync()
    assert program.take(m.TextEdit) == other.take(m.TextEdit) == []


def test_only_one_trusted_client_is_the_method(plexy_desktop, method, program, connect):
    second = connect()
    for request in (m.StartInputMethod(), m.GrabKeys(1), edit(program.field.field_id, "x")):
        assert error_of(second, request) == ErrorCode.DENIED
    trust(plexy_desktop, second).send(m.StartInputMethod())
    second.expect(m.InputMethodRefused)
    assert error_of(second, m.GrabKeys(1)) == ErrorCode.DENIED
    method.close()
    assert not program.expect(m.InputMethodPresent).present
    second.send(m.StartInputMethod())
    assert second.expect(m.FocusedField).surrounding == "añb"


def test_texts_may_have_4000_bytes(method, program):
    for size, code in ((4000, None), (4001, ErrorCode.LIMIT)):
        assert error_of(program, field(program.window, "x" * size)) == code
        assert error_of(method, edit(program.field.field_id, "x" * size)) == code
        assert error_of(method, edit(program.field.field_id, preedit="x" * size)) == code
    assert error_of(method, m.EditField(1, 0, 0, 0, 0, [])) == ErrorCode.INVALID_ARGUMENT


def test_keys_go_through_the_method_after_the_bindings(plexy_desktop, method, program):
    program.take(m.Keymap)
    plexy_desktop.key("a")
    assert (grabbed(method), keys(program)) == ([(A, 1), (A, 0)], [])
    method.send(m.InjectKey(1, A, 1), m.InjectKey(1, A, 0))
    assert (grabbed(method), keys(program)) == ([], [(A, 1), (A, 0)])
    assert program.take(m.Keymap) == []
    plexy_desktop.key("alt+f4")
    program.expect(m.WindowClosed)
    assert len(grabbed(method)) == 2


def test_a_key_that_was_passed_on_does_not_stick(plexy_desktop, method, program):
    plexy_desktop.key_down("a")
    method.send(m.InjectKey(1, A, 1), m.GrabKeys(0))
    method.sync()
    assert keys(program) == [(A, 1), (A, 0)]


def test_text_that_the_layout_lacks_is_typed_past_the_method(plexy_desktop, method, program):
    plexy_desktop.type("a世b")
    assert (len(keys(program)), grabbed(method)) == (6, [])


def test_the_method_hears_nothing_of_the_locker(plexy_desktop, method, program, connect):
    locker = connect()
    locker.send(m.SessionLock(1))
    locker.send(field(window(locker), "secret"))
    method.expect(m.FocusedField, field_id=0)
    method.take()
    plexy_desktop.type("Ab")
    method.send(m.InjectKey(1, C, 1), m.InjectKey(1, C, 0), edit(program.field.field_id, "x"))
    assert method.take() == []
    assert [code for code, state in keys(locker) if state] == [SHIFT, A, B]
    assert locker.take(m.TextEdit) == []
    locker.send(m.SessionUnlock())
    locker.sync()
    locker.close()
    assert method.expect(m.FocusedField).surrounding == "añb"


@pytest.mark.parametrize("fate", ["hangs", "dies"])
def test_keys_reach_the_program_whatever_becomes_of_the_method(
    plexy_desktop, method, program, fate
):
    method.send(edit(program.field.field_id, preedit="ni"))
    program.expect(m.TextEdit)
    plexy_desktop.type("ab")
    if fate == "dies":
        method.close()
    program.expect(m.TextEdit, texts=["", ""])
    program.expect(m.Key, keycode=B, state=0)
    plexy_desktop.type("c")
    assert [code for code, state in keys(program) if state] == [A, B, C]
    if fate == "hangs":
        method.send(m.InjectKey(1, A, 1), m.InjectKey(1, A, 0))
        method.send(m.KeysRead(method.take(m.PingKeys)[-1].serial))
        assert method.take(m.FocusedField)[-1].field_id
        plexy_desktop.type("c")
        assert (keys(program), grabbed(method)[-2:]) == ([], [(C, 1), (C, 0)])


def test_candidates_show_beside_the_caret_and_stay_on_screen(plexy_desktop, method, program):
    desk, popup = plexy_desktop, picture(method, GREEN, 40)
    method.send(m.MakeCandidatePopup(popup))
    assert method.expect(m.CaretPosition) == m.CaretPosition(popup, 0, -16, 2, 16)
    assert desk.pixel(110, 136) == GREEN != desk.pixel(110, 135)
    bottom = desk.outputs()[0]["height"]
    desk.move(program.window, 100, bottom - 50)
    assert method.expect(m.CaretPosition).y == 40
    assert desk.pixel(110, bottom - 31) == GREEN != desk.pixel(110, bottom - 30)
    program.send(m.ClearTextField(program.window))
    program.sync()
    assert desk.pixel(110, bottom - 31) != GREEN
