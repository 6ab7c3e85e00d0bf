#include "repair/repair-dialog.h"

#include "picture/axis.h"
#include "repair/examiner.h"
#include "repair/hum-field.h"
#include "repair/readings.h"
#include "repair/repair-layer.h"
#include "window/form.h"

#include <glib/gi18n.h>

#define KEY "qv-repair-dialog"
#define NO_BREAK_SPACE "\u00a0"
#define PROGRESS_MS 100
#define WIDTH 420 /* in pixels; enough for four findings in two lines */

/* In the order of the rows. */
static const struct {
    QvRepairKind kind;
    const char *purpose;
} ROWS[QV_N_REPAIR_KINDS] = {
    {QV_REPAIR_CLICKS, N_("Rebuild pops, crackle and mouth clicks")},
    {QV_REPAIR_CLIPPING, N_("Rebuild peaks that were cut flat")},
    {QV_REPAIR_HUM, N_("Subtract a hum or a buzz")},
    {QV_REPAIR_NOISE, N_("Turn down steady hiss and rumble")},
};

typedef struct {
    AdwActionRow *row;
    GtkCheckButton *tick;
    gboolean is_examined;
    gboolean is_users; /* the tick, which a finding then leaves alone */
} Choice;

typedef struct {
    AdwMessageDialog *dialog;
    QvDocument *document;
    QvRange selected_s;
    GtkDropDown *scope; /* NULL without a selection */
    GtkSpinButton *hum_hz;
    GtkProgressBar *progress;
    Choice choices[QV_N_REPAIR_KINDS]; /* by kind */
    gboolean is_ticking;               /* and not the user */
    QvFindings findings;
    QvExaminer *examiner;
    guint timer;
} Dialog;

static QvRange time_of(const Dialog *self)
{
    return self->scope && gtk_drop_down_get_selected(self->scope) == 0 ? self->selected_s
                                                                       : QV_EVERYTHING;
}

static QvMark *new_mark(const Dialog *self, QvRepairKind kind)
{
    QvMark *mark = qv_repair_mark_new(kind);
    if (kind == QV_REPAIR_HUM)
        mark->hz = qv_hum_field_hz(self->hum_hz);
    return mark;
}

static gboolean is_done_by(const Dialog *self, const QvLayer *layer)
{
    return !qv_layer_is_repair(layer) ||
           (qv_repair_is_on(layer) && qv_repair_covers(layer, time_of(self)));
}

/* The layer that has this repair already, or can be given it. Hums of two frequencies are two. */
static QvLayer *find_layer(const Dialog *self, const QvProject *project, QvRepairKind kind)
{
    g_autoptr(QvMark) wanted = new_mark(self, kind);
    QvLayer *found = NULL;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        const QvMark *mark = qv_layer_find_repair(layer);
        if (!mark || mark->type != wanted->type || mark->hz != wanted->hz)
            continue;
        if (is_done_by(self, layer))
            return layer;
        found = found ? found : layer;
    }
    return found;
}

static gboolean is_ticked(const Dialog *self, QvRepairKind kind)
{
    return gtk_check_button_get_active(self->choices[kind].tick);
}

static void add_repairs(G_GNUC_UNUSED GtkWidget *parent, GtkWidget *form)
{
    Dialog *self = g_object_get_data(G_OBJECT(form), KEY);
    gtk_spin_button_update(self->hum_hz); /* takes in what is still being typed */
    QvProject *project = qv_document_copy(self->document);
    g_autoptr(GString) names = g_string_new(NULL);
    for (int i = 0; i < QV_N_REPAIR_KINDS; i++) {
        QvRepairKind kind = ROWS[i].kind;
        if (!is_ticked(self, kind))
            continue;
        g_autoptr(QvMark) mark = new_mark(self, kind);
        QvLayer *layer = find_layer(self, project, kind);
        if (layer) {
            qv_repair_widen(layer, time_of(self));
            qv_repair_switch(layer, TRUE);
        } else {
            layer = qv_project_add_repair(project, mark, time_of(self));
            if (self->choices[kind].is_examined)
                qv_readings_set(qv_readings_of(self->document), layer, &self->findings.kinds[kind]);
        }
        g_string_append_printf(names, "%s%s", names->len ? _(", ") : "", qv_repair_name(kind));
    }
    g_autofree char *name = g_strdup_printf(_("Repair: %s"), names->str);
    if (names->len > 0)
        qv_document_commit_as(self->document, project, (QvCommit){.name = name});
    else
        qv_project_free(project);
}

