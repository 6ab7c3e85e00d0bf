#include "io/json-file.h"

#include "base/error.h"
#include "io/atomic-file.h"

#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>

static gboolean check_size(const char *path, gint64 n_bytes, GError **error)
{
    return n_bytes <= QV_MAX_JSON_BYTES ||
           qv_error_set(error, QV_ERROR_LIMIT, path, _("past the limit of %d MiB of JSON"),
                        QV_MAX_JSON_BYTES >> 20);
}

/* NULL if it is not text. */
static char *decode(const char *bytes, gsize n_bytes)
{
    const char *encoding = "UTF-8";
    if (n_bytes >= 2 && (bytes[0] == '\xff' || bytes[1] == 0))
        encoding = "UTF-16LE";
    else if (n_bytes >= 2 && (bytes[0] == '\xfe' || bytes[0] == 0))
        encoding = "UTF-16BE";
    g_autofree char *text = g_convert(bytes, (gssize)n_bytes, "UTF-8", encoding, NULL, NULL, NULL);
    return text ? g_strdup(text + (g_str_has_prefix(text, "\xef\xbb\xbf") ? 3 : 0)) : NULL;
}

/* The parser recurses without a limit of its own. */
static gboolean is_too_deep(const char *text)
{
    int depth = 0;
    char quote = 0;
    for (; *text && depth <= QV_MAX_JSON_DEPTH; text++) {
        if (quote && *text == '\\' && text[1])
            text++;
        else if (*text == '"')
            quote ^= 1;
        else if (!quote)
            depth += (*text == '[' || *text == '{') - (*text == ']' || *text == '}');
    }
    return depth > QV_MAX_JSON_DEPTH;
}

static char *read_text(const char *path, GError **error)
{
    GStatBuf status;
    if (g_stat(path, &status) != 0) {
        qv_error_set_errno(error, path);
        return NULL;
    }
    g_autofree char *bytes = NULL;
    gsize n_bytes = 0;
    if (!check_size(path, status.st_size, error) ||
        !g_file_get_contents(path, &bytes, &n_bytes, error))
        return NULL;
    char *text = decode(bytes, n_bytes);
    if (!text)
        qv_error_set(error, QV_ERROR_FORMAT, path, _("not text in UTF-8 or UTF-16"));
    return text;
}

JsonNode *qv_json_load(const char *path, GError **error)
{
    g_autofree char *text = read_text(path, error);
    if (!text)
        return NULL;
    g_autoptr(JsonParser) parser = json_parser_new();
    g_autoptr(GError) cause = NULL;
    if (is_too_deep(text))
        qv_error_set(error, QV_ERROR_LIMIT, path, _("nested deeper than %d"), QV_MAX_JSON_DEPTH);
    else if (!json_parser_load_from_data(parser, text, -1, &cause))
        qv_error_set(error, QV_ERROR_FORMAT, path, _("not JSON, at line:column %s"),
                     cause->message + (g_str_has_prefix(cause->message, "<data>:") ? 7 : 0));
    else if (!json_parser_get_root(parser))
        qv_error_set(error, QV_ERROR_FORMAT, path, _("the file is empty"));
    else
        return json_node_ref(json_parser_get_root(parser));
    return NULL;
}

gboolean qv_json_save(const GString *text, const char *path, GError **error)
{
    if (!g_utf8_validate(text->str, (gssize)text->len, NULL))
        return qv_error_set(error, QV_ERROR_FORMAT, path,
                            _("it would name a file whose name is not UTF-8; rename that file"));
    return check_size(path, (gint64)text->len, error) &&
           qv_atomic_file_save(path, text->str, text->len, error);
}

void qv_json_append_number(GString *text, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (g_ascii_strtod(g_ascii_formatd(digits, sizeof digits, "%.15g", value), NULL) != value)
        g_ascii_dtostr(digits, sizeof digits, value);
    g_string_append(text, digits);
}

void qv_json_append_string(GString *text, const char *value)
{
    g_string_append_c(text, '"');
    for (; *value; value++) {
        if ((guchar)*value < ' ')
            g_string_append_printf(text, "\\u%04x", *value);
        else
            g_string_append_c(g_string_append(text, strchr("\"\\", *value) ? "\\" : ""), *value);
    }
    g_string_append_c(text, '"');
}
