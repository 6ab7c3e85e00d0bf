/* The dialogs for a layer's properties and for the transform. */
#include "edit/repair.h"
#include "picture/detail.h"
#include "transform/slicing.h"
#include "window/editor-private.h"
#include "window/form.h"

#include <glib/gi18n.h>

/* In the order of the dialog's choices. */
static const QvFocus FOCUSES[] = {QV_FOCUS_AUTO, QV_FOCUS_PITCH, QV_FOCUS_TIME};

static void accept_properties(QvEditor *self, GtkWidget *form)
{
    QvProject *project = qv_document_copy(self->document);
    QvLayer *layer = qv_project_layer(project, qv_document_selected(self->document));
    g_free(layer->name);
    layer->name = g_strdup(gtk_editable_get_text(qv_form_control(form, "name")));
    GdkRGBA colour;
    gtk_color_chooser_get_rgba(qv_form_control(form, "colour"), &colour);
    layer->colour = lroundf(255 * colour.red) << 16 | lroundf(255 * colour.green) << 8 |
                    lroundf(255 * colour.blue);
    uint64_t channels = 0;
    gboolean all = TRUE;
    GtkFlowBox *box = qv_form_control(form, "channels");
    for (int c = 0; c < qv_source_n_channels(qv_document_source(self->document)); c++) {
        GtkWidget *check = gtk_flow_box_child_get_child(gtk_flow_box_get_child_at_index(box, c));
        gboolean on = gtk_check_button_get_active(GTK_CHECK_BUTTON(check));
        channels |= (uint64_t)on << c;
        all &= on;
    }
    layer->channels = all ? QV_ALL_CHANNELS : channels;
    if (qv_form_control(form, "focus")) {
        layer->focus = FOCUSES[(int)qv_form_value(form, "focus")];
        layer->bank = (QvTransposeBank)qv_form_value(form, "bank");
        layer->replace = qv_form_value(form, "replace") != 0;
    }
    qv_document_commit(self->document, project, 0);
}

char *qv_editor_channel_name(QvEditor *self, int channel)
{
    if (qv_source_n_channels(qv_document_source(self->document)) == 2)
        return g_strdup(channel == 0 ? _("Left") : _("Right"));
    return g_strdup_printf("%d", channel + 1);
}

static void add_resolution_choices(GtkWidget *form, const QvLayer *layer)
{
    GtkWidget *focus = qv_form_add_choice(
        form, "focus", _("Focus of marks"),
        (const char *[]){_("Automatic"), _("Pitch, for low notes"), _("Time, for knocks"), NULL});
    gtk_widget_set_tooltip_text(focus, _("Pitch parts low notes. Time cuts out knocks and thumps. "
                                         "Automatic chooses for each mark, by its shape."));
    for (guint i = 0; i < G_N_ELEMENTS(FOCUSES); i++)
        if (FOCUSES[i] == layer->focus)
            qv_form_set_value(form, "focus", i);
    GtkWidget *bank = qv_form_add_choice(
        form, "bank", _("Transpose for"),
        (const char *[]){_("Automatic"), _("Held notes"), _("Speech and drums"), NULL});
    gtk_widget_set_tooltip_text(bank, _("What a transposition of this layer is tuned for. "
                                        "Automatic follows the sound as it goes."));
    qv_form_set_value(form, "bank", layer->bank);
}

