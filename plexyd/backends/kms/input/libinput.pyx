"""libinput's context and its events. A motion goes on to the seat without running Python."""

cimport cython
from libc.errno cimport EIO

from . cimport libinput_abi as li
from .libinput_abi cimport va_list

import logging
import os

from ....protocol.constants import Axis, AxisSource, Button, Gesture, PenAxis, PenTool
from ....system.libraries import MissingLibraryError


cdef extern from "<stdio.h>":
    int vsnprintf(char *, size_t, const char *, va_list)

log = logging.getLogger(__name__)

cdef dict PROFILES = {
    "flat": li.LIBINPUT_CONFIG_ACCEL_PROFILE_FLAT,
    "adaptive": li.LIBINPUT_CONFIG_ACCEL_PROFILE_ADAPTIVE,
}
cdef dict CLICK_METHODS = {
    "areas": li.LIBINPUT_CONFIG_CLICK_METHOD_BUTTON_AREAS,
    "fingers": li.LIBINPUT_CONFIG_CLICK_METHOD_CLICKFINGER,
}
cdef dict SCROLL_METHODS = {
    "none": li.LIBINPUT_CONFIG_SCROLL_NO_SCROLL,
    "two-finger": li.LIBINPUT_CONFIG_SCROLL_2FG,
    "edge": li.LIBINPUT_CONFIG_SCROLL_EDGE,
    "button": li.LIBINPUT_CONFIG_SCROLL_ON_BUTTON_DOWN,
}


def load():
    cdef const char *missing = li.load_libinput()
    if missing != NULL:
        raise MissingLibraryError(missing.decode())


@cython.final
cdef class Handle:
    cdef void *device
    cdef public object listener

    @property
    def calibrates(self):
        return li.libinput_device_config_calibration_has_matrix(self.device) != 0

    def set_left_handed(self, bint left_handed):
        return li.libinput_device_config_left_handed_set(self.device, left_handed) == 0

    def show_lights(self, int lit):
        li.libinput_device_led_update(self.device, lit)

    def configure(self, settings):
        cdef void *device = self.device
        li.libinput_device_config_tap_set_enabled(device, settings.tap)
        li.libinput_device_config_dwt_set_enabled(device, settings.disable_while_typing)
        li.libinput_device_config_accel_set_profile(device, PROFILES[settings.acceleration])
        li.libinput_device_config_accel_set_speed(device, settings.speed)
        li.libinput_device_config_scroll_set_natural_scroll_enabled(device, settings.natural_scroll)
        # A device refuses a method that it lacks, and must not keep an earlier config's then.
        cdef int usual = li.libinput_device_config_click_get_default_method(device)
        if li.libinput_device_config_click_set_method(
            device, CLICK_METHODS.get(settings.click_method, usual)
        ):
            li.libinput_device_config_click_set_method(device, usual)
        usual = li.libinput_device_config_scroll_get_default_method(device)
        if li.libinput_device_config_scroll_set_method(
            device, SCROLL_METHODS.get(settings.scroll_method, usual)
        ):
            li.libinput_device_config_scroll_set_method(device, usual)


cdef int open_restricted(const char *path, int flags, void *context) noexcept:
    try:
        return (<Libinput>context).session.open_device(os.fsdecode(path))
    except OSError as error:
        return -(error.errno or EIO)


cdef void close_restricted(int fd, void *context) noexcept:
    (<Libinput>context).session.close_device(fd)


cdef void write_log(void *context, int priority, const char *format, va_list arguments) noexcept:
    """libinput's own handler would write to stderr, and block if nobody reads that."""
    cdef char line[512]
    vsnprintf(line, sizeof(line), format, arguments)
    cdef bytes text = line
    # Reporting that the machine is busy would only make it busier.
    if b"your system is too slow" not in text:
        log.info("libinput: %r", text.decode(errors="replace").strip())


cdef li.Opener opener = li.Opener(open_restricted, close_restricted)


@cython.final
cdef class Libinput:
    cdef void *context
    cdef object session
    cdef set handles
    cdef bint reading, closed
    cdef readonly int fd

    def __init__(self, session):
        load()
        self.session, self.handles = session, set()
        self.context = li.libinput_path_create_context(&opener, <void *>self)
        if self.context == NULL:
            raise MemoryError("libinput cannot start")
        li.libinput_log_set_handler(self.context, write_log)
        self.fd = li.libinput_get_fd(self.context)

    def add(self, path):
        cdef bytes encoded = os.fsencode(path)
        cdef void *device = li.libinput_path_add_device(self.context, encoded)
        if device == NULL:
            return None
        cdef Handle handle = Handle()
        handle.device = li.libinput_device_ref(device)
        li.libinput_device_set_user_data(device, <void *>handle)
        self.handles.add(handle)
        return handle

    def remove(self, Handle handle not None):
        self.handles.remove(handle)
        li.libinput_device_set_user_data(handle.device, NULL)
        li.libinput_path_remove_device(handle.device)
        li.libinput_device_unref(handle.device)
        handle.device, handle.listener = NULL, None

    def read(self):
        """A key may run a binding that reloads or quits, and so come back here."""
        cdef void *event
        if self.reading or self.closed:
            return
        self.reading = True
        try:
            li.libinput_dispatch(self.context)
            while (event := li.libinput_get_event(self.context)) != NULL:
                try:
                    deliver(event)
                except Exception:
                    # The events behind it may be releases, and nothing would wake us for them.
                    log.exception("an input event failed")
                finally:
                    li.libinput_event_destroy(event)
        finally:
            self.reading = False
            if self.closed:
                self.close()

    def close(self):
        self.closed = True
        if not self.reading and self.context != NULL:
            li.libinput_unref(self.context)
            self.context = NULL


