/* A bin's course on each side is continued by a small autoregressive model, which keeps the level,
 * phase and beating of the partials in it. What the model cannot foresee is filled with noise of
 * that power. Far from any side, a bin gets noise at the level of the bins above and below. */
#include "heal/bridge.h"

#include "transform/fft.h"

#include <math.h>

#define ORDER 8
#define LEAST_CONTEXT 3
#define RECENT_COLUMNS 8
#define TRUSTED_S 1.5 /* how far one side alone is continued */
#define NEIGHBOUR_BINS 6

/* What one side predicts, column by column away from it. */
typedef struct {
    double complex model[ORDER + 1];
    double complex past[ORDER], impulse[ORDER]; /* the latest first */
    double innovation, unforeseen, recent;      /* powers */
    int order;                                  /* 0 if there is no such side */
} Side;

static double power_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* Burg's method on course[n], which ends at the gap. */
static Side side_fit(const double complex *course, int n)
{
    Side side = {.model = {1}, .order = n < LEAST_CONTEXT ? 0 : MIN(ORDER, n / LEAST_CONTEXT)};
    double complex forward[QV_BRIDGE_CONTEXT], backward[QV_BRIDGE_CONTEXT];
    for (int i = 0; i < n; i++) {
        forward[i] = backward[i] = course[i];
        side.innovation += power_of(course[i]) / n;
        side.recent += i >= n - RECENT_COLUMNS ? power_of(course[i]) / MIN(n, RECENT_COLUMNS) : 0;
    }
    for (int m = 1; m <= side.order; m++) {
        double complex product = 0;
        double energy = 1e-60;
        for (int i = m; i < n; i++) {
            product += forward[i] * conj(backward[i - m]);
            energy += power_of(forward[i]) + power_of(backward[i - m]);
        }
        double complex k = -2 * product / energy;
        for (int i = m; i < n; i++) {
            double complex f = forward[i];
            forward[i] += k * backward[i - m];
            backward[i - m] += conj(k) * f;
        }
        for (int i = 0; i <= m / 2; i++) {
            double complex low = side.model[i], high = side.model[m - i];
            side.model[i] = low + k * conj(high);
            side.model[m - i] = high + k * conj(low);
        }
        side.innovation *= MAX(0, 1 - power_of(k));
        side.past[m - 1] = course[n - m];
    }
    side.impulse[0] = 1;
    return side;
}

static double complex run_model(const Side *side, double complex *state)
{
    double complex next = 0;
    for (int i = side->order - 1; i >= 0; i--) {
        next -= side->model[i + 1] * state[i];
        state[i] = i > 0 ? state[i - 1] : next;
    }
    return next;
}

typedef struct {
    double complex value;
    double unforeseen;
} Guess;

static Guess side_next(Side *side)
{
    side->unforeseen += side->innovation * power_of(side->impulse[0]);
    run_model(side, side->impulse);
    double complex value = run_model(side, side->past);
    /* A model that has run away is held to the level that the side had. */
    if (power_of(value) > 4 * side->recent)
        value *= sqrt(4 * side->recent / power_of(value));
    /* The fit flatters itself on so few columns, so the error that it expects is raised. */
    return (Guess){value, MIN(3 * side->unforeseen, MAX(0, side->recent - power_of(value)))};
}

/* The side that lies from `edge` onwards in the direction `step`. */
static Side side_at(const QvBridge *bridge, int64_t bin, int64_t edge, int64_t step)
{
    double complex course[QV_BRIDGE_CONTEXT];
    int n = 0;
    for (int64_t at = edge; n < QV_BRIDGE_CONTEXT && at >= bridge->first && at < bridge->end &&
                            bridge->weights[bin * bridge->n_columns + at] == 0;
         at += step)
        course[QV_BRIDGE_CONTEXT - ++n] = bridge->sound[bin * bridge->n_columns + at];
    return side_fit(course + QV_BRIDGE_CONTEXT - n, n);
}