static void show_properties(QvEditor *self)
{
    const QvLayer *layer = qv_document_selected_layer(self->document);
    GtkWidget *form = qv_form_new(GTK_WIDGET(self), _("Layer Properties"), _("_Apply"),
                                  G_CALLBACK(accept_properties));
    GtkWidget *name = qv_form_add(
        form, "name", _("Name"),
        g_object_new(GTK_TYPE_ENTRY, "text", layer->name, "activates-default", TRUE, NULL));
    QvRgb rgb = qv_colour_unpack(layer->colour);
    GdkRGBA colour = {rgb.red, rgb.green, rgb.blue, 1};
    qv_form_add(form, "colour", _("Colour"), gtk_color_button_new_with_rgba(&colour));
    int n_channels = qv_source_n_channels(qv_document_source(self->document));
    guint per_line = MIN(n_channels, n_channels > 16 ? 8 : 4);
    GtkWidget *box =
        g_object_new(GTK_TYPE_FLOW_BOX, "selection-mode", GTK_SELECTION_NONE,
                     "min-children-per-line", per_line, "max-children-per-line", per_line, NULL);
    for (int c = 0; c < n_channels; c++) {
        g_autofree char *label = qv_editor_channel_name(self, c);
        gtk_flow_box_append(GTK_FLOW_BOX(box),
                            g_object_new(GTK_TYPE_CHECK_BUTTON, "label", label, "active",
                                         (gboolean)(layer->channels >> c & 1), NULL));
    }
    qv_form_add(form, "channels", _("Channels"), box);
    if (!layer->heal && !layer->has_notes && !qv_layer_find_repair(layer)) {
        add_resolution_choices(form, layer);
        qv_form_add_switch(form, "replace", _("Replace what it lands on"));
        qv_form_set_value(form, "replace", layer->replace);
    }
    gtk_window_set_focus(GTK_WINDOW(form), name);
    gtk_window_present(GTK_WINDOW(form));
}

static double nyquist_hz(QvEditor *self)
{
    return qv_source_rate_hz(qv_document_source(self->document)) / 2.0;
}

static QvTransformSettings transform_of(GtkWidget *form)
{
    QvFrequencyScale scale = (QvFrequencyScale)qv_form_value(form, "scale");
    return (QvTransformSettings){(int)qv_form_value(form, "bins"),
                                 qv_form_value(form, "min"),
                                 qv_form_value(form, "max"),
                                 qv_form_value(form, "overlap"),
                                 (QvFilterShape)qv_form_value(form, "shape"),
                                 scale,
                                 scale == QV_SCALE_VARIABLE_Q ? qv_form_value(form, "offset") : 0};
}

static void accept_transform(QvEditor *self, GtkWidget *form)
{
    g_autoptr(QvProject) project = qv_document_copy(self->document);
    project->transform = transform_of(form);
    if (project->transform.max_hz >= floor(nyquist_hz(self)))
        project->transform.max_hz = 0;
    g_autoptr(GError) error = NULL;
    double rate_hz = 2 * nyquist_hz(self);
    QvBankParams params =
        qv_slicing_bank_params(qv_slicing_default(rate_hz), &project->transform, rate_hz);
    if (!qv_bank_check(&params, &error))
        qv_editor_tell(self, error->message);
    else if (!qv_transform_settings_equal(&project->transform,
                                          &qv_document_project(self->document)->transform))
        qv_document_commit(self->document, g_steal_pointer(&project), 0);
}

/* In the order of the dialog's choices. */
typedef enum {
    PRESET_CUSTOM,
    PRESET_TRANSIENTS,
    PRESET_SPEECH,
    PRESET_BALANCED,
    PRESET_PARTIALS,
    N_PRESETS
} Preset;

/* A preset leaves the lowest and the highest band alone. */
static QvTransformSettings with_preset(QvTransformSettings given, Preset preset)
{
    QvTransformSettings settings = QV_TRANSFORM_SETTINGS_DEFAULT;
    if (preset == PRESET_SPEECH)
        settings = qv_detail_apply(QV_DETAIL_SPEECH, &settings);
    else if (preset != PRESET_BALANCED)
        settings.bins_per_octave = preset == PRESET_TRANSIENTS ? 12 : 96;
    settings.min_hz = given.min_hz;
    settings.max_hz = given.max_hz;
    return settings;
}

static void show_resolution(GtkWidget *form, const QvTransformSettings *settings)
{
    qv_form_set_value(form, "bins", settings->bins_per_octave);
    qv_form_set_value(form, "overlap", settings->overlap);
    qv_form_set_value(form, "shape", settings->window);
    qv_form_set_value(form, "scale", settings->scale);
    qv_form_set_value(form, "offset",
                      settings->offset_hz > 0 ? settings->offset_hz : QV_DEFAULT_OFFSET_HZ);
}

