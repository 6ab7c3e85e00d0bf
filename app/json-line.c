#include "json-line.h"

#include "io/json-file.h"

#include <stdio.h>

GString *qv_json_add_key(GString *text, const char *key)
{
    g_string_append_printf(text, "%s\"%s\": ", strchr("{[", text->str[text->len - 1]) ? "" : ", ",
                           key);
    return text;
}

void qv_json_add_number(GString *text, const char *key, double value)
{
    qv_json_append_number(qv_json_add_key(text, key), value);
}

void qv_json_add_flag(GString *text, const char *key, gboolean value)
{
    g_string_append(qv_json_add_key(text, key), value ? "true" : "false");
}

void qv_json_add_text(GString *text, const char *key, const char *value)
{
    g_autofree char *valid = value ? g_utf8_make_valid(value, -1) : NULL;
    if (valid)
        qv_json_append_string(qv_json_add_key(text, key), valid);
    else
        g_string_append(qv_json_add_key(text, key), "null");
}

/* As UTF-8, whatever the locale. JSON lets DEL and the C1 controls stand bare, but a terminal would
 * obey them. */
void qv_json_print(const GString *text)
{
    for (const char *at = text->str; *at; at = g_utf8_next_char(at)) {
        if (g_unichar_iscntrl(g_utf8_get_char(at)))
            printf("\\u%04x", g_utf8_get_char(at));
        else
            fwrite(at, 1, g_utf8_next_char(at) - at, stdout);
    }
    putchar('\n');
}
