"""The clipboard and the primary selection. Their data never passes through JSON."""

import os

from ...._wire import Descriptor
from ....desktop.base.context import Context
from ....desktop.sharing import TEXT_TYPES
from ....desktop.sharing.objects import LONGEST_TYPE
from ....desktop.sharing.sharing import Sharing
from ....protocol.constants import SelectionKind
from ...errors import CommandError
from ..pastes import Paste
from ..peer import Peer
from ..registry import WithDescriptor, command
from ..waiting import caught_up


def _selection(primary: bool) -> int:
    return SelectionKind.PRIMARY if primary else SelectionKind.CLIPBOARD


@command("copy", has_payload=True)
async def copy(
    peer: Peer,
    size: int,
    type: str | None = None,
    primary: bool = False,
    *,
    context: Context,
    sharing: Sharing,
) -> None:
    """`size` raw bytes follow the request's line."""
    if size < 0:
        raise CommandError("size: expected a number of bytes")
    limit = context.config.limits.clipboard_bytes
    data = await peer.read_payload(size, keep=size <= limit)
    if size > limit:
        raise CommandError(
            f"the clipboard holds {limit} bytes (limits.clipboard_bytes), not {size}"
        )
    if type is not None and not (type.isprintable() and 0 < len(type.encode()) <= LONGEST_TYPE):
        raise CommandError(f"type: expected a MIME type, not {type!r:.80}")
    types = TEXT_TYPES if type is None or type in TEXT_TYPES else (type,)
    sharing.copy(data, types, _selection(primary))


@command("clipboard-types")
async def clipboard_types(
    peer: Peer, primary: bool = False, *, context: Context, sharing: Sharing
) -> list[str]:
    await caught_up(context)
    return list(sharing.mime_types(_selection(primary)))


@command("paste")
async def paste(
    peer: Peer,
    type: str | None = None,
    primary: bool = False,
    *,
    context: Context,
    sharing: Sharing,
) -> WithDescriptor:
    """The data comes through a pipe. Without a type it is text, or else the first on offer."""
    selection = _selection(primary)
    await caught_up(context)
    offered = sharing.mime_types(selection)
    name = "primary selection" if primary else "clipboard"
    if not offered:
        raise CommandError(f"the {name} is empty")
    if type is None:
        type = sharing.text_type(selection) or offered[0]
    elif type not in offered:
        raise CommandError(f"the {name} has no {type!r:.80}, only {', '.join(map(repr, offered))}")
    reader, writer = map(Descriptor, os.pipe())
    content = sharing.content(selection)
    size = content.kept_size(type)
    peer.last_paste = Paste(content, type) if size is None else None
    sharing.receive(selection, type, writer)
    return WithDescriptor({"type": type, "size": size}, reader)


@command("paste-ended", only_waits=True)
async def paste_ended(peer: Peer, size: int, silence: float = 0, *, context: Context) -> None:
    """Fails if the last `paste` was cut short. `silence` is the wait before the pipe's end."""
    last, peer.last_paste = peer.last_paste, None
    if last is None:
        raise CommandError("no paste of unknown size has begun")
    await caught_up(context)
    if not await last.was_whole(size, silence):
        raise CommandError(f"the program that owns the data went away after {size} bytes")
