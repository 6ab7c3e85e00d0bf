/* The commands that change the project. */
#include "io/source-tools.h"
#include "repair/repair-layer.h"
#include "window/editor-private.h"

#include <glib/gi18n.h>

static void undo(QvEditor *self)
{
    qv_document_undo(self->document);
}

static void redo(QvEditor *self)
{
    qv_document_redo(self->document);
}

/* Layers above take their share first, so a new one goes above the selection. */
static void add_layer(QvEditor *self)
{
    QvProject *project = qv_document_copy(self->document);
    int index = qv_index_under_repairs(project, qv_document_selected(self->document));
    qv_project_insert_auto_layer(project, index, NULL);
    qv_document_commit(self->document, project, 0);
    qv_document_select(self->document, index);
}

/* Within the span on the ruler, if there is one. */
static void split(QvEditor *self)
{
    QvSource *source = qv_document_source(self->document);
    QvRange span_s = qv_editor_span(self);
    QvFrames frames = {0, qv_source_n_frames(source)};
    if (span_s.low < span_s.high)
        frames = (QvFrames){llround(span_s.low * qv_source_rate_hz(source)),
                            llround(span_s.high * qv_source_rate_hz(source))};
    if (qv_source_is_silent(source, frames)) {
        qv_editor_tell(self, _("There is only silence to split"));
        return;
    }
    QvProject *project = qv_document_copy(self->document);
    int index = qv_project_n_layers(project);
    qv_project_split(project, span_s.low < span_s.high ? span_s : QV_EVERYTHING);
    if (qv_document_commit(self->document, project, 0))
        qv_document_select(self->document, index);
}

/* An edit of the selected stem, made in a copy of the project. */
typedef void (*Edit)(QvProject *project, int stem);

static void duplicate(QvProject *project, int stem)
{
    qv_project_duplicate_layer(project, stem);
}

static void raise_layer(QvProject *project, int stem)
{
    qv_project_move_layer(project, stem, stem - 1);
}

static void lower_layer(QvProject *project, int stem)
{
    qv_project_move_layer(project, stem, stem + 1);
}

static void invert(QvProject *project, int stem)
{
    g_autoptr(QvMark) mark = qv_mark_new_all(QV_MODE_INVERT, 1);
    qv_layer_paint(qv_project_layer(project, stem), mark);
}

/* An empty layer gets that part of everything. */
static void keep_part(QvLayer *layer, QvMarkType type)
{
    g_autoptr(QvMark) mark = qv_mark_new(type);
    mark->mode = layer->marks->len > 0 ? QV_MODE_INTERSECT : QV_MODE_ADD;
    qv_layer_paint(layer, mark);
}

static void keep_tonal(QvProject *project, int stem)
{
    keep_part(qv_project_layer(project, stem), QV_MARK_TONAL);
}

static void keep_transient(QvProject *project, int stem)
{
    keep_part(qv_project_layer(project, stem), QV_MARK_TRANSIENT);
}

/* A layer that was muted to remove a sound would otherwise heal nothing. */
static void heal(QvProject *project, int stem)
{
    QvLayer *layer = qv_project_layer(project, stem);
    layer->heal ^= TRUE;
    layer->mix.mute = FALSE;
}

static void clear(QvProject *project, int stem)
{
    QvLayer *layer = qv_project_layer(project, stem);
    if (qv_layer_is_repair(layer))
        qv_repair_clear_shapes(layer);
    else
        qv_layer_clear(layer);
}

static void hide(QvProject *project, int stem)
{
    qv_project_layer(project, stem)->hidden ^= TRUE;
}

static void lock(QvProject *project, int stem)
{
    qv_project_layer(project, stem)->locked ^= TRUE;
}

static void mute(QvProject *project, int stem)
{
    QvLayer *layer = stem < qv_project_n_layers(project) ? qv_project_layer(project, stem) : NULL;
    if (layer && qv_layer_is_repair(layer))
        qv_repair_switch(layer, !qv_repair_is_on(layer));
    else
        qv_project_mix(project, stem)->mute ^= TRUE;
}

static void solo(QvProject *project, int stem)
{
    qv_project_mix(project, stem)->solo ^= TRUE;
}

static const struct {
    const char *name;
    Edit edit;
} EDITS[] = {
    {"remove-layer", qv_project_remove_layer},
    {"duplicate-layer", duplicate},
    {"raise-layer", raise_layer},
    {"lower-layer", lower_layer},
    {"invert-layer", invert},
    {"keep-tonal", keep_tonal},
    {"keep-transient", keep_transient},
    {"heal", heal},
    {"clear-layer", clear},
    {"hide-layer", hide},
    {"lock-layer", lock},
    {"mute", mute},
    {"solo", solo},
};

