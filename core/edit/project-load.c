#include "base/error.h"
#include "decode/file-kind.h"
#include "edit/project-file.h"
#include "edit/schema.h"
#include "edit/spelling.h"
#include "io/json-file.h"

#include <glib/gi18n-lib.h>
#include <stdio.h>

typedef struct {
    const char *path;
    const char *folder;
    GString *place; /* as in layers[2].marks[0].hardness */
    GError **error;
    int n_marks, n_points;
    int64_t n_pixels;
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
    if (!holds(node, G_TYPE_DOUBLE))
        return refuse(reader, holds(node, G_TYPE_STRING)
                                  ? _("must be a number, without quotes or a unit")
                                  : _("must be a number"));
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

/* One that was typed on Windows has backslashes. */
static char *path_of(const Reader *reader, const char *text)
{
    g_autofree char *slashed = g_strdelimit(g_strdup(text), "\\", '/');
    g_autofree char *path = g_canonicalize_filename(text, reader->folder),
                    *other = g_canonicalize_filename(slashed, reader->folder);
    return !g_file_test(path, G_FILE_TEST_EXISTS) && g_file_test(other, G_FILE_TEST_EXISTS)
               ? g_steal_pointer(&other)
               : g_steal_pointer(&path);
}

static gboolean read_string(Reader *reader, JsonNode *node, const QvKey *key, void *field)
{
    if (!holds(node, G_TYPE_STRING))
        return refuse(reader, _("must be text in quotes"));
    const char *text = json_node_get_string(node);
    if (key->kind == QV_KEY_WORD) {
        g_autofree char *word = g_strstrip(g_ascii_strdown(text, -1));
        for (int i = 0; key->words[i]; i++) {
            *(int *)field = i;
            if (g_str_equal(word, key->words[i]))
                return TRUE;
        }
        const char *meant = qv_spelling_suggest(text, key->words);
        if (meant)
            return refuse(reader, _("is “%s”. Did you mean “%s”?"), text, meant);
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
    *(char **)field = key->kind == QV_KEY_PATH ? path_of(reader, text) : g_strdup(text);
    return TRUE;
}

static gboolean read_mark(Reader *reader, JsonNode *node, GPtrArray *marks)
{
    if (++reader->n_marks > QV_MAX_MARKS)
        return refuse(reader, _("is past the limit of %d marks"), QV_MAX_MARKS);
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
    if (!mark->image)
        return refuse(reader, _("has no image: %s"), cause->message);
    reader->n_pixels += (int64_t)mark->image->width * mark->image->height;
    return qv_check_memory(2.0 * (double)reader->n_pixels, reader->error);
}

static gboolean read_note(Reader *reader, JsonNode *node, const QvKey *keys, GPtrArray *notes)
{
    if (++reader->n_marks > QV_MAX_MARKS)
        return refuse(reader, _("is past the limit of %d notes and marks"), QV_MAX_MARKS);
    QvMark *note = qv_mark_new(QV_MARK_NOTE);
    g_ptr_array_add(notes, note);
    if (!read_object(reader, node, keys, note))
        return FALSE;
    if (note->time_s.low == note->time_s.high)
        return refuse(reader, _("needs a time_s of two different times"));
    const QvPoint *curve = (const QvPoint *)note->points->data;
    for (guint i = 1; i < note->points->len; i++)
        if (curve[i].time_s < curve[i - 1].time_s)
            return refuse(reader, _("needs the points of its curve in order of time"));
    return TRUE;
}

static gboolean has_key(JsonNode *node, const char *name)
{
    JsonNode *value = JSON_NODE_HOLDS_OBJECT(node)
                          ? json_object_get_member(json_node_get_object(node), name)
                          : NULL;
    return value && !JSON_NODE_HOLDS_NULL(value);
}

static gboolean read_layer(Reader *reader, JsonNode *node, QvProject *project)
{
    if (qv_project_n_layers(project) == QV_MAX_LAYERS)
        return refuse(reader, _("is past the limit of %d layers"), QV_MAX_LAYERS);
    QvLayer *layer = qv_project_insert_layer(project, -1, NULL);
    layer->has_notes = has_key(node, "notes");
    if (layer->has_notes && has_key(node, "marks"))
        return refuse(reader, _("has both “marks” and “notes”, but a layer holds only one kind"));
    return read_object(reader, node, qv_layer_keys, layer);
}

static gboolean read_element(Reader *reader, JsonNode *node, const QvKey *key, void *field)
{
    QvRange range = {key->low, key->high};
    if (key->kind == QV_KEY_LAYERS)
        return read_layer(reader, node, field);
    if (key->kind == QV_KEY_MARKS && key->members)
        return read_note(reader, node, key->members, *(GPtrArray **)field);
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
    if (++reader->n_points > QV_MAX_POINTS)
        return refuse(reader, _("is past the limit of %d points"), QV_MAX_POINTS);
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

/* With `lacking`, only a key that may be a slip for that one is refused. */
static gboolean check_members(Reader *reader, JsonObject *members, const QvKey *keys, void *object,
                              const char *lacking)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new_null_terminated(0, NULL, TRUE);
    for (const QvKey *key = keys; key->name; key++)
        if (qv_key_applies(key, object))
            g_ptr_array_add(known, (gpointer)key->name);
    g_autoptr(GList) names = json_object_get_members(members);
    for (GList *name = names; name; name = name->next) {
        if (g_strv_contains((const char *const *)known->pdata, name->data))
            continue;
        const char *meant = qv_spelling_suggest(name->data, (const char *const *)known->pdata);
        if (lacking && meant != lacking)
            continue;
        g_autofree char *list = g_strjoinv(", ", (char **)known->pdata);
        return meant ? refuse(reader, _("has the unknown key “%s”. Did you mean “%s”?"),
                              (char *)name->data, meant)
                     : refuse(reader, _("has the unknown key “%s”. Its keys are: %s"),
                              (char *)name->data, list);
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
        if (value && JSON_NODE_HOLDS_NULL(value))
            value = NULL;
        if (!value && key->required)
            return check_members(reader, members, keys, object, key->name) &&
                   refuse(reader, _("lacks the key “%s”"), key->name);
        g_string_append_printf(reader->place, ".%s", key->name);
        if (value && !read_value(reader, value, key, (char *)object + key->offset))
            return FALSE;
        g_string_truncate(reader->place, length);
    }
    return check_members(reader, members, keys, object, NULL);
}

/* Takes `root`, which may be NULL. */
static QvProject *read_project(JsonNode *root, const char *name, const char *folder, GError **error)
{

    g_autoptr(GString) place = g_string_new(NULL);
    g_autoptr(QvProject) project = qv_project_new();
    Reader reader = {.path = name, .folder = folder, .place = place, .error = error};
    gboolean ok = root && read_object(&reader, root, qv_project_keys, project);
    g_clear_pointer(&root, json_node_unref);
    return ok ? g_steal_pointer(&project) : NULL;
}

QvProject *qv_project_parse(const char *text, const char *folder, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    return read_project(qv_json_parse(text, strlen(text), _("project text"), error),
                        _("project text"), absolute, error);
}

QvProject *qv_project_load(const char *path, GError **error)
{

    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    return read_project(qv_json_load(path, error), path, folder, error);
}

gboolean qv_project_file_detect(const char *path)
{
    char head[256] = "";
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    size_t n_bytes = file ? fread(head, 1, sizeof head, file) : 0, at = 0;
    if (file)
        fclose(file);
    if (qv_file_kind_is_sound(head))
        return FALSE;
    /* Past white space, byte-order marks, and the zeros of UTF-16, to an object, a comment or a
     * fence. */
    while (at < n_bytes && strchr(" \t\r\n\xef\xbb\xbf\xff\xfe", head[at]))
        at++;
    return g_str_has_suffix(path, ".qanvas") || (at < n_bytes && strchr("{/#`", head[at]));
}
