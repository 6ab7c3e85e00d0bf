#include "repair/repair-controls.h"

#include "repair/finds.h"
#include "repair/hum-field.h"
#include "repair/readings.h"
#include "repair/repair-layer.h"
#include "step-name.h"

#include <glib/gi18n.h>

#define STEP_PERCENT 5 /* each new sensitivity is a new search */
#define ALL_DB 49      /* the end of the reduction's slider, where it mutes the layer */
#define VALUE_CHARS 5

struct _QvRepairControls {
    GtkBox parent;
    GtkLabel *found, *place;
    GtkAdjustment *sensitivity, *amount, *reduction;
    GtkWidget *amount_line, *reduction_line, *hz_line;
    GtkSpinButton *hz;
    GtkSizeGroup *captions;
};

G_DEFINE_FINAL_TYPE(QvRepairControls, qv_repair_controls, GTK_TYPE_BOX)

static char *describe_count(QvRepairKind kind, int64_t n)
{
    if (kind == QV_REPAIR_CLICKS)
        return g_strdup_printf(ngettext("%'ld click", "%'ld clicks", n), (long)n);
    return g_strdup_printf(ngettext("%'ld peak", "%'ld peaks", n), (long)n);
}

static char *summarise_reading(QvDocument *document, const QvLayer *layer, QvRepairKind kind)
{
    const QvFinding *finding = qv_readings_get(qv_readings_of(document), layer);
    if (!finding)
        return g_strdup("…");
    if (finding->evidence.damage_energy <= 0 || (kind != QV_REPAIR_NOISE && !finding->is_damaged))
        return g_strdup(_("none"));
    if (kind == QV_REPAIR_HUM)
        return g_strdup_printf(_("%.1f Hz"), qv_finding_hz(finding));
    double level_db = qv_finding_level_db(finding, qv_source_rate_hz(qv_document_source(document)));
    return g_strdup_printf(_("%s dB"), qv_label_signed(round(level_db)).text);
}

char *qv_repair_summarise(QvDocument *document, const QvLayer *layer)
{
    QvRepairKind kind = qv_repair_kind(qv_layer_find_repair(layer));
    if (qv_layer_is_repair(layer) ? !qv_repair_is_on(layer) : layer->heal && layer->mix.mute)
        return g_strdup(_("off"));
    if (!qv_layer_find_seeker(layer))
        return qv_layer_is_repair(layer) ? summarise_reading(document, layer, kind) : g_strdup("");
    QvFindCount count = qv_finds_count(qv_finds_of(document), layer->id);
    g_autofree char *text = describe_count(kind, count.n_repaired);
    return g_strconcat(text, count.progress < 1 ? "…" : "", NULL);
}

static char *describe_found(QvDocument *document, const QvLayer *layer)
{
    g_autofree char *summary = qv_repair_summarise(document, layer);
    if (qv_layer_is_repair(layer) && !qv_repair_is_on(layer))
        return g_strdup(_("Switched off"));
    int64_t n_spared = qv_finds_count(qv_finds_of(document), layer->id).n_spared;
    if (n_spared > 0)
        return g_strdup_printf(_("%s, and %'ld spared"), summary, (long)n_spared);
    return g_steal_pointer(&summary);
}

gboolean qv_repair_controls_have_gain(const QvLayer *layer)
{
    return !layer->heal && layer->mix.gain_db <= 0 && qv_layer_is_repair(layer);
}

static void set_text(GtkLabel *label, const char *text)
{
    if (!g_str_equal(gtk_label_get_text(label), text))
        gtk_label_set_text(label, text);
}

void qv_repair_controls_show(QvRepairControls *self, QvDocument *document, const QvLayer *layer)
{
    const QvMark *mark = qv_layer_find_repair(layer);
    gboolean is_repair = qv_layer_is_repair(layer);
    g_autofree char *found = describe_found(document, layer);
    set_text(self->found, found);
    set_text(self->place, is_repair && qv_repair_is_confined(layer)
                              ? _("It acts only where it is painted.")
                              : _("Paint to confine it. Erase to except a part."));
    gtk_widget_set_visible(GTK_WIDGET(self->place), is_repair);
    gtk_adjustment_set_value(self->sensitivity, 100 * mark->sensitivity);
    gtk_adjustment_set_value(self->amount, is_repair ? 100 * qv_repair_amount(layer) : 100);
    gtk_adjustment_set_value(self->reduction,
                             layer->mix.mute ? ALL_DB : CLAMP(-layer->mix.gain_db, 0, ALL_DB - 1));
    if (qv_hum_field_hz(self->hz) != mark->hz)
        gtk_spin_button_set_value(self->hz, mark->hz);
    gtk_widget_set_visible(self->amount_line,
                           is_repair && (layer->heal || qv_repair_amount(layer) < 1));
    gtk_widget_set_visible(self->reduction_line, qv_repair_controls_have_gain(layer));
    gtk_widget_set_visible(self->hz_line, mark->type == QV_MARK_HUM);
}

static double fraction_of(GtkAdjustment *percent)
{
    return round(gtk_adjustment_get_value(percent) / STEP_PERCENT) * STEP_PERCENT / 100;
}

