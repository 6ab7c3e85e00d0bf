/* The edits that change which sound a note is: resizing, splitting and joining. */
#include "edit/note.h"
#include "notes/note-changes.h"
#include "notes/note-edits.h"

#include "base/compare.h"

/* Notes that are further apart than a breath, or than a glide goes, are not one note. */
#define MAX_JOIN_GAP_S 1.0
#define MAX_JOIN_SEMITONES 2.5

/* A note and its copies are equal. */
static guint sound_hash(gconstpointer note)
{
    return g_double_hash(&((const QvMark *)note)->time_s.low);
}

static gboolean sound_equal(gconstpointer a, gconstpointer b)
{
    return qv_note_compare(a, b) == 0;
}

static void centre_on_curve(QvMark *note)
{
    g_autoptr(GArray) pitches = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < note->points->len; i++)
        g_array_append_val(pitches, g_array_index(note->points, QvPoint, i).hz);
    g_array_sort(pitches, qv_compare_doubles);
    if (pitches->len > 0)
        note->note.hz = g_array_index(pitches, double, pitches->len / 2);
}

/* With the part of its curve that lies within `time_s`. */
static QvMark *cut_to(const QvMark *note, QvRange time_s)
{
    QvMark *part = qv_note_touched(note);
    part->time_s = time_s;
    g_array_set_size(part->points, 0);
    for (guint i = 0; i < note->points->len; i++) {
        QvPoint point = g_array_index(note->points, QvPoint, i);
        if (point.time_s >= time_s.low && point.time_s <= time_s.high)
            g_array_append_val(part->points, point);
    }
    return part;
}

void qv_notes_resize(QvProject *project, const GArray *notes, double start_by_s, double end_by_s,
                     double duration_s)
{
    g_autoptr(GHashTable) sounds = g_hash_table_new(sound_hash, sound_equal);
    for (guint i = 0; i < notes->len; i++)
        g_hash_table_add(sounds, g_array_index(notes, QvPlacedMark, i).mark);
    g_autoptr(GPtrArray) replaced = /* they keep the set's keys alive */
        g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        if (!layer->has_notes || layer->locked)
            continue;
        GPtrArray *old = qv_layer_take_marks(layer);
        g_ptr_array_add(replaced, old);
        for (guint i = 0; i < old->len; i++) {
            QvMark *note = old->pdata[i];
            QvRange time_s = note->time_s;
            if (start_by_s != 0)
                time_s.low = MAX(MIN(time_s.low + start_by_s, time_s.high - QV_MIN_NOTE_S), 0);
            if (end_by_s != 0)
                time_s.high =
                    MAX(MIN(time_s.high + end_by_s, duration_s), time_s.low + QV_MIN_NOTE_S);
            g_ptr_array_add(layer->marks, g_hash_table_contains(sounds, note) ? cut_to(note, time_s)
                                                                              : qv_mark_ref(note));
        }
    }
}

GArray *qv_notes_split(QvProject *project, const GArray *notes, double at_s)
{
    GArray *halves = qv_placed_marks_new();
    g_autoptr(GHashTable) cuts_s =
        g_hash_table_new_full(sound_hash, sound_equal, (GDestroyNotify)qv_mark_unref, g_free);
    for (guint i = 0; i < notes->len; i++) {
        QvMark *note = g_array_index(notes, QvPlacedMark, i).mark;
        double cut_s = at_s - note->note.shift_s;
        if (note->type == QV_MARK_NOTE && cut_s >= note->time_s.low + QV_MIN_NOTE_S &&
            cut_s <= note->time_s.high - QV_MIN_NOTE_S)
            g_hash_table_insert(cuts_s, qv_mark_ref(note), g_memdup2(&cut_s, sizeof cut_s));
    }
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        if (!layer->has_notes || layer->locked)
            continue;
        g_autoptr(GHashTable) chosen = qv_notes_in_layer(notes, layer);
        g_autoptr(GPtrArray) old = qv_layer_take_marks(layer);
        for (guint i = 0; i < old->len; i++) {
            QvMark *note = old->pdata[i];
            const double *cut_s = g_hash_table_lookup(cuts_s, note);
            if (!cut_s) {
                g_ptr_array_add(layer->marks, qv_mark_ref(note));
                continue;
            }
            const QvRange parts_s[] = {{note->time_s.low, *cut_s}, {*cut_s, note->time_s.high}};
            for (size_t p = 0; p < G_N_ELEMENTS(parts_s); p++) {
                QvMark *half = cut_to(note, parts_s[p]);
                centre_on_curve(half);
                g_ptr_array_add(layer->marks, half);
                if (g_hash_table_contains(chosen, note))
                    g_array_append_vals(halves, &(QvPlacedMark){layer->id, half}, 1);
            }
        }
    }
    return halves;
}