/* The power of the noise in the bins from `bin` onwards, taken from their median. */
static float neighbour_power(const QvBridge *bridge, int64_t column, int64_t bin, int64_t step)
{
    float sorted[NEIGHBOUR_BINS];
    int n = 0;
    for (; n < NEIGHBOUR_BINS && bin >= 0 && bin < bridge->n_bins &&
           bridge->weights[bin * bridge->n_columns + column] == 0;
         bin += step) {
        float power = qv_power_f(bridge->sound[bin * bridge->n_columns + column]);
        int i = n++;
        for (; i > 0 && sorted[i - 1] > power; i--)
            sorted[i] = sorted[i - 1];
        sorted[i] = power;
    }
    return n > 0 ? sorted[n / 2] : -1;
}

static void fill_from_neighbours(const QvBridge *bridge, int64_t column, float complex *predicted)
{
    int64_t stride = bridge->n_columns;
    for (int64_t first = 0, end = 0; first < bridge->n_bins; first = end + 1) {
        for (end = first; end < bridge->n_bins && bridge->weights[end * stride + column] > 0;)
            end++;
        if (end == first)
            continue;
        float below = neighbour_power(bridge, column, first - 1, -1);
        float above = neighbour_power(bridge, column, end, 1);
        below = MAX(below < 0 ? above : below, 0);
        above = above < 0 ? below : above;
        for (int64_t bin = first; bin < end; bin++) {
            float up = ((float)(bin - first) + 0.5F) / (float)(end - first);
            float level = powf(below, (1 - up) / 2) * powf(above, up / 2);
            /* Healing never adds to a place that has no side to say that it should. */
            level = MIN(level, 2 * cabsf(bridge->sound[bin * stride + column]));
            predicted[bin * stride + column] = level * bridge->noise[bin * stride + column];
        }
    }
}

static void bridge_run(const QvBridge *bridge, int64_t bin, int64_t first, int64_t n,
                       float complex *predicted)
{
    Side before = side_at(bridge, bin, first - 1, -1), after = side_at(bridge, bin, first + n, 1);
    if (!before.order && !after.order)
        return;
    g_autofree Guess *backward = g_new(Guess, n);
    for (int64_t i = n - 1; i >= 0; i--)
        backward[i] = side_next(&after);
    for (int64_t i = 0; i < n; i++) {
        Guess a = side_next(&before), b = backward[i];
        double along = ((double)i + 0.5) / (double)n, late = !before.order, trust = 1;
        if (before.order && after.order)
            late = along * along * (3 - 2 * along);
        else
            trust = exp(-pow(
                (double)n * (before.order ? along : 1 - along) * bridge->step_s / TRUSTED_S, 4));
        /* Where the two have drifted apart in phase, their sum is brought back to their level. */
        double complex value = (1 - late) * a.value + late * b.value;
        double level = (1 - late) * cabs(a.value) + late * cabs(b.value);
        value *= level / MAX(cabs(value), level / 4 + 1e-30);
        int64_t at = bin * bridge->n_columns + first + i;
        value += ((1 - late) * sqrt(a.unforeseen) + late * sqrt(b.unforeseen)) * bridge->noise[at];
        predicted[at] = (float complex)(trust * value + (1 - trust) * predicted[at]);
    }
}

void qv_bridge_predict(const QvBridge *bridge, float complex *predicted)
{
    for (int64_t column = 0; column < bridge->n_columns; column++)
        fill_from_neighbours(bridge, column, predicted);
    for (int64_t bin = 0; bin < bridge->n_bins; bin++) {
        const float *weights = bridge->weights + bin * bridge->n_columns;
        for (int64_t first = 0, end = 0; first < bridge->n_columns; first = end + 1) {
            for (end = first; end < bridge->n_columns && weights[end] > 0;)
                end++;
            if (end > first)
                bridge_run(bridge, bin, first, end - first, predicted);
        }
    }
}
