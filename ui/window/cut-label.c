#include "window/cut-label.h"

static gboolean on_query(GtkLabel *label, G_GNUC_UNUSED int x, G_GNUC_UNUSED int y,
                         G_GNUC_UNUSED gboolean by_keyboard, GtkTooltip *tooltip)
{
    gtk_tooltip_set_text(tooltip, gtk_label_get_text(label));
    return pango_layout_is_ellipsized(gtk_label_get_layout(label));
}

void qv_tell_whole_text(GtkLabel *label)
{
    gtk_widget_set_has_tooltip(GTK_WIDGET(label), TRUE);
    g_signal_connect(label, "query-tooltip", G_CALLBACK(on_query), NULL);
}