static void show_choice(Dialog *self, QvRepairKind kind, const char *purpose)
{
    Choice *choice = &self->choices[kind];
    const QvLayer *layer = find_layer(self, qv_document_project(self->document), kind);
    gboolean is_done = layer && is_done_by(self, layer);
    gboolean is_open = !layer || (!is_done && !layer->locked);
    g_autofree char *note =
        !layer          ? g_markup_escape_text(purpose, -1)
        : is_done       ? g_markup_printf_escaped(_("“%s” does this already"), layer->name)
        : layer->locked ? g_markup_printf_escaped(_("“%s” is locked"), layer->name)
        : !qv_repair_is_on(layer) ? g_markup_printf_escaped(_("Switch “%s” on"), layer->name)
                                  : g_markup_printf_escaped(_("Widen “%s”"), layer->name);
    adw_action_row_set_subtitle(choice->row, note);
    gtk_widget_set_sensitive(GTK_WIDGET(choice->tick), is_open);
    /* The row would follow its tick, and take the hum's field with it. */
    gtk_widget_set_sensitive(GTK_WIDGET(choice->row), TRUE);
    if (!is_open || !choice->is_users)
        gtk_check_button_set_active(choice->tick, is_open && choice->is_examined &&
                                                      self->findings.kinds[kind].is_damaged);
}

static void show_choices(Dialog *self)
{
    gboolean any_ticked = FALSE;
    self->is_ticking = TRUE;
    for (int i = 0; i < QV_N_REPAIR_KINDS; i++) {
        show_choice(self, ROWS[i].kind, _(ROWS[i].purpose));
        any_ticked |= is_ticked(self, ROWS[i].kind);
    }
    self->is_ticking = FALSE;
    adw_message_dialog_set_response_enabled(self->dialog, "accept", any_ticked);
}

static void on_tick(Dialog *self, GtkCheckButton *tick)
{
    if (self->is_ticking)
        return;
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        self->choices[kind].is_users |= self->choices[kind].tick == tick;
    show_choices(self);
}

/* What is damaged comes first. */
static char *describe_findings(const Dialog *self)
{
    int rate_hz = qv_source_rate_hz(qv_document_source(self->document));
    g_autoptr(GString) damaged = g_string_new(NULL), sound = g_string_new(NULL);
    for (int i = 0; i < QV_N_REPAIR_KINDS; i++) {
        const QvFinding *finding = &self->findings.kinds[ROWS[i].kind];
        g_autofree char *text = qv_finding_describe(finding, ROWS[i].kind, rate_hz);
        g_autoptr(GString) unbroken = g_string_new(text);
        g_string_replace(unbroken, " ", NO_BREAK_SPACE, 0);
        GString *list = finding->is_damaged ? damaged : sound;
        g_string_append_printf(list, "%s%s", list->len ? _(", ") : "", unbroken->str);
    }
    if (damaged->len == 0)
        return g_strdup_printf(isinf(time_of(self).low) ? _("The recording is clean: %s.")
                                                        : _("The selection is clean: %s."),
                               sound->str);
    g_string_append_printf(damaged, "%s%s", sound->len ? _(", ") : "", sound->str);
    return g_strdup_printf(_("Found %s."), damaged->str);
}

static void stop(Dialog *self)
{
    g_clear_pointer(&self->examiner, qv_examiner_free);
    g_clear_handle_id(&self->timer, g_source_remove);
}

static void on_examined(gpointer data, const QvFindings *findings, const GError *error)
{
    Dialog *self = data;
    for (int kind = 0; findings && kind < QV_N_REPAIR_KINDS; kind++) {
        if (!self->choices[kind].is_examined)
            self->findings.kinds[kind] = findings->kinds[kind];
        self->choices[kind].is_examined = TRUE;
    }
    g_autofree char *body = findings
                                ? describe_findings(self)
                                : g_strdup_printf(_("Could not examine it: %s"), error->message);
    stop(self);
    adw_message_dialog_set_body(self->dialog, body);
    gtk_widget_set_opacity(GTK_WIDGET(self->progress), 0);
    show_choices(self);
}

static gboolean show_progress(gpointer data)
{
    Dialog *self = data;
    gtk_progress_bar_set_fraction(self->progress, qv_examiner_progress(self->examiner));
    return G_SOURCE_CONTINUE;
}

/* Those kinds that are not examined yet. */
static void examine(Dialog *self)
{
    g_autoptr(GPtrArray) marks = qv_marks_new(0);
    QvExamination what = {.time_s = time_of(self)};
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        g_ptr_array_add(marks, new_mark(self, kind));
        what.marks[kind] = self->choices[kind].is_examined ? NULL : marks->pdata[kind];
    }
    stop(self);
    self->examiner =
        qv_examiner_start(qv_document_source(self->document), &what, on_examined, self);
    self->timer = g_timeout_add(PROGRESS_MS, show_progress, self);
    adw_message_dialog_set_body(self->dialog, isinf(what.time_s.low)
                                                  ? _("Examining the recording…")
                                                  : _("Examining the selection…"));
    gtk_progress_bar_set_fraction(self->progress, 0);
    gtk_widget_set_opacity(GTK_WIDGET(self->progress), 1);
    show_choices(self);
}

