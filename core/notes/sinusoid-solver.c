#include "notes/sinusoid-solver.h"

#include "base/simd.h"

/* Adds the covariance of all sinusoids times in[n_bins] to out[n_bins]. Along a track that is a
 * one-pole filter, run forwards and backwards. */
QV_VECTORISED
static void add_sinusoids(const QvSinusoidSystem *system, const QvPair *in, QvPair *out)
{
    for (int k = 0; k < system->n_tracks; k++) {
        QvTrack track = system->tracks[k];
        QvPair state = {0};
        for (QvCell *cell = track.cells; cell < track.cells + track.n_cells; cell++) {
            const QvPair *bins = in + cell->at;
            const float *lobe = cell->lobe;
            QvPair sum =
                (lobe[0] * bins[0] + lobe[1] * bins[1]) + (lobe[2] * bins[2] + lobe[3] * bins[3]);
            state = cell->amplitude * sum + cell->turn_re * state +
                    cell->turn_im * qv_pair_times_i(state);
            cell->value = state;
        }
        state = (QvPair){0};
        float kept = 0, re = 0, im = 0;
        for (int t = track.n_cells - 1; t >= 0; t--) {
            QvCell *cell = &track.cells[t];
            state = (1 - kept) * cell->value + re * state - im * qv_pair_times_i(state);
            re = cell->turn_re;
            im = cell->turn_im;
            kept = re * re + im * im;
            cell->value = qv_stereo_times(track.place, state);
            QvPair value = cell->amplitude * cell->value;
            for (int i = 0; i < QV_LOBE_BINS; i++)
                out[cell->at + i] += cell->lobe[i] * value;
        }
    }
}

static void multiply(const QvSinusoidSystem *system, const QvPair *in, QvPair *out)
{
    for (int i = 0; i < system->n_bins; i++)
        out[i] = qv_stereo_times(system->rest[i], in[i]);
    add_sinusoids(system, in, out);
}

QV_VECTORISED
static void descend(QvSinusoidSystem *system, int n_steps)
{
    int n = system->n_bins;
    g_autofree QvPair *residual = g_new(QvPair, n);
    g_autofree QvPair *direction = g_new0(QvPair, n);
    g_autofree QvPair *product = g_new0(QvPair, n);
    QvPair *weights = system->weights, *shared = system->shared;
    multiply(system, weights, residual);
    for (int i = 0; i < n; i++)
        residual[i] = system->sound[i] - residual[i];
    float step = 0, last_size = INFINITY;
    for (int k = 0;; k++) {
        QvPair sum = {0};
        for (int i = 0; i < n; i++) {
            weights[i] += step * direction[i];
            residual[i] -= step * product[i];
            shared[i] = qv_stereo_times(system->inverse[i], residual[i]);
            sum += shared[i] * residual[i];
        }
        float size = qv_pair_sum(sum), kept = size / last_size;
        if (k == n_steps || !isnormal(size))
            return;
        for (int i = 0; i < n; i++)
            direction[i] = shared[i] + kept * direction[i];
        multiply(system, direction, product);
        sum = (QvPair){0};
        for (int i = 0; i < n; i++)
            sum += direction[i] * product[i];
        step = size / qv_pair_sum(sum);
        last_size = size;
        if (!(isfinite(step) && step > 0))
            return;
    }
}

void qv_sinusoid_system_solve(QvSinusoidSystem *system, int n_steps)
{
    if (n_steps > 0)
        descend(system, n_steps);
    memset(system->shared, 0, sizeof(QvPair) * (size_t)system->n_bins);
    add_sinusoids(system, system->weights, system->shared);
    for (int i = 0; i < system->n_bins; i++)
        system->shared[i] =
            qv_stereo_times(system->inverse[i], system->sound[i] - system->shared[i]);
}
