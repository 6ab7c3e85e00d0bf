#include "window/driver.h"

#include "edit/project-file.h"

#include <signal.h>

#define PATIENCE 600 /* pauses */

static void pause_briefly(int attempt)
{
    g_assert_cmpint(attempt, <, PATIENCE);
    g_usleep(50000);
}

void driver_xdotool(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *words = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *command = g_strconcat("timeout 30 xdotool ", words, NULL);
    g_autofree char *out = NULL;
    int status = 0;
    if (!g_spawn_command_line_sync(command, &out, NULL, &status, NULL) || status != 0)
        g_error("Failed: %s", command);
}

void driver_wait_for_window(const char *title_pattern)
{
    driver_xdotool("search --sync --onlyvisible --name '%s'", title_pattern);
}

static void focus(const char *title_pattern)
{
    driver_xdotool("search --sync --onlyvisible --name '%s' sleep 0.5 windowfocus sleep 0.5",
                   title_pattern);
}

static void press_return(void)
{
    driver_xdotool("key Return sleep 0.5 search --onlyvisible --name 'Qanvas$' windowfocus");
}

void driver_answer_dialog(const char *title_pattern, const char *text)
{
    focus(title_pattern);
    driver_xdotool("key ctrl+a type '%s'", text);
    driver_xdotool("sleep 0.5");
    press_return();
}

void driver_accept_dialog(const char *title_pattern)
{
    focus(title_pattern);
    press_return();
}

void driver_wait_for_file(const char *path)
{
    for (int attempt = 0; !g_file_test(path, G_FILE_TEST_EXISTS); attempt++)
        pause_briefly(attempt);
}

static void drag_pixels(long x0, long y0, long x1, long y1)
{
    driver_xdotool("mousemove %ld %ld sleep 0.1 mousedown 1 sleep 0.1 mousemove %ld %ld sleep 0.1 "
                   "mousemove %ld %ld sleep 0.1 mouseup 1 sleep 0.1",
                   x0, y0, (x0 + x1) / 2, (y0 + y1) / 2 + (x1 - x0) / 100, x1, y1);
}

void driver_drag(const Driver *driver, QvPoint from, QvPoint to)
{
    drag_pixels(lround((from.time_s - driver->origin_s) / driver->pixel_s),
                lround(log2(from.hz / driver->origin_hz) / driver->pixel_octaves),
                lround((to.time_s - driver->origin_s) / driver->pixel_s),
                lround(log2(to.hz / driver->origin_hz) / driver->pixel_octaves));
}

QvProject *driver_save(void)
{
    driver_wait_for_window(" song.qanvas"); /* the title starts with a dot while it is modified */
    driver_xdotool("key ctrl+s");
    driver_wait_for_window("^song.qanvas");
    QvProject *project = qv_project_load("song.qanvas", NULL);
    g_assert_nonnull(project);
    return project;
}

static void find_axes(Driver *driver)
{
    drag_pixels(400, 250, 800, 650);
    g_autoptr(QvProject) project = driver_save();
    const GPtrArray *marks = qv_project_layer(project, 0)->marks;
    const GArray *points = ((QvMark *)marks->pdata[marks->len - 1])->points;
    QvPoint from = g_array_index(points, QvPoint, 0),
            to = g_array_index(points, QvPoint, points->len - 1);
    driver->pixel_s = (to.time_s - from.time_s) / 400;
    driver->pixel_octaves = log2(to.hz / from.hz) / 400;
    driver->origin_s = from.time_s - 400 * driver->pixel_s;
    driver->origin_hz = from.hz * exp2(-250 * driver->pixel_octaves);
    driver_xdotool("key ctrl+z");
}

static GSubprocess *launch(const char *const *arguments, const char *output)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_set_stdout_file_path(launcher, output);
    g_subprocess_launcher_setenv(launcher, "G_DEBUG", "fatal-warnings", TRUE);
    g_autofree char *folder = g_get_current_dir();
    static const char *const FOLDERS[] = {"HOME",          "XDG_CACHE_HOME", "XDG_CONFIG_HOME",
                                          "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"};
    for (size_t i = 0; i < G_N_ELEMENTS(FOLDERS); i++)
        g_subprocess_launcher_setenv(launcher, FOLDERS[i], folder, TRUE);
    GSubprocess *process = g_subprocess_launcher_spawnv(launcher, arguments, NULL);
    g_assert_nonnull(process);
    return process;
}

void driver_start(Driver *driver)
{
    driver->program =
        launch((const char *[]){g_getenv("QANVAS"), "song.qanvas", NULL}, "/dev/null");
}

Driver driver_open(const double *signal, int64_t n_frames, const char *more)
{
    test_write_sound("song.wav", signal, n_frames, QV_FORMAT_FLOAT);
    g_autofree char *json =
        g_strdup_printf("{'qanvas': 1, 'source': {'path': 'song.wav'}%s}", more);
    test_write_json("song.qanvas", json);
    Driver driver = {0};
    driver_start(&driver);
    focus("^song.qanvas");
    driver_xdotool("sleep 0.5");
    find_axes(&driver);
    return driver;
}

void driver_quit(Driver *driver)
{
    driver_xdotool("key ctrl+q");
    g_assert_true(g_subprocess_wait_check(driver->program, NULL, NULL));
    g_clear_object(&driver->program);
    if (driver->recorder) {
        g_subprocess_send_signal(driver->recorder, SIGTERM);
        g_subprocess_wait(driver->recorder, NULL, NULL);
        g_clear_object(&driver->recorder);
    }
}

static float *read_recording(int64_t *n_frames)
{
    char *bytes = NULL;
    gsize n_bytes = 0;
    g_file_get_contents("heard.raw", &bytes, &n_bytes, NULL);
    *n_frames = (int64_t)(n_bytes / sizeof(float));
    return (float *)bytes;
}

void driver_start_recording(Driver *driver)
{
    driver->recorder =
        launch((const char *[]){"parec", "--device=nowhere.monitor", "--raw", "--format=float32ne",
                                "--channels=1", "--rate=44100", "--latency-msec=10", NULL},
               "heard.raw");
    int64_t n_frames = 0;
    for (int attempt = 0; n_frames < TEST_RATE / 2; attempt++) {
        pause_briefly(attempt);
        g_free(read_recording(&n_frames));
    }
}

double *driver_heard(int64_t *n_frames)
{
    int64_t n_recorded = 0, first = 0;
    g_autofree float *recorded = read_recording(&n_recorded);
    while (first < n_recorded && recorded[first] == 0)
        first++;
    *n_frames = n_recorded - first;
    double *heard = g_new(double, *n_frames);
    for (int64_t i = 0; i < *n_frames; i++)
        heard[i] = recorded[first + i];
    return heard;
}

void driver_wait_for_sound(int64_t n_frames)
{
    int64_t n_heard = 0;
    for (int attempt = 0; n_heard < n_frames; attempt++) {
        pause_briefly(attempt);
        g_free(driver_heard(&n_heard));
    }
}
