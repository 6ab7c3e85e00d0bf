#include "base/error.h"
#include "edit/project-file.h"
#include "edit/schema.h"
#include "io/json-file.h"

/* The file is written directly, so that a mark takes a line rather than four for each point. */
typedef struct {
    GString *text;
    const char *folder;
} Writer;

static void write_object(Writer *writer, const QvKey *keys, const void *object);

static char *relative_path(const char *path, const char *folder)
{
    g_auto(GStrv) to = g_strsplit(path, "/", -1);
    g_auto(GStrv) from = g_strsplit(g_str_equal(folder, "/") ? "" : folder, "/", -1);
    int shared = 0;
    while (from[shared] && to[shared] && g_str_equal(from[shared], to[shared]))
        shared++;
    if (shared < 2) /* nothing but the root in common: the two will not move together */
        return g_strdup(path);
    GString *relative = g_string_new(NULL);
    for (int i = shared; from[i]; i++)
        g_string_append(relative, "../");
    g_autofree char *rest = g_strjoinv("/", to + shared);
    return g_string_free(g_string_append(relative, rest), FALSE);
}

static void write_pair(GString *text, double a, double b)
{
    qv_json_append_number(g_string_append_c(text, '['), a);
    qv_json_append_number(g_string_append(text, ", "), b);
    g_string_append_c(text, ']');
}

static void write_objects(Writer *writer, const QvKey *keys, GPtrArray *objects, const char *indent)
{
    g_string_append_c(writer->text, '[');
    for (guint i = 0; i < objects->len; i++) {
        g_string_append_printf(writer->text, "%s\n%s  ", i ? "," : "", indent);
        write_object(writer, keys, objects->pdata[i]);
    }
    g_string_append_printf(writer->text, objects->len ? "\n%s]" : "]", indent);
}

static void write_points(GString *text, GArray *points)
{
    g_string_append_c(text, '[');
    for (guint i = 0; i < points->len; i++) {
        QvPoint point = g_array_index(points, QvPoint, i);
        write_pair(g_string_append(text, i ? ", " : ""), point.time_s, point.hz);
    }
    g_string_append_c(text, ']');
}

static void write_numbers(GString *text, GArray *numbers)
{
    for (guint i = 0; i < numbers->len; i++)
        qv_json_append_number(g_string_append(text, i ? ", " : "["),
                              g_array_index(numbers, double, i));
    g_string_append_c(text, ']');
}

static void write_channels(GString *text, uint64_t channels)
{
    g_string_append_c(text, '[');
    for (int c = 0, n_written = 0; c < 64; c++)
        if (channels >> c & 1)
            g_string_append_printf(text, n_written++ ? ", %d" : "%d", c);
    g_string_append_c(text, ']');
}

static void write_value(Writer *writer, const QvKey *key, const void *field)
{
    GString *text = writer->text;
    g_autofree char *path = NULL;
    switch (key->kind) {
    case QV_KEY_NUMBER:
        qv_json_append_number(text, *(const double *)field);
        break;
    case QV_KEY_INTEGER:
        qv_json_append_number(text, *(const int *)field);
        break;
    case QV_KEY_VERSION:
        qv_json_append_number(text, QV_FORMAT_VERSION);
        break;
    case QV_KEY_BOOLEAN:
        g_string_append(text, "true");
        break;
    case QV_KEY_WORD:
        qv_json_append_string(text, key->words[*(const int *)field]);
        break;
    case QV_KEY_TEXT:
        qv_json_append_string(text, *(char *const *)field);
        break;
    case QV_KEY_PATH:
        path = relative_path(*(char *const *)field, writer->folder);
        qv_json_append_string(text, path);
        break;
    case QV_KEY_COLOUR:
        g_string_append_printf(text, "\"#%06x\"", *(const guint32 *)field);
        break;
    case QV_KEY_RANGE:
        write_pair(text, ((const QvRange *)field)->low, ((const QvRange *)field)->high);
        break;
    case QV_KEY_POINTS:
        write_points(text, *(GArray *const *)field);
        break;
    case QV_KEY_NUMBERS:
        write_numbers(text, *(GArray *const *)field);
        break;
    case QV_KEY_CHANNELS:
        write_channels(text, *(const uint64_t *)field);
        break;
    case QV_KEY_OBJECT:
        write_object(writer, key->members, field);
        break;
    case QV_KEY_LAYERS:
        write_objects(writer, qv_layer_keys, ((const QvProject *)field)->layers, "  ");
        break;
    case QV_KEY_MARKS:
        write_objects(writer, key->members ? key->members : qv_mark_keys,
                      *(GPtrArray *const *)field, "    ");
        break;
    }
}

/* Is this what the field holds when its key is left out? */
static gboolean is_unset(const QvKey *key, const void *field)
{
    switch (key->kind) {
    case QV_KEY_NUMBER:
        if (key->omit_one)
            return *(const double *)field == 1;
        return (key->low != 0 || key->omit_zero) && *(const double *)field == 0;
    case QV_KEY_INTEGER:
    case QV_KEY_WORD:
        return key->omit_zero && *(const int *)field == 0;
    case QV_KEY_BOOLEAN:
        return !*(const gboolean *)field;
    case QV_KEY_POINTS:
        return !key->required && (*(GArray *const *)field)->len == 0;
    case QV_KEY_NUMBERS:
        return (*(GArray *const *)field)->len == 0;
    case QV_KEY_TEXT:
    case QV_KEY_PATH:
        return !*(char *const *)field;
    case QV_KEY_RANGE:
        return isinf(((const QvRange *)field)->low);
    case QV_KEY_CHANNELS:
        return *(const uint64_t *)field == QV_ALL_CHANNELS;
    default:
        return FALSE;
    }
}

static void write_object(Writer *writer, const QvKey *keys, const void *object)
{
    gboolean top = keys == qv_project_keys;
    const char *separator = "";
    g_string_append(writer->text, top ? "{\n  " : "{");
    for (const QvKey *key = keys; key->name; key++) {
        const void *field = (const char *)object + key->offset;
        if (!qv_key_applies(key, object) || is_unset(key, field))
            continue;
        if (key->kind == QV_KEY_MARKS && !key->members != !((const QvLayer *)object)->has_notes)
            continue;
        g_string_append_printf(writer->text, "%s\"%s\": ", separator, key->name);
        write_value(writer, key, field);
        separator = top ? ",\n  " : ", ";
    }
    g_string_append(writer->text, top ? "\n}\n" : "}");
}

gboolean qv_project_save(const QvProject *project, const char *path, GError **error)
{
    /* What could not be opened again is not written. */
    g_autoptr(GError) excess = NULL;
    if (!qv_project_check_limits(project, &excess))
        return qv_error_set(error, QV_ERROR_LIMIT, path, "%s", excess->message);
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    g_autoptr(GString) text = g_string_new(NULL);
    write_object(&(Writer){text, folder}, qv_project_keys, project);
    return qv_json_save(text, path, error);
}
