/* Gives the note tool the editor's player. */
#include "note-tool/note-tool.h"
#include "notes/note-edits.h"
#include "window/audition.h"
#include "window/editor-private.h"

#define LEAD_S 0.03 /* heard before the notes, for their attack */
#define RING_S 0.25 /* and after them */
#define MAX_S 6.0   /* of many notes, only the first are played */

/* Music that is playing goes on, and the edit is heard in it. */
static void play_notes(gpointer data, const QvProject *project, const GArray *notes, gboolean alone)
{
    QvEditor *self = data;
    if (!self->player ||
        (qv_player_is_playing(self->player) && !qv_player_is_auditioning(self->player)))
        return;
    QvRange time_s = QV_NOTHING;
    for (guint i = 0; i < notes->len; i++) {
        QvPlacedMark placed = g_array_index(notes, QvPlacedMark, i);
        QvRange own_s = qv_note_heard_s(placed.mark);
        double shift_s = qv_project_layer_with_id(project, placed.layer_id)->shift_s;
        time_s = qv_ranges_join(time_s, (QvRange){own_s.low + shift_s, own_s.high + shift_s});
    }
    if (notes->len == 0)
        return;
    g_autoptr(QvProject) audition = alone ? qv_notes_new_audition(project, notes) : NULL;
    qv_editor_audition(
        self, alone ? audition : project,
        (QvRange){MAX(time_s.low - LEAD_S, 0), MIN(time_s.high + RING_S, time_s.low + MAX_S)});
}

void qv_editor_init_note_tool(QvEditor *self)
{
    qv_note_tool_attach(self->canvas, play_notes, self);
}
