/* The note tool's row of options. */
#include "notes/editor-notes.h"
#include "notes/note-scale.h"
#include "transcribe/transcribe.h"
#include "window/slider-option.h"

#include <glib/gi18n.h>

#define KEY "qv-note-options"
#define USUAL_SENSITIVITY 50.0 /* of 100 */

static const struct {
    const char *name;
    const char *steps; /* an x for each semitone above the key note that is in it */
} SCALES[] = {
    {N_("Chromatic"), "xxxxxxxxxxxx"},
    {N_("Major"), "x.x.xx.x.x.x"},
    {N_("Minor"), "x.xx.x.xx.x."},
    {N_("Harmonic minor"), "x.xx.x.xx..x"},
    {N_("Melodic minor"), "x.xx.x.x.x.x"},
    {N_("Dorian"), "x.xx.x.x.xx."},
    {N_("Mixolydian"), "x.x.xx.x.xx."},
    {N_("Major pentatonic"), "x.x.x..x.x.."},
    {N_("Minor pentatonic"), "x..x.x.x..x."},
    {N_("Blues"), "x..x.xxx..x."},
};

static const char *const KEY_NOTES[] = {"C", "C♯", "D", "E♭", "E", "F", "F♯",
                                        "G", "A♭", "A", "B♭", "B", NULL};

typedef struct {
    GtkDropDown *key, *scale;
    GtkCheckButton *own_tuning;
    GtkAdjustment *sensitivity;
} Options;

static Options *options_of(QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), KEY);
}

static void on_scale(QvEditor *editor)
{
    Options *self = options_of(editor);
    const char *steps = SCALES[gtk_drop_down_get_selected(self->scale)].steps;
    guint degrees = 0;
    for (guint i = 0; steps[i]; i++)
        degrees |= (guint)(steps[i] == 'x') << i;
    gtk_widget_set_sensitive(GTK_WIDGET(self->key), degrees != QV_CHROMATIC);
    qv_note_scale_choose(editor->document,
                         qv_degrees_in_key(degrees, (int)gtk_drop_down_get_selected(self->key)),
                         gtk_check_button_get_active(self->own_tuning));
}

static gboolean tell_tuning(QvEditor *editor, G_GNUC_UNUSED int x, G_GNUC_UNUSED int y,
                            G_GNUC_UNUSED gboolean by_keyboard, GtkTooltip *tooltip)
{
    double cents = qv_notes_tuning_cents(qv_document_project(editor->document));
    g_autofree char *text = g_strdup_printf(
        _("Tune to the recording’s own A, %.1f Hz, and not to 440 Hz"), 440 * exp2(cents / 1200));
    gtk_tooltip_set_text(tooltip, text);
    return TRUE;
}

/* The least certainty falls from 1 to 0 as the sensitivity rises, and is the usual one halfway. */
static double certainty_power(void)
{
    return log(QV_USUAL_CERTAINTY) / log(1 - USUAL_SENSITIVITY / 100);
}

static void show_sensitivity(QvEditor *editor);

static void on_sensitivity(QvEditor *editor, GtkAdjustment *sensitivity)
{
    qv_editor_set_least_certainty(
        editor, pow(1 - gtk_adjustment_get_value(sensitivity) / 100, certainty_power()));
    show_sensitivity(editor); /* it may have been refused */
}

static void show_sensitivity(QvEditor *editor)
{
    GtkAdjustment *sensitivity = options_of(editor)->sensitivity;
    double least_certainty = qv_editor_least_certainty(editor);
    g_signal_handlers_block_by_func(sensitivity, on_sensitivity, editor);
    gtk_adjustment_set_value(sensitivity,
                             round(100 * (1 - pow(least_certainty, 1 / certainty_power()))));
    g_signal_handlers_unblock_by_func(sensitivity, on_sensitivity, editor);
}

