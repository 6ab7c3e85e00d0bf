#include "application/windows.h"

#include "window/editor-private.h"
#include "window/window-private.h"

/* Those that are not closing: this one, and then the most recently used. */
static GPtrArray *list_windows(QvWindow *window)
{
    GPtrArray *windows = g_ptr_array_new();
    GtkApplication *application = gtk_window_get_application(GTK_WINDOW(window));
    for (GList *link = application ? gtk_application_get_windows(application) : NULL; link;
         link = link->next)
        if (QV_IS_WINDOW(link->data) && !QV_WINDOW(link->data)->may_close)
            g_ptr_array_insert(windows, link->data == window ? 0 : -1, link->data);
    return windows;
}

static gboolean is_same_path(const char *a, const char *b)
{
    if (!a || !b)
        return a == b;
    g_autofree char *whole_a = g_canonicalize_filename(a, NULL);
    g_autofree char *whole_b = g_canonicalize_filename(b, NULL);
    return g_str_equal(whole_a, whole_b);
}

static gboolean has_file(QvWindow *window, const char *path)
{
    QvDocument *document = qv_window_document(window);
    if (!document)
        return window->loading && is_same_path(window->path_to_open, path);
    const char *project = qv_document_path(document);
    return is_same_path(project ? project : qv_source_path(qv_document_source(document)), path);
}

QvWindow *qv_windows_find_file(QvWindow *window, const char *path)
{
    g_autoptr(GPtrArray) windows = list_windows(window);
    for (guint i = 0; i < windows->len; i++)
        if (has_file(windows->pdata[i], path))
            return windows->pdata[i];
    return NULL;
}

QvWindow *qv_windows_get_vacant(QvWindow *window)
{
    g_autoptr(GPtrArray) windows = list_windows(window);
    for (guint i = 0; i < windows->len; i++) {
        QvWindow *each = windows->pdata[i];
        if (!each->editor && !each->loading && (each == window || !each->offered_draft))
            return each;
    }
    QvWindow *fresh = qv_window_new(gtk_window_get_application(GTK_WINDOW(window)));
    fresh->has_offered_draft = TRUE; /* the first window does */
    return fresh;
}

static GPtrArray *list_other_players(QvWindow *window)
{
    g_autoptr(GPtrArray) windows = list_windows(window);
    GPtrArray *players = g_ptr_array_new();
    for (guint i = 0; i < windows->len; i++) {
        QvWindow *each = windows->pdata[i];
        if (each != window && each->editor)
            g_ptr_array_add(players, each->editor->player);
    }
    return players;
}

static void pause_others(QvWindow *window, QvPlayer *player)
{
    if (!qv_player_is_playing(player))
        return;
    g_autoptr(GPtrArray) others = list_other_players(window);
    for (guint i = 0; i < others->len; i++)
        qv_player_set_playing(others->pdata[i], FALSE);
}

static gboolean take_device_from_others(QvWindow *window)
{
    g_autoptr(GPtrArray) others = list_other_players(window);
    gboolean is_freed = FALSE;
    for (guint i = 0; i < others->len; i++)
        is_freed |= qv_player_release_device(others->pdata[i]);
    return is_freed;
}

void qv_windows_share_sound(QvWindow *window)
{
    QvPlayer *player = window->editor->player;
    g_signal_connect_object(player, "changed", G_CALLBACK(pause_others), window, G_CONNECT_SWAPPED);
    g_signal_connect_object(player, "device-refused", G_CALLBACK(take_device_from_others), window,
                            G_CONNECT_SWAPPED);
}

static void close_and_go_on(QvWindow *window)
{
    qv_window_close_for_good(window);
    qv_windows_quit(window);
}

void qv_windows_quit(QvWindow *window)
{
    g_autoptr(GPtrArray) windows = list_windows(window);
    for (guint i = 0; i < windows->len; i++) {
        QvDocument *document = qv_window_document(windows->pdata[i]);
        if (document && qv_document_is_modified(document)) {
            gtk_window_present(windows->pdata[i]);
            qv_window_guard_changes(windows->pdata[i], close_and_go_on);
            return;
        }
    }
    for (guint i = 0; i < windows->len; i++)
        qv_window_close_for_good(windows->pdata[i]);
}
