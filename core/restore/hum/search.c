#include "restore/hum/search.h"

#include "base/simd.h"
#include "transform/fft.h"

#include <math.h>

#define FINE 32         /* steps in a bin: four to what a segment resolves */
#define LOW_HARMONICS 6 /* where a transformer or a ground loop has its energy */
/* Steadiness is about 1 for noise and QV_HUM_SEGMENT for a sine. Noise seldom passes this. */
#define CHANCE 3.0F
#define LEAST_POWER 1e-14F /* of the peak's: the rounding of floats */
/* From one segment to the next a path moves by at most so many speeds, and pays this much score
 * for the square of their number. The mains moves by one or two. */
#define MAX_MOVE 6
#define MOVE_COST 0.15F

/* Turns each column back by what a sine at each fine step of an even bin has turned. */
typedef struct {
    float re[QV_HUM_SEGMENT][FINE], im[QV_HUM_SEGMENT][FINE];
} Zoom;

static void make_zoom(Zoom *zoom)
{
    for (int step = 0; step < FINE; step++) {
        double complex turn = 1, by = cexp(-I * G_PI * ((double)step / FINE - 0.5));
        for (int column = 0; column < QV_HUM_SEGMENT; column++) {
            zoom->re[column][step] = (float)creal(turn);
            zoom->im[column][step] = (float)cimag(turn);
            turn *= by;
        }
    }
}

/* Raises steadiness[n_bins][FINE] to this channel's. Columns count by the inverse of their power,
 * so that the gaps in the sound decide. */
QV_VECTORISED static void measure_steadiness(const QvHumSpectra *spectra, const Zoom *zoom,
                                             int n_bins, float *steadiness)
{
    for (int b = 0; b < n_bins; b++) {
        const QvHumBin *bin = &spectra->bins[b];
        float power[QV_HUM_SEGMENT + 2], weight[QV_HUM_SEGMENT];
        for (int i = 0; i < QV_HUM_SEGMENT; i++)
            power[i + 1] = bin->re[i] * bin->re[i] + bin->im[i] * bin->im[i];
        power[0] = power[2];
        power[QV_HUM_SEGMENT + 1] = power[QV_HUM_SEGMENT - 1];
        for (int i = 0; i < QV_HUM_SEGMENT; i++)
            weight[i] = 1 / (power[i] + power[i + 1] + power[i + 2] + LEAST_POWER);

        float sum_re[FINE] = {0}, sum_im[FINE] = {0}, energy = LEAST_POWER;
        for (int i = 0; i < QV_HUM_SEGMENT; i++) {
            float gain = b & i & 1 ? -weight[i] : weight[i];
            float re = gain * bin->re[i], im = gain * bin->im[i];
            energy += re * re + im * im;
#pragma GCC unroll 1
            for (int step = 0; step < FINE; step++) {
                sum_re[step] += re * zoom->re[i][step] - im * zoom->im[i][step];
                sum_im[step] += re * zoom->im[i][step] + im * zoom->re[i][step];
            }
        }
        float *out = steadiness + (size_t)b * FINE;
        for (int step = 0; step < FINE; step++) {
            float value = (sum_re[step] * sum_re[step] + sum_im[step] * sum_im[step]) / energy;
            out[step] = MAX(out[step], value);
        }
    }
}

/* Adds a harmonic that lies at `first` + `step` × speed. A parabola keeps a peak in its place. */
QV_VECTORISED static void add_harmonic(const float *restrict steadiness, float first, float step,
                                       float weight, int n_speeds, float *restrict scores)
{
    for (int speed = 0; speed < n_speeds; speed++) {
        float place = first + step * (float)speed;
        int at = (int)(place + 0.5F);
        float part = place - (float)at;
        float before = steadiness[at - 1], here = steadiness[at], after = steadiness[at + 1];
        float value = here + 0.5F * part * (after - before + part * (after + before - 2 * here));
        scores[speed] += weight * MAX(value - CHANCE, 0);
    }
}

static int count_searched(const QvHumGrid *grid, int search)
{
    int n = grid->combs[search / 2].n_searched;
    return search % 2 ? MIN(n, LOW_HARMONICS) : n;
}

static void score_comb(const QvHumGrid *grid, int comb, const float *steadiness, float *scores)
{
    double first = qv_hum_grid_hz(grid, comb, 0) / grid->bin_hz * FINE;
    double step = grid->combs[comb].hz * QV_HUM_SPEED_STEP / grid->bin_hz * FINE;
    for (int k = 1; k <= grid->combs[comb].n_searched; k++) {
        /* The higher a harmonic, the less often hum has it, and the more often music does. */
        add_harmonic(steadiness, (float)(k * first + 0.5 * FINE), (float)(k * step),
                     1 / sqrtf((float)k), grid->n_speeds, scores);
        if (k == count_searched(grid, 2 * comb + 1))
            memcpy(scores + grid->n_speeds, scores, (size_t)grid->n_speeds * sizeof(float));
    }
}

static int count_searched_bins(const QvHumGrid *grid)
{
    double top_hz = 0;
    for (int comb = 0; comb < grid->n_combs; comb++) {
        double hz = qv_hum_grid_hz(grid, comb, grid->n_speeds - 1);
        top_hz = MAX(top_hz, grid->combs[comb].n_searched * hz);
    }
    return MIN((int)(top_hz / grid->bin_hz) + 2, grid->n_bins);
}

/* A summary is its segments, and a segment is its scores and then each channel's spectra. */
static size_t scores_size(const QvHumGrid *grid)
{
    return (size_t)qv_hum_count_searches(grid) * (size_t)grid->n_speeds * sizeof(float);
}

