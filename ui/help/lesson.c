#include "help/lesson.h"

#include "select/selection.h"
#include "window/audition.h"
#include "window/editor-private.h"

#include <glib/gi18n.h>

#define SETTLE_MS 350 /* from the last change to playing it: a slider has come to rest by then */
#define CONTEXT_S 0.6 /* played on either side of the edit, so that the ear has a comparison */

typedef enum {
    STEP_SELECT,
    STEP_ACT,
    STEP_HEAR,
    STEP_OVER
} Step;

static const char *const LINES[] = {
    [STEP_SELECT] = N_("Each bright line is part of a note. <b>Drag over one</b> to select it."),
    [STEP_ACT] = N_("Now press <b>Remove</b> or <b>Pitch</b> in the bar beside it."),
    [STEP_HEAR] = N_("That is your edit. <b>Space</b> plays the whole piece, <b>C</b> compares it "
                     "with the original, and <b>Ctrl+Z</b> undoes."),
};

struct _QvLesson {
    AdwBin parent;
    QvEditor *editor; /* weak */
    GtkRevealer *revealer;
    GtkLabel *count, *line;
    Step step;
    guint n_marks; /* at the first edit; more of them mean that the user has moved on */
    guint timer;
};

G_DEFINE_FINAL_TYPE(QvLesson, qv_lesson, ADW_TYPE_BIN)

static void go_to(QvLesson *self, Step step)
{
    self->step = step;
    gtk_revealer_set_reveal_child(self->revealer, step != STEP_OVER);
    if (step == STEP_OVER)
        return;
    g_autofree char *count = g_strdup_printf(_("%d of %d"), (int)step + 1, (int)STEP_OVER);
    gtk_label_set_text(self->count, count);
    gtk_label_set_markup(self->line, _(LINES[step]));
}

static void end(QvLesson *self)
{
    go_to(self, STEP_OVER);
}

static gboolean changes_sound(const QvProject *project, int index)
{
    const QvLayer *layer = qv_project_layer(project, index);
    return layer->semitones != 0 || layer->shift_s != 0 || layer->heal || layer->copy ||
           layer->mix.solo || layer->mix.mute || layer->mix.gain_db != 0;
}

/* Where the result differs from the recording. Returns FALSE if that is nowhere. */
static gboolean find_edit(const QvProject *project, QvRange *time_s)
{
    *time_s = (QvRange){INFINITY, -INFINITY};
    for (int i = 0; i < qv_project_n_layers(project); i++) {
        const QvLayer *layer = qv_project_layer(project, i);
        for (guint m = 0; changes_sound(project, i) && m < layer->marks->len; m++) {
            QvRange seconds, hertz;
            qv_mark_bounds(layer->marks->pdata[m], &seconds, &hertz);
            time_s->low = MIN(time_s->low, seconds.low + MIN(layer->shift_s, 0));
            time_s->high = MAX(time_s->high, seconds.high + MAX(layer->shift_s, 0));
        }
    }
    return time_s->low <= time_s->high;
}

static gboolean play_edit(gpointer data)
{
    QvLesson *self = data;
    self->timer = 0;
    if (!self->editor || self->step != STEP_HEAR || qv_player_is_playing(self->editor->player))
        return G_SOURCE_REMOVE;
    const QvProject *project = qv_document_project(self->editor->document);
    QvRange time_s;
    if (find_edit(project, &time_s))
        qv_editor_audition(self->editor, project,
                           (QvRange){time_s.low - CONTEXT_S, time_s.high + CONTEXT_S});
    return G_SOURCE_REMOVE;
}

static void on_selection(QvLesson *self)
{
    if (!self->editor)
        return;
    QvDocument *document = self->editor->document;
    QvRange span = qv_editor_span(self->editor);
    gboolean has_selection =
        qv_selection_marks(qv_selection_of(document))->len > 0 || span.low < span.high;
    if (self->step < STEP_HEAR)
        go_to(self, has_selection ? STEP_ACT : STEP_SELECT);
    else if (has_selection && qv_project_n_marks(qv_document_project(document)) > self->n_marks)
        end(self);
}

