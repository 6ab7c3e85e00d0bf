/* The attack picker: the moment at which most bands rise together, and a funnel around it. */
#include "heal/burst.h"
#include "pick/decay.h"
#include "pick/scan.h"

#include <glib/gi18n-lib.h>

#define LEAST_SLACK_S 0.03
#define RISE 2.8         /* in amplitude, over what the band has just had */
#define LEAST_RISING 36  /* bands */
#define INAUDIBLE 0.001  /* of the loudest band nearby */
#define NEIGHBOURS 8     /* bands to each side, whose median no single partial moves */
#define RING_PERIODS 1.3 /* holds 99 % of a click */

#define SEARCH_S 0.015
#define BEFORE_S 0.01
#define AFTER_S 0.002

#define CLICK_CONTEXT_S 0.05

static double level_before(QvScan *scan, int64_t column, int band)
{
    double lag = MAX(2, RING_PERIODS * qv_scan_period(scan, band)), power = 0;
    for (int i = 2; i < 6; i++) {
        double level = qv_scan_column(scan, column - (int64_t)(lag * i / 2))[band];
        power += level * level / 4;
    }
    return sqrt(power);
}

static double level_from(QvScan *scan, int64_t column, int band)
{
    return MAX(qv_scan_column(scan, column)[band], qv_scan_column(scan, column + 1)[band]);
}

/* The column at which the attack begins, or −1. */
static int64_t find_onset(QvScan *scan, double *inaudible)
{
    int64_t slack = MAX(scan->slack_columns, (int64_t)(LEAST_SLACK_S / scan->survey->step_s)),
            found = -1;
    int64_t first = MAX(scan->first, scan->clicked - slack), last = scan->clicked + slack;
    *inaudible = QV_SCAN_SILENCE;
    for (int64_t n = first; n <= last; n++)
        for (int k = 1; k < scan->n_bands - 1; k++)
            *inaudible = MAX(*inaudible, INAUDIBLE * qv_scan_column(scan, n)[k]);
    double best = 0;
    for (int64_t n = first; n <= last; n++) {
        int n_rising = 0;
        double score = 0;
        for (int k = 1; k < scan->n_bands - 1; k++) {
            double rise = qv_scan_column(scan, n)[k] / (level_before(scan, n, k) + *inaudible);
            n_rising += rise > RISE;
            score += rise > RISE ? log(rise) : 0;
        }
        score /= 1 + pow((double)(n - scan->clicked) / (double)scan->slack_columns, 2);
        if (n_rising >= LEAST_RISING && score > best) {
            best = score;
            found = n;
        }
    }
    return found;
}

/* The instant near `time_s` at which the treble's energy leaps. */
static double refine(QvScan *scan, double time_s)
{
    QvSource *source = scan->survey->source;
    int64_t rate_hz = qv_source_rate_hz(source), n_channels = qv_source_n_channels(source);
    int64_t before = (int64_t)(BEFORE_S * (double)rate_hz),
            after = (int64_t)(AFTER_S * (double)rate_hz);
    int64_t start = (int64_t)((time_s - SEARCH_S) * (double)rate_hz) - before;
    int64_t n = before + (int64_t)(2 * SEARCH_S * (double)rate_hz) + after, found = before;
    g_autofree double *frames = g_new(double, (n + 1) * n_channels), *sums = g_new0(double, n + 1);
    if (scan->error || !qv_source_read(source, start - 1, n + 1, frames, &scan->error))
        return time_s;
    for (int64_t i = 0; i < n; i++) {
        sums[i + 1] = sums[i];
        for (int64_t at = i * n_channels; at < (i + 1) * n_channels; at++)
            sums[i + 1] += pow(frames[at + n_channels] - frames[at], 2);
    }
    double best = 0;
    for (int64_t i = before; i + after <= n; i++) {
        double leap =
            (sums[i + after] - sums[i]) / (sums[i] - sums[i - before] + 0.02 * sums[n] + 1e-30);
        if (leap >= best) {
            best = leap;
            found = i;
        }
    }
    return (double)(start + found) / (double)rate_hz;
}

/* Do most bands around this one rise? */
static gboolean is_reached(QvScan *scan, int64_t onset, int band, double inaudible)
{
    int n_rising = 0;
    for (int k = MAX(1, band - NEIGHBOURS); k <= MIN(band + NEIGHBOURS, scan->n_bands - 2); k++)
        n_rising += level_from(scan, onset, k) > 1.5 * level_before(scan, onset, k) + inaudible;
    return n_rising > NEIGHBOURS;
}

/* Is the band mostly a partial that was sounding already? */
static gboolean is_passed_through(QvScan *scan, int64_t onset, int band)
{
    double before = level_before(scan, onset, band);
    return before > 0.7 * level_from(scan, onset, band) &&
           before > 2 * qv_scan_quantile(scan, onset + 1, band, NEIGHBOURS, 0.5);
}

/* The column at which the bands around this one have died away, or sunk to where they were. */
static int64_t find_end(QvScan *scan, int64_t onset, int band)
{
    int64_t n = onset, lag = 2 + (int64_t)(2 * qv_scan_period(scan, band));
    double peak = 0, before = qv_scan_quantile(scan, onset - lag, band, NEIGHBOURS, 0.5);
    for (; (double)(n - onset) * scan->survey->step_s < QV_DECAY_LONGEST_S; n++) {
        double level = qv_scan_quantile(scan, n, band, NEIGHBOURS, 0.5);
        peak = MAX(peak, level);
        if (n > onset && level < MAX(QV_DECAY_DIED_AWAY * peak, QV_DECAY_AS_BEFORE * before))
            break;
    }
    return n;
}

