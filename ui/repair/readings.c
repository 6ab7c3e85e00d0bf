#include "repair/readings.h"

#include "actions/excerpt.h"
#include "base/digest.h"
#include "repair/examiner.h"
#include "repair/repair-layer.h"

#define KEY "qv-readings"
#define REST_MS 300 /* after an edit, since a drag makes many */

struct _QvReadings {
    GObject parent;
    QvDocument *document; /* which owns it */
    GHashTable *findings; /* by key_of() */
    guint timer;
    QvExaminer *examiner; /* or NULL; the next two say what it is for */
    guint64 key;
    QvRepairKind kind;
};

G_DEFINE_FINAL_TYPE(QvReadings, qv_readings, G_TYPE_OBJECT)

void qv_readings_stop(QvReadings *self)
{
    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_pointer(&self->examiner, qv_examiner_free);
}

static void qv_readings_finalize(GObject *object)
{
    QvReadings *self = QV_READINGS(object);
    qv_readings_stop(self);
    g_hash_table_unref(self->findings);
    G_OBJECT_CLASS(qv_readings_parent_class)->finalize(object);
}

static void qv_readings_class_init(QvReadingsClass *class)
{
    G_OBJECT_CLASS(class)->finalize = qv_readings_finalize;
    g_signal_new("changed", QV_TYPE_READINGS, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static void qv_readings_init(QvReadings *self)
{
    self->findings = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, g_free);
}

static QvRange time_of(const QvLayer *layer)
{
    const QvMark *mark = qv_layer_find_repair(layer);
    return qv_mark_has_profile(mark) ? mark->profile_s : qv_layer_area(layer).time_s;
}

/* Without the sensitivity, which changes what is taken and hardly what is there. */
static guint64 key_of(const QvLayer *layer)
{
    const QvMark *mark = qv_layer_find_repair(layer);
    QvRange time_s = time_of(layer);
    guint64 key = qv_digest_add_double(qv_digest_add(0, mark->type), mark->hz);
    return qv_digest_add_double(qv_digest_add_double(key, time_s.low), time_s.high);
}

static void keep(QvReadings *self, guint64 key, const QvFinding *finding)
{
    g_hash_table_insert(self->findings, g_memdup2(&key, sizeof key),
                        g_memdup2(finding, sizeof *finding));
}

const QvFinding *qv_readings_get(QvReadings *self, const QvLayer *layer)
{
    guint64 key = key_of(layer);
    return g_hash_table_lookup(self->findings, &key);
}

void qv_readings_set(QvReadings *self, const QvLayer *layer, const QvFinding *finding)
{
    keep(self, key_of(layer), finding);
}

static const QvLayer *first_unmeasured(QvReadings *self)
{
    const QvProject *project = qv_document_project(self->document);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (qv_layer_is_repair(layer) && !qv_layer_find_seeker(layer) &&
            !qv_readings_get(self, layer))
            return layer;
    }
    return NULL;
}

static void follow_project(QvReadings *self);

/* Whatever plays or exports the layer tells of an error. */
static void on_examined(gpointer data, const QvFindings *findings,
                        G_GNUC_UNUSED const GError *error)
{
    QvReadings *self = data;
    keep(self, self->key, findings ? &findings->kinds[self->kind] : &(QvFinding){0});
    g_clear_pointer(&self->examiner, qv_examiner_free);
    follow_project(self);
    g_signal_emit_by_name(self, "changed");
}

static gboolean measure(gpointer data)
{
    QvReadings *self = data;
    const QvLayer *layer = first_unmeasured(self);
    self->timer = 0;
    if (!layer)
        return G_SOURCE_REMOVE;
    g_autoptr(QvMark) mark = qv_mark_copy(qv_layer_find_repair(layer));
    if (qv_mark_has_profile(mark)) /* that span is examined, as a recording of its own */
        mark->profile_s = (QvRange){0, mark->profile_s.high - mark->profile_s.low};
    QvExamination what = {.time_s = time_of(layer), .n_threads = 1};
    self->key = key_of(layer);
    self->kind = qv_repair_kind(mark);
    what.marks[self->kind] = mark;
    self->examiner =
        qv_examiner_start(qv_document_source(self->document), &what, on_examined, self);
    return G_SOURCE_REMOVE;
}

static void follow_project(QvReadings *self)
{
    const QvLayer *layer = first_unmeasured(self);
    if (layer && self->examiner && key_of(layer) == self->key)
        return;
    qv_readings_stop(self);
    if (layer)
        self->timer = g_timeout_add(REST_MS, measure, self);
}

QvReadings *qv_readings_of(QvDocument *document)
{
    QvReadings *self = g_object_get_data(G_OBJECT(document), KEY);
    if (!self) {
        self = g_object_new(QV_TYPE_READINGS, NULL);
        self->document = document;
        g_object_set_data_full(G_OBJECT(document), KEY, self, g_object_unref);
        g_signal_connect_object(document, "changed", G_CALLBACK(follow_project), self,
                                G_CONNECT_SWAPPED);
        follow_project(self);
    }
    return self;
}
