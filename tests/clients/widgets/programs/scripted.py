"""A window whose accessibility tree is the argument's name, for trees that no toolkit makes.

It prints the name of the widget under each click.
"""

import asyncio
import multiprocessing
import sys
import threading
import time

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

import plexy

KIND = sys.argv[1]
FOLDER = "/org/a11y/atspi/accessible/"
FRAME, PANEL, BUTTON = 23, 39, 43
# Enabled, sensitive, showing and visible.
STATES = [1 << 8 | 1 << 24 | 1 << 25 | 1 << 30, 0]
HOSTILE = "\x1b]0;owned\x07\x1b[2J\nforged\u202e\"'"
SIZE = (0, 0, 200, 100)
BUTTONS = {"Left": (0, 0, 100, 50), "Right": (100, 0, 100, 50)}


def children(node):
    """A count, and a function for each."""
    kind, *numbers = node.split("_")
    if node == "root":
        return 1, lambda _: "frame"
    if node == "frame":
        extra = [] if KIND in ("plain", "slow") else [KIND]
        return 2 + len(extra), [*BUTTONS, *extra].__getitem__
    if kind == "cyclic":
        return 3, ["frame", "root", "cyclic"].__getitem__
    if kind == "deep":
        return 1, lambda _: f"deep_{int(numbers[0]) + 1 if numbers else 0}"
    if kind == "wide" and not numbers:
        return int(sys.argv[2]), lambda index: f"wide_{index}"
    if kind == "endless":
        return 20, lambda index: f"{node}_{index}"
    return 0, None


def answer(message, own):
    node = message.path.removeprefix(FOLDER)
    count, child = children(node)
    if node == "wrong" and message.member not in ("GetState", "GetRole"):
        return "v", Variant("as", ["not", "what", "was", "asked"])
    match message.member, message.body:
        case "Get", [_, "Name"]:
            names = {"frame": KIND, "hostile": HOSTILE + "x" * 100_000}
            return "v", Variant("s", names.get(node, node))
        case "Get", [_, "ChildCount"]:
            return "v", Variant("i", count + (node == "hostile"))
        case "GetChildren", _ if node == "hostile":
            return "a(so)", [["no such name", "/x"], [":1.99999", "/x"]]
        case "GetChildren", _:
            return "a(so)", [[own, FOLDER + child(index)] for index in range(count)]
        case "GetChildAtIndex", [index]:
            return "(so)", [own, FOLDER + child(index)]
        case "GetState", _:
            return "au", STATES
        case "GetRole", _:
            return "u", {"frame": FRAME, "wrong": 9999}.get(
                node, BUTTON if node in BUTTONS else PANEL
            )
        case "GetInterfaces", _:
            kinds = ["Accessible", "Component", *["Text"] * (node == "hostile")]
            return "as", [f"org.a11y.atspi.{kind}" for kind in kinds]
        case "Get", [_, "CharacterCount"]:
            return "v", Variant("i", 2**31 - 1)
        case "GetText", _:
            return "s", HOSTILE * 10_000
        case "GetExtents", _:
            return "(iiii)", list(SIZE if node == "frame" else BUTTONS.get(node, (0, 50, 200, 50)))
    return None


async def serve(ready):
    session = await MessageBus().connect()
    found = await session.call(
        Message("org.a11y.Bus", "/org/a11y/bus", "org.a11y.Bus", "GetAddress")
    )
    bus = await MessageBus(found.body[0]).connect()

    def handle(message):
        if message.message_type is not MessageType.METHOD_CALL:
            return None
        if KIND == "slow":
            time.sleep(0.05)
        found = answer(message, bus.unique_name)
        return found and Message.new_method_return(message, found[0], [found[1]])

    bus.add_message_handler(handle)
    registry = ("org.a11y.atspi.Registry", FOLDER + "root", "org.a11y.atspi.Socket", "Embed")
    await bus.call(Message(*registry, signature="(so)", body=[[bus.unique_name, FOLDER + "root"]]))
    ready.set()
    await bus.wait_for_disconnect()


def clicked(event):
    print(KIND, "Left" if event.x < 100 else "Right", flush=True)


ready = multiprocessing.get_context("fork").Event()
# A sandbox's proxy is another process than the one that has the window.
worker = multiprocessing.get_context("fork").Process if KIND == "proxied" else threading.Thread
worker(target=lambda: asyncio.run(serve(ready)), daemon=True).start()
ready.wait()
with plexy.connect() as display:
    window = display.window(KIND, *SIZE[2:])
    window.on_draw = lambda frame: frame.fill("teal")
    window.on_button = clicked
    display.run()
