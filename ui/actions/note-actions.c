/* The selection's commands, where it is notes. */
#include "actions/actions-private.h"
#include "notes/note-edits.h"
#include "notes/note-step-name.h"
#include "step-name.h"

#include <glib/gi18n.h>

#define LEAD_S 0.05 /* heard before the first note, whose attack may come early */
#define RING_S 0.4  /* heard after the last */

static QvSelection *selection_of(QvActions *self)
{
    return qv_selection_of(self->editor->document);
}

static const GArray *selected(QvActions *self)
{
    return qv_selection_marks(selection_of(self));
}

static const QvMark *note_at(const GArray *notes, guint index)
{
    return g_array_index(notes, QvPlacedMark, index).mark;
}

gboolean qv_actions_on_notes(QvActions *self)
{
    return !qv_actions_on_span(self) && selected(self)->len > 0 &&
           note_at(selected(self), 0)->type == QV_MARK_NOTE;
}

static gboolean on_notes_or_tell(QvActions *self)
{
    if (!qv_actions_on_notes(self))
        qv_editor_tell(self->editor, _("Select notes first, with the note tool (D)"));
    return qv_actions_on_notes(self);
}

/* Notes that outlive the selection. */
static GArray *copy_selected(QvActions *self)
{
    GArray *notes = qv_placed_marks_new();
    g_array_append_vals(notes, selected(self)->data, selected(self)->len);
    for (guint i = 0; i < notes->len; i++)
        qv_mark_ref(g_array_index(notes, QvPlacedMark, i).mark);
    return notes;
}

static void notes_free(GArray *notes)
{
    for (guint i = 0; i < notes->len; i++)
        qv_mark_unref(g_array_index(notes, QvPlacedMark, i).mark);
    g_array_unref(notes);
}

void qv_actions_forget_notes(QvActions *self)
{
    g_clear_pointer(&self->copied_notes, notes_free);
}

static QvRange heard_s(const GArray *notes)
{
    QvRange time_s = QV_NOTHING;
    for (guint i = 0; i < notes->len; i++)
        time_s = qv_ranges_join(time_s, qv_note_heard_s(note_at(notes, i)));
    return time_s;
}

gboolean qv_actions_notes_all_have(QvActions *self, QvNoteSetting setting)
{
    for (guint i = 0; i < selected(self)->len; i++)
        if (qv_note_setting(note_at(selected(self), i), setting) == 0)
            return FALSE;
    return TRUE;
}

/* Takes `project`, and names the step by `verb` and the notes. It selects `made`, if given. */
static gboolean commit(QvActions *self, QvProject *project, const char *verb, const GArray *notes,
                       const GArray *made)
{
    g_autofree char *which = qv_name_notes(note_at(notes, 0), notes->len);
    g_autoptr(GString) name = g_string_new(verb);
    g_string_replace(name, "{notes}", which, 1);
    if (!qv_document_commit_as(self->editor->document, project,
                               (QvCommit){.gesture = self->dial_gesture, .name = name->str}))
        return FALSE;
    if (made)
        qv_selection_set(selection_of(self), (QvPlacedMark *)made->data, made->len);
    return TRUE;
}

static void toggle(QvActions *self, QvNoteSetting setting, const char *on, const char *off)
{
    gboolean is_on = !qv_actions_notes_all_have(self, setting);
    QvProject *project = qv_document_copy(self->editor->document);
    qv_notes_set(project, selected(self), setting, is_on);
    commit(self, project, is_on ? on : off, selected(self), NULL);
}

void qv_actions_silence_notes(QvActions *self)
{
    toggle(self, QV_NOTE_MUTE, _("Silence {notes}"), _("Bring back {notes}"));
}

static void keep_formants(QvEditor *editor)
{
    if (on_notes_or_tell(qv_actions_of(editor)))
        toggle(qv_actions_of(editor), QV_NOTE_KEEP_FORMANTS, _("Keep the formants of {notes}"),
               _("Move the formants of {notes}"));
}

QvProject *qv_actions_new_note_audition(QvActions *self, QvRange *time_s)
{
    *time_s = heard_s(selected(self));
    *time_s = (QvRange){time_s->low - LEAD_S, time_s->high + RING_S};
    return qv_notes_new_audition(qv_document_project(self->editor->document), selected(self));
}

void qv_actions_copy_notes(QvActions *self)
{
    qv_actions_forget_notes(self);
    self->copied_notes = copy_selected(self);
    qv_editor_tell(self->editor, _("Copied. Point at a place, and Ctrl+V starts the notes there."));
}

static gboolean points_at_picture(QvActions *self)
{
    return self->has_pointer || self->pastes_at_menu;
}

static double pointer_s(QvActions *self)
{
    QvView view = qv_canvas_view(self->editor->canvas);
    return qv_view_time_s(&view, self->pointer.x);
}

