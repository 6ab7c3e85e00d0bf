#include "window/driver.h"

#include "edit/project-file.h"

#include <X11/Xutil.h>
#include <gio/gio.h>
#include <glib/gstdio.h>

/* A square of the window, in pixels, that lies on the picture and that both tones cross. */
#define SQUARE_LEFT 300
#define SQUARE_TOP 250
#define SQUARE_SIDE 340
#define LEAST_COLOUR 64 /* between red and blue, out of 255; the window itself is grey */
#define MAX_TITLE_WORDS 256

static GSubprocess *program; /* NULL once it has ended */
static gboolean may_end;
static Window editor;
static QvPoint square_start, square_end; /* at the top left, and at the bottom right */

/* A window may go at any time, and then a question about it just has no answer. */
static int ignore_error(G_GNUC_UNUSED Display *display, G_GNUC_UNUSED XErrorEvent *error)
{
    return 0;
}

static Display *display(void)
{
    static Display *shared;
    if (!shared) {
        shared = XOpenDisplay(NULL);
        g_assert_nonnull(shared);
        XSetErrorHandler(ignore_error);
    }
    return shared;
}

/* Free it with XFree(). */
static void *read_property(Window window, const char *name)
{
    Atom type = None;
    int format = 0;
    unsigned long n_items = 0, n_left = 0;
    unsigned char *value = NULL;
    XGetWindowProperty(display(), window, XInternAtom(display(), name, False), 0, MAX_TITLE_WORDS,
                       False, AnyPropertyType, &type, &format, &n_items, &n_left, &value);
    return value;
}

/* Or None. This is the window manager's word: `xdotool search` dies if any window goes meanwhile.
 */
static Window active_window(const char *pattern)
{
    Window *active = read_property(DefaultRootWindow(display()), "_NET_ACTIVE_WINDOW");
    char *title = active && *active ? read_property(*active, "_NET_WM_NAME") : NULL;
    Window found = title && g_pattern_match_simple(pattern, title) ? *active : None;
    XFree(title);
    XFree(active);
    return found;
}

static Window wait_for_window(const char *title)
{
    gint64 since_us = g_get_monotonic_time();
    Window found = None;
    while (!(found = active_window(title)))
        wait_a_moment(since_us, title);
    return found;
}

void driver_wait_for_window(const char *title)
{
    wait_for_window(title);
}

void driver_xdotool(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *words = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *command = g_strconcat("timeout 60 xdotool ", words, NULL);
    int status = 0;
    if (!g_spawn_command_line_sync(command, NULL, NULL, &status, NULL) || status != 0)
        g_error("Failed: %s", command);
}

void driver_answer(const char *text)
{
    driver_xdotool("key ctrl+a type '%s'", text);
    driver_xdotool("key Return");
}

static void drag_pixels(long x0, long y0, long x1, long y1)
{
    driver_xdotool("mousemove --window %lu %ld %ld mousedown 1 mousemove --window %lu %ld %ld "
                   "mousemove --window %lu %ld %ld mouseup 1",
                   editor, x0, y0, editor, (x0 + x1) / 2, (y0 + y1) / 2, editor, x1, y1);
}

static long x_of(QvPoint point)
{
    return SQUARE_LEFT + lround(SQUARE_SIDE * (point.time_s - square_start.time_s) /
                                (square_end.time_s - square_start.time_s));
}

static long y_of(QvPoint point)
{
    return SQUARE_TOP + lround(SQUARE_SIDE * log(point.hz / square_start.hz) /
                               log(square_end.hz / square_start.hz));
}

void driver_drag(QvPoint from, QvPoint to)
{
    drag_pixels(x_of(from), y_of(from), x_of(to), y_of(to));
}

QvProject *driver_save(void)
{
    wait_for_window("• song.qanvas*");
    driver_xdotool("key ctrl+s");
    wait_for_window("song.qanvas*");
    QvProject *project = qv_project_load("song.qanvas", NULL);
    g_assert_nonnull(project);
    return project;
}

static gboolean is_picture_drawn(void)
{
    XImage *column =
        XGetImage(display(), editor, SQUARE_LEFT, SQUARE_TOP, 1, SQUARE_SIDE, AllPlanes, ZPixmap);
    if (!column)
        return FALSE;
    gboolean has_colour = FALSE;
    for (int y = 0; y < SQUARE_SIDE; y++) {
        long pixel = (long)XGetPixel(column, 0, y);
        has_colour |= labs((pixel >> 16 & 0xFF) - (pixel & 0xFF)) > LEAST_COLOUR;
    }
    XDestroyImage(column);
    return has_colour;
}

/* By a stroke across the square, which is saved, read and undone. */
static void find_axes(void)
{
    drag_pixels(SQUARE_LEFT, SQUARE_TOP, SQUARE_LEFT + SQUARE_SIDE, SQUARE_TOP + SQUARE_SIDE);
    g_autoptr(QvProject) project = driver_save();
    const GPtrArray *marks = qv_project_layer(project, 0)->marks;
    g_assert_cmpuint(marks->len, ==, 1);
    const GArray *points = ((QvMark *)marks->pdata[0])->points;
    square_start = g_array_index(points, QvPoint, 0);
    square_end = g_array_index(points, QvPoint, points->len - 1);
    driver_xdotool("key ctrl+z");
}

static void on_end(GObject *process, GAsyncResult *result, G_GNUC_UNUSED gpointer data)
{
    g_autoptr(GError) error = NULL;
    g_subprocess_wait_check_finish(G_SUBPROCESS(process), result, &error);
    if (G_SUBPROCESS(process) != program)
        return; /* it was killed */
    if (error || !may_end)
        g_error("The program has ended: %s", error ? error->message : "it was not asked to");
    g_clear_object(&program);
}

void driver_start(void)
{
    static const char *const FOLDERS[] = {"XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME",
                                          "XDG_STATE_HOME"};
    screenshot_on_failure(g_test_get_path());
    g_mkdir("gtk-4.0", 0700);
    g_assert_true(g_file_set_contents("gtk-4.0/settings.ini",
                                      "[Settings]\ngtk-enable-animations=false\n", -1, NULL));
    g_autoptr(GSubprocessLauncher) launcher =
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
    g_subprocess_launcher_setenv(launcher, "G_DEBUG", "fatal-warnings", TRUE);
    g_autofree char *folder = g_get_current_dir();
    g_subprocess_launcher_setenv(launcher, "HOME", folder, TRUE);
    for (size_t i = 0; i < G_N_ELEMENTS(FOLDERS); i++)
        g_subprocess_launcher_setenv(launcher, FOLDERS[i], folder, TRUE);
    may_end = FALSE;
    program = g_subprocess_launcher_spawn(launcher, NULL, g_getenv("QANVAS"), "song.qanvas", NULL);
    g_assert_nonnull(program);
    g_subprocess_wait_check_async(program, NULL, on_end, NULL);
}

void driver_open_song(void)
{
    song_write("");
    driver_start();
    editor = wait_for_window("song.qanvas*");
    WAIT_UNTIL(is_picture_drawn());
    find_axes();
}

void driver_end_with(const char *keys)
{
    may_end = TRUE;
    driver_xdotool("key %s", keys);
    WAIT_UNTIL(!program);
    WAIT_UNTIL(!active_window("*"));
}

void driver_kill(void)
{
    g_autoptr(GSubprocess) process = g_steal_pointer(&program);
    g_subprocess_force_exit(process);
    g_subprocess_wait(process, NULL, NULL);
    WAIT_UNTIL(!active_window("*"));
}
