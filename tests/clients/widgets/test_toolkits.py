"""Locators on real toolkits. The program itself says which widget each click reached."""

import re

import pytest

from plexy.testing import WidgetError
from support.forms import Form

pytestmark = pytest.mark.slow


@pytest.fixture
def run(plexy_desktops, tmp_path):
    def run(toolkit, backend, scale, checks, **options):
        """The backend "root" is the desktop with X11 alone."""
        size = int(900 * scale), int(640 * scale)
        desktop = plexy_desktops(
            size=size, scale=scale, x11=backend == "root", timeout=60, **options
        )
        form = Form(desktop, tmp_path, toolkit, backend.replace("root", "x11"))
        for check in checks:
            check(desktop, form)

    return run


@pytest.mark.parametrize(
    ("toolkit", "backend", "scale"),
    [("gtk3", "wayland", 2), ("gtk4", "wayland", 1.25), ("qt", "x11", 1.5)],
)
def test_every_kind_of_widget(run, toolkit, backend, scale):
    checks = [buttons, fields, menus, menu_bar, scrolled_pane, dialog, covered_button, pages]
    run(toolkit, backend, scale, [*checks, lists, maximized, twin_windows])


def test_a_web_page(run):
    checks = [buttons, fields, menus, scrolled_pane, dialog, covered_button]
    run("chromium", "wayland", 1.5, [*checks, browsers_own, maximized, second_window])


@pytest.mark.parametrize(
    ("toolkit", "backend", "scale", "decorations"),
    [
        ("gtk3", "x11", 1.5, True),
        ("gtk4", "root", 2, True),
        ("qt", "wayland", 1, False),
        ("chromium", "root", 1, True),
    ],
)
def test_places_on_the_other_display(run, toolkit, backend, scale, decorations):
    run(toolkit, backend, scale, [menus, dialog, maximized], decorations=decorations)


def press(desktop, *names):
    for name in names:
        desktop.find(role="button", name=name).click()


def buttons(desktop, form):
    desktop.find(name="Two").click()
    form.said("Two")
    desktop.find(name="Later").assert_state(enabled=False)
    press(desktop, "One", "Enable", "Later")
    form.said("One", "Enable", "Later")
    with pytest.raises(WidgetError, match=r"(?s)matches 30 widgets.*push button 'Row 29'"):
        desktop.find(role="button", text="Row").click()


def fields(desktop, form):
    field = desktop.find(role="entry", name="Name")
    assert field.text() == "old"
    field.type("er")
    field.assert_text("older")
    field.fill("Grüße\n")
    form.said("entered Grüße")
    box = desktop.find(role="check box", name="Agree")
    box.assert_state(checked=False)
    box.click()
    form.said("Agree")
    box.assert_state(checked=True)


def menus(desktop, form):
    desktop.find(name="More").click()
    desktop.find(name="Beta").click()
    form.said("Beta")
    desktop.wait_for_no_popup()


def menu_bar(desktop, form):
    desktop.find(role="menu item", name="File").click()
    desktop.find(name="Open").wait()
    with pytest.raises(TimeoutError, match="an open menu would take the click"):
        desktop.find(name="Twins").click(timeout=0)
    for name in ("Recent", "Oldest"):
        desktop.find(role="menu item", name=name).click()
    form.said("Oldest")


def scrolled_pane(desktop, form):
    last = desktop.find(name="Row 29").read()
    assert (last.showing, last.x) == (False, None)
    press(desktop, "Row 29", "Row 12", "Row 0")
    form.said("Row 29", "Row 12", "Row 0")


def dialog(desktop, form):
    press(desktop, "Ask")
    answer = desktop.find(role="dialog", name="Question").find(name="No")
    answer.wait()
    with pytest.raises(TimeoutError):
        desktop.find(name="One").click(timeout=0)
    answer.click()
    form.said("Ask", "No")
    answer.assert_count(0)


def covered_button(desktop, form):
    press(desktop, "Over")
    form.said("Over")
    with pytest.raises(TimeoutError, match="covered by push button 'Over'"):
        desktop.find(name="Under").click(timeout=0.2)


def pages(desktop, form):
    desktop.find(name="On Back").assert_count(0)
    desktop.find(name="Back").click()
    press(desktop, "On Back")
    form.said("On Back")
    desktop.find(name="On Front").assert_count(0)


def maximized(desktop, form):
    window = desktop.wait_for_window("Form")
    desktop.maximize(window)
    desktop.wait_until(lambda: desktop.window(window).width > 800)
    press(desktop, "Two", "Row 20")
    form.said("Two", "Row 20")


def lists(desktop, form):
    desktop.copy("pasted")
    press(desktop, "Lists")
    window = desktop.wait_for_window("Lists")

    def find(**what):
        return desktop.find(window=window, **what)

    find(name="Cell 37").click()
    find(role="combo box").click()
    find(name="Choice 37").click()
    form.said("Lists", "Cell 37", "Choice 37")
    find(name="Field").click("right")
    find(name="Paste").click()
    find(name="Field").assert_text(re.compile("pasted"))
    desktop.close(window)
    desktop.wait_for_no_window("Lists")


def twin_windows(desktop, form):
    main = desktop.wait_for_window("Form")
    press(desktop, "Twins")
    form.said("Twins")
    same = desktop.find(name="Same")
    same.assert_count(2)
    twins = sorted(window.id for window in desktop.windows() if window.title == "Twin")
    # One lies on the other, and then the maximized window on both.
    for number, twin in enumerate(twins, 1):
        desktop.find(name="Same", window=twin).click()
        form.said(f"Same {number}")
    desktop.focus(main)
    desktop.find(name="Same", window=twins[0]).click()
    form.said("Same 1")


def browsers_own(desktop, form):
    """Its dialogs and menus are no part of the page, and count in other pixels."""
    press(desktop, "Confirm", "Cancel")
    form.said("Confirm", "false")
    field = desktop.find(role="entry", name="Name")
    field.click("right")
    for name in ("Writing Direction", "Right to Left"):
        desktop.find(role="menu item", name=name).click()
    form.said("rtl")


def second_window(desktop, form):
    main = desktop.wait_for_window("Form")
    press(desktop, "Twins")
    form.said("Twins")
    desktop.find(name="Two").assert_count(2)
    (other,) = (window for window in desktop.windows() if window.id != main.id)
    desktop.find(name="Two", window=main).click()
    form.said("Two")
    desktop.find(name="Two", window=other).click()
    form.said("Two?second")
