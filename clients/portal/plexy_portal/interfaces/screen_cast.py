"""Streams of outputs and windows, for a session of its own or for a remote desktop's."""

from dbus_fast import Variant
from dbus_fast.annotations import DBusObjectPath, DBusStr, DBusUInt32
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property

from ..bus import DONE, FAILED, PREFIX, READ, Answer, Calls, Options, Results, Session, option
from ..errors import DeniedError, FailedError
from ..pictures.cast import EMBEDDED, HIDDEN, METADATA, Cast
from ..pictures.feed import Feed, Source
from ..ui.question import Question
from ..ui.user import OUTPUTS, WINDOWS, User


class CastSession(Session):
    """It ends when any of its streams does."""

    def __init__(self) -> None:
        super().__init__()
        self.kinds = 0
        self.multiple = False
        self.cursor_mode = HIDDEN
        self.sources: dict[int, Source] = {}
        """By node id."""
        self._started = False

    def start_once(self) -> None:
        if self._started:
            raise FailedError("a session was started twice")
        self._started = True

    async def cast(self, sources: list[Source]) -> Results:
        streams = []
        for source in sources:
            feed = Feed(source)
            self.at_end.callback(feed.close)
            cast = Cast(feed, self.cursor_mode, self.end)
            self.at_end.callback(cast.close)
            about = _describe(feed)
            node_id = await cast.node_id()
            self.sources[node_id] = source
            streams.append((node_id, about))
        # No grant is remembered.
        return {"streams": Variant("a(ua{sv})", streams), "persist_mode": Variant("u", 0)}


def _describe(feed: Feed) -> Results:
    output = feed.host.output(feed.source.output_name)
    if output is None:
        return {"source_type": Variant("u", WINDOWS), "size": Variant("(ii)", feed.size)}
    return {
        "source_type": Variant("u", OUTPUTS),
        "position": Variant("(ii)", (output.x, output.y)),
        "size": Variant("(ii)", (output.width, output.height)),
        "mapping_id": Variant("s", output.name),
    }


class ScreenCast(ServiceInterface):
    def __init__(self, calls: Calls, user: User) -> None:
        super().__init__(PREFIX + "ScreenCast")
        self._calls = calls
        self._user = user

    @dbus_property(READ)
    def version(self) -> DBusUInt32:
        return 5

    @dbus_property(READ, name="AvailableSourceTypes")
    def source_types(self) -> DBusUInt32:
        return OUTPUTS | WINDOWS

    @dbus_property(READ, name="AvailableCursorModes")
    def cursor_modes(self) -> DBusUInt32:
        return HIDDEN | EMBEDDED | METADATA

    @dbus_method(name="CreateSession")
    def create_session(
        self, handle: DBusObjectPath, path: DBusObjectPath, app_id: DBusStr, options: Options
    ) -> Answer:
        self._calls.open(path, CastSession())
        return DONE, {}

    @dbus_method(name="SelectSources")
    def select_sources(
        self, handle: DBusObjectPath, path: DBusObjectPath, app_id: DBusStr, options: Options
    ) -> Answer:
        session = self._calls.session(path, CastSession)
        session.kinds = option(options, "types", "u", OUTPUTS) & (OUTPUTS | WINDOWS)
        session.multiple = option(options, "multiple", "b", False)
        session.cursor_mode = option(options, "cursor_mode", "u", HIDDEN)
        if session.kinds and session.cursor_mode in (HIDDEN, EMBEDDED, METADATA):
            return DONE, {}
        session.end()
        return FAILED, {}

    @dbus_method(name="Start")
    async def start(
        self,
        handle: DBusObjectPath,
        path: DBusObjectPath,
        app_id: DBusStr,
        parent: DBusStr,
        options: Options,
    ) -> Answer:
        session = self._calls.session(path, CastSession)

        async def start() -> Results:
            session.start_once()
            program = await self._user.program(handle, app_id)
            group = self._user.source_group(session.kinds or OUTPUTS, session.multiple)
            if not group.choices:
                raise FailedError("there is nothing to share")
            text = "wants to see your screen until you stop it."
            await self._user.ask(Question("Screen sharing", program, text, [group]), parent)
            if not group.chosen:
                raise DeniedError
            sees_screen = any(source.output_name for source in group.chosen)
            doing = "sees your screen" if sees_screen else "sees a window"
            self._user.show_running(session, program, doing)
            return await session.cast(group.chosen)

        return await self._calls.answer(handle, start(), session)
