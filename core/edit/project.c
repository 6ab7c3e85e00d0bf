#include "edit/project.h"

#include "base/error.h"
#include "edit/repair.h"

#include <glib/gi18n-lib.h>

/* Hues that stand out from the spectrogram's own. */
static const guint32 COLOURS[] = {0x33d6ff, 0x57e389, 0xffffff, 0x62a0ea,
                                  0xc8f53c, 0xff8fd6, 0x2ee6c5, 0xb9a5ff};

static void layer_free(gpointer data)
{
    QvLayer *layer = data;
    g_free(layer->name);
    g_ptr_array_unref(layer->marks);
    g_free(layer);
}

QvProject *qv_project_new(void)
{
    QvProject *project = g_new0(QvProject, 1);
    project->transform = QV_TRANSFORM_SETTINGS_DEFAULT;
    project->layers = g_ptr_array_new_with_free_func(layer_free);
    return project;
}

QvProject *qv_project_copy(const QvProject *project)
{
    QvProject *copy = g_memdup2(project, sizeof *project);
    copy->source_path = g_strdup(project->source_path);
    copy->source_fingerprint = g_strdup(project->source_fingerprint);
    copy->layers = g_ptr_array_new_with_free_func(layer_free);
    for (int i = 0; i < qv_project_n_layers(project); i++) {
        QvLayer *layer = g_memdup2(qv_project_layer(project, i), sizeof *layer);
        layer->name = g_strdup(layer->name);
        g_ptr_array_ref(layer->marks);
        g_ptr_array_add(copy->layers, layer);
    }
    return copy;
}

void qv_project_free(QvProject *project)
{
    g_free(project->source_path);
    g_free(project->source_fingerprint);
    g_ptr_array_unref(project->layers);
    g_free(project);
}

int qv_project_n_layers(const QvProject *project)
{
    return (int)project->layers->len;
}

const char *qv_project_source_path(const QvProject *project)
{
    return project->source_path;
}

QvLayer *qv_project_layer(const QvProject *project, int index)
{
    return project->layers->pdata[index];
}

int qv_project_find_layer(const QvProject *project, guint id)
{
    for (int i = 0; i < qv_project_n_layers(project); i++)
        if (qv_project_layer(project, i)->id == id)
            return i;
    return -1;
}

QvLayer *qv_project_layer_with_id(const QvProject *project, guint id)
{
    int index = qv_project_find_layer(project, id);
    return index < 0 ? NULL : qv_project_layer(project, index);
}

guint qv_project_n_marks(const QvProject *project)
{
    guint n_marks = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++)
        n_marks += qv_project_layer(project, l)->marks->len;
    return n_marks;
}

static gboolean has_name(gconstpointer layer, gconstpointer name)
{
    return g_str_equal(((const QvLayer *)layer)->name, name);
}

static char *unused_name(const QvProject *project)
{
    for (int number = qv_project_n_layers(project) + 1;; number++) {
        g_autofree char *name = g_strdup_printf(_("Layer %d"), number);
        if (!g_ptr_array_find_with_equal_func(project->layers, name, has_name, NULL))
            return g_steal_pointer(&name);
    }
}

gboolean qv_layer_is_unnamed(const QvLayer *layer)
{
    guint64 number = g_ascii_strtoull(layer->name + strcspn(layer->name, "0123456789"), NULL, 10);
    g_autofree char *name = g_strdup_printf(_("Layer %d"), (int)MIN(number, G_MAXINT));
    return g_str_equal(name, layer->name);
}

gboolean qv_project_check_limits(const QvProject *project, GError **error)
{
    if (qv_project_n_layers(project) > QV_MAX_LAYERS) {
        g_set_error(error, QV_ERROR, QV_ERROR_LIMIT, _("A project holds up to %d layers"),
                    QV_MAX_LAYERS);
        return FALSE;
    }
    size_t n_marks = 0, n_points = 0, n_repairs = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const GPtrArray *marks = qv_project_layer(project, l)->marks;
        for (guint i = 0; i < marks->len; i++, n_marks++) {
            const QvMark *mark = marks->pdata[i];
            n_points += mark->points->len;
            n_repairs += qv_mark_restores(mark) && !qv_mark_has_profile(mark);
        }
    }
    if (n_repairs > QV_MAX_REPAIRS) {
        g_set_error(error, QV_ERROR, QV_ERROR_LIMIT, _("A project holds up to %d repairs"),
                    QV_MAX_REPAIRS);
        return FALSE;
    }
    if (n_marks <= QV_MAX_MARKS && n_points <= QV_MAX_POINTS)
        return TRUE;
    g_set_error(error, QV_ERROR, QV_ERROR_LIMIT,
                _("A project holds up to %d marks, with %d points in all"), QV_MAX_MARKS,
                QV_MAX_POINTS);
    return FALSE;
}

