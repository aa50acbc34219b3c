# cython: boundscheck=False, wraparound=False, cdivision=True
"""Turns surfaces into quads for a renderer: where each buffer pixel lands in a target."""

cimport cython
from libc.math cimport ceil, fabs, floor
from libc.stdlib cimport free

from .boxes cimport (
    bounded, box_clip, box_contains, box_is_empty, box_transform, transform_compose,
    transform_from_wayland, transform_invert,
)
from .buffer cimport Buffer
from .memory cimport grown
from .quad cimport PIXELS_XBGR, PIXELS_XRGB
from .surface cimport CURSOR_BAND, Settings, shows_children


cdef inline int nearest(double value) noexcept:
    return bounded(floor(value + 0.5))


cdef (double, double) source_span(double start, double length, int scale, int whole) noexcept:
    """A viewport's source on one axis, in buffer pixels and within the buffer."""
    if length <= 0:
        return 0, whole
    start = min(max(start * scale, 0.0), whole - 1.0 / 256)
    return start, min(length * scale, whole - start)


cdef inline bint nearly_fits(double source, int pixels) noexcept:
    return source == floor(source) and source >= 4 and fabs(source - pixels) <= 1


cdef (double, int, int) fit_axis(Surface surface, double source, int start, int end, int output_end,
                                 bint ends_with_output) noexcept:
    """Returns the source's length, where the quad ends, and where what it must cover ends.

    Whole logical pixels can miss a buffer's size by one target pixel. A buffer drawn for this
    scale stays sharp: a client's keeps its size, and the server's own is cropped to fit.
    """
    ends_with_output &= surface.band != CURSOR_BAND
    cdef int covered = max(end, output_end) if ends_with_output else end
    if not (nearly_fits(source, end - start) or nearly_fits(source, covered - start)):
        return source, covered, covered
    if surface.connection is None:
        source = min(source, <double>(covered - start))
    end = start + <int>source
    if end < covered and (ends_with_output or surface.tiled):
        return source, end, covered
    return source, end, end


cdef Box place_quad(Quad *quad, const Projection *view, Surface surface, double x,
                    double y) noexcept:
    """Describes a surface with a buffer, whose corner is at x, y.

    Returns the box that the surface covers: the quad's, and a fringe if that would leave a gap.
    """
    cdef Buffer buffer = surface.current.buffer
    cdef Settings *settings = &surface.current.settings
    cdef Transform drawn = transform_from_wayland(settings.transform)
    cdef double left, top, across, down
    drawn.mirror_y ^= buffer.y_invert
    left, across = source_span(settings.source_x, settings.source_width, settings.scale,
                               buffer.height if drawn.swap else buffer.width)
    top, down = source_span(settings.source_y, settings.source_height, settings.scale,
                            buffer.width if drawn.swap else buffer.height)

    cdef double target_x = (x - view.x) * view.scale, target_y = (y - view.y) * view.scale
    cdef Box box = Box(nearest(target_x), nearest(target_y),
                       nearest(target_x + surface.width * view.scale),
                       nearest(target_y + surface.height * view.scale))
    cdef Box covered = box
    if view.scale != 1:
        across, box.x2, covered.x2 = fit_axis(surface, across, box.x1, box.x2, view.right,
                                              x + surface.width == view.layout_right)
        down, box.y2, covered.y2 = fit_axis(surface, down, box.y1, box.y2, view.bottom,
                                            y + surface.height == view.layout_bottom)

    if drawn.swap:
        left, top, across, down = top, left, down, across
    quad.source_x = max(0.0, buffer.width - left - across) if drawn.mirror_x else left
    quad.source_y = max(0.0, buffer.height - top - down) if drawn.mirror_y else top
    quad.source_width, quad.source_height = across, down
    quad.pixels, quad.color, quad.format = buffer.pixels, buffer.color, buffer.format
    quad.width, quad.height, quad.stride = buffer.width, buffer.height, buffer.stride
    cdef Transform turn = transform_compose(transform_invert(view.transform), drawn)
    quad.swap_axes, quad.mirror_x, quad.mirror_y = turn.swap, turn.mirror_x, turn.mirror_y
    quad.box = box_transform(box, view.transform, view.width, view.height)
    quad.opaque = Box(0, 0, 0, 0)
    if not box_is_empty(settings.opaque):
        quad.opaque = box_transform(
            opaque_part(box, surface, view.scale), view.transform, view.width, view.height
        )
    if view.scale == 1:
        return quad.box
    return box_transform(covered, view.transform, view.width, view.height)


cdef void keep_edge(Quad *quad, Box covered, bint sideways) noexcept:
    """Makes it the fringe on one axis: its outermost pixels, stretched to the end of `covered`."""
    cdef bint opaque = box_contains(quad.opaque, quad.box)
    cdef bint after = covered.x2 > quad.box.x2 if sideways else covered.y2 > quad.box.y2
    if sideways:
        quad.box.x1, quad.box.x2 = (quad.box.x2, covered.x2) if after else (covered.x1, quad.box.x1)
    else:
        quad.box.y1, quad.box.y2 = (quad.box.y2, covered.y2) if after else (covered.y1, quad.box.y1)
    if sideways != quad.swap_axes:
        quad.source_x += (quad.source_width - 1) * (after != quad.mirror_x)
        quad.source_width = 1
    else:
        quad.source_y += (quad.source_height - 1) * (after != quad.mirror_y)
        quad.source_height = 1
    quad.opaque = quad.box if opaque else Box(0, 0, 0, 0)