static void on_preset(GtkWidget *form)
{
    Preset preset = (Preset)qv_form_value(form, "preset");
    if (preset != PRESET_CUSTOM) {
        QvTransformSettings settings = with_preset(transform_of(form), preset);
        show_resolution(form, &settings);
    }
}

static void name_preset(GtkWidget *form)
{
    QvTransformSettings now = transform_of(form);
    Preset found = PRESET_CUSTOM;
    for (Preset preset = PRESET_TRANSIENTS; preset < N_PRESETS; preset++) {
        QvTransformSettings settings = with_preset(now, preset);
        if (qv_transform_settings_equal(&now, &settings))
            found = preset;
    }
    gpointer choice = qv_form_control(form, "preset");
    g_signal_handlers_block_by_func(choice, on_preset, form);
    qv_form_set_value(form, "preset", found);
    g_signal_handlers_unblock_by_func(choice, on_preset, form);
}

static void on_scale(GtkWidget *form)
{
    gtk_widget_set_sensitive(qv_form_control(form, "offset"),
                             qv_form_value(form, "scale") == QV_SCALE_VARIABLE_Q);
}

static void show_transform(QvEditor *self)
{
    const QvTransformSettings *now = &qv_document_project(self->document)->transform;
    GtkWidget *form =
        qv_form_new(GTK_WIDGET(self), _("Transform"), _("_Apply"), G_CALLBACK(accept_transform));
    GtkWidget *preset =
        qv_form_add_choice(form, "preset", _("Preset"),
                           (const char *[]){_("Custom"), _("Transients"), _("Speech"),
                                            _("Balanced"), _("Partials"), NULL});
    GtkWidget *scale = qv_form_add_choice(
        form, "scale", _("Scale"),
        (const char *[]){_("Constant-Q"), _("Variable-Q"), "ERB", _("Mel"), _("Bark"), NULL});
    qv_form_add_number(form, "offset", _("Bandwidth offset, Hz"), 0.1, QV_MAX_OFFSET_HZ, 0.1);
    qv_form_add_number(form, "bins", _("Bands per octave"), 1, QV_MAX_BINS_PER_OCTAVE, 1);
    qv_form_add_number(form, "min", _("Lowest band, Hz"), 1, nyquist_hz(self), 0.1);
    qv_form_add_number(form, "max", _("Highest band, Hz"), 2, floor(nyquist_hz(self)), 100);
    qv_form_add_number(form, "overlap", _("Overlap"), 1, QV_MAX_OVERLAP, 0.01);
    qv_form_add_choice(form, "shape", _("Window"),
                       (const char *[]){"Hann", "Blackman-Harris", NULL});
    qv_form_set_value(form, "min", now->min_hz);
    qv_form_set_value(form, "max", now->max_hz > 0 ? now->max_hz : nyquist_hz(self));
    show_resolution(form, now);
    on_scale(form);
    g_signal_connect_object(scale, "notify::selected", G_CALLBACK(on_scale), form,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(preset, "notify::selected", G_CALLBACK(on_preset), form,
                            G_CONNECT_SWAPPED);
    static const char *const PRESET_FIELDS[] = {"bins", "overlap", "shape", "scale", "offset"};
    for (size_t i = 0; i < G_N_ELEMENTS(PRESET_FIELDS); i++) {
        gpointer field = qv_form_control(form, PRESET_FIELDS[i]);
        g_signal_connect_object(field,
                                GTK_IS_DROP_DOWN(field) ? "notify::selected" : "value-changed",
                                G_CALLBACK(name_preset), form, G_CONNECT_SWAPPED);
    }
    name_preset(form);
    gtk_window_present(GTK_WINDOW(form));
}

void qv_editor_init_forms(QvEditor *self)
{
    static const QvCommand COMMANDS[] = {{"layer-properties", show_properties},
                                         {"transform", show_transform}};
    qv_editor_add_commands(self, COMMANDS, G_N_ELEMENTS(COMMANDS));
}