static GtkDropDown *add_choice(GtkBox *box, const char *name, const char *const *choices)
{
    GtkWidget *choice = gtk_drop_down_new_from_strings(choices);
    gtk_widget_set_valign(choice, GTK_ALIGN_CENTER);
    gtk_widget_set_tooltip_text(choice, name);
    gtk_widget_set_focus_on_click(gtk_widget_get_first_child(choice), FALSE);
    gtk_accessible_update_property(GTK_ACCESSIBLE(choice), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
    gtk_box_append(box, choice);
    return GTK_DROP_DOWN(choice);
}

static GtkWidget *new_scale_choices(Options *self)
{
    const char *names[G_N_ELEMENTS(SCALES) + 1] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(SCALES); i++)
        names[i] = _(SCALES[i].name);
    GtkBox *box = g_object_new(GTK_TYPE_BOX, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(box), "linked");
    self->key = add_choice(box, _("The scale’s key note"), KEY_NOTES);
    self->scale = add_choice(box, _("The scale that notes snap and are tuned to"), names);
    return GTK_WIDGET(box);
}

static GtkWidget *new_sensitivity(Options *self)
{
    self->sensitivity = gtk_adjustment_new(USUAL_SENSITIVITY, 0, 100, 5, 20, 0);
    GtkWidget *slider = g_object_new(GTK_TYPE_SCALE, "adjustment", self->sensitivity, "draw-value",
                                     TRUE, "value-pos", GTK_POS_RIGHT, "digits", 0, "round-digits",
                                     0, "focus-on-click", FALSE, "hexpand", TRUE, NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(slider), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Sensitivity"), -1);
    GtkBox *box =
        g_object_new(GTK_TYPE_BOX, "tooltip-text",
                     _("Show more notes or fewer. Those that you have edited stay."), NULL);
    gtk_box_append(box, gtk_label_new(_("Sensitivity")));
    gtk_box_append(box, slider);
    return qv_slider_option_new(GTK_WIDGET(box));
}

void qv_editor_init_note_options(QvEditor *editor)
{
    Options *self = g_new0(Options, 1);
    g_object_set_data_full(G_OBJECT(editor), KEY, self, g_free);
    self->own_tuning = g_object_new(GTK_TYPE_CHECK_BUTTON, "label", _("Own tuning"), "active", TRUE,
                                    "focus-on-click", FALSE, "has-tooltip", TRUE, NULL);
    GtkBox *row = g_object_new(GTK_TYPE_BOX, "spacing", 14, "visible", FALSE, NULL);
    gtk_box_append(row, new_scale_choices(self));
    gtk_box_append(row, GTK_WIDGET(self->own_tuning));
    gtk_box_append(row, new_sensitivity(self));
    gtk_box_append(row, g_object_new(GTK_TYPE_BUTTON, "label", _("Find Again"), "action-name",
                                     "editor.find-notes", "tooltip-text",
                                     _("Find the notes again. Those that you have edited stay, and "
                                       "discarded ones come back."),
                                     "valign", GTK_ALIGN_CENTER, "focus-on-click", FALSE, NULL));
    gtk_box_append(GTK_BOX(editor->options), GTK_WIDGET(row)); /* as QV_OPTION_NOTES */

    const struct {
        gpointer object;
        const char *signal;
        GCallback handler;
    } WATCHES[] = {
        {self->key, "notify::selected", G_CALLBACK(on_scale)},
        {self->scale, "notify::selected", G_CALLBACK(on_scale)},
        {self->own_tuning, "toggled", G_CALLBACK(on_scale)},
        {self->own_tuning, "query-tooltip", G_CALLBACK(tell_tuning)},
        {self->sensitivity, "value-changed", G_CALLBACK(on_sensitivity)},
        {editor->document, "changed", G_CALLBACK(show_sensitivity)},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(WATCHES); i++)
        g_signal_connect_object(WATCHES[i].object, WATCHES[i].signal, WATCHES[i].handler, editor,
                                G_CONNECT_SWAPPED);
    on_scale(editor);
    show_sensitivity(editor);
}