cdef Box opaque_part(Box box, Surface surface, double scale) noexcept:
    cdef Box opaque = surface.current.settings.opaque
    # Filtering smears the translucent neighbours inwards.
    cdef double margin = 0 if scale == surface.current.settings.scale else scale
    return box_clip(box, Box(
        box.x1 if opaque.x1 <= 0 else bounded(ceil(box.x1 + opaque.x1 * scale + margin)),
        box.y1 if opaque.y1 <= 0 else bounded(ceil(box.y1 + opaque.y1 * scale + margin)),
        box.x2 if opaque.x2 >= surface.width else bounded(box.x1 + opaque.x2 * scale - margin),
        box.y2 if opaque.y2 >= surface.height else bounded(box.y1 + opaque.y2 * scale - margin),
    ))


cdef bint is_pixel_for_pixel(const Quad *quad) noexcept:
    cdef int across = quad.box.x2 - quad.box.x1, down = quad.box.y2 - quad.box.y1
    if quad.swap_axes:
        across, down = down, across
    return (quad.source_width == across and quad.source_height == down
            and quad.source_x == floor(quad.source_x) and quad.source_y == floor(quad.source_y))


cdef Box damage_in_target(const Quad *quad, Box covered, Box in_buffer) noexcept:
    cdef Box box = quad.box
    in_buffer = box_clip(in_buffer, Box(0, 0, quad.width, quad.height))
    if box_is_empty(in_buffer) or box_is_empty(box):
        return Box(0, 0, 0, 0)
    cdef Transform back = transform_invert(Transform(quad.swap_axes, quad.mirror_x, quad.mirror_y))
    cdef int across = box.y2 - box.y1 if back.swap else box.x2 - box.x1
    cdef int down = box.x2 - box.x1 if back.swap else box.y2 - box.y1
    cdef double zoom_x = across / quad.source_width, zoom_y = down / quad.source_height
    cdef int reach = 0 if is_pixel_for_pixel(quad) else 1
    cdef Box part = Box(
        bounded(floor((in_buffer.x1 - reach - quad.source_x) * zoom_x)),
        bounded(floor((in_buffer.y1 - reach - quad.source_y) * zoom_y)),
        bounded(ceil((in_buffer.x2 + reach - quad.source_x) * zoom_x)),
        bounded(ceil((in_buffer.y2 + reach - quad.source_y) * zoom_y)),
    )
    part = box_transform(box_clip(part, Box(0, 0, across, down)), back, across, down)
    return Box(box.x1 + part.x1 if part.x1 else covered.x1,
               box.y1 + part.y1 if part.y1 else covered.y1,
               box.x1 + part.x2 if box.x1 + part.x2 < box.x2 else covered.x2,
               box.y1 + part.y2 if box.y1 + part.y2 < box.y2 else covered.y2)


cdef Box opaque_box(const Quad *quad) noexcept:
    cdef bint solid = quad.pixels == NULL and quad.color >> 24 == 0xFF
    if solid or quad.format == PIXELS_XRGB or quad.format == PIXELS_XBGR:
        return quad.box
    return quad.opaque


cdef bint is_opaque_over(const Quad *quad, Box area) noexcept:
    return box_contains(opaque_box(quad), area)


@cython.final
cdef class DrawList:
    def __dealloc__(self):
        free(self.quads)
        free(self.surfaces)

    cdef Quad *add(self, const Projection *view, Surface surface, double x, double y) except NULL:
        cdef int index = self.count
        cdef Quad *quad = self.next_quad(surface)
        cdef Box covered = place_quad(quad, view, surface, x, y)
        if not box_is_empty(quad.box):
            self.count += 1
            if view.scale != 1 and not box_contains(quad.box, covered):
                self.add_fringe(covered)
        return &self.quads[index]

    cdef int add_fringe(self, Box covered) except -1:
        """Around the last quad: at its side, then above or below both."""
        cdef int first = self.count - 1, index, sideways
        cdef Quad *fringe
        for sideways in range(1, -1, -1):
            for index in range(first, self.count):
                fringe = self.next_quad(<Surface>self.surfaces[first])
                fringe[0] = self.quads[index]
                keep_edge(fringe, covered, sideways)
                self.count += not box_is_empty(fringe.box)
        return 0

    cdef Quad *next_quad(self, Surface surface) except NULL:
        """Makes room for a quad, which does not count yet."""
        cdef Py_ssize_t capacity = self.capacity
        if self.count == capacity:
            try:
                self.surfaces = <PyObject **>grown(self.surfaces, &capacity, sizeof(PyObject *))
                self.quads = <Quad *>grown(self.quads, &self.capacity, sizeof(Quad))
            except MemoryError:
                self.count = 0
                raise
        self.surfaces[self.count] = <PyObject *>surface
        return &self.quads[self.count]

    cdef int add_tree(self, const Projection *view, Surface top, double x, double y) except -1:
        cdef Py_ssize_t index
        cdef Surface child
        if not shows_children(top):
            return 0
        for index in range(len(top.stack), -1, -1):
            if index == top.behind_count and top.current.buffer is not None and top.width > 0:
                self.add(view, top, x, y)
            if index > 0:
                child = top.stack[index - 1]
                if child.visible:
                    self.add_tree(view, child, x + child.offset_x, y + child.offset_y)
        return 0
