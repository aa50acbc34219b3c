from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef extern from "libinput_abi.h":
    ctypedef struct va_list:
        pass
    ctypedef struct Opener:
        int (*open_restricted)(const char *, int, void *) noexcept
        void (*close_restricted)(int, void *) noexcept
    ctypedef void (*LogHandler)(void *, int, const char *, va_list) noexcept

    enum:
        LIBINPUT_EVENT_KEYBOARD_KEY, LIBINPUT_EVENT_POINTER_MOTION
        LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE, LIBINPUT_EVENT_POINTER_BUTTON
        LIBINPUT_EVENT_POINTER_SCROLL_WHEEL, LIBINPUT_EVENT_POINTER_SCROLL_FINGER
        LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS, LIBINPUT_EVENT_TOUCH_DOWN
        LIBINPUT_EVENT_TOUCH_UP, LIBINPUT_EVENT_TOUCH_MOTION, LIBINPUT_EVENT_TOUCH_CANCEL
        LIBINPUT_EVENT_TOUCH_FRAME, LIBINPUT_EVENT_TABLET_TOOL_AXIS
        LIBINPUT_EVENT_TABLET_TOOL_PROXIMITY, LIBINPUT_EVENT_TABLET_TOOL_TIP
        LIBINPUT_EVENT_TABLET_TOOL_BUTTON, LIBINPUT_EVENT_GESTURE_SWIPE_BEGIN
        LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE, LIBINPUT_EVENT_GESTURE_SWIPE_END
        LIBINPUT_EVENT_GESTURE_PINCH_BEGIN, LIBINPUT_EVENT_GESTURE_PINCH_UPDATE
        LIBINPUT_EVENT_GESTURE_PINCH_END, LIBINPUT_EVENT_GESTURE_HOLD_BEGIN
        LIBINPUT_EVENT_GESTURE_HOLD_END, LIBINPUT_EVENT_SWITCH_TOGGLE, LIBINPUT_SWITCH_LID
        LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL, LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL
        LIBINPUT_TABLET_TOOL_TYPE_PEN, LIBINPUT_TABLET_TOOL_TYPE_LENS
        LIBINPUT_CONFIG_ACCEL_PROFILE_FLAT, LIBINPUT_CONFIG_ACCEL_PROFILE_ADAPTIVE
        LIBINPUT_CONFIG_CLICK_METHOD_BUTTON_AREAS, LIBINPUT_CONFIG_CLICK_METHOD_CLICKFINGER
        LIBINPUT_CONFIG_SCROLL_NO_SCROLL, LIBINPUT_CONFIG_SCROLL_2FG, LIBINPUT_CONFIG_SCROLL_EDGE
        LIBINPUT_CONFIG_SCROLL_ON_BUTTON_DOWN

    const char *load_libinput()
    void *libinput_path_create_context(const Opener *, void *)
    void *libinput_path_add_device(void *, const char *)
    void libinput_path_remove_device(void *)
    void *libinput_unref(void *)
    int libinput_get_fd(void *)
    int libinput_dispatch(void *)
    void libinput_log_set_handler(void *, LogHandler)
    void *libinput_get_event(void *)
    void libinput_event_destroy(void *)
    int libinput_event_get_type(void *)
    void *libinput_event_get_device(void *)
    void *libinput_event_get_keyboard_event(void *)
    void *libinput_event_get_pointer_event(void *)
    void *libinput_event_get_touch_event(void *)
    void *libinput_event_get_gesture_event(void *)
    void *libinput_event_get_tablet_tool_event(void *)
    void *libinput_event_get_switch_event(void *)
    uint32_t libinput_event_keyboard_get_key(void *)
    int libinput_event_keyboard_get_key_state(void *)
    double libinput_event_pointer_get_dx(void *)
    double libinput_event_pointer_get_dy(void *)
    double libinput_event_pointer_get_dx_unaccelerated(void *)
    double libinput_event_pointer_get_dy_unaccelerated(void *)
    double libinput_event_pointer_get_absolute_x_transformed(void *, uint32_t)
    double libinput_event_pointer_get_absolute_y_transformed(void *, uint32_t)
    uint32_t libinput_event_pointer_get_button(void *)
    int libinput_event_pointer_get_button_state(void *)
    int libinput_event_pointer_has_axis(void *, int)
    double libinput_event_pointer_get_scroll_value(void *, int)
    double libinput_event_pointer_get_scroll_value_v120(void *, int)
    int32_t libinput_event_touch_get_slot(void *)
    double libinput_event_touch_get_x_transformed(void *, uint32_t)
    double libinput_event_touch_get_y_transformed(void *, uint32_t)
    int libinput_event_gesture_get_finger_count(void *)
    int libinput_event_gesture_get_cancelled(void *)
    double libinput_event_gesture_get_dx(void *)
    double libinput_event_gesture_get_dy(void *)
    double libinput_event_gesture_get_dx_unaccelerated(void *)
    double libinput_event_gesture_get_dy_unaccelerated(void *)
    double libinput_event_gesture_get_scale(void *)
    double libinput_event_gesture_get_angle_delta(void *)
    double libinput_event_tablet_tool_get_x_transformed(void *, uint32_t)
    double libinput_event_tablet_tool_get_y_transformed(void *, uint32_t)
    double libinput_event_tablet_tool_get_pressure(void *)
    double libinput_event_tablet_tool_get_tilt_x(void *)
    double libinput_event_tablet_tool_get_tilt_y(void *)
    double libinput_event_tablet_tool_get_distance(void *)
    double libinput_event_tablet_tool_get_rotation(void *)
    double libinput_event_tablet_tool_get_slider_position(void *)
    int libinput_event_tablet_tool_get_proximity_state(void *)
    int libinput_event_tablet_tool_get_tip_state(void *)
    uint32_t libinput_event_tablet_tool_get_button(void *)
    int libinput_event_tablet_tool_get_button_state(void *)
    void *libinput_event_tablet_tool_get_tool(void *)
    int libinput_tablet_tool_get_type(void *)
    uint64_t libinput_tablet_tool_get_serial(void *)
    int libinput_tablet_tool_has_tilt(void *)
    int libinput_tablet_tool_has_pressure(void *)
    int libinput_tablet_tool_has_distance(void *)
    int libinput_tablet_tool_has_rotation(void *)
    int libinput_tablet_tool_has_slider(void *)
    int libinput_event_switch_get_switch(void *)
    int libinput_event_switch_get_switch_state(void *)
    void *libinput_device_ref(void *)
    void *libinput_device_unref(void *)
    void libinput_device_set_user_data(void *, void *)
    void *libinput_device_get_user_data(void *)
    void libinput_device_led_update(void *, int)
    int libinput_device_config_calibration_has_matrix(void *)
    int libinput_device_config_tap_set_enabled(void *, int)
    int libinput_device_config_left_handed_set(void *, int)
    int libinput_device_config_dwt_set_enabled(void *, int)
    int libinput_device_config_accel_set_profile(void *, int)
    int libinput_device_config_accel_set_speed(void *, double)
    int libinput_device_config_click_set_method(void *, int)
    int libinput_device_config_click_get_default_method(void *)
    int libinput_device_config_scroll_set_method(void *, int)
    int libinput_device_config_scroll_get_default_method(void *)
    int libinput_device_config_scroll_set_natural_scroll_enabled(void *, int)
