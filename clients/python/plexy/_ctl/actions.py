"""What plexyctl does for a command. Most are one request, with the arguments for fields."""

from __future__ import annotations

import io
import sys

from .._control import Control, ControlError, DisconnectedError
from . import printing, streams
from .arguments import Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_PASTE_SECONDS = 30
# The server takes a line of 1 MiB, and JSON may need 12 bytes for a character.
_TYPED_AT_ONCE = 4096


def run(control: Control, options: Options) -> None:
    action = _ACTIONS.get(options.command) or _request
    action(control, options)


def _request(control: Control, options: Options) -> None:
    result = control.request(options.command, **options.fields)
    if options.json:
        printing.print_json(result)
    else:
        printing.print_for_people(options.command, result)


def _events(control: Control, _options: Options) -> None:
    while True:
        try:
            for event in control.events():
                printing.print_json(event)
                sys.stdout.flush()
        except DisconnectedError:
            pass
        if not control.follow_restart():
            return


def _environment(control: Control, options: Options) -> None:
    if options.json:
        _request(control, options)
        return
    from shlex import quote

    for name, value in control.request("environment").items():
        print(f"export {name}={quote(value)}")


def _screenshot(control: Control, options: Options) -> None:
    from .files import image_format, write_whole

    fields = dict(options.fields)
    path = fields.pop("file")
    format = image_format(path, {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP"})
    encoded = _png(control, fields) if format == "PNG" else _other_format(control, fields, format)
    with write_whole(path) as file:
        file.write(encoded)


def _png(control: Control, fields: dict[str, object]) -> bytes:
    from .png import encode

    about, pixels = control.request_file("screenshot", **fields)
    with pixels:
        return encode(pixels, about["width"], about["height"], about["format"] == "ARGB8888")


def _other_format(control: Control, fields: dict[str, object], format: str) -> bytes:
    from .._pictures import fetch

    image, _ = fetch(control, "screenshot", **fields)
    encoded = io.BytesIO()
    if format == "JPEG":
        image.convert("RGB").save(encoded, format, quality=95)
    else:
        image.save(encoded, format, lossless=True)
    return encoded.getvalue()


def _record(control: Control, options: Options) -> None:
    from .record import record

    record(control, **options.fields)


def _wait_still(control: Control, options: Options) -> None:
    from .._stillness import QUIET_SECONDS, wait_until_still

    fields = options.fields
    quiet, timeout = fields["quiet"] or QUIET_SECONDS, fields["timeout"]
    where = fields["window"], fields["output"], fields["mask"] or ()
    wait_until_still(control, quiet, 30 if timeout is None else timeout, *where)


def _send_input(control: Control, options: Options, **fields: object) -> object:
    """Returns the server's doubt, if it has one, after printing it."""
    # An earlier release's server does not know the field.
    fields = {**options.fields, **fields, "strict": options.fields["strict"] or None}
    if result := control.request(options.command, **fields):
        print(f"plexyctl: warning: {printing.as_text(result['warning'])}", file=sys.stderr)
    return result


def _point(control: Control, options: Options) -> None:
    result = _send_input(control, options)
    if options.json:
        printing.print_json(result)


def _widgets(control: Control, options: Options) -> None:
    from .widgets import run

    run(control, options)


def _key(control: Control, options: Options) -> None:
    for combination in options.fields["keys"]:
        control.request("key", key=combination)


def _type(control: Control, options: Options) -> None:
    text = options.fields["text"].replace("\r\n", "\n")
    for start in range(0, len(text), _TYPED_AT_ONCE):
        if _send_input(control, options, text=text[start : start + _TYPED_AT_ONCE]):
            return


def _copy(control: Control, options: Options) -> None:
    control.copy(streams.read_stdin(), options.fields["type"], options.fields["primary"])


def _paste(control: Control, options: Options) -> None:
    mime_type, primary = options.fields["type"], options.fields["primary"]
    if options.fields["list_types"]:
        _request(control, Options("clipboard-types", json=options.json, primary=primary))
        return
    for piece in control.paste(mime_type, primary, _PASTE_SECONDS):
        sys.stdout.buffer.write(piece)


def _quit(control: Control, _options: Options) -> None:
    control.request("quit")
    control.wait_for_close()


def _restart(control: Control, options: Options) -> None:
    control.request("restart")
    control.wait_for_close()
    try:
        with Control(options.socket) as successor:
            successor.request("environment")
    except ControlError as error:
        raise ControlError(f"the new server did not start (see its log): {error}") from None


_ACTIONS: dict[str, Callable[[Control, Options], None]] = {
    "events": _events,
    "environment": _environment,
    "screenshot": _screenshot,
    "record": _record,
    "wait-still": _wait_still,
    "click": _point,
    "drag": _point,
    "widgets": _widgets,
    "key": _key,
    "type": _type,
    "copy": _copy,
    "paste": _paste,
    "quit": _quit,
    "restart": _restart,
}
