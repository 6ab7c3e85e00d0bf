/* The life of a case and of its window. */
#include "window/harness.h"

#include "canvas/off-thread.h"
#include "draft.h"
#include "edit/project-file.h"
#include "window/form.h"

static AdwApplication *application;
static QvWindow *window;
static char *home;

void window_test_init(int *argc, char ***argv)
{
    static const char *const FOLDERS[] = {"XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME",
                                          "XDG_STATE_HOME"};
    home = g_dir_make_tmp("qanvas-home-XXXXXX", NULL);
    g_assert_nonnull(home);
    for (size_t i = 0; i < G_N_ELEMENTS(FOLDERS); i++)
        g_setenv(FOLDERS[i], home, TRUE);
    g_setenv("GSETTINGS_BACKEND", "memory", TRUE);
    test_init(argc, argv);
}

void window_test_remove_sound_card(void)
{
    g_autofree char *path = g_build_filename(home, "asound.conf", NULL);
    g_assert_true(g_file_set_contents(path, "pcm.!default { type hw card 31 }", -1, NULL));
    g_setenv("ALSA_CONFIG_PATH", path, TRUE);
    g_setenv("PULSE_SERVER", "unix:/dev/null", TRUE);
}

static void reset_settings(void)
{
    GSettings *settings = g_object_get_data(G_OBJECT(application), "qv-settings");
    if (!settings)
        return;
    g_autoptr(GSettingsSchema) schema = NULL;
    g_object_get(settings, "settings-schema", &schema, NULL);
    g_auto(GStrv) keys = g_settings_schema_list_keys(schema);
    for (char **key = keys; *key; key++)
        g_settings_reset(settings, *key);
}

/* The program's work off the main thread is counted, so that a case can wait for all of it. */
typedef struct {
    QvOffThreadFunc work, done;
    gpointer data;
} Job;

static int n_jobs;

static void do_job(gpointer job)
{
    ((Job *)job)->work(((Job *)job)->data);
}

static void end_job(gpointer data)
{
    g_autofree Job *job = data;
    if (job->done)
        job->done(job->data);
    g_atomic_int_add(&n_jobs, -1);
}

void __real_qv_run_off_thread(QvOffThreadFunc work, QvOffThreadFunc done, gpointer data);

void __wrap_qv_run_off_thread(QvOffThreadFunc work, QvOffThreadFunc done, gpointer data)
{
    g_atomic_int_inc(&n_jobs);
    __real_qv_run_off_thread(do_job, end_job, g_memdup2(&(Job){work, done, data}, sizeof(Job)));
}

static void run_case(gconstpointer test)
{
    screenshot_on_failure(g_test_get_path());
    ((GTestFunc)test)();
    speaker_stop();
    window_hold(0);
    window_destroy();
    WAIT_UNTIL(g_atomic_int_get(&n_jobs) == 0); /* or a draft may be written after this */
    reset_settings();
    g_autofree char *drafts = g_build_filename(home, "qanvas", NULL);
    test_remove_folder(drafts);
}

void window_test_add(const char *path, GTestFunc test)
{
    test_add_with_data(path, test, run_case);
}

static void on_window_added(G_GNUC_UNUSED GtkApplication *unused, GtkWindow *added)
{
    if (QV_IS_WINDOW(added))
        window = QV_WINDOW(added);
}

static void on_window_removed(GtkApplication *from, GtkWindow *removed)
{
    if (removed != GTK_WINDOW(window))
        return;
    window = NULL;
    for (GList *link = gtk_application_get_windows(from); link && !window; link = link->next)
        window = QV_IS_WINDOW(link->data) ? link->data : NULL;
}

int window_test_run(void)
{
    application = adw_application_new("app.qanvas.Qanvas", G_APPLICATION_NON_UNIQUE);
    g_assert_true(g_application_register(G_APPLICATION(application), NULL, NULL));
    qv_form_init();
    g_signal_connect_after(application, "window-added", G_CALLBACK(on_window_added), NULL);
    g_signal_connect_after(application, "window-removed", G_CALLBACK(on_window_removed), NULL);
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, "gtk-cursor-blink",
                 FALSE, NULL);
    int status = g_test_run();
    test_remove_folder(home);
    return status;
}

void window_start(const char *path)
{
    g_assert_null(window);
    qv_window_new(GTK_APPLICATION(application));
    gtk_window_present(GTK_WINDOW(window));
    g_autoptr(GFile) file = path ? g_file_new_for_path(path) : NULL;
    if (file)
        qv_window_open(window, file);
    else
        qv_window_offer_draft(window);
}

void window_open(const char *path)
{
    window_start(path);
    window_canvas();
}

void window_open_song(const char *more)
{
    song_write(more);
    window_open("song.qanvas");
}

void window_destroy(void)
{
    while (window)
        gtk_window_destroy(window_front() ? window_front() : GTK_WINDOW(window));
    wait_a_moment(g_get_monotonic_time(), "the window to go");
}

QvWindow *window_get(void)
{
    return window;
}

int window_count(void)
{
    int n_windows = 0;
    for (GList *link = gtk_application_get_windows(GTK_APPLICATION(application)); link;
         link = link->next)
        n_windows += QV_IS_WINDOW(link->data);
    return n_windows;
}

int window_count_drafts(void)
{
    g_autoptr(GPtrArray) drafts = g_ptr_array_new_with_free_func((GDestroyNotify)qv_draft_release);
    for (QvDraft *draft; (draft = qv_draft_find_abandoned());)
        g_ptr_array_add(drafts, draft);
    return (int)drafts->len;
}

QvEditor *window_editor(void)
{
    return QV_EDITOR(window_find_type(QV_TYPE_EDITOR));
}

QvCanvas *window_canvas(void)
{
    return QV_CANVAS(window_find_type(QV_TYPE_CANVAS));
}

QvDocument *window_document(void)
{
    return qv_editor_document(window_editor());
}

const QvProject *window_project(void)
{
    return qv_document_project(window_document());
}

const QvLayer *window_layer(int layer)
{
    g_assert_cmpint(layer, <, qv_project_n_layers(window_project()));
    return qv_project_layer(window_project(), layer);
}

const QvMark *window_mark(int layer, guint index)
{
    g_assert_cmpuint(index, <, window_layer(layer)->marks->len);
    return window_layer(layer)->marks->pdata[index];
}

QvProject *window_save(void)
{
    g_assert_true(qv_document_is_modified(window_document()));
    g_assert_true(g_str_has_prefix(gtk_window_get_title(GTK_WINDOW(window)), "• "));
    window_keys("<Control>s");
    WAIT_UNTIL(!g_str_has_prefix(gtk_window_get_title(GTK_WINDOW(window)), "• "));
    g_autoptr(GError) error = NULL;
    QvProject *project = qv_project_load(qv_document_path(window_document()), &error);
    g_assert_no_error(error);
    return project;
}
