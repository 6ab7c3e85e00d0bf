/* Actions, keys, the pointer and file choosers.
 *
 * GTK 4 lets no one make an event. So this emits the signals that an event would, and the linker's
 * --wrap sends here the few questions that a handler then asks of GTK. */
#include "window/harness.h"

#define BEND 0.01 /* of a drag's width: how far its middle lies off the straight line */

static GdkModifierType held;
static GtkGestureDrag *pressed;
static double start_x, start_y, offset_x, offset_y;
static GtkNativeDialog *chooser;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
gboolean __real_gtk_gesture_drag_get_start_point(GtkGestureDrag *gesture, double *x, double *y);

gboolean __wrap_gtk_gesture_drag_get_start_point(GtkGestureDrag *gesture, double *x, double *y)
{
    if (gesture != pressed)
        return __real_gtk_gesture_drag_get_start_point(gesture, x, y);
    if (x)
        *x = start_x;
    if (y)
        *y = start_y;
    return TRUE;
}

GdkModifierType
__wrap_gtk_event_controller_get_current_event_state(G_GNUC_UNUSED GtkEventController *controller)
{
    return held;
}

void __wrap_gtk_native_dialog_show(GtkNativeDialog *dialog)
{
    g_set_weak_pointer(&chooser, dialog);
}

GFile *__wrap_gtk_file_chooser_get_file(GtkFileChooser *dialog)
{
    return g_object_steal_data(G_OBJECT(dialog), "chosen");
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

GtkFileChooser *window_chooser(void)
{
    WAIT_UNTIL(chooser);
    return GTK_FILE_CHOOSER(chooser);
}

void window_choose_file(const char *path)
{
    g_autoptr(GObject) dialog = g_object_ref(G_OBJECT(window_chooser()));
    g_clear_weak_pointer(&chooser);
    if (path)
        g_object_set_data_full(dialog, "chosen", g_file_new_for_path(path), g_object_unref);
    g_signal_emit_by_name(dialog, "response", path ? GTK_RESPONSE_ACCEPT : GTK_RESPONSE_CANCEL);
}

void window_activate(const char *detailed_name)
{
    g_autofree char *name = NULL;
    g_autoptr(GVariant) target = NULL;
    g_assert_true(g_action_parse_detailed_name(detailed_name, &name, &target, NULL));
    if (!gtk_widget_activate_action_variant(GTK_WIDGET(window_get()), name, target))
        g_error("There is no action %s", name);
}

static gboolean has_trigger(GtkShortcutTrigger *trigger, GtkShortcutTrigger *wanted)
{
    if (!GTK_IS_ALTERNATIVE_TRIGGER(trigger))
        return gtk_shortcut_trigger_equal(trigger, wanted);
    GtkAlternativeTrigger *either = GTK_ALTERNATIVE_TRIGGER(trigger);
    return has_trigger(gtk_alternative_trigger_get_first(either), wanted) ||
           has_trigger(gtk_alternative_trigger_get_second(either), wanted);
}

static gboolean run_shortcuts(GtkWidget *widget, GtkPropagationPhase phase, GtkShortcutTrigger *key)
{
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(widget);
    for (guint c = 0; c < g_list_model_get_n_items(controllers); c++) {
        g_autoptr(GObject) each = g_list_model_get_item(controllers, c);
        if (!GTK_IS_SHORTCUT_CONTROLLER(each) ||
            gtk_event_controller_get_propagation_phase(GTK_EVENT_CONTROLLER(each)) != phase)
            continue;
        for (guint s = 0; s < g_list_model_get_n_items(G_LIST_MODEL(each)); s++) {
            g_autoptr(GtkShortcut) shortcut = g_list_model_get_item(G_LIST_MODEL(each), s);
            if (has_trigger(gtk_shortcut_get_trigger(shortcut), key) &&
                gtk_shortcut_action_activate(gtk_shortcut_get_action(shortcut),
                                             GTK_SHORTCUT_ACTION_EXCLUSIVE, widget,
                                             gtk_shortcut_get_arguments(shortcut)))
                return TRUE;
        }
    }
    return FALSE;
}

/* As GTK does: from the window down to the focus, and up again. */
gboolean window_try_key(const char *key)
{
    g_autoptr(GtkShortcutTrigger) trigger = gtk_shortcut_trigger_parse_string(key);
    g_assert_nonnull(trigger);
    GtkWidget *focus = gtk_window_get_focus(window_front());
    g_autoptr(GPtrArray) path = g_ptr_array_new_with_free_func(g_object_unref);
    for (GtkWidget *widget = focus ? focus : GTK_WIDGET(window_front()); widget;
         widget = gtk_widget_get_parent(widget))
        g_ptr_array_add(path, g_object_ref(widget));
    for (guint i = path->len; i-- > 0;)
        if (run_shortcuts(path->pdata[i], GTK_PHASE_CAPTURE, trigger))
            return TRUE;
    for (guint i = 0; i < path->len; i++)
        if (run_shortcuts(path->pdata[i], GTK_PHASE_BUBBLE, trigger))
            return TRUE;
    return FALSE;
}

void window_keys(const char *keys)
{
    g_auto(GStrv) each = g_strsplit(keys, " ", -1);
    for (char **key = each; *key; key++)
        if (!window_try_key(*key))
            g_error("Nothing took the key %s", *key);
}

void window_hold(GdkModifierType modifiers)
{
    held = modifiers;
}

static void press_pixel(GtkWidget *widget, double x, double y)
{
    g_assert_null(pressed);
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(widget);
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GObject) each = g_list_model_get_item(controllers, i);
        if (GTK_IS_EVENT_CONTROLLER_MOTION(each))
            g_signal_emit_by_name(each, "motion", x, y);
        if (GTK_IS_GESTURE_DRAG(each) &&
            gtk_gesture_single_get_button(GTK_GESTURE_SINGLE(each)) <= GDK_BUTTON_PRIMARY)
            g_set_weak_pointer(&pressed, GTK_GESTURE_DRAG(each));
    }
    g_assert_nonnull(pressed);
    start_x = x;
    start_y = y;
    offset_x = offset_y = 0;
    g_signal_emit_by_name(pressed, "drag-begin", x, y);
}