static gint compare_starts(gconstpointer a, gconstpointer b)
{
    return qv_note_compare(*(QvMark *const *)a, *(QvMark *const *)b);
}

/* How far in pitch `next` is from going on from `last`, or INFINITY if it cannot. */
static double join_semitones(const QvMark *last, const QvMark *next)
{
    double semitones = fabs(12 * log2(next->note.hz / last->note.hz));
    gboolean follows = next->time_s.low - last->time_s.high <= MAX_JOIN_GAP_S &&
                       next->time_s.low >= last->time_s.low + QV_MIN_NOTE_S;
    return follows && !last->note.copy && !next->note.copy && semitones <= MAX_JOIN_SEMITONES
               ? semitones
               : INFINITY;
}

/* Arrays of notes, each in order of time. A note goes to the run that is nearest in pitch. */
static GPtrArray *find_runs(const GPtrArray *marks, GHashTable *chosen)
{
    g_autoptr(GPtrArray) notes = g_ptr_array_new();
    for (guint i = 0; i < marks->len; i++)
        if (g_hash_table_contains(chosen, marks->pdata[i]))
            g_ptr_array_add(notes, marks->pdata[i]);
    g_ptr_array_sort(notes, compare_starts);
    GPtrArray *runs = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    for (guint i = 0; i < notes->len; i++) {
        GPtrArray *nearest = NULL;
        double least = INFINITY;
        for (guint r = 0; r < runs->len; r++) {
            GPtrArray *run = runs->pdata[r];
            double semitones = join_semitones(run->pdata[run->len - 1], notes->pdata[i]);
            if (semitones < least) {
                least = semitones;
                nearest = run;
            }
        }
        if (!nearest) {
            nearest = g_ptr_array_new();
            g_ptr_array_add(runs, nearest);
        }
        g_ptr_array_add(nearest, notes->pdata[i]);
    }
    return runs;
}

static void extend_curve(GArray *curve, QvPoint point)
{
    if (curve->len == 0 || point.time_s > g_array_index(curve, QvPoint, curve->len - 1).time_s)
        g_array_append_val(curve, point);
}

static QvMark *joined(const GPtrArray *run)
{
    QvMark *whole = qv_note_touched(run->pdata[0]);
    g_array_set_size(whole->points, 0);
    gboolean is_level = TRUE;
    for (guint i = 0; i < run->len; i++) {
        const QvMark *part = run->pdata[i];
        is_level &= part->points->len == 0 && part->note.hz == whole->note.hz;
        whole->time_s = qv_ranges_join(whole->time_s, part->time_s);
        for (guint p = 0; p < part->points->len; p++)
            extend_curve(whole->points, g_array_index(part->points, QvPoint, p));
        if (part->points->len == 0) {
            extend_curve(whole->points,
                         (QvPoint){part->time_s.low + QV_MIN_NOTE_S / 2, part->note.hz});
            extend_curve(whole->points, (QvPoint){part->time_s.high, part->note.hz});
        }
    }
    if (is_level)
        g_array_set_size(whole->points, 0);
    centre_on_curve(whole);
    return whole;
}

GArray *qv_notes_join(QvProject *project, const GArray *notes)
{
    GArray *made = qv_placed_marks_new();
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        g_autoptr(GHashTable) chosen = qv_notes_in_layer(notes, layer);
        if (g_hash_table_size(chosen) < 2)
            continue;
        g_autoptr(GPtrArray) runs = find_runs(layer->marks, chosen);
        g_autoptr(GHashTable) wholes = g_hash_table_new(NULL, NULL); /* NULL for a later part */
        for (guint r = 0; r < runs->len; r++) {
            const GPtrArray *run = runs->pdata[r];
            for (guint i = 0; run->len > 1 && i < run->len; i++)
                g_hash_table_insert(wholes, run->pdata[i], i == 0 ? joined(run) : NULL);
        }
        g_autoptr(GPtrArray) old = qv_layer_take_marks(layer);
        for (guint i = 0; i < old->len; i++) {
            gpointer whole = NULL;
            if (!g_hash_table_lookup_extended(wholes, old->pdata[i], NULL, &whole)) {
                g_ptr_array_add(layer->marks, qv_mark_ref(old->pdata[i]));
            } else if (whole) {
                g_ptr_array_add(layer->marks, whole);
                g_array_append_vals(made, &(QvPlacedMark){layer->id, whole}, 1);
            }
        }
    }
    return made;
}
