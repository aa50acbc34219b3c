/* What programs do on a card themselves: their own DMA-BUFs, and leased connectors. */
#ifndef PLEXY_DEVICES_H
#define PLEXY_DEVICES_H

#include "plexy_surface.h"

typedef struct {
    plexy_surfaces *surfaces;
    plexy_import *first;
    plexy_gpu gpu; /* Its formats are NULL until the server has named them. */
    plexy_bytes formats;
    int gpu_changed;
} plexy_imports;

typedef struct plexy_card plexy_card;
typedef struct plexy_connector plexy_connector;

typedef struct {
    plexy_surfaces *surfaces;
    plexy_card *cards;
    plexy_connector *connectors;
    plexy_lease *held;
    int offers_changed;
} plexy_leases;

#pragma GCC visibility push(hidden)

void plexy_imports_handle(plexy_imports *imports, const plexy_message *message);
void plexy_imports_restore(plexy_imports *imports);
void plexy_imports_close(plexy_imports *imports);

void plexy_leases_handle(plexy_leases *leases, plexy_message *message);
void plexy_leases_lose(plexy_leases *leases);
void plexy_leases_restore(plexy_leases *leases);
void plexy_leases_close(plexy_leases *leases);

#pragma GCC visibility pop

#endif
