#include "paper/paper.h"

#include "base/memory.h"
#include "io/demo.h"

#include <glib/gstdio.h>

#define MOST_FRAMES (1 << 20)

/* Its start, in mono. */
static QvSource *excerpt_of(QvSource *source)
{
    int64_t n_frames = MIN(qv_source_n_frames(source), MOST_FRAMES),
            n_channels = qv_source_n_channels(source);
    g_autofree double *frames = g_new0(double, n_frames *n_channels),
                      *mono = g_new0(double, n_frames);
    g_assert_true(qv_source_read(source, 0, n_frames, frames, NULL));
    for (int64_t i = 0; i < n_frames * n_channels; i++)
        mono[i / n_channels] += frames[i] / (double)n_channels;
    return qv_source_new_from_frames(mono, n_frames, 1, qv_source_rate_hz(source));
}

/* Takes a folder for the pictures, and a recording in the place of the demo. */
int main(int argc, char **argv)
{
    qv_memory_keep_freed();
    g_autoptr(GError) error = NULL;
    g_autoptr(QvSource) source = argc > 2 ? qv_source_open(argv[2], &error) : qv_demo_new();
    if (!source || argc < 2 || g_chdir(argv[1]) != 0) {
        g_printerr("%s\n", error ? error->message : "Usage: qanvas-paper FOLDER [RECORDING]");
        return 1;
    }
    g_autoptr(QvSource) excerpt = excerpt_of(source);
    paper_timing();
    paper_approximation(excerpt);
    paper_transposition(excerpt);
    return 0;
}