static void on_scope(Dialog *self)
{
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        self->choices[kind].is_examined = FALSE;
    examine(self);
}

/* Who gives a frequency has heard a hum. */
static void on_hum_hz(Dialog *self)
{
    Choice *hum = &self->choices[QV_REPAIR_HUM];
    hum->is_examined = FALSE;
    hum->is_users = FALSE;
    if (gtk_widget_get_visible(GTK_WIDGET(self->dialog)))
        examine(self);
    if (qv_hum_field_hz(self->hum_hz) > 0)
        gtk_check_button_set_active(hum->tick, TRUE);
}

static GtkWidget *new_scope(Dialog *self)
{
    g_autofree char *selection =
        g_strdup_printf(_("The selection, %s to %s"), qv_label_time(self->selected_s.low, 1).text,
                        qv_label_time(self->selected_s.high, 1).text);
    GtkWidget *scope =
        gtk_drop_down_new_from_strings((const char *[]){selection, _("The whole recording"), NULL});
    gtk_widget_set_tooltip_text(scope, _("What to repair"));
    gtk_accessible_update_property(GTK_ACCESSIBLE(scope), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("What to repair"), -1);
    gtk_widget_set_margin_bottom(scope, 6);
    self->scope = GTK_DROP_DOWN(scope);
    g_signal_connect_swapped(scope, "notify::selected", G_CALLBACK(on_scope), self);
    return scope;
}

static GtkWidget *new_list(Dialog *self)
{
    GtkWidget *list = g_object_new(GTK_TYPE_LIST_BOX, "selection-mode", GTK_SELECTION_NONE,
                                   "width-request", WIDTH, NULL);
    gtk_widget_add_css_class(list, "boxed-list");
    for (int i = 0; i < QV_N_REPAIR_KINDS; i++) {
        Choice *choice = &self->choices[ROWS[i].kind];
        const char *name = qv_repair_name(ROWS[i].kind);
        choice->tick = g_object_new(GTK_TYPE_CHECK_BUTTON, "valign", GTK_ALIGN_CENTER, NULL);
        choice->row = g_object_new(ADW_TYPE_ACTION_ROW, "title", name, "subtitle-lines", 2,
                                   "focusable", FALSE, NULL);
        gtk_accessible_update_property(GTK_ACCESSIBLE(choice->tick), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                       name, -1);
        adw_action_row_add_prefix(choice->row, GTK_WIDGET(choice->tick));
        adw_action_row_set_activatable_widget(choice->row, GTK_WIDGET(choice->tick));
        g_signal_connect_swapped(choice->tick, "toggled", G_CALLBACK(on_tick), self);
        gtk_list_box_append(GTK_LIST_BOX(list), GTK_WIDGET(choice->row));
    }
    self->hum_hz = qv_hum_field_new();
    adw_action_row_add_suffix(self->choices[QV_REPAIR_HUM].row, GTK_WIDGET(self->hum_hz));
    g_signal_connect_swapped(self->hum_hz, "value-changed", G_CALLBACK(on_hum_hz), self);
    return list;
}

static void dialog_free(gpointer data)
{
    Dialog *self = data;
    stop(self);
    g_object_unref(self->document);
    g_free(self);
}

void qv_repair_dialog_show(GtkWidget *parent, QvDocument *document, QvRange selected_s)
{
    GtkWidget *form = qv_form_new(parent, _("Repair"), _("_Repair"), G_CALLBACK(add_repairs));
    Dialog *self = g_new0(Dialog, 1);
    self->dialog = ADW_MESSAGE_DIALOG(form);
    self->document = g_object_ref(document);
    self->selected_s = selected_s;
    self->progress = GTK_PROGRESS_BAR(gtk_progress_bar_new());
    g_object_set_data_full(G_OBJECT(form), KEY, self, dialog_free);
    g_signal_connect_swapped(form, "unmap", G_CALLBACK(stop), self);
    GtkBox *box = GTK_BOX(gtk_box_new(GTK_ORIENTATION_VERTICAL, 6));
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->progress), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Examining"), -1);
    gtk_box_append(box, GTK_WIDGET(self->progress));
    if (selected_s.low < selected_s.high)
        gtk_box_append(box, new_scope(self));
    gtk_box_append(box, new_list(self));
    adw_message_dialog_set_extra_child(self->dialog, GTK_WIDGET(box));
    examine(self);
    gtk_window_present(GTK_WINDOW(form));
    gtk_window_set_focus(GTK_WINDOW(form), NULL); /* so that Return repairs, and ticks nothing */
}
