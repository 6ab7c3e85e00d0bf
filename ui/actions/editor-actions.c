/* The commands that act on the selection: the selected marks or the span, whichever is newer. */
#include "actions/actions-private.h"
#include "repair/repair-layer.h"
#include "window/audition.h"
#include "window/export-form.h"

#include <glib/gi18n.h>

#define KEY "qv-actions"
#define RING_S 0.05 /* heard to each side of marks, since their sound does not stop dead */

QvActions *qv_actions_of(QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), KEY);
}

static const GArray *selected_marks(QvActions *self)
{
    return qv_selection_marks(qv_selection_of(self->editor->document));
}

static gboolean has_span(QvEditor *editor)
{
    return qv_editor_span(editor).low < qv_editor_span(editor).high;
}

gboolean qv_actions_on_span(QvActions *self)
{
    return has_span(self->editor) && (self->span_is_newer || selected_marks(self)->len == 0);
}

QvProject *qv_actions_new_excerpt(QvActions *self)
{
    const QvProject *project = qv_document_project(self->editor->document);
    if (qv_actions_on_span(self))
        return qv_excerpt_of_span(project, qv_editor_span(self->editor));
    return selected_marks(self)->len ? qv_excerpt_of_marks(project, selected_marks(self)) : NULL;
}

static QvProject *new_excerpt_or_tell(QvActions *self)
{
    QvProject *excerpt = qv_actions_new_excerpt(self);
    if (!excerpt)
        qv_editor_tell(self->editor,
                       _("Select a sound first: draw over it, or drag on the time ruler"));
    return excerpt;
}

QvProject *qv_actions_new_excerpt_to_edit(QvActions *self)
{
    g_autoptr(QvProject) excerpt = new_excerpt_or_tell(self);
    for (int l = 0; excerpt && l < qv_project_n_layers(excerpt); l++) {
        if (qv_project_layer(excerpt, l)->locked) {
            qv_editor_tell(self->editor, _("The selection is on a locked layer"));
            return NULL;
        }
    }
    return g_steal_pointer(&excerpt);
}

static void select_layer(QvDocument *document, guint id)
{
    int index = qv_project_find_layer(qv_document_project(document), id);
    if (index >= 0)
        qv_document_select(document, index);
}

static void select_marks(QvActions *self, const GArray *marks)
{
    qv_selection_set(qv_selection_of(self->editor->document), (QvPlacedMark *)marks->data,
                     marks->len);
}

/* Takes `project`. The next stroke still goes to the layer that it would have gone to. */
static gboolean commit(QvActions *self, QvProject *project, guint gesture)
{
    QvDocument *document = self->editor->document;
    guint id = qv_document_selected_id(document);
    gboolean ok = qv_document_commit(document, project, gesture);
    select_layer(document, id);
    return ok;
}

static gboolean is_treated(const QvProject *excerpt, QvTreatment treatment)
{
    for (int l = 0; l < qv_project_n_layers(excerpt); l++) {
        const QvLayer *layer = qv_project_layer(excerpt, l);
        if (layer->heal != (treatment == QV_TREAT_HEAL) ||
            layer->mix.mute != (treatment == QV_TREAT_REMOVE))
            return FALSE;
    }
    return treatment < QV_TREAT_GAIN;
}

static gboolean is_any_moved(const QvProject *excerpt)
{
    for (int l = 0; l < qv_project_n_layers(excerpt); l++) {
        const QvLayer *layer = qv_project_layer(excerpt, l);
        if (!layer->heal && (layer->copy || layer->shift_s != 0))
            return TRUE;
    }
    return FALSE;
}

/* Why this would not do what it says, or NULL. */
static const char *objection_to(const QvProject *excerpt, QvTreatment treatment)
{
    if (is_treated(excerpt, treatment))
        return treatment == QV_TREAT_HEAL ? _("This sound is healed already")
                                          : _("This sound is removed already");
    if (treatment == QV_TREAT_HEAL && is_any_moved(excerpt))
        return _("Pasted or moved sound cannot be healed. Heal it where it came from.");
    return NULL;
}

static void tell_of_missed_sound(QvEditor *editor, const QvProject *excerpt)
{
    if (qv_edit_misses_sound(qv_document_project(editor->document), excerpt))
        qv_editor_tell(editor, _("Sound that was pasted or moved here is left as it is. Select it "
                                 "with the pointer to change it."));
}

