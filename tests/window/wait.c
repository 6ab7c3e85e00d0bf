#include "window/wait.h"

#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#define PATIENCE_S 60 /* ample for a busy machine under a sanitizer */
#define MOMENT_MS 20  /* between looks at a condition */

static char failure_path[PATH_MAX];

static void set_flag(gpointer flag)
{
    *(gboolean *)flag = TRUE;
}

void wait_a_moment(gint64 since_us, const char *what)
{
    if (g_get_monotonic_time() - since_us > PATIENCE_S * G_TIME_SPAN_SECOND)
        g_error("Waited in vain for %s", what);
    gboolean has_passed = FALSE;
    g_timeout_add_once(MOMENT_MS, set_flag, &has_passed);
    while (!has_passed)
        g_main_context_iteration(NULL, TRUE);
}

/* It allocates nothing, since it may run in a signal handler. */
/* The whole screen, as a PNG file. */
static void screenshot_save(const char *path)
{
    const char *arguments[] = {"timeout", "30", "ffmpeg", "-nostdin",  "-v", "error", "-y", "-f",
                               "x11grab", "-i", "",       "-frames:v", "1",  path,    NULL};
    pid_t child = 0;
    if (posix_spawnp(&child, *arguments, NULL, NULL, (char **)arguments, environ) == 0)
        waitpid(child, NULL, 0);
}

static void on_fatal_signal(int number)
{
    static const char WORDS[] = "\nThe screen at the failure is in ";
    screenshot_save(failure_path);
    G_GNUC_UNUSED ssize_t n_written = write(STDERR_FILENO, WORDS, sizeof WORDS - 1);
    n_written = write(STDERR_FILENO, failure_path, strlen(failure_path));
    n_written = write(STDERR_FILENO, "\n", 1);
    raise(number);
}

void screenshot_on_failure(const char *name)
{
    const char *folder = g_getenv("QANVAS_SCREENSHOTS");
    g_autofree char *flat = g_strdelimit(g_strdup(name + (*name == '/')), "/", '-');
    g_snprintf(failure_path, sizeof failure_path, "%s/%s.png", folder ? folder : g_get_tmp_dir(),
               flat);
    struct sigaction action = {.sa_handler = on_fatal_signal, .sa_flags = SA_RESETHAND};
    sigaction(SIGABRT, &action, NULL);
    sigaction(SIGTRAP, &action, NULL);
#ifndef __SANITIZE_ADDRESS__ /* whose own report says more */
    sigaction(SIGSEGV, &action, NULL);
#endif
}
