#include "heal/job.h"

#include "base/digest.h"
#include "heal/bridge.h"
#include "heal/gap.h"

/* A shorter hole in a noise is not heard. A longer one is filled, to within 1.5 dB. */
#define UNHEARD_HOLE_S 0.05
#define MOST_INVENTION 0.85

double qv_heal_invention(int64_t n_missing, int rate_hz)
{
    double heard = ((double)n_missing / rate_hz - UNHEARD_HOLE_S) / UNHEARD_HOLE_S;
    return MOST_INVENTION * CLAMP(heard, 0, 1);
}

/* Leaves in `signal` its prediction minus itself. */
static void predict_samples(const QvHealJob *job, double *signal)
{
    QvFrames frames = job->piece->frames, context = job->piece->context;
    int64_t end = MIN(frames.end, job->n_frames);
    QvGap gap = {frames.start - context.start, end - frames.start,
                 MIN(context.end, job->n_frames) - end, 0};
    gap.invention = qv_heal_invention(gap.n_missing, job->rate_hz);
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
static void predict_spectra(const QvHealJob *job, float complex *spectra)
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
static void find_change(const QvHealJob *job, double *signal)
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

static float *frame_weights(const QvHealJob *job, const QvMask *mask)
{
    QvFrames frames = job->piece->frames;
    QvMaskRow row = {0, (double)frames.start / job->rate_hz, 1.0 / job->rate_hz,
                     frames.end - frames.start};
    return qv_mask_new_row(mask, &row);
}

static double fade(int64_t from_edge, int64_t length)
{
    return from_edge >= length ? 1
                               : 0.5 - 0.5 * cos(G_PI * ((double)from_edge + 0.5) / (double)length);
}

QvHealJob qv_heal_job_make(const QvSource *source, const QvPiece *piece, const QvMask *mask)
{
    QvHealJob job = {piece, qv_source_rate_hz(source), qv_source_n_frames(source), NULL, NULL};
    if (piece->is_short && qv_mask_is_broadband(mask)) {
        job.weights = frame_weights(&job, mask);
        return job;
    }
    job.stft = qv_stft_new(piece->context, piece->fft_frames);
    job.weights = qv_stft_weights(job.stft, mask, job.rate_hz);
    return job;
}

void qv_heal_job_clear(QvHealJob *job)
{
    g_clear_pointer(&job->stft, qv_stft_free);
    g_clear_pointer(&job->weights, g_free);
}

void qv_heal_job_add_change(const QvHealJob *job, const double *signal, double *change)
{
    const QvPiece *piece = job->piece;
    int64_t n = piece->frames.end - piece->frames.start,
            lead = piece->frames.start - piece->context.start;
    g_autofree double *found =
        g_memdup2(signal, sizeof(double) * (piece->context.end - piece->context.start));
    find_change(job, found);
    for (int64_t i = 0; i < n; i++)
        change[i] +=
            found[lead + i] * fade(i, piece->fades.start) * fade(n - 1 - i, piece->fades.end);
}
