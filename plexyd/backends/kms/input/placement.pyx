"""Maps the positions of a touchscreen or tablet into the layout."""

cimport cython

cdef double JUST_INSIDE = 1 - 1e-6


@cython.final
cdef class Placement:
    cdef double a, b, c, d, e, f
    cdef double left, top, width, height
    cdef object output
    cdef public bint turned

    def __cinit__(self):
        self.a = self.e = 1

    def calibrate(self, str text):
        try:
            matrix = [float(word) for word in text.split()]
        except ValueError:
            return
        if len(matrix) == 6 and all([abs(each) < 1e6 for each in matrix]):
            self.a, self.b, self.c, self.d, self.e, self.f = matrix

    def aim(self, outputs, names, bint on_screen):
        found = [outputs.find(name) for name in names if name]
        if on_screen:
            found += [output for output in outputs.connected if output.monitor.built_in]
            found.append(outputs.first)
        self.output = next(iter([output for output in found if output and output.enabled]), None)
        rects = [output.rect for output in outputs]
        self.width = 0
        if rects:
            self.left, self.top = min([r.x for r in rects]), min([r.y for r in rects])
            self.width = max([r.right for r in rects]) - self.left
            self.height = max([r.bottom for r in rects]) - self.top

    def to_layout(self, double x, double y):
        if self.turned:
            x, y = 1 - x, 1 - y
        cdef double across = min(max(self.a * x + self.b * y + self.c, 0.0), JUST_INSIDE)
        cdef double down = min(max(self.d * x + self.e * y + self.f, 0.0), JUST_INSIDE)
        if self.output is not None:
            return self.output.screen.to_layout(across, down)
        if self.width == 0:
            return None
        return self.left + across * self.width, self.top + down * self.height
