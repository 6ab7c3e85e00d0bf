#include "render/ends.h"

#include "heal/continuation.h"
#include "transform/fft.h"

/* Twice as long as the narrowest band of the usual slice rings. */
#define CONTINUED_S 1.5

typedef enum {
    END_HEAD,
    END_TAIL,
    N_ENDS
} End;

struct QvEnds {
    const QvGrid *grid;
    QvSource *source;
    int64_t n_continued;      /* frames at each end */
    float *continued[N_ENDS]; /* [n_channels][n_continued], or NULL until needed */
};

QvEnds *qv_ends_new(const QvGrid *grid, QvSource *source)
{
    QvEnds ends = {.grid = grid,
                   .source = source,
                   .n_continued = MIN((int64_t)(CONTINUED_S * grid->rate_hz), grid->hop_frames)};
    return g_memdup2(&ends, sizeof ends);
}

void qv_ends_free(QvEnds *ends)
{
    for (End end = 0; end < N_ENDS; end++)
        g_free(ends->continued[end]);
    g_free(ends);
}

static QvFrames continued_frames(const QvEnds *self, End end)
{
    int64_t start = end == END_HEAD ? -self->n_continued : qv_source_n_frames(self->source);
    return (QvFrames){start, start + self->n_continued};
}

/* Where its window is not 0. */
static QvFrames windowed_frames(const QvGrid *grid, int64_t slice)
{
    int64_t start = qv_grid_slice_start(grid, slice);
    return (QvFrames){start + grid->margin_frames,
                      start + grid->slice_frames - grid->margin_frames};
}

gboolean qv_ends_exclude(const QvEnds *ends, int64_t slice)
{
    QvFrames frames = windowed_frames(ends->grid, slice);
    return frames.end <= continued_frames(ends, END_HEAD).start ||
           frames.start >= continued_frames(ends, END_TAIL).end;
}

typedef struct {
    QvEnds *ends;
    End end;
    const double *known; /* [n_known][n_channels] */
    int64_t n_known;
} Prediction;

/* The head is predicted backwards. */
static void predict_channel(int channel, gpointer data)
{
    const Prediction *job = data;
    int64_t n_known = job->n_known, n_continued = job->ends->n_continued;
    gboolean is_head = job->end == END_HEAD;
    g_autofree double *signal = g_new(double, n_known + n_continued);
    for (int64_t i = 0; i < n_known; i++)
        signal[is_head ? n_known - 1 - i : i] =
            job->known[i * job->ends->grid->n_channels + channel];
    qv_continuation_fill(signal, n_known, n_continued);
    float *continued = job->ends->continued[job->end] + channel * n_continued;
    for (int64_t i = 0; i < n_continued; i++)
        continued[is_head ? n_continued - 1 - i : i] = (float)signal[n_known + i];
}

gboolean qv_ends_prepare(QvEnds *ends, int64_t slice, QvWorkers *workers, GError **error)
{
    int n_channels = ends->grid->n_channels;
    int64_t n_frames = qv_source_n_frames(ends->source), n_known = MIN(n_frames, ends->n_continued);
    for (End end = 0; end < N_ENDS; end++) {
        if (ends->continued[end] ||
            qv_frames_is_empty(
                qv_frames_common(continued_frames(ends, end), windowed_frames(ends->grid, slice))))
            continue;
        g_autofree double *known = g_new(double, (n_known + 1) * n_channels);
        if (!qv_source_read(ends->source, end == END_HEAD ? 0 : n_frames - n_known, n_known, known,
                            error))
            return FALSE;
        ends->continued[end] = g_new(float, ends->n_continued *n_channels);
        qv_workers_run(workers, n_channels, predict_channel,
                       &(Prediction){ends, end, known, n_known});
    }
    return TRUE;
}

float *qv_ends_read_slice(const QvEnds *ends, int64_t slice, GError **error)
{
    const QvGrid *grid = ends->grid;
    QvFrames frames = windowed_frames(grid, slice);
    int64_t start = qv_grid_slice_start(grid, slice), margin = grid->margin_frames;
    g_autoptr(QvFloats) signals = qv_grid_new_signals(grid);
    QvWindowed read = {frames.start, frames.end - frames.start, grid->window + margin,
                       grid->signal_stride};
    if (!qv_source_read_windowed(ends->source, read, signals + margin, error))
        return NULL;
    for (End end = 0; end < N_ENDS; end++) {
        QvFrames continued = continued_frames(ends, end),
                 part = qv_frames_common(continued, frames);
        for (int c = 0; c < grid->n_channels; c++)
            for (int64_t t = part.start; t < part.end; t++)
                signals[c * grid->signal_stride + t - start] =
                    grid->window[t - start] *
                    ends->continued[end][c * ends->n_continued + t - continued.start];
    }
    return g_steal_pointer(&signals);
}
