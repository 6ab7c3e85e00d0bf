#include "base/error.h"
#include "edit/project-file.h"
#include "edit/schema.h"
#include "io/json-file.h"

#include <glib/gi18n-lib.h>
#include <stdio.h>

typedef struct {
    const char *path;
    char *folder;
    GString *place; /* as in layers[2].marks[0].hardness */
    GError **error;
} Reader;

static gboolean read_object(Reader *reader, JsonNode *node, const QvKey *keys, void *object);

G_GNUC_PRINTF(2, 3) static gboolean refuse(Reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_set_error(reader->error, QV_ERROR, QV_ERROR_FORMAT, "%s: %s %s", reader->path,
                reader->place->len ? reader->place->str + 1 : _("the project"), cause);
    return FALSE;
}

static gboolean holds(JsonNode *node, GType type)
{
    return JSON_NODE_HOLDS_VALUE(node) && json_node_get_value_type(node) == type;
}

static gboolean read_number(Reader *reader, JsonNode *node, QvRange range, double *value)
{
    if (!holds(node, G_TYPE_DOUBLE) && !holds(node, G_TYPE_INT64))
        return refuse(reader, _("must be a number"));
    *value = json_node_get_double(node);
    return (*value >= range.low && *value <= range.high) ||
           refuse(reader, _("is %g, but must be from %g to %g"), *value, range.low, range.high);
}

static gboolean read_integer(Reader *reader, JsonNode *node, QvRange range, int *value)
{
    double number = 0;
    if (!read_number(reader, node, range, &number))
        return FALSE;
    *value = (int)number;
    return *value == number || refuse(reader, _("must be a whole number"));
}

static gboolean read_pair(Reader *reader, JsonNode *node, QvRange range, double pair[2])
{
    JsonArray *array = JSON_NODE_HOLDS_ARRAY(node) ? json_node_get_array(node) : NULL;
    if (!array || json_array_get_length(array) != 2)
        return refuse(reader, _("must be a pair of numbers"));
    return read_number(reader, json_array_get_element(array, 0), range, &pair[0]) &&
           read_number(reader, json_array_get_element(array, 1), range, &pair[1]);
}

static gboolean read_string(Reader *reader, JsonNode *node, const QvKey *key, void *field)
{
    if (!holds(node, G_TYPE_STRING))
        return refuse(reader, _("must be text in quotes"));
    const char *text = json_node_get_string(node);
    if (key->kind == QV_KEY_WORD) {
        for (int i = 0; key->words[i]; i++) {
            *(int *)field = i;
            if (g_str_equal(text, key->words[i]))
                return TRUE;
        }
        g_autofree char *words = g_strjoinv(", ", (char **)key->words);
        return refuse(reader, _("is “%s”, but must be one of: %s"), text, words);
    }
    if (key->kind == QV_KEY_COLOUR) {
        if (!g_regex_match_simple("^#[0-9a-fA-F]{6}$", text, 0, 0))
            return refuse(reader, _("must be a colour such as #33d6ff"));
        *(guint32 *)field = (guint32)g_ascii_strtoull(text + 1, NULL, 16);
        return TRUE;
    }
    g_free(*(char **)field);
    *(char **)field = key->kind == QV_KEY_PATH ? g_canonicalize_filename(text, reader->folder)
                                               : g_utf8_make_valid(text, -1);
    return TRUE;
}

static gboolean read_mark(Reader *reader, JsonNode *node, GPtrArray *marks)
{
    QvMark *mark = qv_mark_new(QV_MARK_ALL);
    g_ptr_array_add(marks, mark);
    if (!read_object(reader, node, qv_mark_keys, mark))
        return FALSE;
    if (mark->type == QV_MARK_STROKE && mark->points->len < 1)
        return refuse(reader, _("needs a point in its points"));
    if (mark->pressures->len > 0 && mark->pressures->len != mark->points->len)
        return refuse(reader, _("needs as many pressures as points"));
    if (mark->type == QV_MARK_POLYGON && mark->points->len < 3)
        return refuse(reader, _("needs three points or more"));
    if (mark->type != QV_MARK_IMAGE)
        return TRUE;
    if (mark->freq_hz.low == 0 || mark->freq_hz.low == mark->freq_hz.high)
        return refuse(reader, _("needs a freq_hz of two different frequencies above 0"));
    g_autoptr(GError) cause = NULL;
    mark->image = qv_grey_image_load(mark->path, &cause);
    return mark->image || refuse(reader, _("has no image: %s"), cause->message);
}

static gboolean read_element(Reader *reader, JsonNode *node, const QvKey *key, void *field)
{
    QvRange range = {key->low, key->high};
    if (key->kind == QV_KEY_LAYERS) {
        if (qv_project_n_layers(field) == QV_MAX_LAYERS)
            return refuse(reader, _("is past the limit of %d layers"), QV_MAX_LAYERS);
        return read_object(reader, node, qv_layer_keys, qv_project_insert_layer(field, -1, NULL));
    }
    if (key->kind == QV_KEY_MARKS)
        return read_mark(reader, node, *(GPtrArray **)field);
    if (key->kind == QV_KEY_CHANNELS) {
        int channel = 0;
        if (!read_integer(reader, node, range, &channel))
            return FALSE;
        *(uint64_t *)field |= (uint64_t)1 << channel;
        return TRUE;
    }
    double pair[2] = {0};
    if (key->kind == QV_KEY_NUMBERS)
        return read_number(reader, node, range, pair) &&
               g_array_append_vals(*(GArray **)field, pair, 1);
    if (!read_pair(reader, node, range, pair))
        return FALSE;
    g_array_append_vals(*(GArray **)field, &(QvPoint){pair[0], pair[1]}, 1);
    return pair[1] > 0 || refuse(reader, _("must have a frequency above 0"));
}

