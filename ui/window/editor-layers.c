/* The commands that change the project. */
#include "window/editor-private.h"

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
    int index = qv_document_selected(self->document);
    QvProject *project = qv_document_copy(self->document);
    qv_project_insert_layer(project, index, NULL);
    qv_document_commit(self->document, project, 0);
    qv_document_select(self->document, index);
}

static void remove_layer(QvEditor *self)
{
    QvProject *project = qv_document_copy(self->document);
    qv_project_remove_layer(project, qv_document_selected(self->document));
    qv_document_commit(self->document, project, 0);
}

static void mute(QvEditor *self)
{
    QvProject *project = qv_document_copy(self->document);
    qv_project_mix(project, qv_document_selected(self->document))->mute ^= TRUE;
    qv_document_commit(self->document, project, 0);
}

static void solo(QvEditor *self)
{
    QvProject *project = qv_document_copy(self->document);
    qv_project_mix(project, qv_document_selected(self->document))->solo ^= TRUE;
    qv_document_commit(self->document, project, 0);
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
    gboolean on_layer = qv_document_selected_layer(document) != NULL;
    enable(self, "undo", qv_document_can_undo(document));
    enable(self, "redo", qv_document_can_redo(document));
    enable(self, "add-layer", qv_project_n_layers(qv_document_project(document)) < QV_MAX_LAYERS);
    enable(self, "remove-layer", on_layer);
    enable(self, "nudge", on_layer);
}

void qv_editor_init_layer_commands(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {
        {"undo", undo}, {"redo", redo}, {"add-layer", add_layer}, {"remove-layer", remove_layer},
        {"mute", mute}, {"solo", solo},
    };
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
    g_action_map_add_action_entries(
        G_ACTION_MAP(self->actions),
        &(GActionEntry){.name = "nudge", .activate = nudge, .parameter_type = "(dd)"}, 1, self);
    g_signal_connect_object(self->document, "state-changed", G_CALLBACK(update_availability), self,
                            G_CONNECT_SWAPPED);
    update_availability(self);
}
