#include "plexy_xkb.h"

#include <dlfcn.h>

/* Here these are in libdl, which a program that compiles our sources need not link. */
#if !defined PLEXY_LINKS_LIBDL && defined __GLIBC__ && __GLIBC__ == 2 && __GLIBC_MINOR__ < 34
#pragma weak dlopen
#pragma weak dlsym
#define HAS_DLOPEN (dlopen != NULL)
#else
#define HAS_DLOPEN 1
#endif

#define LARGEST_KEYMAP (16 << 20)

/* ISO C has no cast from a data pointer to a function's. */
static int bind_function(void *library, const char *name, void *member) {
    void *address = dlsym(library, name);
    memcpy(member, &address, sizeof address);
    return address != NULL;
}

static void load(plexy_xkb *xkb) {
    void *library = HAS_DLOPEN ? dlopen("libxkbcommon.so.0", RTLD_NOW) : NULL;
    xkb->tried = 1;
#define BIND(result, name, ...) &&bind_function(library, "xkb_" #name, &xkb->name)
    /* The server's keymaps include no files. */
    if (library PLEXY_XKB_FUNCTIONS(BIND))
        xkb->context = xkb->context_new(PLEXY_XKB_CONTEXT_NO_DEFAULT_INCLUDES);
    if (!xkb->context)
        fputs("plexy: keys type no text without libxkbcommon 1.0 or later: install libxkbcommon0\n",
              stderr);
    else if (!getenv("XKB_LOG_LEVEL"))
        xkb->context_set_log_level(xkb->context, PLEXY_XKB_LOG_LEVEL_CRITICAL);
}

static void drop_keymap(plexy_xkb *xkb) {
    if (xkb->state) xkb->state_unref(xkb->state);
    if (xkb->keymap) xkb->keymap_unref(xkb->keymap);
    xkb->state = NULL;
    xkb->keymap = NULL;
}

void plexy_xkb_compile(plexy_xkb *xkb, int fd, size_t size) {
    if (!xkb->tried) load(xkb);
    drop_keymap(xkb);
    char *text = xkb->context && size <= LARGEST_KEYMAP ? (char *)plexy_allocate(size + 1) : NULL;
    if (text && pread(fd, text, size, 0) > 0)
        xkb->keymap =
            xkb->keymap_new_from_string(xkb->context, text, PLEXY_XKB_KEYMAP_FORMAT_TEXT_V1, 0);
    if (xkb->keymap) xkb->state = xkb->state_new(xkb->keymap);
    free(text);
}

static const char *locale_name(void) {
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < PLEXY_COUNT(variables); i++) {
        const char *value = getenv(variables[i]);
        if (value && *value) return value;
    }
    return "C";
}

static void load_compose(plexy_xkb *xkb) {
    const char *locale = locale_name();
    struct xkb_compose_table *table = NULL;
    xkb->tried_compose = 1;
    if (strcmp(locale, "C") != 0 && strcmp(locale, "POSIX") != 0)
        table = xkb->compose_table_new_from_locale(xkb->context, locale, 0);
    if (!table) table = xkb->compose_table_new_from_locale(xkb->context, "en_US.UTF-8", 0);
    if (!table) return;
    xkb->compose = xkb->compose_state_new(table, 0);
    xkb->compose_table_unref(table);
}

int plexy_xkb_compose(plexy_xkb *xkb, uint32_t keysym, char *text, size_t size) {
    if (!xkb->tried_compose) load_compose(xkb);
    if (!xkb->compose ||
        xkb->compose_state_feed(xkb->compose, keysym) != PLEXY_XKB_COMPOSE_FEED_ACCEPTED)
        return 0;
    int status = xkb->compose_state_get_status(xkb->compose);
    text[0] = 0;
    if (status == PLEXY_XKB_COMPOSE_COMPOSED) xkb->compose_state_get_utf8(xkb->compose, text, size);
    return status != PLEXY_XKB_COMPOSE_NOTHING;
}

void plexy_xkb_close(plexy_xkb *xkb) {
    drop_keymap(xkb);
    if (xkb->compose) xkb->compose_state_unref(xkb->compose);
    if (xkb->context) xkb->context_unref(xkb->context);
}
