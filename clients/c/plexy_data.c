/* Data by MIME type, and the many names of plain text. */
#include "plexy_sharing.h"

#include <ctype.h>

#define MAX_TYPES 128
#define LONGEST_TYPE 255
/* We offer the first three. The rest are X11's, and STRING is Latin-1. */
#define UTF8_TYPES 3

static const char *const text_types[] = {"text/plain;charset=utf-8", "UTF8_STRING", "text/plain",
                                         "TEXT", "STRING"};

/* Programs differ in letter case and in the space after a semicolon. */
static int is_same_type(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " ");
        b += strspn(b, " ");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b)) return 0;
        if (!*a) return 1;
    }
}

int plexy_is_text_type(const char *mime_type) {
    for (size_t i = 0; i < PLEXY_COUNT(text_types); i++)
        if (is_same_type(mime_type, text_types[i])) return 1;
    return 0;
}

static const char *find_type(const plexy_bytes *types, const char *wanted) {
    for (size_t at = 0; at < types->size; at += strlen(types->data + at) + 1)
        if (is_same_type(types->data + at, wanted)) return types->data + at;
    return NULL;
}

const char *plexy_offer_find(const plexy_offer *offer, const char *wanted) {
    const char *found = NULL;
    if (strcmp(wanted, "text/plain") != 0) return find_type(&offer->mime_types, wanted);
    for (size_t i = 0; i < PLEXY_COUNT(text_types) && !found; i++)
        found = find_type(&offer->mime_types, text_types[i]);
    return found;
}

plexy_data *plexy_data_create(void) { return plexy_data_share(PLEXY_NEW(plexy_data)); }

plexy_data *plexy_data_share(plexy_data *data) {
    if (data) data->references++;
    return data;
}

void plexy_data_destroy(plexy_data *data) {
    if (!data || --data->references) return;
    while (data->first) {
        plexy_content *content = data->first;
        data->first = content->next;
        plexy_bytes_free(&content->bytes);
        free(content);
    }
    free(data);
}

/* With an `original`, the new content shares its bytes. */
static plexy_content *add_content(plexy_data *data, const char *mime_type, const void *bytes,
                                  size_t size, const plexy_content *original) {
    size_t length = mime_type ? strlen(mime_type) : 0;
    plexy_content **last = &data->first, *content = NULL;
    while (length && *last && strcmp((*last)->mime_type, mime_type) != 0) last = &(*last)->next;
    if (!length || length > LONGEST_TYPE) plexy_fail("a MIME type has 1 to %d bytes", LONGEST_TYPE);
    else if (*last) plexy_fail("the data already has the type %s", mime_type);
    else if (data->count == MAX_TYPES) plexy_fail("data may have %d types", MAX_TYPES);
    else content = (plexy_content *)plexy_allocate(sizeof *content + length + 1);
    if (!content || plexy_bytes_append(&content->bytes, bytes, size) < 0) {
        free(content);
        return NULL;
    }
    content->mime_type = strcpy((char *)(content + 1), mime_type);
    content->original = original ? original : content;
    data->count++;
    return *last = content;
}

int plexy_data_add(plexy_data *data, const char *mime_type, const void *bytes, size_t size) {
    return add_content(data, mime_type, bytes, size, NULL) ? 0 : -1;
}

int plexy_data_add_text(plexy_data *data, const char *text) {
    const plexy_content *original = add_content(data, text_types[0], text, strlen(text), NULL);
    for (int i = 1; i < UTF8_TYPES; i++)
        if (!original || !add_content(data, text_types[i], NULL, 0, original)) return -1;
    return 0;
}
