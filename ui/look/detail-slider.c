#include "look/detail-slider.h"

#include "picture/detail.h"

#include <glib/gi18n.h>
#include <math.h>

#define WIDTH_PIXELS 112

/* From QV_DETAIL_FINE on. */
static const char *const NAMES[] = {N_("Fine pitch"), N_("Normal"), N_("Crisp"), N_("Speech"),
                                    N_("Sharp timing")};

static void show_name(GtkRange *slider, GtkLabel *caption)
{
    const char *name = _(NAMES[lround(gtk_range_get_value(slider)) - QV_DETAIL_FINE]);
    g_autofree char *text = g_strdup_printf(_("Detail: %s"), name);
    gtk_label_set_text(caption, text);
    gtk_accessible_update_property(GTK_ACCESSIBLE(slider), GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT, name,
                                   -1);
}

static void finer(GtkAdjustment *detail)
{
    gtk_adjustment_set_value(detail, gtk_adjustment_get_value(detail) - 1);
}

static void sharper(GtkAdjustment *detail)
{
    gtk_adjustment_set_value(detail, gtk_adjustment_get_value(detail) + 1);
}

static void add_action(GActionMap *actions, const char *name, void (*step)(GtkAdjustment *),
                       GtkAdjustment *detail)
{
    g_autoptr(GSimpleAction) action = g_simple_action_new(name, NULL);
    g_signal_connect_object(action, "activate", G_CALLBACK(step), detail, G_CONNECT_SWAPPED);
    g_action_map_add_action(actions, G_ACTION(action));
}

GtkAdjustment *qv_detail_slider_attach(GtkBox *box, GActionMap *actions)
{
    GtkAdjustment *detail =
        gtk_adjustment_new(QV_DETAIL_NORMAL, QV_DETAIL_FINE, QV_DETAIL_SHARP, 1, 1, 0);
    GtkWidget *slider =
        g_object_new(GTK_TYPE_SCALE, "adjustment", detail, "round-digits", 0, "has-origin", FALSE,
                     "focus-on-click", FALSE, "width-request", WIDTH_PIXELS, NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(slider), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   _("Detail of the picture, from fine pitch to sharp timing"), -1);
    GtkWidget *caption = gtk_label_new(NULL);
    gtk_label_set_ellipsize(GTK_LABEL(caption), PANGO_ELLIPSIZE_END);
    gtk_label_set_max_width_chars(GTK_LABEL(caption), 1); /* so that no name moves the slider */
    g_signal_connect_object(slider, "value-changed", G_CALLBACK(show_name), caption, 0);
    show_name(GTK_RANGE(slider), GTK_LABEL(caption));

    GtkBox *column = g_object_new(
        GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "valign", GTK_ALIGN_CENTER,
        "tooltip-text",
        _("Left parts close notes (Alt+−). Right shows the timing of speech and drums (Alt+=). "
          "The sound does not change."),
        NULL);
    gtk_widget_add_css_class(GTK_WIDGET(column), "picture-detail");
    gtk_box_append(column, caption);
    gtk_box_append(column, slider);
    gtk_box_append(box, GTK_WIDGET(column));
    add_action(actions, "finer", finer, detail);
    add_action(actions, "sharper", sharper, detail);
    return detail;
}