static size_t segment_size(const QvHumGrid *grid, int n_channels)
{
    return scores_size(grid) + (size_t)n_channels * qv_hum_spectra_size(grid);
}

GBytes *qv_hum_summarise(const QvRestoreJob *job)
{
    QvHumGrid grid = qv_hum_grid(job->mark, job->rate_hz);
    size_t size = segment_size(&grid, job->n_channels);
    char *summary = g_malloc0_n((size_t)grid.n_segments, size);
    int n_bins = count_searched_bins(&grid);
    Zoom zoom;
    make_zoom(&zoom);
    for (int segment = 0; segment < grid.n_segments && grid.n_combs > 0; segment++) {
        char *start = summary + (size_t)segment * size;
        g_autofree float *steadiness = g_new0(float, (size_t)n_bins *FINE);
        for (int channel = 0; channel < job->n_channels; channel++) {
            QvHumSpectra *spectra = (QvHumSpectra *)(start + segment_size(&grid, channel));
            qv_hum_spectra_measure(spectra, &grid, job, channel, segment);
            if (spectra->unit > 0)
                measure_steadiness(spectra, &zoom, n_bins, steadiness);
        }
        for (int comb = 0; comb < grid.n_combs; comb++)
            score_comb(&grid, comb, steadiness,
                       (float *)start + (ptrdiff_t)comb * 2 * grid.n_speeds);
    }
    return g_bytes_new_take(summary, (size_t)grid.n_segments * size);
}

QvHumScene *qv_hum_scene_new(const QvRestoreJob *job)
{
    QvHumScene *scene = g_new0(QvHumScene, 1);
    scene->grid = qv_hum_grid(job->mark, job->rate_hz);
    const QvHumGrid *grid = &scene->grid;
    int n_neighbours = job->blocking.n_neighbours;
    scene->n_channels = job->n_channels;
    scene->n_segments = (2 * n_neighbours + 1) * grid->n_segments;
    scene->block_column = n_neighbours * grid->n_segments * QV_HUM_SEGMENT;
    scene->segments = g_new0(QvHumSegment, scene->n_segments);
    for (int i = 0; i < scene->n_segments; i++) {
        GBytes *summary = job->summaries[i / grid->n_segments - n_neighbours];
        if (!summary)
            continue;
        const char *start = g_bytes_get_data(summary, NULL);
        start += (size_t)(i % grid->n_segments) * segment_size(grid, job->n_channels);
        scene->segments[i] = (QvHumSegment){(const float *)start, start + scores_size(grid)};
    }
    return scene;
}

void qv_hum_scene_free(QvHumScene *scene)
{
    g_free(scene->segments);
    g_free(scene);
}

const QvHumSpectra *qv_hum_scene_spectra(const QvHumScene *scene, int segment, int channel)
{
    const char *first = scene->segments[segment].spectra;
    if (!first)
        return NULL;
    return (const QvHumSpectra *)(first + (size_t)channel * qv_hum_spectra_size(&scene->grid));
}

/* The best total with which each speed is reached. `before` has MAX_MOVE more to each side. */
QV_VECTORISED static void advance(const float *restrict before, int n_speeds, float *restrict after)
{
    memcpy(after, before, (size_t)n_speeds * sizeof(float));
    for (int move = -MAX_MOVE; move <= MAX_MOVE; move++)
        for (int speed = 0; speed < n_speeds; speed++)
            after[speed] =
                MAX(after[speed], before[speed + move] - MOVE_COST * (float)(move * move));
}

static int find_best(const float *totals, int from, int to, int near, float cost)
{
    int best = near;
    float most = totals[near];
    for (int speed = from; speed <= to; speed++) {
        float total = totals[speed] - cost * (float)((speed - near) * (speed - near));
        if (total > most) {
            most = total;
            best = speed;
        }
    }
    return best;
}

/* Viterbi's algorithm. */
void qv_hum_search(const QvHumScene *scene, int search, const gboolean *is_open, QvHumPath *path)
{
    int n = scene->n_segments, n_speeds = scene->grid.n_speeds;
    ptrdiff_t stride = n_speeds + 2 * MAX_MOVE, offset = (ptrdiff_t)search * n_speeds;
    g_autofree float *table = g_new0(float, (size_t)((n + 1) * stride));
    float *totals = table + stride + MAX_MOVE;
    for (int i = 0; i < n; i++) {
        advance(totals + (i - 1) * stride, n_speeds, totals + i * stride);
        for (int speed = 0; speed < n_speeds && is_open[i]; speed++)
            totals[i * stride + speed] += scene->segments[i].scores[offset + speed];
    }

    path->comb = search / 2;
    path->n_harmonics = count_searched(&scene->grid, search);
    g_autofree float *scores = g_new0(float, n + 2);
    int speed = find_best(totals + (n - 1) * stride, 0, n_speeds - 1, n_speeds / 2, 0);
    for (int i = n - 1; i >= 0; i--) {
        path->hz[i] = qv_hum_grid_hz(&scene->grid, path->comb, speed);
        scores[i + 1] = is_open[i] ? scene->segments[i].scores[offset + speed] : 0;
        speed = find_best(totals + (i - 1) * stride, MAX(speed - MAX_MOVE, 0),
                          MIN(speed + MAX_MOVE, n_speeds - 1), speed, MOVE_COST);
    }
    path->anchor = 0;
    path->score = 0;
    for (int i = 0; i < n; i++) {
        double score = (scores[i] + 2 * scores[i + 1] + scores[i + 2]) / 4;
        if (score > path->score) {
            path->score = score;
            path->anchor = i;
        }
    }
}
