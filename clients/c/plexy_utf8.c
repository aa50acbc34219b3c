/* Cutting, checking and repairing text. */
#include "plexy_base.h"

static int continues(char byte) { return (byte & 0xC0) == 0x80; }

size_t plexy_character_start(const char *text, size_t offset) {
    while (offset > 0 && continues(text[offset])) offset--;
    return offset;
}

void plexy_copy_text(char *target, size_t size, const char *text) {
    if (!text) text = "";
    size_t length = plexy_character_start(text, strnlen(text, size - 1));
    memmove(target, text, length);
    memset(target + length, 0, size - length);
}

size_t plexy_decode_character(const char *text, size_t size, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (!size) return 0;
    uint32_t code = (unsigned char)text[0];
    size_t length = code < 0x80 ? 1 : code < 0xC0 ? 0 : code < 0xE0 ? 2 : code < 0xF0 ? 3 : 4;
    if (!length || length > size || code > 0xF4) return 0;
    if (length > 1) code &= 0x7Fu >> length;
    for (size_t i = 1; i < length; i++) {
        if (!continues(text[i])) return 0;
        code = code << 6 | ((unsigned char)text[i] & 0x3Fu);
    }
    if (code < least[length] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return 0;
    *character = code;
    return length;
}

int plexy_append_utf8(plexy_bytes *bytes, const char *text, size_t size) {
    for (;;) {
        size_t valid = 0, length;
        uint32_t character;
        while ((length = plexy_decode_character(text + valid, size - valid, &character)))
            valid += length;
        if (plexy_bytes_append(bytes, text, valid) < 0) return -1;
        if (valid == size) return 0;
        if (plexy_bytes_append(bytes, "\xEF\xBF\xBD", 3) < 0) return -1;
        text += valid + 1;
        size -= valid + 1;
    }
}

int plexy_append_latin1(plexy_bytes *bytes, const char *text, size_t size) {
    int result = plexy_bytes_reserve(bytes, size);
    for (size_t i = 0; i < size && result == 0; i++) {
        unsigned char byte = (unsigned char)text[i];
        char pair[2] = {(char)(0xC0 | byte >> 6), (char)(0x80 | (byte & 0x3F))};
        result =
            byte < 0x80 ? plexy_bytes_append(bytes, &byte, 1) : plexy_bytes_append(bytes, pair, 2);
    }
    return result;
}
