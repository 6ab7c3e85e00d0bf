#include "help/guide.h"

#include "help/manual-folder.h"
#include "window/window-private.h"

#include <glib/gi18n.h>

/* From the program's folder: where it was built, where it was installed, and where it was meant to
 * be. */
static const char *const PLACES[] = {"../resources", "../share/doc/qanvas/docs", MANUALDIR};

static void find_guide(GTask *task, G_GNUC_UNUSED gpointer window, G_GNUC_UNUSED gpointer data,
                       G_GNUC_UNUSED GCancellable *cancellable)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *home = g_path_get_dirname(program ? program : "/");
    for (size_t i = 0; i < G_N_ELEMENTS(PLACES); i++) {
        g_autofree char *folder = g_canonicalize_filename(PLACES[i], home);
        g_autofree char *path = g_build_filename(folder, "guide.html", NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
            g_task_return_pointer(task, g_steal_pointer(&path), g_free);
            return;
        }
    }
    g_task_return_pointer(task, NULL, NULL);
}

static void fail(QvWindow *window, const char *body)
{
    if (gtk_widget_get_mapped(GTK_WIDGET(window)))
        qv_window_inform(window, _("Could Not Open the Guide"), body);
}

static void on_launched(G_GNUC_UNUSED GObject *object, GAsyncResult *result, gpointer data)
{
    g_autoptr(GTask) search = data;
    g_autoptr(GError) error = NULL;
    if (g_app_info_launch_default_for_uri_finish(result, &error))
        return;
    g_autofree char *place = g_filename_display_name(g_task_get_task_data(search));
    g_autofree char *body = g_strdup_printf(
        _("No web browser could be started (%s). You can read the guide by opening “%s” in one."),
        error->message, place);
    fail(g_task_get_source_object(search), body);
}

static void on_found(GObject *window, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    char *path = g_task_propagate_pointer(G_TASK(result), NULL);
    if (!path) {
        g_autofree char *body =
            g_strdup_printf(_("It is not installed: “%s” has no guide.html."), MANUALDIR);
        fail(QV_WINDOW(window), body);
        return;
    }
    g_task_set_task_data(G_TASK(result), path, g_free);
    g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
    g_autoptr(GdkAppLaunchContext) context =
        gdk_display_get_app_launch_context(gdk_display_get_default());
    g_app_info_launch_default_for_uri_async(uri, G_APP_LAUNCH_CONTEXT(context), NULL, on_launched,
                                            g_object_ref(result));
}

void qv_guide_open(QvWindow *window)
{
    g_autoptr(GTask) search = g_task_new(window, NULL, on_found, NULL);
    g_task_run_in_thread(search, find_guide);
}
