/* The part of libinput that is used, so that building needs no -dev package. Each function is a
 * pointer under its usual name. A test checks both lists against the real header. */
#ifndef PLEXYD_LIBINPUT_ABI_H
#define PLEXYD_LIBINPUT_ABI_H

#include <dlfcn.h>
#include <stdarg.h>
#include <stdint.h>

typedef struct {
    int (*open_restricted)(const char *, int, void *);
    void (*close_restricted)(int, void *);
} Opener;
typedef void (*LogHandler)(void *, int, const char *, va_list);

#define CONSTANTS(C) \
    C(LIBINPUT_EVENT_KEYBOARD_KEY, 300) \
    C(LIBINPUT_EVENT_POINTER_MOTION, 400) \
    C(LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE, 401) \
    C(LIBINPUT_EVENT_POINTER_BUTTON, 402) \
    C(LIBINPUT_EVENT_POINTER_SCROLL_WHEEL, 404) \
    C(LIBINPUT_EVENT_POINTER_SCROLL_FINGER, 405) \
    C(LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS, 406) \
    C(LIBINPUT_EVENT_TOUCH_DOWN, 500) \
    C(LIBINPUT_EVENT_TOUCH_UP, 501) \
    C(LIBINPUT_EVENT_TOUCH_MOTION, 502) \
    C(LIBINPUT_EVENT_TOUCH_CANCEL, 503) \
    C(LIBINPUT_EVENT_TOUCH_FRAME, 504) \
    C(LIBINPUT_EVENT_TABLET_TOOL_AXIS, 600) \
    C(LIBINPUT_EVENT_TABLET_TOOL_PROXIMITY, 601) \
    C(LIBINPUT_EVENT_TABLET_TOOL_TIP, 602) \
    C(LIBINPUT_EVENT_TABLET_TOOL_BUTTON, 603) \
    C(LIBINPUT_EVENT_GESTURE_SWIPE_BEGIN, 800) \
    C(LIBINPUT_EVENT_GESTURE_SWIPE_UPDATE, 801) \
    C(LIBINPUT_EVENT_GESTURE_SWIPE_END, 802) \
    C(LIBINPUT_EVENT_GESTURE_PINCH_BEGIN, 803) \
    C(LIBINPUT_EVENT_GESTURE_PINCH_UPDATE, 804) \
    C(LIBINPUT_EVENT_GESTURE_PINCH_END, 805) \
    C(LIBINPUT_EVENT_GESTURE_HOLD_BEGIN, 806) \
    C(LIBINPUT_EVENT_GESTURE_HOLD_END, 807) \
    C(LIBINPUT_EVENT_SWITCH_TOGGLE, 900) \
    C(LIBINPUT_SWITCH_LID, 1) \
    C(LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL, 0) \
    C(LIBINPUT_POINTER_AXIS_SCROLL_HORIZONTAL, 1) \
    C(LIBINPUT_TABLET_TOOL_TYPE_PEN, 1) \
    C(LIBINPUT_TABLET_TOOL_TYPE_LENS, 7) \
    C(LIBINPUT_CONFIG_ACCEL_PROFILE_FLAT, 1) \
    C(LIBINPUT_CONFIG_ACCEL_PROFILE_ADAPTIVE, 2) \
    C(LIBINPUT_CONFIG_CLICK_METHOD_BUTTON_AREAS, 1) \
    C(LIBINPUT_CONFIG_CLICK_METHOD_CLICKFINGER, 2) \
    C(LIBINPUT_CONFIG_SCROLL_NO_SCROLL, 0) \
    C(LIBINPUT_CONFIG_SCROLL_2FG, 1) \
    C(LIBINPUT_CONFIG_SCROLL_EDGE, 2) \
    C(LIBINPUT_CONFIG_SCROLL_ON_BUTTON_DOWN, 4)

