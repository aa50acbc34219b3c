/* A display's parts. A public call picks those that it needs from here, and all other functions get
 * only parts. Programs include plexy_client.h instead. */
#ifndef PLEXY_PRIVATE_H
#define PLEXY_PRIVATE_H

#include "plexy_devices.h"
#include "plexy_input.h"
#include "plexy_sharing.h"

struct plexy_display {
    plexy_loop loop;
    plexy_outputs outputs;
    plexy_surfaces surfaces;
    plexy_keyboard keyboard;
    plexy_pointer pointer;
    plexy_touch touch;
    plexy_transfers transfers;
    plexy_clipboard clipboard;
    plexy_drag *drags;
    plexy_drop drop;
    plexy_imports imports;
    plexy_leases leases;
    plexy_message_hook hook;
    void *hook_data;
    pid_t pid;
    int reconnect_timeout_ms, dispatching, awaits_restore;
    int dark, theme_changed, reconnected;
    char
        failure[320]; /* What dispatch will report, since handlers may set plexy_error meanwhile. */
    plexy_link link;
};

#endif
