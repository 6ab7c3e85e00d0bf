#include "notes/found.h"

#include "notes/note-changes.h"
#include "notes/note-edits.h"
#include "transcribe/transcribe.h"

#define SAME_SEMITONES 0.5
#define SAME_OVERLAP 0.5       /* of the shorter of two notes */
#define LAST_INDEXED_S 86400.0 /* a file may give a note any time; later ones share this second */
#define MAX_INDEXED_S 60.0     /* of one note */

QvFound qv_found_copy(const QvFound *found)
{
    if (found->notes)
        g_ptr_array_ref(found->notes);
    if (found->discarded)
        g_hash_table_ref(found->discarded);
    return *found;
}

void qv_found_clear(QvFound *found)
{
    g_clear_pointer(&found->notes, g_ptr_array_unref);
    g_clear_pointer(&found->discarded, g_hash_table_unref);
}

static int second_of(double time_s)
{
    return (int)CLAMP(time_s, 0, LAST_INDEXED_S);
}

/* From each second to the project's notes that sound in it. */
static GHashTable *index_notes(const QvProject *project)
{
    GHashTable *index = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; layer->has_notes && i < layer->marks->len; i++) {
            QvMark *note = layer->marks->pdata[i];
            int last = second_of(MIN(note->time_s.high, note->time_s.low + MAX_INDEXED_S));
            for (int second = second_of(note->time_s.low); !note->note.copy && second <= last;
                 second++) {
                GPtrArray *notes = g_hash_table_lookup(index, GINT_TO_POINTER(second));
                if (!notes) {
                    notes = g_ptr_array_new();
                    g_hash_table_insert(index, GINT_TO_POINTER(second), notes);
                }
                g_ptr_array_add(notes, note);
            }
        }
    }
    return index;
}

static gboolean is_same_note(const QvMark *a, const QvMark *b)
{
    double common_s = MIN(a->time_s.high, b->time_s.high) - MAX(a->time_s.low, b->time_s.low);
    double shorter_s = MIN(a->time_s.high - a->time_s.low, b->time_s.high - b->time_s.low);
    return common_s > SAME_OVERLAP * shorter_s &&
           fabs(12 * log2(a->note.hz / b->note.hz)) < SAME_SEMITONES;
}

static gboolean has_note(GHashTable *index, const QvMark *note)
{
    for (int second = second_of(note->time_s.low); second <= second_of(note->time_s.high);
         second++) {
        const GPtrArray *notes = g_hash_table_lookup(index, GINT_TO_POINTER(second));
        for (guint i = 0; notes && i < notes->len; i++)
            if (is_same_note(notes->pdata[i], note))
                return TRUE;
    }
    return FALSE;
}

static QvLayer *layer_for(const QvFound *found, const QvProject *project)
{
    int index = qv_project_find_layer(project, found->layer_id);
    return index >= 0 ? qv_project_layer(project, index) : NULL;
}

gboolean qv_found_catch_up(QvFound *found, QvProject *project)
{
    QvLayer *layer = layer_for(found, project);
    if (!layer || found->n_offered == found->notes->len)
        return FALSE;
    g_autoptr(GHashTable) index = index_notes(project);
    guint n_had = layer->marks->len;
    qv_layer_unshare_marks(layer);
    for (; found->n_offered < found->notes->len; found->n_offered++) {
        QvMark *note = found->notes->pdata[found->n_offered];
        if (note->note.certainty >= found->least_certainty && !has_note(index, note) &&
            !(found->discarded && g_hash_table_contains(found->discarded, note)))
            g_ptr_array_add(layer->marks, qv_mark_ref(note));
    }
    if (!qv_project_check_limits(project, NULL)) {
        g_ptr_array_set_size(layer->marks, (int)n_had);
        found->is_full = TRUE;
    }
    return layer->marks->len > n_had;
}

void qv_layer_drop_untouched(QvLayer *layer, double least_certainty)
{
    g_autoptr(GPtrArray) old = qv_layer_take_marks(layer);
    for (guint i = 0; i < old->len; i++) {
        QvMark *note = old->pdata[i];
        if (!qv_note_is_untouched(note) || note->note.certainty >= least_certainty)
            g_ptr_array_add(layer->marks, qv_mark_ref(note));
    }
}

void qv_found_set_least_certainty(QvFound *found, QvProject *project, double least_certainty)
{
    QvLayer *layer = layer_for(found, project);
    if (!layer)
        return;
    g_autoptr(GHashTable) index = index_notes(project), earlier = found->discarded;
    found->discarded = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < found->n_offered; i++) {
        QvMark *note = found->notes->pdata[i];
        if (note->note.certainty >= found->least_certainty
                ? !has_note(index, note)
                : earlier && g_hash_table_contains(earlier, note))
            g_hash_table_add(found->discarded, note);
    }
    found->least_certainty = least_certainty;
    found->n_offered = 0;
    found->is_full = FALSE;
    qv_layer_drop_untouched(layer, least_certainty);
    qv_found_catch_up(found, project);
}

void qv_notes_drop_discarded(GPtrArray *notes, const QvProject *project, double least_certainty)
{
    g_autoptr(GHashTable) index = index_notes(project);
    for (guint i = notes->len; i-- > 0;) {
        const QvMark *note = notes->pdata[i];
        if (note->note.certainty >= least_certainty && !has_note(index, note))
            g_ptr_array_remove_index(notes, i);
    }
}

double qv_notes_least_certainty(const QvProject *project)
{
    double least = QV_USUAL_CERTAINTY;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; layer->has_notes && i < layer->marks->len; i++)
            least = MIN(least, ((const QvMark *)layer->marks->pdata[i])->note.certainty);
    }
    return least;
}