void qv_actions_treat(QvActions *self, QvTreatment treatment, double amount, guint gesture)
{
    QvDocument *document = self->editor->document;
    g_autoptr(QvProject) excerpt = qv_actions_new_excerpt_to_edit(self);
    if (!excerpt)
        return;
    const char *objection = objection_to(excerpt, treatment);
    if (objection) {
        qv_editor_tell(self->editor, objection);
        return;
    }
    if (!gesture)
        tell_of_missed_sound(self->editor, excerpt);
    gboolean on_span = qv_actions_on_span(self);
    QvProject *project = qv_document_copy(document);
    g_autoptr(GArray) marks =
        qv_edit_treat(project, excerpt, treatment, amount, qv_document_selected_id(document));
    if (commit(self, project, gesture) && !on_span)
        select_marks(self, marks);
}

static void remove_sound(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    if (qv_actions_on_notes(self))
        qv_actions_silence_notes(self);
    else
        qv_actions_treat(self, QV_TREAT_REMOVE, 0, 0);
}

static void heal_selection(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    const QvLayer *layer = qv_document_selected_layer(editor->document);
    if (qv_actions_on_notes(self))
        qv_editor_tell(editor,
                       _("A note cannot be healed. Delete silences it, and Shift+J joins."));
    else if (has_span(editor) || selected_marks(self)->len > 0)
        qv_actions_treat(self, QV_TREAT_HEAL, 0, 0);
    else if (layer && qv_layer_find_repair(layer))
        qv_editor_tell(editor, _("This layer repairs already. M switches it off and on."));
    else
        g_action_group_activate_action(G_ACTION_GROUP(editor->actions), "heal", NULL);
}

static QvRange within_recording(QvEditor *editor, QvRange time_s)
{
    QvSource *source = qv_document_source(editor->document);
    double duration_s = (double)qv_source_n_frames(source) / qv_source_rate_hz(source);
    return (QvRange){CLAMP(time_s.low, 0, duration_s), CLAMP(time_s.high, 0, duration_s)};
}

static void play_once(QvEditor *editor, const QvProject *audition, QvRange time_s)
{
    time_s = within_recording(editor, time_s);
    if (time_s.low < time_s.high)
        qv_editor_audition(editor, audition, time_s);
    else
        qv_editor_tell(editor, _("The selection lies outside the recording"));
}

/* A span is heard as the mix has it. */
static void listen_to_selection(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    const QvProject *project = qv_document_project(editor->document);
    if (qv_actions_on_span(self)) {
        g_autoptr(QvProject) heard = qv_document_copy_to_hear(editor->document);
        qv_editor_audition(editor, heard, qv_editor_span(editor));
        return;
    }
    if (qv_actions_on_notes(self)) {
        QvRange notes_s;
        g_autoptr(QvProject) alone = qv_actions_new_note_audition(self, &notes_s);
        play_once(editor, alone, notes_s);
        return;
    }
    g_autoptr(QvProject) excerpt = new_excerpt_or_tell(self);
    if (!excerpt)
        return;
    g_autoptr(QvProject) audition = qv_edit_new_audition(project, excerpt);
    QvRange time_s = qv_excerpt_area(excerpt).time_s;
    play_once(editor, audition, (QvRange){time_s.low - RING_S, time_s.high + RING_S});
}

static void copy_sound(QvEditor *editor)
{
    QvActions *self = qv_actions_of(editor);
    if (qv_actions_on_notes(self)) {
        g_clear_pointer(&self->copied, qv_project_free);
        qv_actions_copy_notes(self);
        return;
    }
    QvProject *excerpt = new_excerpt_or_tell(self);
    if (!excerpt)
        return;
    qv_actions_forget_notes(self);
    g_clear_pointer(&self->copied, qv_project_free);
    qv_edit_leave_out_removed(excerpt, qv_document_project(editor->document));
    self->copied = excerpt;
    qv_editor_tell(editor, _("Copied. Point at a place: Ctrl+V mixes it in, and Ctrl+Shift+V "
                             "replaces what is there."));
}

/* Its middle goes to the pointer, or its start to the playhead. It keeps its pitch while the
 * pointer is level with any of it, since a hand cannot hold a height to the semitone. */
