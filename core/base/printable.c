#include "base/printable.h"

#include <glib.h>

static gboolean must_be_spelled(gunichar c)
{
    GUnicodeType type = g_unichar_type(c);
    gboolean turns_direction = (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    return type == G_UNICODE_CONTROL || type == G_UNICODE_LINE_SEPARATOR ||
           type == G_UNICODE_PARAGRAPH_SEPARATOR || turns_direction;
}

char *qv_printable(const char *text)
{
    GString *out = g_string_new(NULL);
    while (text && *text) {
        gunichar c = g_utf8_get_char_validated(text, -1);
        gboolean is_valid = g_unichar_validate(c);
        const char *next = is_valid ? g_utf8_next_char(text) : text + 1;
        if (is_valid && !must_be_spelled(c))
            g_string_append_len(out, text, next - text);
        else if (c == '\n' || c == '\r' || c == '\t')
            g_string_append(out, c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t");
        else if (next - text == 1)
            g_string_append_printf(out, "\\x%02x", (guchar)*text);
        else
            g_string_append_printf(out, "\\u%04x", c);
        text = next;
    }
    return g_string_free(out, FALSE);
}