/* How far a band rings to each side of an instant: of the wide bank if there is a `decay`. */
static double ring_columns(const QvScan *scan, const QvDecay *decay, int band)
{
    double step_s = scan->survey->step_s;
    double period = decay ? 1 / (qv_decay_bandwidth_hz(decay, qv_survey_hz(band)) * step_s)
                          : qv_scan_period(scan, band);
    return RING_PERIODS * period + AFTER_S / 2 / step_s;
}

/* Adds one band's columns to an outline that grows upwards. */
static void add_row(const QvScan *scan, double band, QvRange columns, GArray *points)
{
    QvPoint start = qv_scan_point(scan, columns.low, band),
            end = qv_scan_point(scan, columns.high, band);
    g_array_prepend_val(points, start);
    g_array_append_val(points, end);
}

/* The columns that the attack fills in one band. */
static QvRange find_columns(QvScan *scan, const QvDecay *decay, int64_t onset, double instant,
                            int band)
{
    double step_s = scan->survey->step_s, hz = qv_survey_hz(band);
    double ring = ring_columns(scan, decay, band);
    double end = decay ? instant + qv_decay_length_s(decay, hz) / step_s
                       : (double)find_end(scan, onset, band) - 0.5;
    return (QvRange){instant - ring, MAX(instant + ring, end)};
}

static void draw_funnel(QvScan *scan, int64_t onset, double instant_s, double inaudible,
                        gboolean by_time, GArray *points)
{
    int low = 1, high = scan->n_bands - 2;
    while (low < high && !is_reached(scan, onset, low, inaudible))
        low++;
    while (high > low && !is_reached(scan, onset, high, inaudible))
        high--;
    double instant = instant_s / scan->survey->step_s;
    g_autoptr(QvDecay) decay = by_time && !scan->error
                                   ? qv_decay_new(scan->survey->source, instant_s, &scan->error)
                                   : NULL;
    /* The wide bank cannot tell so low an edge from none. */
    if (decay && low < high && qv_survey_hz(low) < qv_decay_bandwidth_hz(decay, 0) / 2)
        low = 1;
    for (int k = low; k <= high && low < high; k++) {
        QvRange columns = find_columns(scan, decay, onset, instant, k);
        if (is_passed_through(scan, onset, k))
            columns.low = columns.high = instant;
        add_row(scan, k + (k == low ? -0.5 : k == high ? 0.5 : 0), columns, points);
    }
}

/* A click under the pointer, sought sample by sample: beside a drum, the bands hardly show it. */
static QvRange find_click(QvScan *scan, const QvClick *click)
{
    int rate_hz = qv_source_rate_hz(click->source),
        n_channels = qv_source_n_channels(click->source);
    int64_t slack = (int64_t)(CLAMP(click->slack_s, QV_LONGEST_CLICK_S, LEAST_SLACK_S) * rate_hz);
    int64_t at = (int64_t)(click->at.time_s * rate_hz),
            reach = slack + (int64_t)(CLICK_CONTEXT_S * rate_hz);
    int64_t start = MAX(0, at - reach),
            n = MIN(at + reach, qv_source_n_frames(click->source)) - start;
    g_autofree double *frames = g_new(double, n *n_channels), *samples = g_new(double, n);
    if (n <= 0 || scan->error || !qv_source_read(click->source, start, n, frames, &scan->error))
        return QV_NOTHING;
    QvBurst best = {0};
    for (int c = 0; c < n_channels; c++) {
        for (int64_t i = 0; i < n; i++)
            samples[i] = frames[i * n_channels + c];
        QvBurst burst = qv_burst_find((QvWoundExcerpt){samples, n, rate_hz},
                                      (QvFrames){at - start - slack, at - start + slack});
        if (burst.prominence > best.prominence && qv_burst_is_click(burst, rate_hz))
            best = burst;
    }
    return qv_frames_is_empty(best.frames)
               ? QV_NOTHING
               : (QvRange){(double)(start + best.frames.start) / rate_hz,
                           (double)(start + best.frames.end) / rate_hz};
}

/* A funnel over all bands, as wide as they ring. */
static void draw_click(QvScan *scan, QvRange click_s, gboolean by_time, GArray *points)
{
    double step_s = scan->survey->step_s;
    g_autoptr(QvDecay) decay =
        by_time ? qv_decay_new(scan->survey->source, click_s.low, &scan->error) : NULL;
    for (int k = 1; k < scan->n_bands - 1; k++) {
        double ring = ring_columns(scan, decay, k);
        add_row(scan, k, (QvRange){click_s.low / step_s - ring, click_s.high / step_s + ring},
                points);
    }
}

static QvMark *pick_attack(const QvClick *click, gboolean by_time, GError **error)
{
    g_autoptr(QvScan) scan = qv_scan_new(click, error);
    if (!scan)
        return NULL;
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_POLYGON);
    double inaudible = 0;
    int64_t onset = find_onset(scan, &inaudible);
    double instant_s = onset >= 0 ? refine(scan, (double)onset * scan->survey->step_s) : INFINITY;
    QvRange click_s = find_click(scan, click);
    if (click_s.low < click_s.high && fabs(instant_s - click_s.low) > QV_LONGEST_CLICK_S)
        draw_click(scan, click_s, by_time, mark->points);
    else if (onset >= 0)
        draw_funnel(scan, onset, instant_s, inaudible, by_time, mark->points);
    const char *complaint =
        mark->points->len ? NULL : _("There is no attack here. Click on an upright line.");
    return qv_scan_finish(scan, complaint, error) ? g_steal_pointer(&mark) : NULL;
}

QvMark *qv_pick_attack(const QvClick *click, GError **error)
{
    return pick_attack(click, FALSE, error);
}

QvMark *qv_pick_attack_by_time(const QvClick *click, GError **error)
{
    return pick_attack(click, TRUE, error);
}
