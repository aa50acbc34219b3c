/* Errors, memory, time and text, for all the library's files. Programs include plexy_client.h.
 *
 * The library is compiled into programs as C99 or as C++, with nothing but libc. So it keeps to
 * what both languages share, and to the prefix plexy_ for all that is not static. */
#ifndef PLEXY_BASE_H
#define PLEXY_BASE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "plexy_client.h"

#define PLEXY_NEW(type) ((type *)plexy_allocate(sizeof(type)))
#define PLEXY_ZEROED(type, variable) \
    type variable;                   \
    memset(&variable, 0, sizeof variable)
#define PLEXY_COUNT(array) (sizeof(array) / sizeof *(array))
#define PLEXY_MIN(a, b) ((a) < (b) ? (a) : (b))
#define PLEXY_MAX(a, b) ((a) > (b) ? (a) : (b))
/* Takes `item` out of the list that begins at `first`. */
#define PLEXY_UNLINK(type, first, item)                            \
    for (type **place = &(first); *place; place = &(*place)->next) \
        if (*place == (item)) {                                    \
            *place = (item)->next;                                 \
            break;                                                 \
        }

#define PLEXY_LARGEST_SIDE 16384

/* Bytes that grow. Once there are any, a NUL follows them. */
typedef struct {
    char *data;
    size_t size, capacity;
} plexy_bytes;

/* No shared library that is built from these files must export what follows. */
#pragma GCC visibility push(hidden)

/* Sets plexy_error's text and returns -1. */
int plexy_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Zeroed memory, or NULL with the error set. */
void *plexy_allocate(size_t size);
long long plexy_now_ms(void);
/* Closes `*fd` unless it is -1, and makes it that. */
void plexy_close_fd(int *fd);
/* NaN becomes `least`. */
double plexy_clamp(double value, double least, double most);
int plexy_check_size(int width, int height, int least);

int plexy_bytes_reserve(plexy_bytes *bytes, size_t more);
int plexy_bytes_append(plexy_bytes *bytes, const void *data, size_t size);
void plexy_bytes_free(plexy_bytes *bytes);
/* For bytes that hold one NUL-terminated text after another. NULL past the last. */
const char *plexy_bytes_text(const plexy_bytes *bytes, int index);

/* Copies as much text as fits without splitting a character. NULL is empty. */
void plexy_copy_text(char *target, size_t size, const char *text);
/* The start of the character in which `offset` lies. */
size_t plexy_character_start(const char *text, size_t offset);
/* The size of the character that begins these bytes, or 0 if it is not UTF-8. */
size_t plexy_decode_character(const char *text, size_t size, uint32_t *character);
/* Appends valid UTF-8, with U+FFFD for each bad byte. */
int plexy_append_utf8(plexy_bytes *bytes, const char *text, size_t size);
int plexy_append_latin1(plexy_bytes *bytes, const char *text, size_t size);

#pragma GCC visibility pop

#endif
