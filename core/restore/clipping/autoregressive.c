/* Janssen's interpolation, with bounds. Each round fits an autoregressive model to every window
 * that has clipped samples, and then finds the samples that all those models together predict best.
 * Only samples within a model's order of each other are coupled, so the equations are a band
 * matrix, and the cost follows the damage. An active set keeps samples beyond their bounds. */
#include "base/simd.h"
#include "restore/clipping/band-matrix.h"
#include "restore/clipping/rebuild.h"
#include "transform/fft.h"

#include <math.h>

#define FFT_S 0.085        /* a window, and room for the model's order */
#define OVERLAP 2          /* windows over each frame */
#define ORDER_S 0.0116     /* a period of a low voice */
#define MIN_ORDER_S 0.002  /* a shorter model does worse than qv_rebuild_sparse() alone */
#define MAX_ORDER 1024     /* fitting costs its square */
#define PRODUCTS_PER_S 1e8 /* of sound, that solving the equations once may take */
#define FADE_S 0.003       /* at the ends of the sound, which a model must not take for a step */
#define FLOOR 1e-9         /* of a window's power, added as white noise to keep the fit stable */
/* A weak pull towards its bound keeps a sample finite where the models say nothing of it. It is
 * stronger where the sound is faded, since there they hardly see it. Per squared level. */
#define PULL 1e-4
#define FADED_PULL 3.0
#define PINNING 1e6 /* times its diagonal, holds a sample at its bound */
#define MAX_PIN_ROUNDS 3
#define SETTLED_PINS 0.01 /* the share of samples that may still change sides */
#define SETTLED 1e-3      /* the energy of a round's change, over that of all that was rebuilt */

typedef struct {
    QvClipped *clipped;
    int order, fft_size, window_size;
    double *window, *faded; /* [window_size]; the second is for the ends of the sound */
    double *signal;         /* [fft_size] */
    double complex *spectrum, *response; /* [fft_size / 2 + 1] */
    double *filter, *mirror;             /* [order + 1], scratch of the fit */

    /* The prediction error, as a quadratic in the changes to the clipped samples. */
    QvBandMatrix *matrix;
    int *ends;                       /* [n_clipped]: past the last sample that each is coupled to */
    double *gradient, *extra, *step; /* [n_clipped] */
    double *weights;                 /* [n_clipped]: the present window at each */
    gboolean *is_pinned;             /* [n_clipped] */
} Solver;

int qv_autoregressive_best_order(int rate_hz)
{
    return MIN((int)(ORDER_S * rate_hz), MAX_ORDER);
}

static double count_products(const QvClipped *clipped, int order)
{
    double sum = 0;
    for (int j = 0, end = 0; j < clipped->n_clipped; j++) {
        end = qv_clipped_seek(clipped, end, clipped->at[j] + order + 1);
        sum += (double)(end - j) * (end - j) / 2;
    }
    return sum;
}

int qv_autoregressive_affordable_order(const QvClipped *clipped)
{
    int rate_hz = clipped->rate_hz, order = qv_autoregressive_best_order(rate_hz);
    for (; order >= MIN(MIN_ORDER_S * rate_hz, MAX_ORDER / 4.0); order = order * 3 / 4)
        if (count_products(clipped, order) <= PRODUCTS_PER_S * clipped->n_frames / rate_hz)
            return order;
    return 0;
}

static void solver_init(Solver *solver, QvClipped *clipped, int order)
{
    int n = clipped->n_clipped, fft_size = qv_clipped_fft_size(clipped, FFT_S);
    int size = (fft_size - order) / 2 * 2;
    size_t spectrum_bytes = sizeof(double complex) * (size_t)(fft_size / 2 + 1);
    *solver = (Solver){.clipped = clipped,
                       .order = order,
                       .fft_size = fft_size,
                       .window_size = size,
                       .window = g_new0(double, size),
                       .faded = g_new0(double, size),
                       .signal = qv_fft_alloc(sizeof(double) * (size_t)fft_size),
                       .spectrum = qv_fft_alloc(spectrum_bytes),
                       .response = qv_fft_alloc(spectrum_bytes),
                       .filter = g_new(double, order + 1),
                       .mirror = g_new(double, order + 1),
                       .ends = g_new(int, n),
                       .gradient = g_new(double, n),
                       .extra = g_new(double, n),
                       .step = g_new(double, n),
                       .weights = g_new(double, n),
                       .is_pinned = g_new0(gboolean, n)};
    for (int i = 0; i < size / 2; i++)
        solver->window[i] = solver->window[size - 1 - i] = (1 - cos(G_PI * (2 * i + 1) / size)) / 2;
    for (int j = 0, end = 0; j < n; j++)
        solver->ends[j] = end = qv_clipped_seek(clipped, end, clipped->at[j] + order + 1);
    solver->matrix = qv_band_matrix_new(n, solver->ends);
}

