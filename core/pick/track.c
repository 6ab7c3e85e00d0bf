#include "pick/track.h"

#include "pick/envelope.h"

/* Amplitudes over the floor. */
#define CLICKED_PROMINENCE 5
#define FOLLOWED_PROMINENCE 3.2
#define SURE_PROMINENCE 6.5 /* noise has it in one of some 100,000 places */
#define BASS_PROMINENCE 2.5
#define BASS_HZ 150
#define AMONG_LOUDEST 0.5 /* of the loudest band */
#define FADED 0.002       /* of the loudest that it has been */
#define STEERING 0.05 /* of the same; a fainter ring keeps its pitch, whatever sounds beside it */
#define ONSET_RISE 2
#define ATTACK_RISE 8 /* of the floor; a vibrato moves it less */

#define N_GUIDES 8       /* harmonics */
#define CLIMB_STEP 0.125 /* bands */
#define MOST_STEPS 14    /* in a column, which is 75 semitones a second */
#define LEAST_S 0.06
#define LEAST_PERIODS 2.5      /* of its band */
#define LEAST_SURE_PERIODS 0.7 /* since a bass note may be shorter than its band rings */
#define HIDDEN_S 0.12          /* how long another sound may cover it */
#define MEMORY_S 0.2

/* Arrays are by column, from the scan's first. */
typedef struct {
    QvScan *scan;
    int n_guides;
    double *bands, *levels;
} Follower;

/* In the bass, each band rings for longer than a note lasts, so a tune and a drum raise the floor
 * all around. There it is enough to be among the loudest of all that sounds. */
static gboolean stands_out(QvScan *scan, int64_t column, double band, double prominence)
{
    double level = qv_scan_peak_near(scan, column, band), floor = qv_scan_floor(scan, column, band);
    if (level > prominence * floor)
        return TRUE;
    if (band > qv_survey_band(BASS_HZ) || level <= BASS_PROMINENCE * floor)
        return FALSE;
    const float *levels = qv_scan_column(scan, column);
    for (int k = 1; k < scan->n_bands - 1; k++)
        if (level < AMONG_LOUDEST * levels[k])
            return FALSE;
    return TRUE;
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
    double most = qv_scan_peak_near(follower->scan, column, band),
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
        sum += qv_scan_peak_near(follower->scan, column, band + QV_SURVEY_PER_OCTAVE * log2(h));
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

/* Its noise is in the harmonics' places too, and would lead a ringing partial astray. */
static gboolean is_in_attack(QvScan *scan, int64_t column, double band, int64_t earlier)
{
    return qv_scan_floor(scan, column, band) > ATTACK_RISE * qv_scan_floor(scan, earlier, band);
}

/* Returns the last column at which it was seen, going in `direction`. */
static int64_t follow(const Follower *follower, int64_t start, int64_t direction)
{
    QvScan *scan = follower->scan;
    double band = follower->bands[start - scan->first],
           loudest = follower->levels[start - scan->first];
    int64_t seen = start, held = start, memory = qv_scan_columns_in(scan, MEMORY_S);
    int64_t patience = MAX(qv_scan_columns_in(scan, HIDDEN_S), (int64_t)qv_scan_period(scan, band));
    for (int64_t n = start + direction;
         n >= scan->first && n < scan->end && llabs(n - seen) <= patience; n += direction) {
        double top = climb(follower, n, band),
               level = qv_scan_peak_near(scan, n, isnan(top) ? band : top);
        if (!isnan(top) && level > FADED * loudest &&
            stands_out(scan, n, top, FOLLOWED_PROMINENCE) &&
            !is_another(follower, n, top, n - direction * MIN(memory, llabs(n - start)))) {
            /* An ending spreads sideways, and says nothing of the pitch. */
            int64_t earlier = n - direction * MIN(memory / 4, llabs(n - start));
            if (level > STEERING * loudest &&
                level > 0.4 * follower->levels[earlier - scan->first] &&
                !is_in_attack(scan, n, band, earlier))
                band = top;
            seen = held = n;
            loudest = MAX(loudest, level);
        } else if (held == n - direction &&
                   qv_scan_peak_near(scan, n, band) > 0.3 * follower->levels[seen - scan->first]) {
            held = n; /* it goes on under an attack */
        }
        follower->bands[n - scan->first] = band;
        follower->levels[n - scan->first] = qv_scan_peak_near(scan, n, band);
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
            if (score > best && level >= qv_scan_peak_near(scan, n, k) &&
                stands_out(scan, n, k, CLICKED_PROMINENCE)) {
                best = score;
                found = n;
                *found_band = k;
            }
        }
    }
    return found;
}

/* Noise has peaks too. A faint one must last longer than its band would make it ring. */
static gboolean is_clear(QvScan *scan, const QvTrack *track)
{
    int64_t n_clear = 0, n_columns = track->end - track->first;
    gboolean is_sure = FALSE;
    for (int64_t i = 0; i < n_columns; i++) {
        n_clear += stands_out(scan, track->first + i, track->bands[i], FOLLOWED_PROMINENCE);
        is_sure = is_sure || stands_out(scan, track->first + i, track->bands[i], SURE_PROMINENCE);
    }
    double n_periods = (double)n_clear / qv_scan_period(scan, track->bands[n_columns / 2]);
    return n_clear >= qv_scan_columns_in(scan, LEAST_S) && 2 * n_clear >= n_columns &&
           n_periods >= (is_sure ? LEAST_SURE_PERIODS : LEAST_PERIODS);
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
    levels[start - scan->first] = qv_scan_peak_near(scan, start, band);
    int64_t first = follow(&follower, start, -1), end = follow(&follower, start, 1) + 1;
    QvFrames note =
        qv_envelope_find_note(scan, &(QvTrack){first, end, bands + first - scan->first}, start);
    QvTrack track = {note.start, note.end, bands + note.start - scan->first};
    if (!is_clear(scan, &track))
        return NULL;
    track.bands = g_memdup2(track.bands, sizeof(double) * (track.end - track.first));
    return g_memdup2(&track, sizeof track);
}

void qv_track_free(QvTrack *track)
{
    g_free(track->bands);
    g_free(track);
}
