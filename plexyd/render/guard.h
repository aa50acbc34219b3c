/* Survives SIGBUS from a client's file that shrank under its mapping. */
#ifndef PLEXYD_GUARD_H
#define PLEXYD_GUARD_H

#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

typedef struct Guard {
    uint8_t *start;
    size_t size;
    volatile sig_atomic_t tripped;
    void *owner;
    struct Guard *previous, *next;
} Guard;

/* Changed only by the main thread, and never while anything reads clients' pixels. */
static Guard guards = {.previous = &guards, .next = &guards};
static volatile sig_atomic_t any_guard_tripped;
static struct sigaction earlier_sigbus;

static void on_sigbus(int number, siginfo_t *info, void *context)
{
    (void)context;
    uint8_t *address = info->si_addr;
    for (Guard *guard = guards.next; info->si_code > 0 && guard != &guards; guard = guard->next) {
        if (address >= guard->start && address < guard->start + guard->size &&
            mmap(guard->start, guard->size, PROT_READ | PROT_WRITE,
                 MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0) != MAP_FAILED) {
            guard->tripped = any_guard_tripped = 1;
            return;
        }
    }
    sigaction(number, &earlier_sigbus, NULL);
    raise(number);
}

static void guard_add(Guard *guard)
{
    static int installed;
    if (!installed) {
        struct sigaction action = {.sa_sigaction = on_sigbus, .sa_flags = SA_SIGINFO};
        installed = sigaction(SIGBUS, &action, &earlier_sigbus) == 0;
    }
    guard->previous = &guards;
    guard->next = guards.next;
    guards.next = guards.next->previous = guard;
}

static void guard_remove(Guard *guard)
{
    guard->previous->next = guard->next;
    guard->next->previous = guard->previous;
}

/* The owner of a guard that has tripped since it was last returned, or NULL. */
static void *guard_next_tripped(void)
{
    for (Guard *guard = guards.next; any_guard_tripped && guard != &guards; guard = guard->next) {
        if (guard->tripped) {
            guard->tripped = 0;
            return guard->owner;
        }
    }
    any_guard_tripped = 0;
    return NULL;
}

#endif