static gboolean read_list(Reader *reader, JsonNode *node, const QvKey *key, void *field)
{
    if (!JSON_NODE_HOLDS_ARRAY(node))
        return refuse(reader, _("must be a list in [ ]"));
    if (key->kind == QV_KEY_CHANNELS)
        *(uint64_t *)field = 0;
    JsonArray *array = json_node_get_array(node);
    gsize length = reader->place->len;
    for (guint i = 0; i < json_array_get_length(array); i++) {
        g_string_append_printf(reader->place, "[%u]", i);
        if (!read_element(reader, json_array_get_element(array, i), key, field))
            return FALSE;
        g_string_truncate(reader->place, length);
    }
    return TRUE;
}

static gboolean read_value(Reader *reader, JsonNode *node, const QvKey *key, void *field)
{
    QvRange range = {key->low, key->high};
    double pair[2] = {0};
    switch (key->kind) {
    case QV_KEY_NUMBER:
        return read_number(reader, node, range, field);
    case QV_KEY_INTEGER:
        return read_integer(reader, node, range, field);
    case QV_KEY_BOOLEAN:
        if (!holds(node, G_TYPE_BOOLEAN))
            return refuse(reader, _("must be true or false"));
        *(gboolean *)field = json_node_get_boolean(node);
        return TRUE;
    case QV_KEY_WORD:
    case QV_KEY_TEXT:
    case QV_KEY_PATH:
    case QV_KEY_COLOUR:
        return read_string(reader, node, key, field);
    case QV_KEY_RANGE:
        if (!read_pair(reader, node, range, pair))
            return FALSE;
        *(QvRange *)field = (QvRange){MIN(pair[0], pair[1]), MAX(pair[0], pair[1])};
        return TRUE;
    case QV_KEY_OBJECT:
        return read_object(reader, node, key->members, field);
    case QV_KEY_VERSION:
        return read_number(reader, node, QV_EVERYTHING, pair) &&
               (pair[0] == QV_FORMAT_VERSION ||
                refuse(reader, _("is %g, but this Qanvas reads format version %d"), pair[0],
                       QV_FORMAT_VERSION));
    default:
        return read_list(reader, node, key, field);
    }
}

static gboolean check_members(Reader *reader, JsonObject *members, const QvKey *keys, void *object)
{
    g_autoptr(GList) names = json_object_get_members(members);
    for (GList *name = names; name; name = name->next) {
        const QvKey *key = keys;
        while (key->name && !(g_str_equal(key->name, name->data) && qv_key_applies(key, object)))
            key++;
        if (key->name)
            continue;
        g_autoptr(GString) known = g_string_new(keys->name);
        for (key = keys + 1; key->name; key++)
            if (qv_key_applies(key, object))
                g_string_append_printf(known, ", %s", key->name);
        return refuse(reader, _("has the unknown key “%s”. Its keys are: %s"), (char *)name->data,
                      known->str);
    }
    return TRUE;
}

static gboolean read_object(Reader *reader, JsonNode *node, const QvKey *keys, void *object)
{
    if (!JSON_NODE_HOLDS_OBJECT(node))
        return refuse(reader, _("must be an object in { }"));
    JsonObject *members = json_node_get_object(node);
    gsize length = reader->place->len;
    for (const QvKey *key = keys; key->name; key++) {
        if (!qv_key_applies(key, object))
            continue;
        JsonNode *value = json_object_get_member(members, key->name);
        if (!value && key->required)
            return refuse(reader, _("lacks the key “%s”"), key->name);
        g_string_append_printf(reader->place, ".%s", key->name);
        if (value && !read_value(reader, value, key, (char *)object + key->offset))
            return FALSE;
        g_string_truncate(reader->place, length);
    }
    return check_members(reader, members, keys, object);
}

QvProject *qv_project_load(const char *path, GError **error)
{
    g_autoptr(JsonNode) root = qv_json_load(path, error);
    if (!root)
        return NULL;
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    g_autoptr(GString) place = g_string_new(NULL);
    g_autoptr(QvProject) project = qv_project_new();
    Reader reader = {path, folder, place, error};
    return read_object(&reader, root, qv_project_keys, project) ? g_steal_pointer(&project) : NULL;
}

gboolean qv_project_file_detect(const char *path)
{
    if (g_str_has_suffix(path, ".qanvas"))
        return TRUE;
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    if (!file)
        return FALSE;
    /* Past white space, byte-order marks, and the zeros of UTF-16. */
    int byte = 0;
    for (int i = 0; i < 256 && byte != EOF && strchr(" \t\r\n\xef\xbb\xbf\xff\xfe", byte); i++)
        byte = fgetc(file);
    fclose(file);
    return byte == '{';
}