void qv_actions_paste_notes(QvActions *self)
{
    QvEditor *editor = self->editor;
    double at_s = points_at_picture(self) ? pointer_s(self) : qv_player_position_s(editor->player);
    QvProject *project = qv_document_copy(editor->document);
    g_autoptr(GArray) copies =
        qv_notes_copy(project, self->copied_notes,
                      (QvNoteMove){.later_s = at_s - heard_s(self->copied_notes).low});
    if (!commit(self, project, _("Paste {notes}"), copies, NULL))
        return;
    g_action_group_activate_action(G_ACTION_GROUP(editor->actions), "tool",
                                   g_variant_new_string("notes"));
    qv_selection_set(selection_of(self), (QvPlacedMark *)copies->data, copies->len);
}

static gboolean split_at(QvActions *self, double at_s)
{
    g_autoptr(QvProject) project = qv_document_copy(self->editor->document);
    g_autoptr(GArray) halves = qv_notes_split(project, selected(self), at_s);
    if (halves->len == 0)
        return FALSE;
    g_autoptr(GArray) named = g_array_copy(halves);
    g_array_set_size(named, halves->len / 2); /* as many as were split */
    commit(self, g_steal_pointer(&project), _("Split {notes}"), named, halves);
    return TRUE;
}

static void split(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    if (on_notes_or_tell(self) && !(points_at_picture(self) && split_at(self, pointer_s(self))) &&
        !split_at(self, qv_player_position_s(editor->player)))
        qv_editor_tell(editor, _("To split a note, point into it and press /, or put the playhead "
                                 "in it"));
}

static void join(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    if (!on_notes_or_tell(self))
        return;
    g_autoptr(QvProject) project = qv_document_copy(editor->document);
    g_autoptr(GArray) wholes = qv_notes_join(project, selected(self));
    if (wholes->len > 0)
        commit(self, g_steal_pointer(&project), _("Join {notes}"), selected(self), wholes);
    else
        qv_editor_tell(editor, _("To join notes, select two or more that follow one another at "
                                 "about one pitch"));
}

static void reset(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    if (!on_notes_or_tell(self))
        return;
    QvProject *project = qv_document_copy(editor->document);
    qv_notes_reset(project, selected(self));
    commit(self, project, _("Reset {notes}"), selected(self), NULL);
}

double qv_actions_open_note_dial(QvActions *self, QvDialKind kind)
{
    qv_actions_close_note_dial(self);
    self->dialled_project = qv_document_copy(self->editor->document);
    self->dialled_notes = copy_selected(self);
    const QvNote *first = &note_at(selected(self), 0)->note;
    const double amounts[QV_N_DIALS] = {[QV_DIAL_GAIN] = first->gain_db,
                                        [QV_DIAL_PITCH] = first->semitones,
                                        [QV_DIAL_VIBRATO] = 100 * first->vibrato,
                                        [QV_DIAL_DRIFT] = 100 * first->drift};
    return amounts[kind];
}

void qv_actions_close_note_dial(QvActions *self)
{
    g_clear_pointer(&self->dialled_project, qv_project_free);
    g_clear_pointer(&self->dialled_notes, notes_free);
}

/* Each turn starts from the notes as they were, so that turning back undoes it. The pitch is the
 * first note's, and the others keep their intervals to it. */
void qv_actions_turn_note_dial(QvActions *self, QvDialKind kind, double amount)
{
    const GArray *notes = self->dialled_notes;
    QvProject *project = qv_project_copy(self->dialled_project);
    g_autofree char *verb = NULL;
    if (kind == QV_DIAL_GAIN) {
        qv_notes_set(project, notes, QV_NOTE_GAIN_DB, amount);
        verb = g_strdup_printf(_("Gain %s dB on {notes}"), qv_label_signed(amount).text);
    } else if (kind == QV_DIAL_PITCH) {
        double semitones = amount - note_at(notes, 0)->note.semitones;
        qv_notes_move(project, notes, (QvNoteMove){.semitones = semitones});
        verb = g_strdup_printf(_("Move {notes} by %s st"), qv_label_signed(semitones).text);
    } else if (kind == QV_DIAL_TUNE) {
        qv_notes_tune(project, notes, qv_note_scale_of(self->editor->document), amount / 100);
        verb = g_strdup_printf(_("Tune {notes} by %.0f %%"), amount);
    } else if (kind == QV_DIAL_VIBRATO) {
        qv_notes_set(project, notes, QV_NOTE_VIBRATO, amount / 100);
        verb = g_strdup_printf(_("Vibrato %.0f %% on {notes}"), amount);
    } else {
        qv_notes_set(project, notes, QV_NOTE_DRIFT, amount / 100);
        verb = g_strdup_printf(_("Drift %.0f %% on {notes}"), amount);
    }
    commit(self, project, verb, notes, NULL);
}

gboolean qv_actions_notes_have_curve(QvActions *self)
{
    for (guint i = 0; i < selected(self)->len; i++)
        if (note_at(selected(self), i)->points->len > 1)
            return TRUE;
    return FALSE;
}

void qv_actions_init_notes(QvActions *self)
{
    static const QvCommand COMMANDS[] = {
        {"split-notes", split},
        {"join-notes", join},
        {"reset-notes", reset},
        {"keep-note-formants", keep_formants},
    };
    qv_editor_add_commands(self->editor, COMMANDS, G_N_ELEMENTS(COMMANDS));
}