static QvPaste aim(QvActions *self)
{
    QvEditor *editor = self->editor;
    QvBox area = qv_excerpt_area(self->copied);
    gboolean is_endless = isinf(area.time_s.low) && isinf(area.time_s.high);
    QvRange time_s = within_recording(editor, area.time_s);
    if (!self->has_pointer && !self->pastes_at_menu)
        return (QvPaste){.later_s =
                             is_endless ? 0 : qv_player_position_s(editor->player) - time_s.low};
    QvView view = qv_canvas_view(editor->canvas);
    QvPoint at = {qv_view_time_s(&view, self->pointer.x), qv_view_hz(&view, self->pointer.y)};
    QvPaste paste = {.later_s = is_endless ? 0 : at.time_s - (time_s.low + time_s.high) / 2};
    if (area.freq_hz.low > 0 && isfinite(area.freq_hz.high) &&
        (at.hz < area.freq_hz.low || at.hz > area.freq_hz.high))
        paste.semitones =
            round(12 * log2(MAX(at.hz, 1) / sqrt(area.freq_hz.low * area.freq_hz.high)));
    return paste;
}

/* The Move tool is taken up, so that the next drag puts the sound in its place. */
static void paste(QvActions *self, gboolean replace)
{
    QvEditor *editor = self->editor;
    if (self->copied_notes) {
        if (replace)
            qv_editor_tell(editor, _("Notes replace nothing. Ctrl+V mixes them in."));
        else
            qv_actions_paste_notes(self);
        return;
    }
    if (!self->copied) {
        qv_editor_tell(editor, _("Copy a selection first"));
        return;
    }
    QvPaste how = aim(self);
    how.replace = replace;
    QvProject *project = qv_document_copy(editor->document);
    g_autoptr(GArray) marks = qv_edit_paste(project, self->copied, how);
    if (!commit(self, project, 0))
        return;
    if (has_span(editor)) /* a later Delete must not go to the origin */
        qv_ruler_set_span(editor->time_ruler, (QvRange){0});
    select_layer(editor->document, g_array_index(marks, QvPlacedMark, 0).layer_id);
    g_action_group_activate_action(G_ACTION_GROUP(editor->actions), "tool",
                                   g_variant_new_string("move"));
    select_marks(self, marks);
}

static void paste_sound(QvEditor *editor)
{
    paste(qv_actions_of(editor), FALSE);
}

static void paste_replacing(QvEditor *editor)
{
    paste(qv_actions_of(editor), TRUE);
}

static gboolean has_span_or_tell(QvEditor *editor)
{
    if (!has_span(editor))
        qv_editor_tell(editor, _("Drag on the time ruler to select a span first"));
    return has_span(editor);
}

static void fade(QvEditor *editor, gboolean is_in)
{
    if (!has_span_or_tell(editor))
        return;
    QvProject *project = qv_document_copy(editor->document);
    g_autoptr(QvProject) excerpt = qv_excerpt_of_span(project, qv_editor_span(editor));
    tell_of_missed_sound(editor, excerpt);
    qv_edit_fade(project, qv_editor_span(editor), is_in);
    commit(qv_actions_of(editor), project, 0);
}

static void fade_in(QvEditor *editor)
{
    fade(editor, TRUE);
}

static void fade_out(QvEditor *editor)
{
    fade(editor, FALSE);
}

static void export_span(QvEditor *editor)
{
    if (has_span_or_tell(editor))
        qv_window_export_span(QV_WINDOW(gtk_widget_get_root(GTK_WIDGET(editor))));
}

static void on_marks(QvEditor *editor)
{
    qv_actions_of(editor)->span_is_newer = FALSE;
}

static void on_span(QvEditor *editor)
{
    qv_actions_of(editor)->span_is_newer = TRUE;
}

static void actions_free(gpointer data)
{
    QvActions *self = data;
    g_clear_pointer(&self->copied, qv_project_free);
    qv_actions_forget_notes(self);
    qv_actions_close_note_dial(self);
    g_free(self);
}

void qv_editor_init_actions(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {
        {"listen", listen_to_selection},
        {"remove-sound", remove_sound},
        {"heal-selection", heal_selection},
        {"copy-sound", copy_sound},
        {"paste-sound", paste_sound},
        {"paste-replacing", paste_replacing},
        {"fade-in", fade_in},
        {"fade-out", fade_out},
        {"export-span", export_span},
    };
    QvActions *actions = g_new0(QvActions, 1);
    actions->editor = self;
    g_object_set_data_full(G_OBJECT(self), KEY, actions, actions_free);
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    g_signal_connect_object(qv_selection_of(self->document), "changed", G_CALLBACK(on_marks), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->time_ruler, "span-changed", G_CALLBACK(on_span), self,
                            G_CONNECT_SWAPPED);
    qv_actions_init_notes(actions);
    qv_actions_init_menu(actions);
    qv_actions_init_bar(actions);
}