gboolean qv_repair_controls_apply(QvRepairControls *self, gpointer control, QvLayer *layer)
{
    if (control == self->amount) {
        double old = qv_repair_amount(layer);
        qv_repair_set_amount(layer, fraction_of(self->amount));
        return qv_repair_amount(layer) != old;
    }
    if (control == self->reduction) {
        QvMix old = layer->mix;
        double reduction_db = round(gtk_adjustment_get_value(self->reduction));
        layer->mix.mute = reduction_db == ALL_DB;
        layer->mix.gain_db = layer->mix.mute ? 0 : 0 - reduction_db;
        return layer->mix.mute != old.mute || layer->mix.gain_db != old.gain_db;
    }
    g_autoptr(QvMark) mark = qv_mark_copy(qv_layer_find_repair(layer));
    guint64 old = qv_mark_digest(mark);
    if (control == self->sensitivity)
        mark->sensitivity = fraction_of(self->sensitivity);
    else
        mark->hz = qv_hum_field_hz(self->hz);
    qv_layer_set_repair(layer, mark);
    return qv_mark_digest(mark) != old;
}

static void on_value(QvRepairControls *self, GtkAdjustment *control)
{
    g_signal_emit_by_name(self, "edited", control);
}

static void show_percent(GtkAdjustment *percent, GtkLabel *label)
{
    g_autofree char *text = g_strdup_printf(_("%.0f %%"), 100 * fraction_of(percent));
    set_text(label, text);
}

static void show_reduction(GtkAdjustment *reduction, GtkLabel *label)
{
    double reduction_db = round(gtk_adjustment_get_value(reduction));
    g_autofree char *text = g_strdup_printf(_("%.0f dB"), reduction_db);
    set_text(label, reduction_db == ALL_DB ? _("All") : text);
}

static GtkWidget *add_line(QvRepairControls *self, const char *caption, GtkWidget *control)
{
    GtkWidget *line = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 0);
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "label", caption, "xalign", 0.0, NULL);
    gtk_size_group_add_widget(self->captions, label);
    gtk_widget_set_hexpand(control, TRUE);
    gtk_box_append(GTK_BOX(line), label);
    gtk_box_append(GTK_BOX(line), control);
    gtk_box_append(GTK_BOX(self), line);
    return line;
}

static GtkWidget *add_slider(QvRepairControls *self, const char *caption, const char *tip,
                             GtkAdjustment *value, void (*show)(GtkAdjustment *, GtkLabel *))
{
    GtkWidget *slider =
        g_object_new(GTK_TYPE_SCALE, "adjustment", value, "focus-on-click", FALSE, NULL);
    GtkLabel *number =
        g_object_new(GTK_TYPE_LABEL, "width-chars", VALUE_CHARS, "xalign", 1.0, NULL);
    GtkWidget *line = add_line(self, caption, slider);
    gtk_accessible_update_property(GTK_ACCESSIBLE(slider), GTK_ACCESSIBLE_PROPERTY_LABEL, caption,
                                   -1);
    gtk_widget_add_css_class(GTK_WIDGET(number), "numeric");
    gtk_widget_set_tooltip_text(line, tip);
    gtk_box_append(GTK_BOX(line), GTK_WIDGET(number));
    show(value, number);
    g_signal_connect_object(value, "value-changed", G_CALLBACK(show), number, 0);
    g_signal_connect_object(value, "value-changed", G_CALLBACK(on_value), self, G_CONNECT_SWAPPED);
    return line;
}

static GtkAdjustment *new_percent(double lowest)
{
    return gtk_adjustment_new(100, lowest, 100, STEP_PERCENT, 4 * STEP_PERCENT, 0);
}

static void qv_repair_controls_class_init(QvRepairControlsClass *class)
{
    g_signal_new("edited", G_TYPE_FROM_CLASS(class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 1, GTK_TYPE_ADJUSTMENT);
}

static void qv_repair_controls_init(QvRepairControls *self)
{
    g_autoptr(GtkSizeGroup) captions = gtk_size_group_new(GTK_SIZE_GROUP_HORIZONTAL);
    self->captions = captions; /* its widgets keep it */
    g_object_set(self, "orientation", GTK_ORIENTATION_VERTICAL, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(self), "repair");
    self->found =
        g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "ellipsize", PANGO_ELLIPSIZE_END, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(self->found), "found");
    add_line(self, _("Found"), GTK_WIDGET(self->found));
    self->sensitivity = new_percent(0);
    self->amount = new_percent(STEP_PERCENT);
    self->reduction = gtk_adjustment_new(0, 0, ALL_DB, 1, 6, 0);
    add_slider(self, _("Sensitivity"), _("To the right, more of the sound counts as damage"),
               self->sensitivity, show_percent);
    self->amount_line = add_slider(self, _("Amount"), _("How much of the damage is taken out"),
                                   self->amount, show_percent);
    self->reduction_line = add_slider(self, _("Reduction"), _("How far the damage is turned down"),
                                      self->reduction, show_reduction);
    self->hz = qv_hum_field_new();
    self->hz_line = add_line(self, _("Frequency"), GTK_WIDGET(self->hz));
    gtk_widget_set_halign(GTK_WIDGET(self->hz), GTK_ALIGN_END);
    g_signal_connect_object(gtk_spin_button_get_adjustment(self->hz), "value-changed",
                            G_CALLBACK(on_value), self, G_CONNECT_SWAPPED);
    self->place = g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "wrap", TRUE, "max-width-chars", 1,
                               "css-classes", (const char *[]){"dim-label", "place", NULL}, NULL);
    gtk_box_append(GTK_BOX(self), GTK_WIDGET(self->place));
}
