/* A mouse that the kernel presents as a real one. The server must not accelerate it. */
#include <fcntl.h>
#include <linux/uinput.h>
#include <unistd.h>

#include "load.h"

static int device, last_x, last_y;

void uinput_connect(const char *address)
{
    (void)address;
    struct uinput_setup setup = {.id.bustype = BUS_USB, .name = "load mouse"};
    if ((device = open("/dev/uinput", O_WRONLY | O_CLOEXEC)) < 0 ||
        ioctl(device, UI_SET_EVBIT, EV_KEY) || ioctl(device, UI_SET_KEYBIT, BTN_LEFT) ||
        ioctl(device, UI_SET_EVBIT, EV_REL) || ioctl(device, UI_SET_RELBIT, REL_X) ||
        ioctl(device, UI_SET_RELBIT, REL_Y) || ioctl(device, UI_DEV_SETUP, &setup) ||
        ioctl(device, UI_DEV_CREATE))
        fail("cannot make a mouse with /dev/uinput");
}

static void report(int dx, int dy)
{
    struct input_event events[] = {{.type = EV_REL, .code = REL_X, .value = dx},
                                   {.type = EV_REL, .code = REL_Y, .value = dy},
                                   {.type = EV_SYN, .code = SYN_REPORT}};
    if (write(device, events, sizeof events) < 0)
        fail("cannot move the mouse");
}

/* Until a window has heard of the right row, the pointer's place is unknown: go by the corner. */
void uinput_motion(int x, int y)
{
    if (pointer.y != y) {
        report(-screen_width, -screen_height);
        last_x = last_y = 0;
    }
    report(x - last_x, y - last_y);
    last_x = x;
    last_y = y;
}