cdef int deliver(void *event) except -1:
    cdef void *handle = li.libinput_device_get_user_data(li.libinput_event_get_device(event))
    if handle == NULL or (<Handle>handle).listener is None:
        return 0
    listener = (<Handle>handle).listener
    cdef int kind = li.libinput_event_get_type(event)
    if li.LIBINPUT_EVENT_POINTER_MOTION <= kind <= li.LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS:
        deliver_pointer(listener, kind, li.libinput_event_get_pointer_event(event))
    elif li.LIBINPUT_EVENT_TOUCH_DOWN <= kind <= li.LIBINPUT_EVENT_TOUCH_FRAME:
        deliver_touch(listener, kind, li.libinput_event_get_touch_event(event))
    elif li.LIBINPUT_EVENT_TABLET_TOOL_AXIS <= kind <= li.LIBINPUT_EVENT_TABLET_TOOL_BUTTON:
        deliver_pen(listener, kind, li.libinput_event_get_tablet_tool_event(event))
    elif li.LIBINPUT_EVENT_GESTURE_SWIPE_BEGIN <= kind <= li.LIBINPUT_EVENT_GESTURE_HOLD_END:
        deliver_gesture(listener, kind, li.libinput_event_get_gesture_event(event))
    elif kind == li.LIBINPUT_EVENT_KEYBOARD_KEY:
        event = li.libinput_event_get_keyboard_event(event)
        listener.input.key(li.libinput_event_keyboard_get_key(event),
                           li.libinput_event_keyboard_get_key_state(event) != 0)
    elif kind == li.LIBINPUT_EVENT_SWITCH_TOGGLE:
        event = li.libinput_event_get_switch_event(event)
        if li.libinput_event_switch_get_switch(event) == li.LIBINPUT_SWITCH_LID:
            listener.set_lid_closed(li.libinput_event_switch_get_switch_state(event) != 0)
    return 0


cdef int deliver_pointer(listener, int kind, void *event) except -1:
    if kind == li.LIBINPUT_EVENT_POINTER_MOTION:
        listener.input.move_by(
            li.libinput_event_pointer_get_dx(event),
            li.libinput_event_pointer_get_dy(event),
            li.libinput_event_pointer_get_dx_unaccelerated(event),
            li.libinput_event_pointer_get_dy_unaccelerated(event),
        )
    elif kind == li.LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE:
        place = listener.placement.to_layout(
            li.libinput_event_pointer_get_absolute_x_transformed(event, 1),
            li.libinput_event_pointer_get_absolute_y_transformed(event, 1),
        )
        if place is not None:
            listener.input.move_to(*place)
    elif kind == li.LIBINPUT_EVENT_POINTER_BUTTON:
        listener.input.button(li.libinput_event_pointer_get_button(event),
                              li.libinput_event_pointer_get_button_state(event) != 0)
    elif kind >= li.LIBINPUT_EVENT_POINTER_SCROLL_WHEEL:
        scroll(listener, kind, event, li.LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL, Axis.VERTICAL)
        scroll(listener, kind, event, li.LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL, Axis.HORIZONTAL)
    return 0


cdef int scroll(listener, int kind, void *event, int along, axis) except -1:
    if not li.libinput_event_pointer_has_axis(event, along):
        return 0
    if kind == li.LIBINPUT_EVENT_POINTER_SCROLL_WHEEL:
        value120 = li.libinput_event_pointer_get_scroll_value_v120(event, along)
        listener.turn_wheel(axis, <int>value120)
    else:
        by_finger = kind == li.LIBINPUT_EVENT_POINTER_SCROLL_FINGER
        listener.scroll(axis, li.libinput_event_pointer_get_scroll_value(event, along),
                        AxisSource.FINGER if by_finger else AxisSource.CONTINUOUS)
    return 0