#define FUNCTIONS(F) \
    F(void *, libinput_path_create_context, const Opener *, void *) \
    F(void *, libinput_path_add_device, void *, const char *) \
    F(void, libinput_path_remove_device, void *) \
    F(void *, libinput_unref, void *) \
    F(int, libinput_get_fd, void *) \
    F(int, libinput_dispatch, void *) \
    F(void, libinput_log_set_handler, void *, LogHandler) \
    F(void *, libinput_get_event, void *) \
    F(void, libinput_event_destroy, void *) \
    F(int, libinput_event_get_type, void *) \
    F(void *, libinput_event_get_device, void *) \
    F(void *, libinput_event_get_keyboard_event, void *) \
    F(void *, libinput_event_get_pointer_event, void *) \
    F(void *, libinput_event_get_touch_event, void *) \
    F(void *, libinput_event_get_gesture_event, void *) \
    F(void *, libinput_event_get_tablet_tool_event, void *) \
    F(void *, libinput_event_get_switch_event, void *) \
    F(uint32_t, libinput_event_keyboard_get_key, void *) \
    F(int, libinput_event_keyboard_get_key_state, void *) \
    F(double, libinput_event_pointer_get_dx, void *) \
    F(double, libinput_event_pointer_get_dy, void *) \
    F(double, libinput_event_pointer_get_dx_unaccelerated, void *) \
    F(double, libinput_event_pointer_get_dy_unaccelerated, void *) \
    F(double, libinput_event_pointer_get_absolute_x_transformed, void *, uint32_t) \
    F(double, libinput_event_pointer_get_absolute_y_transformed, void *, uint32_t) \
    F(uint32_t, libinput_event_pointer_get_button, void *) \
    F(int, libinput_event_pointer_get_button_state, void *) \
    F(int, libinput_event_pointer_has_axis, void *, int) \
    F(double, libinput_event_pointer_get_scroll_value, void *, int) \
    F(double, libinput_event_pointer_get_scroll_value_v120, void *, int) \
    F(int32_t, libinput_event_touch_get_slot, void *) \
    F(double, libinput_event_touch_get_x_transformed, void *, uint32_t) \
    F(double, libinput_event_touch_get_y_transformed, void *, uint32_t) \
    F(int, libinput_event_gesture_get_finger_count, void *) \
    F(int, libinput_event_gesture_get_cancelled, void *) \
    F(double, libinput_event_gesture_get_dx, void *) \
    F(double, libinput_event_gesture_get_dy, void *) \
    F(double, libinput_event_gesture_get_dx_unaccelerated, void *) \
    F(double, libinput_event_gesture_get_dy_unaccelerated, void *) \
    F(double, libinput_event_gesture_get_scale, void *) \
    F(double, libinput_event_gesture_get_angle_delta, void *) \
    F(double, libinput_event_tablet_tool_get_x_transformed, void *, uint32_t) \
    F(double, libinput_event_tablet_tool_get_y_transformed, void *, uint32_t) \
    F(double, libinput_event_tablet_tool_get_pressure, void *) \
    F(double, libinput_event_tablet_tool_get_tilt_x, void *) \
    F(double, libinput_event_tablet_tool_get_tilt_y, void *) \
    F(double, libinput_event_tablet_tool_get_distance, void *) \
    F(double, libinput_event_tablet_tool_get_rotation, void *) \
    F(double, libinput_event_tablet_tool_get_slider_position, void *) \
    F(int, libinput_event_tablet_tool_get_proximity_state, void *) \
    F(int, libinput_event_tablet_tool_get_tip_state, void *) \
    F(uint32_t, libinput_event_tablet_tool_get_button, void *) \
    F(int, libinput_event_tablet_tool_get_button_state, void *) \
    F(void *, libinput_event_tablet_tool_get_tool, void *) \
    F(int, libinput_tablet_tool_get_type, void *) \
    F(uint64_t, libinput_tablet_tool_get_serial, void *) \
    F(int, libinput_tablet_tool_has_tilt, void *) \
    F(int, libinput_tablet_tool_has_pressure, void *) \
    F(int, libinput_tablet_tool_has_distance, void *) \
    F(int, libinput_tablet_tool_has_rotation, void *) \
    F(int, libinput_tablet_tool_has_slider, void *) \
    F(int, libinput_event_switch_get_switch, void *) \
    F(int, libinput_event_switch_get_switch_state, void *) \
    F(void *, libinput_device_ref, void *) \
    F(void *, libinput_device_unref, void *) \
    F(void, libinput_device_set_user_data, void *, void *) \
    F(void *, libinput_device_get_user_data, void *) \
    F(void, libinput_device_led_update, void *, int) \
    F(int, libinput_device_config_calibration_has_matrix, void *) \
    F(int, libinput_device_config_tap_set_enabled, void *, int) \
    F(int, libinput_device_config_left_handed_set, void *, int) \
    F(int, libinput_device_config_dwt_set_enabled, void *, int) \
    F(int, libinput_device_config_accel_set_profile, void *, int) \
    F(int, libinput_device_config_accel_set_speed, void *, double) \
    F(int, libinput_device_config_click_set_method, void *, int) \
    F(int, libinput_device_config_click_get_default_method, void *) \
    F(int, libinput_device_config_scroll_set_method, void *, int) \
    F(int, libinput_device_config_scroll_get_default_method, void *) \
    F(int, libinput_device_config_scroll_set_natural_scroll_enabled, void *, int)

#ifndef LIBINPUT_H
#define DEFINE(name, value) name = value,
enum { CONSTANTS(DEFINE) };

#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
FUNCTIONS(DECLARE)

#define LOAD(result, name, ...) \
    if (!(name = (result (*)(__VA_ARGS__))dlsym(library, #name))) \
        return "libinput.so.10 lacks " #name ": install libinput10 1.19 or newer";

/* Returns what is missing, or NULL. */
static inline const char *load_libinput(void)
{
    void *library = dlopen("libinput.so.10", RTLD_NOW);
    if (!library)
        return "libinput.so.10 is missing: install the package libinput10";
    FUNCTIONS(LOAD)
    return NULL;
}
#endif

#endif