QvLayer *qv_project_insert_layer(QvProject *project, int index, const char *name)
{
    QvLayer *layer = g_new(QvLayer, 1);
    *layer = (QvLayer){
        .id = project->last_id + 1,
        .name = name ? g_strdup(name) : unused_name(project),
        .colour = COLOURS[project->last_id % G_N_ELEMENTS(COLOURS)],
        .marks = qv_marks_new(0),
        .channels = QV_ALL_CHANNELS,
    };
    project->last_id++;
    g_ptr_array_insert(project->layers, index, layer);
    return layer;
}

QvLayer *qv_project_insert_auto_layer(QvProject *project, int index, const char *name)
{
    QvLayer *layer = qv_project_insert_layer(project, index, name);
    layer->focus = QV_FOCUS_AUTO;
    return layer;
}

void qv_project_remove_layer(QvProject *project, int index)
{
    g_ptr_array_remove_index(project->layers, index);
}

void qv_project_move_layer(QvProject *project, int from, int to)
{
    g_ptr_array_insert(project->layers, to, g_ptr_array_steal_index(project->layers, from));
}

QvLayer *qv_project_duplicate_layer(QvProject *project, int index)
{
    QvLayer *copy = g_memdup2(qv_project_layer(project, index), sizeof *copy);
    copy->id = ++project->last_id;
    copy->name = g_strdup_printf(_("%s copy"), copy->name);
    g_ptr_array_ref(copy->marks);
    g_ptr_array_insert(project->layers, index, copy);
    return copy;
}

void qv_layer_clear(QvLayer *layer)
{
    g_ptr_array_unref(layer->marks);
    layer->marks = qv_marks_new(0);
}

void qv_layer_add_mark(QvLayer *layer, QvMark *mark)
{
    g_autoptr(GPtrArray) old = layer->marks;
    layer->marks = qv_marks_new(old->len + 1);
    for (guint i = 0; i < old->len; i++)
        g_ptr_array_add(layer->marks, qv_mark_ref(old->pdata[i]));
    g_ptr_array_add(layer->marks, qv_mark_ref(mark));
}

gboolean qv_layer_listens(const QvLayer *layer)
{
    for (guint i = 0; i < layer->marks->len; i++)
        if (qv_mark_listens(layer->marks->pdata[i]))
            return TRUE;
    return FALSE;
}

void qv_project_split(QvProject *project, QvRange time_s)
{
    g_autoptr(QvMark) tonal = qv_mark_new(QV_MARK_TONAL), all = qv_mark_new(QV_MARK_ALL);
    g_autoptr(QvMark) within = qv_mark_new(QV_MARK_RECT);
    within->mode = QV_MODE_INTERSECT;
    within->time_s = time_s;
    QvLayer *layers[] = {qv_project_insert_auto_layer(project, -1, _("Tonal")), NULL};
    layers[1] = qv_project_insert_auto_layer(project, -1, _("Transient"));
    for (int i = 0; i < 2; i++) {
        qv_layer_add_mark(layers[i], i == 0 ? tonal : all);
        if (!isinf(time_s.low))
            qv_layer_add_mark(layers[i], within);
    }
}

static gboolean is_split(const QvMark *mark)
{
    return mark->type == QV_MARK_TONAL || mark->type == QV_MARK_TRANSIENT;
}

const QvMark *qv_layer_find_split(const QvLayer *layer)
{
    for (guint i = 0; i < layer->marks->len; i++)
        if (is_split(layer->marks->pdata[i]))
            return layer->marks->pdata[i];
    return NULL;
}

void qv_layer_set_balance(QvLayer *layer, double balance)
{
    g_autoptr(GPtrArray) old = layer->marks;
    layer->marks = qv_marks_new(old->len);
    for (guint i = 0; i < old->len; i++) {
        QvMark *mark =
            is_split(old->pdata[i]) ? qv_mark_copy(old->pdata[i]) : qv_mark_ref(old->pdata[i]);
        if (is_split(mark))
            mark->balance = balance;
        g_ptr_array_add(layer->marks, mark);
    }
}

QvMix *qv_project_mix(QvProject *project, int stem)
{
    return stem < qv_project_n_layers(project) ? &qv_project_layer(project, stem)->mix
                                               : &project->remainder;
}

double qv_project_stem_gain(const QvProject *project, int stem)
{
    gboolean any_solo = project->remainder.solo;
    for (int i = 0; i < qv_project_n_layers(project); i++)
        any_solo |= qv_project_layer(project, i)->mix.solo;
    const QvMix *mix = qv_project_mix((QvProject *)project, stem);
    if (mix->solo && stem < qv_project_n_layers(project) &&
        qv_layer_solos_removed(qv_project_layer(project, stem)))
        return qv_mix_removed_gain(mix);
    return mix->mute || (any_solo && !mix->solo) ? 0 : pow(10, mix->gain_db / 20);
}

void qv_project_isolate(QvProject *project, int stem)
{
    for (int i = 0; i <= qv_project_n_layers(project); i++) {
        QvMix *mix = qv_project_mix(project, i);
        gboolean heals = i < qv_project_n_layers(project) && qv_project_layer(project, i)->heal;
        /* A repair that is switched off stays off. */
        *mix = (QvMix){mix->gain_db, heals && mix->mute && i != stem, i == stem};
    }
}