static void on_edit(QvLesson *self, QvDocument *document)
{
    const QvProject *project = qv_document_project(document);
    QvRange time_s;
    gboolean has_edit = find_edit(project, &time_s);
    g_clear_handle_id(&self->timer, g_source_remove);
    if (self->step < STEP_HEAR && has_edit) {
        self->n_marks = qv_project_n_marks(project);
        go_to(self, STEP_HEAR);
    }
    if (self->step == STEP_HEAR && !has_edit)
        end(self);
    if (self->step == STEP_HEAR && qv_project_n_marks(project) == self->n_marks)
        self->timer = g_timeout_add(SETTLE_MS, play_edit, self);
}

/* The user has played or compared, as the last line says. */
static void on_listening(QvLesson *self)
{
    if (self->step == STEP_HEAR)
        end(self);
}

static void qv_lesson_dispose(GObject *object)
{
    QvLesson *self = QV_LESSON(object);
    self->step = STEP_OVER;
    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_weak_pointer(&self->editor);
    G_OBJECT_CLASS(qv_lesson_parent_class)->dispose(object);
}

static void qv_lesson_class_init(QvLessonClass *class)
{
    G_OBJECT_CLASS(class)->dispose = qv_lesson_dispose;
}

static void qv_lesson_init(QvLesson *self)
{
    self->count = g_object_new(GTK_TYPE_LABEL, "margin-start", 12, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(self->count), "dim-label");
    self->line = g_object_new(GTK_TYPE_LABEL, "hexpand", TRUE, "ellipsize", PANGO_ELLIPSIZE_END,
                              "accessible-role", GTK_ACCESSIBLE_ROLE_STATUS, NULL);
    GtkWidget *close =
        g_object_new(GTK_TYPE_BUTTON, "icon-name", "window-close-symbolic", "tooltip-text",
                     _("Close the lesson"), "has-frame", FALSE, "focus-on-click", FALSE, NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(close), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Close the lesson"), -1);
    g_signal_connect_swapped(close, "clicked", G_CALLBACK(end), self);
    GtkBox *banner = g_object_new(GTK_TYPE_BOX, "spacing", 12, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(banner), "lesson");
    gtk_box_append(banner, GTK_WIDGET(self->count));
    gtk_box_append(banner, GTK_WIDGET(self->line));
    gtk_box_append(banner, close);
    self->revealer = g_object_new(GTK_TYPE_REVEALER, "child", banner, NULL);
    adw_bin_set_child(ADW_BIN(self), GTK_WIDGET(self->revealer));
    go_to(self, STEP_SELECT);
}

GtkWidget *qv_lesson_new(QvEditor *editor)
{
    QvLesson *self = g_object_new(QV_TYPE_LESSON, NULL);
    g_set_weak_pointer(&self->editor, editor);
    GActionMap *actions = G_ACTION_MAP(editor->actions);
    const struct {
        gpointer object;
        const char *signal;
        GCallback handler;
    } watched[] = {
        {editor->document, "changed", G_CALLBACK(on_edit)},
        {qv_selection_of(editor->document), "changed", G_CALLBACK(on_selection)},
        {editor->time_ruler, "span-changed", G_CALLBACK(on_selection)},
        {g_action_map_lookup_action(actions, "play"), "activate", G_CALLBACK(on_listening)},
        {g_action_map_lookup_action(actions, "compare"), "activate", G_CALLBACK(on_listening)},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(watched); i++)
        g_signal_connect_object(watched[i].object, watched[i].signal, watched[i].handler, self,
                                G_CONNECT_SWAPPED | G_CONNECT_AFTER);
    return GTK_WIDGET(self);
}