static void solver_clear(Solver *solver)
{
    g_free(solver->window);
    g_free(solver->faded);
    qv_fft_free(solver->signal);
    qv_fft_free(solver->spectrum);
    qv_fft_free(solver->response);
    g_free(solver->filter);
    g_free(solver->mirror);
    qv_band_matrix_free(solver->matrix);
    g_free(solver->ends);
    g_free(solver->gradient);
    g_free(solver->extra);
    g_free(solver->step);
    g_free(solver->weights);
    g_free(solver->is_pinned);
}

static int fade_frames(const QvClipped *clipped)
{
    return (int)ceil(FADE_S * clipped->rate_hz);
}

static double fade_at(const QvClipped *clipped, int frame)
{
    int from_end = MIN(frame + 1, clipped->n_frames - frame), n = fade_frames(clipped);
    double in = (double)CLAMP(from_end, 0, n) / n;
    return in * in * (3 - 2 * in);
}

static const double *window_at(Solver *solver, int start)
{
    const QvClipped *clipped = solver->clipped;
    int fade = fade_frames(clipped);
    if (start >= fade && start + solver->window_size <= clipped->n_frames - fade)
        return solver->window;
    for (int i = 0; i < solver->window_size; i++)
        solver->faded[i] = solver->window[i] * fade_at(clipped, start + i);
    return solver->faded;
}

/* Levinson's recursion, from the autocorrelation to `filter`. Returns the error's energy. `mirror`
 * holds the filter backwards, at its end, so that every loop runs forwards. */
QV_VECTORISED static double fit_filter(const double *correlation, int order,
                                       double *restrict filter, double *restrict mirror)
{
    memset(filter, 0, sizeof(double) * (size_t)(order + 1));
    memset(mirror, 0, sizeof(double) * (size_t)(order + 1));
    filter[0] = mirror[order] = 1;
    double error = correlation[0];
    for (int k = 1; k <= order; k++) {
        double *backwards = mirror + order - k;
        double reflection = -qv_dot(backwards + 1, correlation + 1, k) / error;
        if (!(fabs(reflection) < 1))
            break;
        for (int i = 0; i <= k; i++) {
            double forward = filter[i], backward = backwards[i];
            filter[i] = forward + reflection * backward;
            backwards[i] = backward + reflection * forward;
        }
        error *= 1 - reflection * reflection;
    }
    return error;
}

QV_VECTORISED static void square(const double complex *in, int n, double scale, double complex *out)
{
    for (int k = 0; k < n; k++)
        out[k] = scale * (creal(in[k]) * creal(in[k]) + cimag(in[k]) * cimag(in[k]));
}

/* Leaves the window's spectrum in `spectrum`, and 1 / the model's power in `response`. */
static void fit_window(Solver *solver, int start, const double *window)
{
    const QvClipped *clipped = solver->clipped;
    int size = solver->fft_size, n_bins = size / 2 + 1;
    int first = MAX(0, -start), end = MIN(solver->window_size, clipped->n_frames - start);
    double *signal = solver->signal, weight = qv_dot(window, window, solver->window_size);
    memset(signal, 0, sizeof(double) * (size_t)size);
    for (int i = first; i < end; i++)
        signal[i] = window[i] * clipped->sound[start + i];
    qv_fft_real(size, signal, solver->spectrum);
    square(solver->spectrum, n_bins, 1 / (weight * size), solver->response);
    qv_ifft_real(size, solver->response, signal);

    signal[0] += signal[0] * FLOOR + clipped->noise + FLOOR * FLOOR;
    double error = fit_filter(signal, solver->order, solver->filter, solver->mirror);
    memset(signal, 0, sizeof(double) * (size_t)size);
    memcpy(signal, solver->filter, sizeof(double) * (size_t)(solver->order + 1));
    qv_fft_real(size, signal, solver->response);
    square(solver->response, n_bins, 1 / (error * size), solver->response);
}

