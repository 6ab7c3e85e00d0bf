#include "note-tool/missed-note.h"

#include "canvas/off-thread.h"
#include "notes/note-edits.h"
#include "select/pointer.h"
#include "transcribe/transcribe.h"

#include <glib/gi18n.h>

#define SAME_SEMITONES 0.5 /* a note that is nearer, and sounds at the click, is the same one */

typedef struct {
    QvDocument *document;
    QvSource *source;
    QvPoint at;
    QvMissedNoteDone done;
    gpointer owner; /* weak */
    QvMark *note;
    GError *error;
} Search;

static void find(gpointer data)
{
    Search *search = data;
    g_autoptr(QvTranscriber) transcriber = qv_transcriber_new(search->source);
    search->note = qv_transcriber_find_at(transcriber, search->at, &search->error);
}

/* A click on a note's trace, or on one of its partials, finds that note again. */
static QvPlacedMark find_known(const QvProject *project, const Search *search)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; layer->has_notes && i < layer->marks->len; i++) {
            QvMark *note = layer->marks->pdata[i];
            if (!note->note.copy &&
                qv_ranges_meet(note->time_s, (QvRange){search->at.time_s, search->at.time_s}) &&
                fabs(12 * log2(note->note.hz / search->note->note.hz)) < SAME_SEMITONES)
                return (QvPlacedMark){layer->id, note};
        }
    }
    return (QvPlacedMark){0};
}

static gboolean add(const Search *search)
{
    if (!search->note) {
        g_signal_emit_by_name(search->document, "message", search->error->message);
        return FALSE;
    }
    const QvProject *now = qv_document_project(search->document);
    QvPlacedMark placed = find_known(now, search);
    if (!placed.mark) {
        QvProject *project = qv_project_copy(now);
        placed = qv_notes_add(project, search->note);
        if (!qv_document_commit(search->document, project, 0))
            return FALSE;
    } else if (!qv_layer_is_selectable(qv_project_layer_with_id(now, placed.layer_id))) {
        g_signal_emit_by_name(search->document, "message",
                              _("This note is on a layer that is hidden or locked"));
        return FALSE;
    }
    g_autoptr(GArray) notes = qv_placed_marks_new();
    g_array_append_val(notes, placed);
    qv_select_marks(search->document, notes);
    return TRUE;
}

static void finish(gpointer data)
{
    Search *search = data;
    if (search->owner)
        search->done(search->owner, add(search));
    g_clear_weak_pointer(&search->owner);
    g_object_unref(search->document);
    g_clear_pointer(&search->note, qv_mark_unref);
    g_clear_error(&search->error);
    g_free(search);
}

void qv_add_missed_note(QvDocument *document, QvPoint at, QvMissedNoteDone done, gpointer owner)
{
    Search *search = g_new(Search, 1);
    *search = (Search){.document = g_object_ref(document),
                       .source = qv_document_source(document),
                       .at = at,
                       .done = done};
    g_set_weak_pointer(&search->owner, owner);
    qv_run_off_thread(find, finish, search);
}
