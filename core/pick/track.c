#include "pick/track.h"

/* Amplitudes over the floor, which is the lower quartile of the bands around. */
#define CLICKED_PROMINENCE 5
#define FOLLOWED_PROMINENCE 3.2
#define FLOOR_BANDS 18
#define FADED 0.002 /* of the loudest that it has been */
#define ONSET_RISE 2

#define N_GUIDES 8       /* harmonics */
#define CLIMB_STEP 0.125 /* bands */
#define MOST_STEPS 14    /* in a column, which is 75 semitones a second */
#define LEAST_S 0.06
#define HIDDEN_S 0.12 /* how long another sound may cover it */
#define MEMORY_S 0.2

/* Arrays are by column, from the scan's first. */
typedef struct {
    QvScan *scan;
    int n_guides;
    double *bands, *levels;
} Follower;

static int64_t columns_in(const QvScan *scan, double seconds)
{
    return (int64_t)(seconds / scan->survey->step_s);
}

static double peak_near(QvScan *scan, int64_t column, double band)
{
    double most = 0;
    for (int k = -1; k <= 1; k++)
        most = MAX(most, qv_scan_at(scan, column, round(band) + k));
    return most;
}

static double floor_at(QvScan *scan, int64_t column, double band)
{
    return MAX(qv_scan_quantile(scan, column, band, FLOOR_BANDS, 0.25), QV_SCAN_SILENCE);
}

/* No harmonic counts for more than `most`, so a loud neighbour cannot lead the note astray. */
static double salience(const Follower *follower, int64_t column, double band, double most)
{
    double sum = qv_scan_at(follower->scan, column, band);
    for (int h = 2; h <= follower->n_guides; h++) {
        double level = qv_scan_at(follower->scan, column, band + QV_SURVEY_PER_OCTAVE * log2(h));
        sum += sqrt(MIN(level, most) * most);
    }
    return sum;
}

/* The top of the ridge, or NAN if it is out of reach. */
static double climb(const Follower *follower, int64_t column, double band)
{
    double most = peak_near(follower->scan, column, band),
           here = salience(follower, column, band, most);
    double step =
        salience(follower, column, band + CLIMB_STEP, most) > here ? CLIMB_STEP : -CLIMB_STEP;
    for (int i = 0; i < MOST_STEPS; i++) {
        double next = salience(follower, column, band + step, most);
        if (next <= here)
            return band;
        here = next;
        band += step;
    }
    return NAN;
}

static double harmonics_level(const Follower *follower, int64_t column, double band)
{
    double sum = 0;
    for (int h = 1; h <= follower->n_guides; h++)
        sum += peak_near(follower->scan, column, band + QV_SURVEY_PER_OCTAVE * log2(h));
    return sum;
}

/* Would moving to `band` be a slide onto another note: one that was there a moment ago while this
 * one was elsewhere, or one that enters much louder? */
static gboolean is_another(const Follower *follower, int64_t column, double band, int64_t earlier)
{
    QvScan *scan = follower->scan;
    double was = follower->bands[earlier - scan->first];
    if (fabs(was - band) >= 2.75 &&
        qv_scan_at(scan, earlier, band) > 0.5 * qv_scan_at(scan, column, band))
        return TRUE;
    return earlier < column && fabs(was - band) >= 1.5 &&
           harmonics_level(follower, column, band) >
               ONSET_RISE * harmonics_level(follower, earlier, was);
}

/* Returns the last column at which it was seen, going in `direction`. */
static int64_t follow(const Follower *follower, int64_t start, int64_t direction)
{
    QvScan *scan = follower->scan;
    double band = follower->bands[start - scan->first],
           loudest = follower->levels[start - scan->first];
    int64_t seen = start, held = start, memory = columns_in(scan, MEMORY_S);
    int64_t patience = MAX(columns_in(scan, HIDDEN_S), (int64_t)(2 * qv_scan_period(scan, band)));
    for (int64_t n = start + direction;
         n >= scan->first && n < scan->end && llabs(n - seen) <= patience; n += direction) {
        double top = climb(follower, n, band), level = peak_near(scan, n, isnan(top) ? band : top);
        if (!isnan(top) && level > FADED * loudest &&
            level > FOLLOWED_PROMINENCE * floor_at(scan, n, top) &&
            !is_another(follower, n, top, n - direction * MIN(memory, llabs(n - start)))) {
            /* An ending spreads sideways, and says nothing of the pitch. */
            if (level > 0.4 * follower->levels[n - direction * MIN(memory / 4, llabs(n - start)) -
                                               scan->first])
                band = top;
            seen = held = n;
            loudest = MAX(loudest, level);
        } else if (held == n - direction &&
                   peak_near(scan, n, band) > 0.3 * follower->levels[seen - scan->first]) {
            held = n; /* it goes on under an attack */
        }
        follower->bands[n - scan->first] = band;
        follower->levels[n - scan->first] = peak_near(scan, n, band);
    }
    return held;
}

