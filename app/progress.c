#include "progress.h"

#include <glib/gi18n.h>
#include <signal.h>
#include <unistd.h>

#define FIRST_US 400000
#define BETWEEN_US 100000
#define WIDTH 30
#define LEAST_TO_ESTIMATE 0.03

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t interrupted;

/* A signal ends only the read or write that it finds waiting. So an alarm repeats it, or the next
 * one could wait for ever on a stalled pipe. */
static void on_signal(G_GNUC_UNUSED int number)
{
    interrupted = TRUE;
    alarm(1);
}

/* One that is ignored, as under nohup, stays so. A second signal ends the program. */
static void handle_signals(void (*handler)(int))
{
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++) {
        struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESETHAND}, before;
        if (sigaction(SIGNALS[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(SIGNALS[i], &action, NULL);
    }
}

gboolean qv_progress_is_interrupted(void)
{
    return interrupted;
}

QvProgress qv_progress_start(void)
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_signal}, NULL);
    handle_signals(on_signal);
    gint64 now_us = g_get_monotonic_time();
    return (QvProgress){now_us, isatty(STDERR_FILENO) ? now_us + FIRST_US : G_MAXINT64, FALSE};
}

void qv_progress_update(QvProgress *progress, double fraction)
{
    gint64 now_us = g_get_monotonic_time();
    /* An endless stream stays at nothing. */
    if (now_us < progress->next_us || fraction < 1e-5)
        return;
    progress->next_us = now_us + BETWEEN_US;
    progress->is_shown = TRUE;
    char bar[WIDTH + 1] = "";
    for (int i = 0; i < WIDTH; i++)
        bar[i] = i < fraction * WIDTH ? '#' : '.';
    double left_s =
        (double)(now_us - progress->start_us) / G_USEC_PER_SEC * (1 - fraction) / fraction;
    g_autofree char *text =
        fraction < LEAST_TO_ESTIMATE
            ? g_strdup_printf("%3.0f%%", 100 * fraction)
            : g_strdup_printf(_("%3.0f%%, %.0f s left"), 100 * fraction, left_s);
    g_printerr("\r[%s] %s\033[K", bar, text);
}

void qv_progress_end(QvProgress *progress)
{
    if (progress->is_shown)
        g_printerr("\r\033[K");
    progress->is_shown = FALSE;
    handle_signals(SIG_DFL);
    alarm(0);
}

void qv_watch_report(double fraction, gpointer watch)
{
    QvWatch *self = watch;
    qv_progress_update(&self->bar, (self->pass + fraction) / self->n_passes);
    if (interrupted)
        g_cancellable_cancel(self->cancellable);
}

gboolean qv_watch_end(QvWatch *watch, gboolean ok, GError **error)
{
    qv_progress_end(&watch->bar);
    if (!interrupted)
        return ok;
    g_clear_error(error);
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_CANCELLED, _("Interrupted"));
    return FALSE;
}
