#include "window/wheel-guard.h"

#include <gtk/gtk.h>

#define PHASE_KEY "qv-wheel-phase" /* on a controller: the phase that GTK gave it */

static void follow_focus(GtkEventController *wheel)
{
    GtkStateFlags state = gtk_widget_get_state_flags(gtk_event_controller_get_widget(wheel));
    GtkPropagationPhase phase = GPOINTER_TO_INT(g_object_get_data(G_OBJECT(wheel), PHASE_KEY));
    gtk_event_controller_set_propagation_phase(
        wheel, state & GTK_STATE_FLAG_FOCUS_WITHIN ? phase : GTK_PHASE_NONE);
}

/* The control's own controller is switched off, so the event goes on its way as if there were no
 * control. */
static void guard(GtkWidget *control)
{
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(control);
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GtkEventController) each = g_list_model_get_item(controllers, i);
        if (!GTK_IS_EVENT_CONTROLLER_SCROLL(each) || g_object_get_data(G_OBJECT(each), PHASE_KEY))
            continue;
        g_object_set_data(G_OBJECT(each), PHASE_KEY,
                          GINT_TO_POINTER(gtk_event_controller_get_propagation_phase(each)));
        g_signal_connect_object(control, "state-flags-changed", G_CALLBACK(follow_focus), each,
                                G_CONNECT_SWAPPED);
        follow_focus(each);
    }
}

/* A GtkDropDown and an AdwComboRow never heed the wheel. */
static gboolean on_any_realize(G_GNUC_UNUSED GSignalInvocationHint *hint,
                               G_GNUC_UNUSED guint n_values, const GValue *values,
                               G_GNUC_UNUSED gpointer data)
{
    GtkWidget *widget = g_value_get_object(&values[0]);
    if (GTK_IS_SCALE(widget) || GTK_IS_SPIN_BUTTON(widget) || GTK_IS_SCALE_BUTTON(widget))
        guard(widget);
    return TRUE;
}

void qv_wheel_guard_install(void)
{
    g_signal_add_emission_hook(g_signal_lookup("realize", GTK_TYPE_WIDGET), 0, on_any_realize, NULL,
                               NULL);
}
