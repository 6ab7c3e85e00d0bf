#include "window/form.h"

#include <glib/gi18n.h>

#define LEAST_HEADING_PX 100 /* wider than any one letter, and narrower than any dialog */

/* libadwaita 1.7 has a large heading that cannot wrap, for use where it fits, yet measures it for
 * narrower widths too, and GTK warns of that. To let it wrap does not change where it is used. */
static void let_heading_wrap(GListModel *windows, guint position, G_GNUC_UNUSED guint n_removed,
                             guint n_added)
{
    g_autoptr(GtkWidget) window = n_added > 0 ? g_list_model_get_item(windows, position) : NULL;
    if (!ADW_IS_MESSAGE_DIALOG(window))
        return;
    GObject *heading =
        gtk_widget_get_template_child(window, ADW_TYPE_MESSAGE_DIALOG, "heading_label");
    if (!GTK_IS_LABEL(heading))
        return;
    g_object_set(heading, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, NULL);
    gtk_widget_set_size_request(gtk_widget_get_parent(GTK_WIDGET(heading)), LEAST_HEADING_PX, -1);
}

void qv_form_init(void)
{
    g_signal_connect(gtk_window_get_toplevels(), "items-changed", G_CALLBACK(let_heading_wrap),
                     NULL);
}

static void on_response(GtkWidget *parent, const char *response, GtkWidget *form)
{
    void (*accept)(GtkWidget * parent, GtkWidget * form) =
        g_object_get_data(G_OBJECT(form), "qv-accept");
    if (g_str_equal(response, "accept"))
        accept(parent, form);
}

/* So that Return accepts the form, and does not open its first list. */
static void focus_default(GtkWindow *form)
{
    if (!GTK_IS_EDITABLE(gtk_window_get_focus(form)) && gtk_window_get_default_widget(form))
        gtk_widget_grab_focus(gtk_window_get_default_widget(form));
}

GtkWidget *qv_form_new(GtkWidget *parent, const char *heading, const char *button, GCallback accept)
{
    GtkWidget *form =
        adw_message_dialog_new(GTK_WINDOW(gtk_widget_get_root(parent)), heading, NULL);
    AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG(form);
    adw_message_dialog_add_responses(dialog, "cancel", _("_Cancel"), "accept", button, NULL);
    adw_message_dialog_set_response_appearance(dialog, "accept", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "accept");
    g_signal_connect_after(form, "show", G_CALLBACK(focus_default), NULL);
    gtk_window_set_title(GTK_WINDOW(form), heading);
    g_object_set_data(G_OBJECT(form), "qv-accept", accept);
    g_signal_connect_object(form, "response", G_CALLBACK(on_response), parent, G_CONNECT_SWAPPED);
    return form;
}

GtkWidget *qv_form_add(GtkWidget *form, const char *name, const char *label, GtkWidget *control)
{
    AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG(form);
    if (!adw_message_dialog_get_extra_child(dialog)) {
        GtkWidget *list = g_object_new(GTK_TYPE_LIST_BOX, "selection-mode", GTK_SELECTION_NONE,
                                       "width-request", 340, NULL);
        gtk_widget_add_css_class(list, "boxed-list");
        adw_message_dialog_set_extra_child(dialog, list);
    }
    AdwActionRow *row = g_object_new(ADW_TYPE_ACTION_ROW, "title", label, "focusable", FALSE, NULL);
    gtk_widget_set_valign(control, GTK_ALIGN_CENTER);
    gtk_accessible_update_property(GTK_ACCESSIBLE(control), GTK_ACCESSIBLE_PROPERTY_LABEL, label,
                                   -1);
    adw_action_row_add_suffix(row, control);
    gtk_list_box_append(GTK_LIST_BOX(adw_message_dialog_get_extra_child(dialog)), GTK_WIDGET(row));
    g_object_set_data(G_OBJECT(form), name, control);
    return control;
}

GtkWidget *qv_form_add_choice(GtkWidget *form, const char *name, const char *label,
                              const char *const *choices)
{
    return qv_form_add(form, name, label, gtk_drop_down_new_from_strings(choices));
}

GtkWidget *qv_form_add_number(GtkWidget *form, const char *name, const char *label, double low,
                              double high, double step)
{
    GtkWidget *field = gtk_spin_button_new_with_range(low, high, step);
    gtk_editable_set_width_chars(GTK_EDITABLE(field), 8);
    return qv_form_add(form, name, label, field);
}

GtkWidget *qv_form_add_switch(GtkWidget *form, const char *name, const char *label)
{
    return qv_form_add(form, name, label, gtk_switch_new());
}

gpointer qv_form_control(GtkWidget *form, const char *name)
{
    return g_object_get_data(G_OBJECT(form), name);
}

double qv_form_value(GtkWidget *form, const char *name)
{
    gpointer control = qv_form_control(form, name);
    if (GTK_IS_SPIN_BUTTON(control)) {
        gtk_spin_button_update(control); /* takes in what is still being typed */
        return gtk_spin_button_get_value(control);
    }
    return GTK_IS_SWITCH(control) ? (guint)gtk_switch_get_active(control)
                                  : gtk_drop_down_get_selected(control);
}

void qv_form_set_value(GtkWidget *form, const char *name, double value)
{
    gpointer control = qv_form_control(form, name);
    if (GTK_IS_SPIN_BUTTON(control))
        gtk_spin_button_set_value(control, value);
    else if (GTK_IS_SWITCH(control))
        gtk_switch_set_active(control, value != 0);
    else
        gtk_drop_down_set_selected(control, (guint)value);
}
