/* A burst is the run of samples that an autoregressive model of its surroundings cannot explain.
 * The prediction error shows it roughly, but goes on for as long as the model remembers. So each
 * end is then put where freeing one more sample no longer pays. */
#include "heal/burst.h"

#include "heal/gap.h"

#include <math.h>

#define ORDER_S 0.001 /* enough for the formants; pitch would need ten times as much */
#define LEAST_ORDER 24
#define MOST_ORDER 96
#define SIDE_ORDERS 24 /* the model is fitted to this many times its order on each side */
#define NEAR_S 0.012   /* the usual error is measured over a period of a deep voice */
#define OUTLIER 30     /* times the median squared error; another click counts as no more */
#define QUIETEST 1e-9  /* of the burst's squared error: in silence, rounding is no damage */
#define ROUGH_PRICE 6  /* of a sample in a burst, in usual squared errors */
#define FINE_PRICE 3
#define LEAST_PEAK 25 /* in usual squared errors; less may be chance */
#define LULL_S 0.0015 /* of usual errors ends a burst */
#define TOWERING 50   /* in power, over what a click falls on */
/* Of a burst's length. A faint tail that is left makes a large error in the filling. */
#define TAIL 0.2
#define CLICK_PROMINENCE 100 /* in power; the pulses of a voice have less */
#define MARGIN_S 0.0003      /* a burst may go on this long past where its error stands out */

/* The mean square of errors[frames], in which outliers count for little. */
static double usual_power(const double *errors, QvFrames frames)
{
    int64_t n = frames.end - frames.start;
    if (n <= 0)
        return 0;
    g_autofree double *squares = g_new(double, n);
    for (int64_t i = 0; i < n; i++)
        squares[i] = errors[frames.start + i] * errors[frames.start + i];
    double most = OUTLIER * qv_quantile(squares, n, 0.5), sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += MIN(squares[i], most);
    return sum / (double)n;
}

/* How far from errors[0], in `n` steps at most, the squared errors are worth their price. It stops
 * once they have cost as much as `lull` samples, for what comes then is another sound. */
static int64_t run_length(const double *errors, int64_t step, int64_t n, double price, int64_t lull)
{
    int64_t length = 0;
    double debt = 0;
    for (int64_t i = 1; i <= n && debt < price * (double)lull; i++) {
        debt = MAX(0, debt + price - errors[i * step] * errors[i * step]);
        length = debt == 0 ? i : length;
    }
    return length;
}

/* The run around `peak` in which the errors stand out from `power`, and by how much on average. */
static QvBurst rough_burst(const double *errors, QvFrames search, int64_t peak, double power,
                           int rate_hz)
{
    int64_t lull = 1 + (int64_t)(LULL_S * rate_hz);
    double price = ROUGH_PRICE * power;
    QvFrames run = {peak - run_length(errors + peak, -1, peak - search.start, price, lull),
                    peak + 1 + run_length(errors + peak, 1, search.end - peak - 1, price, lull)};
    return (QvBurst){run, qv_mean_power(errors + run.start, run.end - run.start) / power};
}

/* How many of pulls[n], from the first on, are worth freeing. */
static int64_t best_length(const double *model, int64_t order, const double *pulls, int64_t n,
                           double price)
{
    g_autofree double *savings = qv_gap_savings(model, order, pulls, n);
    int64_t best = 0;
    for (int64_t i = 1; i < n; i++)
        if (savings[i] - price * (double)i > savings[best] - price * (double)best)
            best = i;
    return best + 1;
}

/* errors[] reaches `order` past `rough`. */
static QvFrames trim(const double *model, int64_t order, const double *errors, QvFrames rough,
                     double price)
{
    int64_t n = rough.end - rough.start;
    g_autofree double *pulls = g_new0(double, n), *backwards = g_new(double, n);
    for (int64_t i = 0; i < n; i++)
        for (int64_t lag = 0; lag <= order; lag++)
            pulls[i] += model[lag] * errors[rough.start + i + lag];
    n = best_length(model, order, pulls, n, price);
    for (int64_t i = 0; i < n; i++)
        backwards[i] = pulls[n - 1 - i];
    int64_t end = rough.start + n;
    return (QvFrames){end - best_length(model, order, backwards, n, price), end};
}

QvBurst qv_burst_find(QvWoundExcerpt excerpt, QvFrames search)
{
    int64_t order = CLAMP((int64_t)(ORDER_S * excerpt.rate_hz), LEAST_ORDER, MOST_ORDER);
    int64_t near = (int64_t)(NEAR_S * excerpt.rate_hz), side = MAX(SIDE_ORDERS * order, 2 * near);
    search = qv_frames_common(search, (QvFrames){0, excerpt.n_frames});
    QvGap gap = {MIN(side, search.start), search.end - search.start,
                 MIN(side, excerpt.n_frames - search.end), 0};
    if (gap.n_missing <= 0 || MAX(gap.n_before, gap.n_after) < 4 * order)
        return (QvBurst){0};
    int64_t first = search.start - gap.n_before, n = gap.n_before + gap.n_missing + gap.n_after;
    const double *samples = excerpt.samples + first;
    g_autofree double *model = qv_gap_model(gap, samples, order);
    g_autofree double *errors = g_new0(double, n + order);
    for (int64_t i = order; i < n; i++)
        for (int64_t lag = 0; lag <= order; lag++)
            errors[i] += model[lag] * samples[i - lag];

    QvFrames sought = {gap.n_before, gap.n_before + gap.n_missing};
    double power =
        MAX(usual_power(errors, (QvFrames){MAX(order, sought.start - near), sought.start}),
            usual_power(errors, (QvFrames){sought.end + order, MIN(n, sought.end + order + near)}));
    int64_t peak = sought.start;
    for (int64_t i = sought.start; i < sought.end; i++)
        peak = fabs(errors[i]) > fabs(errors[peak]) ? i : peak;
    power = MAX(power, QUIETEST * errors[peak] * errors[peak]);
    if (!(errors[peak] * errors[peak] > LEAST_PEAK * power))
        return (QvBurst){0};

    /* A click may fall on something loud, such as a consonant, which is then the measure. */
    double within = MAX(power, usual_power(errors, sought));
    QvBurst burst = rough_burst(errors, sought, peak, within, excerpt.rate_hz);
    if (burst.prominence < TOWERING)
        burst = rough_burst(errors, sought, peak, power, excerpt.rate_hz);
    int64_t margin = 1 + (int64_t)(MARGIN_S * excerpt.rate_hz);
    QvFrames rough = qv_frames_widened(burst.frames, margin);
    QvFrames fine = trim(model, order, errors, qv_frames_common(rough, sought), FINE_PRICE * power);
    fine.end = MIN(sought.end, fine.end + (int64_t)(TAIL * (double)(fine.end - fine.start)));
    return (QvBurst){{first + fine.start, first + fine.end}, burst.prominence};
}

bool qv_burst_is_click(QvBurst burst, int rate_hz)
{
    return burst.prominence > CLICK_PROMINENCE &&
           (double)(burst.frames.end - burst.frames.start) <= QV_LONGEST_CLICK_S * rate_hz;
}
