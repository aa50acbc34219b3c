"""Draws SVG icons with librsvg, where the system has it."""

import ctypes
import functools
import os
from ctypes import c_char_p, c_double, c_int, c_void_p

from PIL import Image

from plexyd.system.libraries import MissingLibraryError, load

_CAIRO_ARGB32 = 0


@functools.cache
def librsvg() -> ctypes.CDLL | None:
    """Its dependencies, cairo and GObject, are found through it."""
    try:
        library = load("librsvg-2.so.2", "librsvg2-2")
    except MissingLibraryError:
        return None
    return library if hasattr(library, "rsvg_handle_render_document") else None


def render_svg(path: os.PathLike[str], side: int) -> Image.Image | None:
    if (library := librsvg()) is None:
        return None
    render = library.rsvg_handle_render_document

    def new(function: str, *arguments: object) -> c_void_p:
        call = library[function]
        call.restype = c_void_p
        return c_void_p(call(*arguments))

    document = new("rsvg_handle_new_from_file", c_char_p(os.fsencode(path)), None)
    if not document:
        return None
    pixels = ctypes.create_string_buffer(side * side * 4)
    layout = map(c_int, (_CAIRO_ARGB32, side, side, side * 4))
    surface = new("cairo_image_surface_create_for_data", pixels, *layout)
    context = new("cairo_create", surface)
    drawn = render(document, context, (c_double * 4)(0, 0, side, side), None)
    library.cairo_destroy(context)
    library.cairo_surface_destroy(surface)
    library.g_object_unref(document)
    return Image.frombytes("RGBA", (side, side), pixels.raw, "raw", "BGRa") if drawn else None