cdef int deliver_touch(listener, int kind, void *event) except -1:
    if kind == li.LIBINPUT_EVENT_TOUCH_FRAME:
        listener.input.touch_frame()
    elif kind == li.LIBINPUT_EVENT_TOUCH_CANCEL:
        listener.input.cancel_finger(li.libinput_event_touch_get_slot(event))
    elif kind == li.LIBINPUT_EVENT_TOUCH_UP:
        listener.input.touch_up(li.libinput_event_touch_get_slot(event))
    else:
        place = listener.placement.to_layout(li.libinput_event_touch_get_x_transformed(event, 1),
                                             li.libinput_event_touch_get_y_transformed(event, 1))
        if place is not None and kind == li.LIBINPUT_EVENT_TOUCH_DOWN:
            listener.input.touch_down(li.libinput_event_touch_get_slot(event), *place)
        elif place is not None:
            listener.input.touch_motion(li.libinput_event_touch_get_slot(event), *place)
    return 0


cdef int deliver_pen(listener, int kind, void *event) except -1:
    device = listener.input
    if kind == li.LIBINPUT_EVENT_TABLET_TOOL_BUTTON:
        listener.pen_button(li.libinput_event_tablet_tool_get_button(event),
                            li.libinput_event_tablet_tool_get_button_state(event) != 0)
        return 0
    if kind == li.LIBINPUT_EVENT_TABLET_TOOL_PROXIMITY:
        if not li.libinput_event_tablet_tool_get_proximity_state(event):
            device.set_pen(None)
            return 0
        bring_pen(listener, li.libinput_event_tablet_tool_get_tool(event))
    place = listener.placement.to_layout(li.libinput_event_tablet_tool_get_x_transformed(event, 1),
                                         li.libinput_event_tablet_tool_get_y_transformed(event, 1))
    cdef double sign = -1 if listener.placement.turned else 1
    if place is not None and device.pen is not None:
        device.move_pen(
            device.pen, place[0], place[1],
            li.libinput_event_tablet_tool_get_pressure(event),
            sign * li.libinput_event_tablet_tool_get_tilt_x(event),
            sign * li.libinput_event_tablet_tool_get_tilt_y(event),
            li.libinput_event_tablet_tool_get_distance(event),
            li.libinput_event_tablet_tool_get_rotation(event),
            li.libinput_event_tablet_tool_get_slider_position(event),
        )
    if kind == li.LIBINPUT_EVENT_TABLET_TOOL_TIP:
        device.button(Button.LEFT, li.libinput_event_tablet_tool_get_tip_state(event) != 0)
    return 0


cdef int bring_pen(listener, void *tool) except -1:
    """libinput lists the tools in the order of PenTool."""
    cdef int kind = li.libinput_tablet_tool_get_type(tool)
    known = kind <= li.LIBINPUT_TABLET_TOOL_TYPE_LENS
    listener.bring_pen(
        kind - li.LIBINPUT_TABLET_TOOL_TYPE_PEN if known else PenTool.PEN,
        (PenAxis.TILT if li.libinput_tablet_tool_has_tilt(tool) else 0)
        | (PenAxis.PRESSURE if li.libinput_tablet_tool_has_pressure(tool) else 0)
        | (PenAxis.DISTANCE if li.libinput_tablet_tool_has_distance(tool) else 0)
        | (PenAxis.ROTATION if li.libinput_tablet_tool_has_rotation(tool) else 0)
        | (PenAxis.SLIDER if li.libinput_tablet_tool_has_slider(tool) else 0),
        li.libinput_tablet_tool_get_serial(tool),
    )
    return 0


cdef int deliver_gesture(listener, int kind, void *event) except -1:
    gestures = listener.gestures
    cdef int fingers = li.libinput_event_gesture_get_finger_count(event)
    cdef bint pinch = kind == li.LIBINPUT_EVENT_GESTURE_PINCH_UPDATE
    if kind == li.LIBINPUT_EVENT_GESTURE_SWIPE_BEGIN:
        gestures.begin(listener, Gesture.SWIPE, fingers)
    elif kind == li.LIBINPUT_EVENT_GESTURE_PINCH_BEGIN:
        gestures.begin(listener, Gesture.PINCH, fingers)
    elif kind == li.LIBINPUT_EVENT_GESTURE_HOLD_BEGIN:
        gestures.begin(listener, Gesture.HOLD, fingers)
    elif kind == li.LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE or pinch:
        gestures.update(
            listener,
            complex(li.libinput_event_gesture_get_dx(event),
                    li.libinput_event_gesture_get_dy(event)),
            complex(li.libinput_event_gesture_get_dx_unaccelerated(event),
                    li.libinput_event_gesture_get_dy_unaccelerated(event)),
            li.libinput_event_gesture_get_scale(event) if pinch else 1.0,
            li.libinput_event_gesture_get_angle_delta(event) if pinch else 0.0,
        )
    else:
        gestures.end(listener, li.libinput_event_gesture_get_cancelled(event) != 0)
    return 0
