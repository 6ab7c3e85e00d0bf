#include "heal/patch.h"

#include "base/digest.h"
#include "heal/bridge.h"
#include "heal/gap.h"
#include "heal/stft.h"

/* A shorter hole in a noise is not heard. A longer one is filled, to within 1.5 dB. */
#define UNHEARD_HOLE_S 0.05
#define MOST_INVENTION 0.85

/* One piece, for all of its channels. Signals span its context. */
typedef struct {
    const QvPiece *piece;
    int rate_hz;
    int64_t n_frames; /* of the recording */
    QvStft *stft;     /* NULL if the mask is the same at all frequencies, and the piece is short */
    float *weights;   /* for each cell of that, or else for each frame of the piece */
} Job;

/* Leaves in `signal` its prediction minus itself. */
static void predict_samples(const Job *job, double *signal)
{
    QvFrames frames = job->piece->frames, context = job->piece->context;
    int64_t end = MIN(frames.end, job->n_frames);
    QvGap gap = {frames.start - context.start, end - frames.start,
                 MIN(context.end, job->n_frames) - end, 0};
    double heard = ((double)gap.n_missing / job->rate_hz - UNHEARD_HOLE_S) / UNHEARD_HOLE_S;
    gap.invention = MOST_INVENTION * CLAMP(heard, 0, 1);
    g_autofree double *filled = g_memdup2(signal, sizeof(double) * (context.end - context.start));
    qv_gap_fill(gap, filled);
    for (int64_t i = 0; i < context.end - context.start; i++)
        signal[i] = filled[i] - signal[i];
}

/* It depends on the frame alone, so that two pieces agree across their seam, and equal
 * channels stay equal. */
static float complex *noise_spectra(const QvStft *stft)
{
    int64_t n_frames = stft->frames.end - stft->frames.start;
    g_autofree double *noise = g_new(double, n_frames);

    for (int64_t i = 0; i < n_frames; i++)
        noise[i] = sqrt(12) * ((double)qv_digest_add(0, stft->frames.start + i) * 0x1p-64 - 0.5);
    return qv_stft_analyze(stft, noise);
}

/* Leaves in `spectra` their prediction minus themselves. */
static void predict_spectra(const Job *job, float complex *spectra)
{
    const QvStft *stft = job->stft;
    int64_t n_cells = stft->n_bins * stft->n_columns;
    g_autofree float complex *noise = noise_spectra(stft);
    g_autofree float complex *predicted = g_new0(float complex, n_cells);
    QvBridge bridge = {
        .n_bins = stft->n_bins,
        .n_columns = stft->n_columns,
        .first = (MAX(stft->frames.start, 0) - stft->start + stft->step - 1) / stft->step + 2,
        .end = (MIN(stft->frames.end, job->n_frames) - stft->start) / stft->step - 1,
        .step_s = (double)stft->step / job->rate_hz,
        .weights = job->weights,
        .sound = spectra,
        .noise = noise,
    };
    qv_bridge_predict(&bridge, predicted);
    for (int64_t i = 0; i < n_cells; i++)
        spectra[i] = predicted[i] - spectra[i];
}

/* Turns one channel into the change that heals it. */
static void find_change(const Job *job, double *signal)
{
    const QvPiece *piece = job->piece;
    if (piece->is_short)
        predict_samples(job, signal);
    if (!job->stft) {
        for (int64_t i = 0; i < piece->frames.end - piece->frames.start; i++)
            signal[piece->frames.start - piece->context.start + i] *= job->weights[i];
        return;
    }
    g_autofree float complex *spectra = qv_stft_analyze(job->stft, signal);
    if (!piece->is_short)
        predict_spectra(job, spectra);
    for (int64_t i = 0; i < job->stft->n_bins * job->stft->n_columns; i++)
        spectra[i] *= job->weights[i];
    qv_stft_synthesize(job->stft, spectra, signal);
}

static float *frame_weights(const Job *job, const QvMask *mask)
{
    QvFrames frames = job->piece->frames;
    QvMaskRow row = {0, (double)frames.start / job->rate_hz, 1.0 / job->rate_hz,
                     frames.end - frames.start};
    float *weights = g_new0(float, 2 * row.n_columns);
    if (qv_mask_row(mask, &row, weights, weights + row.n_columns) == QV_FILL_CONSTANT)
        for (int64_t i = 1; i < row.n_columns; i++)
            weights[i] = weights[0];
    return weights;
}

static double fade(int64_t from_edge, int64_t length)
{
    return from_edge >= length ? 1
                               : 0.5 - 0.5 * cos(G_PI * ((double)from_edge + 0.5) / (double)length);
}

double *qv_patch_new(QvSource *source, const QvPiece *piece, const QvMask *mask, uint64_t channels,
                     GError **error)
{
    int64_t n_channels = qv_source_n_channels(source),
            n_read = piece->context.end - piece->context.start;
    g_autofree double *frames = g_new(double, n_read *n_channels), *signal = g_new(double, n_read);
    if (!qv_source_read(source, piece->context.start, n_read, frames, error))
        return NULL;
    gboolean splices = piece->is_short && qv_mask_is_broadband(mask);
    g_autoptr(QvStft) stft = splices ? NULL : qv_stft_new(piece->context, piece->fft_frames);
    Job job = {piece, qv_source_rate_hz(source), qv_source_n_frames(source), stft, NULL};
    job.weights = splices ? frame_weights(&job, mask) : qv_stft_weights(stft, mask, job.rate_hz);

    int64_t n = piece->frames.end - piece->frames.start,
            lead = piece->frames.start - piece->context.start;
    double *patch = g_new0(double, n *n_channels);
    for (int c = 0; c < n_channels; c++) {
        if (!(channels >> c & 1))
            continue;
        for (int64_t i = 0; i < n_read; i++)
            signal[i] = frames[i * n_channels + c];
        find_change(&job, signal);
        for (int64_t i = 0; i < n; i++)
            patch[i * n_channels + c] =
                signal[lead + i] * fade(i, piece->fades.start) * fade(n - 1 - i, piece->fades.end);
    }
    g_free(job.weights);
    return patch;
}
