/* Finding dialogs and widgets, and working controls. */
#include "window/harness.h"

typedef gboolean (*Match)(GtkWidget *widget, gconstpointer wanted);

/* The first match on the screen, depth first. */
static GtkWidget *search(GtkWidget *widget, Match match, gconstpointer wanted)
{
    if (!widget || !gtk_widget_get_mapped(widget))
        return NULL;
    GtkWidget *found = match(widget, wanted) ? widget : NULL;
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child && !found;
         child = gtk_widget_get_next_sibling(child))
        found = search(child, match, wanted);
    return found;
}

static gboolean is_laid_out_as(GtkWidget *widget, gconstpointer type)
{
    return G_TYPE_CHECK_INSTANCE_TYPE(widget, *(const GType *)type) &&
           gtk_widget_get_width(widget) > 0;
}

static gboolean has_name(GtkWidget *widget, gconstpointer name)
{
    return g_strcmp0(gtk_buildable_get_buildable_id(GTK_BUILDABLE(widget)), name) == 0 ||
           g_strcmp0(gtk_widget_get_tooltip_text(widget), name) == 0 ||
           (GTK_IS_LABEL(widget) && g_str_equal(gtk_label_get_text(GTK_LABEL(widget)), name));
}

static gboolean has_words(GtkWidget *widget, gconstpointer words)
{
    return GTK_IS_LABEL(widget) && strstr(gtk_label_get_text(GTK_LABEL(widget)), words);
}

static gboolean is_control(GtkWidget *widget, G_GNUC_UNUSED gconstpointer unused)
{
    return (GTK_IS_ACTIONABLE(widget) && !GTK_IS_LIST_BOX_ROW(widget)) || GTK_IS_EDITABLE(widget) ||
           GTK_IS_RANGE(widget) || GTK_IS_DROP_DOWN(widget);
}

static GtkWidget *control_of(GtkWidget *label)
{
    for (GtkWidget *outer = label; outer; outer = gtk_widget_get_parent(outer)) {
        if (is_control(outer, NULL))
            return outer;
        if (ADW_IS_PREFERENCES_ROW(outer)) {
            GtkWidget *control = ADW_IS_COMBO_ROW(outer) ? NULL : search(outer, is_control, NULL);
            return control ? control : outer;
        }
    }
    GtkWidget *next = gtk_widget_get_next_sibling(label);
    return next && is_control(next, NULL) ? next : label;
}

GtkWindow *window_front(void)
{
    GListModel *windows = gtk_window_get_toplevels();
    for (guint i = g_list_model_get_n_items(windows); i-- > 0;) {
        g_autoptr(GtkWindow) each = g_list_model_get_item(windows, i);
        if (gtk_widget_get_visible(GTK_WIDGET(each)))
            return each;
    }
    return NULL;
}

static const char *front_title(void)
{
    GtkWindow *front = window_front();
    if (ADW_IS_MESSAGE_DIALOG(front))
        return adw_message_dialog_get_heading(ADW_MESSAGE_DIALOG(front));
    return front ? gtk_window_get_title(front) : NULL;
}

GtkWindow *window_dialog(const char *title)
{
    gint64 since_us = g_get_monotonic_time();
    while (g_strcmp0(front_title(), title) != 0 ||
           gtk_widget_get_width(GTK_WIDGET(window_front())) == 0)
        wait_a_moment(since_us, title);
    return window_front();
}

GtkWidget *window_lookup(const char *name)
{
    GtkWidget *found = search(GTK_WIDGET(window_front()), has_name, name);
    gboolean is_text =
        GTK_IS_LABEL(found) && g_str_equal(gtk_label_get_text(GTK_LABEL(found)), name);
    return is_text ? control_of(found) : found;
}

GtkWidget *window_find(const char *name)
{
    gint64 since_us = g_get_monotonic_time();
    while (!window_lookup(name))
        wait_a_moment(since_us, name);
    return window_lookup(name);
}

GtkWidget *window_find_type(GType type)
{
    gint64 since_us = g_get_monotonic_time();
    GtkWidget *found = NULL;
    while (!(found = search(GTK_WIDGET(window_get()), is_laid_out_as, &type)))
        wait_a_moment(since_us, g_type_name(type));
    return found;
}

gboolean window_shows(const char *words)
{
    GListModel *windows = gtk_window_get_toplevels();
    for (guint i = 0; i < g_list_model_get_n_items(windows); i++) {
        g_autoptr(GtkWidget) each = g_list_model_get_item(windows, i);
        if (search(each, has_words, words))
            return TRUE;
    }
    return FALSE;
}

static GtkWidget *find_sensitive(const char *name)
{
    gint64 since_us = g_get_monotonic_time();
    while (!gtk_widget_is_sensitive(window_find(name)))
        wait_a_moment(since_us, name);
    return window_find(name);
}

void window_click(const char *name)
{
    g_autoptr(GtkWidget) control = g_object_ref(find_sensitive(name));
    if (GTK_IS_SWITCH(control))
        gtk_switch_set_active(GTK_SWITCH(control), !gtk_switch_get_active(GTK_SWITCH(control)));
    else if (GTK_IS_MENU_BUTTON(control))
        gtk_menu_button_popup(GTK_MENU_BUTTON(control));
    else if (g_signal_lookup("clicked", G_OBJECT_TYPE(control)))
        g_signal_emit_by_name(control, "clicked"); /* activating it would act after a delay */
    else if (!gtk_widget_activate(control))
        g_error("“%s” is a %s, which cannot be clicked", name, G_OBJECT_TYPE_NAME(control));
}

void window_type(const char *name, const char *text)
{
    gtk_editable_set_text(GTK_EDITABLE(find_sensitive(name)), text);
}

void window_set_number(const char *name, double value)
{
    GtkWidget *control = find_sensitive(name);
    if (GTK_IS_RANGE(control))
        gtk_range_set_value(GTK_RANGE(control), value);
    else
        gtk_spin_button_set_value(GTK_SPIN_BUTTON(control), value);
}

void window_select(const char *name, const char *choice)
{
    GtkWidget *control = find_sensitive(name);
    g_autoptr(GListModel) choices = NULL;
    g_object_get(control, "model", &choices, NULL);
    for (guint i = 0; i < g_list_model_get_n_items(choices); i++) {
        g_autoptr(GtkStringObject) item = g_list_model_get_item(choices, i);
        if (g_str_equal(gtk_string_object_get_string(item), choice)) {
            g_object_set(control, "selected", i, NULL);
            return;
        }
    }
    g_error("“%s” does not offer “%s”", name, choice);
}