/* Adds the error of the window from frame `start`, which has clipped samples first … end − 1. */
QV_VECTORISED static void add_window(Solver *solver, int start, int first, int end)
{
    const int *at = solver->clipped->at;
    const double *window = window_at(solver, start), *signal = solver->signal;
    double *weights = solver->weights;
    fit_window(solver, start, window);

    for (int k = 0; k <= solver->fft_size / 2; k++)
        solver->spectrum[k] *= creal(solver->response[k]);
    qv_ifft_real(solver->fft_size, solver->spectrum, solver->signal);
    for (int j = first; j < end; j++) {
        weights[j] = window[at[j] - start];
        solver->gradient[j] += weights[j] * signal[at[j] - start];
    }

    qv_ifft_real(solver->fft_size, solver->response, solver->signal);
    for (int j = first; j < end; j++) {
        double *column = qv_band_matrix_column(solver->matrix, j);
        QV_INDEPENDENT
        for (int i = j, last = MIN(end, solver->ends[j]); i < last; i++)
            column[i - j] += weights[j] * weights[i] * signal[at[i] - at[j]];
    }
}

static void fit_models(Solver *solver)
{
    const QvClipped *clipped = solver->clipped;
    qv_band_matrix_clear(solver->matrix);
    memset(solver->gradient, 0, sizeof(double) * (size_t)clipped->n_clipped);
    int hop = solver->window_size / OVERLAP;
    for (int start = hop - solver->window_size, first = 0; start < clipped->n_frames;
         start += hop) {
        first = qv_clipped_seek(clipped, first, start);
        int end = qv_clipped_seek(clipped, first, start + solver->window_size);
        if (end > first)
            add_window(solver, start, first, end);
    }
}

/* A pinned sample stays a little short of its bound for as long as the models push it that way, so
 * one test both pins and frees. */
static gboolean find_step(Solver *solver)
{
    const QvClipped *clipped = solver->clipped;
    for (int round = 0; round < MAX_PIN_ROUNDS; round++) {
        for (int j = 0; j < clipped->n_clipped; j++) {
            double pull = PULL + FADED_PULL * (1 - fade_at(clipped, clipped->at[j]));
            if (solver->is_pinned[j])
                pull += PINNING * qv_band_matrix_column(solver->matrix, j)[0];
            solver->extra[j] = pull;
            solver->step[j] =
                pull * (clipped->bounds[j] - clipped->sound[clipped->at[j]]) - solver->gradient[j];
        }
        if (!qv_band_matrix_solve(solver->matrix, solver->extra, solver->step))
            return FALSE;
        int n_changed = 0;
        for (int j = 0; j < clipped->n_clipped; j++) {
            double value = clipped->sound[clipped->at[j]] + solver->step[j];
            gboolean is_short = qv_clipped_limit(clipped, j, value) != value;
            n_changed += is_short != solver->is_pinned[j];
            solver->is_pinned[j] = is_short;
        }
        if (n_changed <= SETTLED_PINS * clipped->n_clipped)
            break;
    }
    return TRUE;
}

/* Returns whether the samples have settled. */
static gboolean take_step(Solver *solver)
{
    QvClipped *clipped = solver->clipped;
    double change = 0, rebuilt = 0;
    for (int j = 0; j < clipped->n_clipped; j++) {
        double *sample = &clipped->sound[clipped->at[j]];
        double value = qv_clipped_limit(clipped, j, *sample + solver->step[j]);
        change += (value - *sample) * (value - *sample);
        rebuilt += (value - clipped->bounds[j]) * (value - clipped->bounds[j]);
        *sample = value;
    }
    return change <= SETTLED * rebuilt;
}

void qv_rebuild_autoregressive(QvClipped *clipped, int order, int n_rounds)
{
    Solver solver;
    solver_init(&solver, clipped, order);
    for (int round = 0; round < n_rounds; round++) {
        fit_models(&solver);
        if (!find_step(&solver) || take_step(&solver))
            break;
    }
    solver_clear(&solver);
}