/* The most prominent peak near the click, the nearer the better. Returns its column, or −1. */
static int64_t find_peak(QvScan *scan, double *found_band)
{
    int64_t found = -1;
    double best = 0, slack = scan->slack_bands + 1;
    for (int64_t n = scan->clicked - scan->slack_columns; n <= scan->clicked + scan->slack_columns;
         n++) {
        for (int k = (int)ceil(scan->clicked_band - slack); k <= scan->clicked_band + slack; k++) {
            double level = qv_scan_at(scan, n, k);
            double score = pow(level, 0.25) * (1.2 - fabs(k - scan->clicked_band) / slack) *
                           (2 - (double)llabs(n - scan->clicked) / (double)scan->slack_columns);
            if (score > best && level >= peak_near(scan, n, k) &&
                level > CLICKED_PROMINENCE * floor_at(scan, n, k)) {
                best = score;
                found = n;
                *found_band = k;
            }
        }
    }
    return found;
}

/* Is the same note struck again here? A beat comes back to a level that it has had; a strike passes
 * it. */
static gboolean is_onset(const Follower *follower, const QvTrack *track, int64_t column,
                         int64_t rise)
{
    const double *levels = follower->levels - follower->scan->first;
    int64_t memory = columns_in(follower->scan, MEMORY_S);
    if (column - track->first < memory / 2 + rise || column + rise >= track->end)
        return FALSE;
    for (int64_t n = MAX(track->first, column - memory); n <= column; n++)
        if (ONSET_RISE * levels[n] > levels[column + rise])
            return FALSE;
    return TRUE;
}

static void cut_at_onsets(const Follower *follower, int64_t start, QvTrack *track)
{
    double band = follower->bands[start - follower->scan->first];
    int64_t rise = 3 + (int64_t)(1.5 * qv_scan_period(follower->scan, band));
    QvTrack whole = *track;
    for (int64_t n = whole.first; n < track->end; n++) {
        if (!is_onset(follower, &whole, n, rise))
            continue;
        if (n > start + rise) {
            track->end = n + rise / 3;
            return;
        }
        track->first = MIN(n, start);
    }
}

QvTrack *qv_track_new(QvScan *scan, gboolean by_harmonics)
{
    double band = 0;
    int64_t start = find_peak(scan, &band);
    if (start < 0)
        return NULL;
    g_autofree double *bands = g_new0(double, scan->end - scan->first);
    g_autofree double *levels = g_new0(double, scan->end - scan->first);
    Follower follower = {scan, by_harmonics ? N_GUIDES : 1, bands, levels};
    bands[start - scan->first] = band;
    levels[start - scan->first] = peak_near(scan, start, band);
    QvTrack track = {follow(&follower, start, -1), 0, NULL};
    track.end = follow(&follower, start, 1) + 1;
    cut_at_onsets(&follower, start, &track);
    int64_t n_clear = 0;
    for (int64_t n = track.first; n < track.end; n++)
        n_clear += levels[n - scan->first] >
                   FOLLOWED_PROMINENCE * floor_at(scan, n, bands[n - scan->first]);
    if ((double)n_clear <
            MAX((double)columns_in(scan, LEAST_S), 2.5 * qv_scan_period(scan, band)) ||
        2 * n_clear < track.end - track.first)
        return NULL;

    track.bands =
        g_memdup2(bands + track.first - scan->first, sizeof(double) * (track.end - track.first));
    return g_memdup2(&track, sizeof track);
}

void qv_track_free(QvTrack *track)
{
    g_free(track->bands);
    g_free(track);
}
