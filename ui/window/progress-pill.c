#include "window/progress-pill.h"

#include <glib/gi18n.h>

GtkRevealer *qv_progress_pill_new(void)
{
    GtkBox *box = g_object_new(GTK_TYPE_BOX, "spacing", 10, "accessible-role",
                               GTK_ACCESSIBLE_ROLE_STATUS, NULL);
    GtkWidget *spinner = gtk_spinner_new();
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "ellipsize", PANGO_ELLIPSIZE_MIDDLE, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(box), "picture-status");
    gtk_widget_add_css_class(label, "numeric");
    gtk_box_append(box, spinner);
    gtk_box_append(box, label);
    GtkRevealer *pill = g_object_new(GTK_TYPE_REVEALER, "child", box, "transition-type",
                                     GTK_REVEALER_TRANSITION_TYPE_CROSSFADE, "can-target", FALSE,
                                     "halign", GTK_ALIGN_END, "valign", GTK_ALIGN_START, NULL);
    g_object_bind_property(pill, "reveal-child", spinner, "spinning", G_BINDING_DEFAULT);
    return pill;
}

void qv_progress_pill_show(GtkRevealer *pill, const char *doing, double fraction)
{
    g_autofree char *text = g_strdup_printf(_("%s %.0f %%"), doing, 100 * fraction);
    gtk_label_set_text(GTK_LABEL(gtk_widget_get_last_child(gtk_revealer_get_child(pill))), text);
    gtk_revealer_set_reveal_child(pill, TRUE);
}

void qv_progress_pill_hide(GtkRevealer *pill)
{
    gtk_revealer_set_reveal_child(pill, FALSE);
}