static void on_edit(GSimpleAction *action, G_GNUC_UNUSED GVariant *parameter, gpointer data)
{
    QvDocument *document = QV_EDITOR(data)->document;
    QvProject *project = qv_document_copy(document);
    int stem = qv_document_selected(document);
    Edit edit = NULL;
    for (size_t i = 0; !edit; i++)
        edit =
            g_str_equal(EDITS[i].name, g_action_get_name(G_ACTION(action))) ? EDITS[i].edit : NULL;
    edit(project, stem);
    qv_document_commit(document, project, 0);
    if (edit == duplicate)
        qv_document_select(document, stem);
}

/* The parameter is (semitones, seconds). */
static void nudge(G_GNUC_UNUSED GSimpleAction *action, GVariant *parameter, gpointer data)
{
    QvEditor *self = data;
    QvProject *project = qv_document_copy(self->document);
    QvLayer *layer = qv_project_layer(project, qv_document_selected(self->document));
    double semitones = 0, shift_s = 0;
    g_variant_get(parameter, "(dd)", &semitones, &shift_s);
    /* Rounded, so that steps there and back come to exactly 0. */
    semitones = round((layer->semitones + semitones) * 1e6) / 1e6;
    shift_s = round((layer->shift_s + shift_s) * 1e6) / 1e6;
    layer->semitones = CLAMP(semitones, -QV_MAX_SEMITONES, QV_MAX_SEMITONES);
    layer->shift_s = CLAMP(shift_s, -QV_MAX_SHIFT_S, QV_MAX_SHIFT_S);
    qv_document_commit(self->document, project, 0);
}

static void enable(QvEditor *self, const char *name, gboolean enabled)
{
    GAction *action = g_action_map_lookup_action(G_ACTION_MAP(self->actions), name);
    g_simple_action_set_enabled(G_SIMPLE_ACTION(action), enabled);
}

static void update_availability(QvEditor *self)
{
    QvDocument *document = self->document;
    const QvLayer *layer = qv_document_selected_layer(document);
    int n_layers = qv_project_n_layers(qv_document_project(document));
    gboolean on_layer = layer != NULL, unlocked = layer && !layer->locked;
    gboolean has_notes = layer && layer->has_notes, has_mask = unlocked && !has_notes;
    gboolean repairs = layer && qv_layer_find_repair(layer);
    enable(self, "undo", qv_document_can_undo(document));
    enable(self, "redo", qv_document_can_redo(document));
    enable(self, "add-layer", n_layers < QV_MAX_LAYERS);
    enable(self, "duplicate-layer", on_layer && !has_notes && n_layers < QV_MAX_LAYERS);
    enable(self, "raise-layer", on_layer && qv_document_selected(document) > 0);
    enable(self, "lower-layer", qv_document_selected(document) + 1 < n_layers);
    enable(self, "layer-properties", on_layer);
    enable(self, "hide-layer", on_layer);
    enable(self, "lock-layer", on_layer);
    enable(self, "remove-layer", unlocked);
    enable(self, "invert-layer", has_mask);
    enable(self, "clear-layer", unlocked);
    enable(self, "keep-tonal", has_mask && !layer->heal);
    enable(self, "keep-transient", has_mask && !layer->heal);
    enable(self, "heal", on_layer && !has_notes && !repairs);
    enable(self, "split", n_layers + 2 <= QV_MAX_LAYERS);
    enable(self, "nudge", has_mask && !layer->heal && !repairs);
}

void qv_editor_init_layer_commands(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {
        {"undo", undo},
        {"redo", redo},
        {"add-layer", add_layer},
        {"split", split},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(EDITS); i++)
        g_action_map_add_action_entries(G_ACTION_MAP(self->actions),
                                        &(GActionEntry){.name = EDITS[i].name, .activate = on_edit},
                                        1, self);
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    g_action_map_add_action_entries(
        G_ACTION_MAP(self->actions),
        &(GActionEntry){.name = "nudge", .activate = nudge, .parameter_type = "(dd)"}, 1, self);
    g_signal_connect_object(self->document, "state-changed", G_CALLBACK(update_availability), self,
                            G_CONNECT_SWAPPED);
    update_availability(self);
}
