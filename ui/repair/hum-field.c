#include "repair/hum-field.h"

#include "edit/mark.h"

#include <glib/gi18n.h>

#define WIDTH_CHARS 8
#define MAINS _("50/60 Hz")

double qv_hum_field_hz(GtkSpinButton *field)
{
    double hz = round(100 * gtk_spin_button_get_value(field)) / 100;
    return hz > 0 ? MAX(hz, QV_MIN_HUM_HZ) : 0;
}

static gboolean on_output(GtkSpinButton *field)
{
    double hz = qv_hum_field_hz(field);
    g_autofree char *text = hz > 0 ? g_strdup_printf(_("%g Hz"), hz) : g_strdup(MAINS);
    if (!g_str_equal(text, gtk_editable_get_text(GTK_EDITABLE(field))))
        gtk_editable_set_text(GTK_EDITABLE(field), text);
    return TRUE;
}

/* Whatever is no number stands for the mains. */
static int on_input(GtkSpinButton *field, double *hz)
{
    const char *text = gtk_editable_get_text(GTK_EDITABLE(field));
    double typed = g_str_equal(text, MAINS) ? 0 : g_strtod(text, NULL);
    *hz = typed > 0 ? CLAMP(typed, QV_MIN_HUM_HZ, QV_MAX_HUM_HZ) : 0;
    return TRUE;
}

GtkSpinButton *qv_hum_field_new(void)
{
    GtkSpinButton *field = g_object_new(
        GTK_TYPE_SPIN_BUTTON, "adjustment", gtk_adjustment_new(0, 0, QV_MAX_HUM_HZ, 1, 10, 0),
        "digits", 2, "width-chars", WIDTH_CHARS, "max-width-chars", WIDTH_CHARS, "xalign", 1.0,
        "valign", GTK_ALIGN_CENTER, "tooltip-text",
        _("Type the hum’s lowest frequency. Empty, it is the mains: 50 or 60 Hz."), NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(field), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Hum frequency"), -1);
    for (GtkWidget *part = gtk_widget_get_first_child(GTK_WIDGET(field)); part;
         part = gtk_widget_get_next_sibling(part))
        if (GTK_IS_BUTTON(part))
            gtk_widget_set_visible(part, FALSE);
    g_signal_connect(field, "output", G_CALLBACK(on_output), NULL);
    g_signal_connect(field, "input", G_CALLBACK(on_input), NULL);
    on_output(field);
    return field;
}
