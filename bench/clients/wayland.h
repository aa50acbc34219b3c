/* What scenes that exist only on Wayland need of its driver. */
#ifndef WAYLAND_H
#define WAYLAND_H

#include <wayland-client.h>

#include "load.h"

/* Fails if the server has no such global. */
void *bind_global(Connection *, const struct wl_interface *, int version);

#endif
