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

/* It may be a pipe, as in --edits <(…), whose size shows only as it is read. */
JsonNode *qv_json_load(const char *path, GError **error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        qv_error_set_errno(error, path);
        return NULL;
    }
    GStatBuf status;
    gboolean ok = fstat(fileno(file), &status) != 0 || check_size(path, status.st_size, error);
    g_autoptr(GString) text = g_string_new(NULL);
    char block[16384];
    for (size_t n; ok && (n = fread(block, 1, sizeof block, file)) > 0;)
        ok = check_size(path, (gint64)g_string_append_len(text, block, (gssize)n)->len, error);
    ok = ok && (!ferror(file) || qv_error_set_errno(error, path));
    fclose(file);
    return ok ? qv_json_parse(text->str, text->len, path, error) : NULL;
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