static void move_to_pixel(double x, double y)
{
    offset_x = x - start_x;
    offset_y = y - start_y;
    g_signal_emit_by_name(pressed, "drag-update", offset_x, offset_y);
}

void window_release(void)
{
    g_signal_emit_by_name(pressed, "drag-end", offset_x, offset_y);
    g_clear_weak_pointer(&pressed);
}

void window_press(QvPoint at)
{
    QvView view = qv_canvas_view(window_canvas());
    press_pixel(GTK_WIDGET(window_canvas()), qv_view_x(&view, at.time_s), qv_view_y(&view, at.hz));
}

void window_move(QvPoint to)
{
    QvView view = qv_canvas_view(window_canvas());
    move_to_pixel(qv_view_x(&view, to.time_s), qv_view_y(&view, to.hz));
}

void window_tap(QvPoint at)
{
    window_press(at);
    window_release();
}

void window_drag_pixels(GtkWidget *widget, double x0, double y0, double x1, double y1)
{
    press_pixel(widget, x0, y0);
    move_to_pixel((x0 + x1) / 2, (y0 + y1) / 2 + BEND * (x1 - x0));
    move_to_pixel(x1, y1);
    window_release();
}

void window_drag(QvPoint from, QvPoint to)
{
    QvView view = qv_canvas_view(window_canvas());
    window_drag_pixels(GTK_WIDGET(window_canvas()), qv_view_x(&view, from.time_s),
                       qv_view_y(&view, from.hz), qv_view_x(&view, to.time_s),
                       qv_view_y(&view, to.hz));
}

void window_drag_ruler(double from_s, double to_s)
{
    QvView view = qv_canvas_view(window_canvas());
    window_drag_pixels(window_find("time_ruler"), qv_view_x(&view, from_s), 0,
                       qv_view_x(&view, to_s), 0);
}
