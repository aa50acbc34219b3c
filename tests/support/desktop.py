"""A raw client with the habits of a well-behaved program, for tests of window management."""

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Layer
from support.raw import RawClient

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
YELLOW, BLACK, BACKGROUND = (255, 255, 0), (0, 0, 0), (0x1E, 0x24, 0x30)
TOP_EDGE = Anchor.TOP | Anchor.LEFT | Anchor.RIGHT
ALL_EDGES = TOP_EDGE | Anchor.BOTTOM
TITLE_HEIGHT = 32


def rect(described):
    return tuple(described[key] for key in ("x", "y", "width", "height"))


class App(RawClient):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.colors = {}

    def paint(self, window_id, width, height, color=None):
        self.colors[window_id] = color or self.colors.get(window_id, RED)
        return super().paint(window_id, width, height, self.colors[window_id])

    def taken(self, kind, window_id):
        """After a sync, takes the events of this class that are about this surface."""
        self.sync()
        found = [
            event
            for event in self.events
            if isinstance(event, kind) and next(iter(vars(event).values())) == window_id
        ]
        self.events[:] = [e for e in self.events if not any(e is each for each in found)]
        return found

    def configure(self, window_id):
        """The latest CONFIGURE, which must have come."""
        return self.taken(m.Configure, window_id)[-1]

    def follow(self, window_id, color=None):
        """Acknowledges the latest CONFIGURE and draws for it. Returns its size."""
        configure = self.configure(window_id)
        self.send(m.ConfigureAck(window_id, configure.serial))
        self.paint(window_id, configure.width, configure.height, color)
        return configure.width, configure.height

    def state(self, window_id):
        return self.taken(m.WindowState, window_id)[-1].state

    def errors(self):
        return [error.error_code for error in self.take(m.ErrorMsg)]

    def refused(self, request):
        """The code of the one ERROR that this request draws."""
        assert not self.errors()
        self.send(request)
        (code,) = self.errors()
        return code

    def new_surface(self):
        surface = self.new_id()
        self.send(m.CreateSurface(surface))
        return surface

    def make_window(self):
        """Returns the surface's id, and the id that lists use."""
        surface = self.new_surface()
        self.send(m.MakeWindow(surface))
        return surface, self.expect(m.WindowMade, surface_id=surface).window_id

    def show_dialog(self, parent, color, width=60, height=40):
        dialog = self.create_window(width, height, title="dialog")
        self.send(m.SetParent(dialog, parent), m.SetWindowType(dialog, 1))
        self.paint(dialog, width, height, color)
        return dialog

    def show_popup(self, parent, color, x, y, width=40, height=40, flags=0):
        self.send(m.CreatePopup(parent, x, y, width, height, 1, flags))
        popup = self.expect(m.PopupCreated).window_id
        self.paint(popup, width, height, color)
        return popup

    def show_layer(self, color, layer=Layer.TOP, anchor=TOP_EDGE, size=(0, 30), zone=0, keyboard=0):
        self.send(m.CreateLayerSurface(layer, anchor, *size, zone, keyboard))
        surface = self.expect(m.LayerSurfaceCreated).surface_id
        self.follow(surface, color)
        return surface
