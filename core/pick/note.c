/* The note picker: a stroke along the track for each harmonic that is there, as wide as the space
 * between its neighbours allows. */
#include "pick/envelope.h"

#include <glib/gi18n-lib.h>

#define MAX_HARMONICS 40
#define MOST_MISSING 3   /* harmonics in a row */
#define LEAST_POWER 1e-6 /* of the loudest harmonic's */
#define PROMINENCE 4     /* in power, over the lower side */

/* The mean power beside a path, in half bands. */
#define REACH 24
#define MOST_MISTUNED 3
#define LEAST_HALF_WIDTH 3
#define SKIRT_HZ 20  /* how far a note's start and end spread it, if nothing is in the way */
#define VIBRATO_HZ 7 /* the spacing of a vibrato's sidebands */
#define EDGE_COLUMNS 12
#define MOST_OFF 0.3 /* bands, from where the harmonics below point */
#define HARDNESS 0.7
#define RADIUS_S 0.012
#define STRAIGHT_BANDS 0.2 /* a stroke may stray this far from its path */

/* Where one harmonic runs. */
typedef struct {
    double *bands; /* by column of the track */
    int64_t n;
    double wobble; /* how far the pitch swings faster than this band can show, in bands */
    double power[2 * REACH + 1];
} Path;

static void lay_path(QvScan *scan, const QvTrack *track, double interval, Path *path)
{
    int64_t reach = (int64_t)(0.6 * qv_scan_period(scan, track->bands[path->n / 2] + interval));
    double squares = 0;
    memset(path->power, 0, sizeof path->power);
    for (int64_t i = 0; i < path->n; i++) {
        int64_t first = MAX(0, i - reach), last = MIN(path->n - 1, i + reach);
        double mean = 0;
        for (int64_t j = first; j <= last; j++)
            mean += track->bands[j] / (double)(last - first + 1);
        path->bands[i] = mean + interval;
        squares += (track->bands[i] - mean) * (track->bands[i] - mean);
        for (int side = -REACH; side <= REACH; side++) {
            double level = qv_scan_at(scan, track->first + i, path->bands[i] + side / 2.0);
            path->power[REACH + side] += level * level;
        }
    }
    path->wobble = sqrt(2 * squares / (double)path->n);
}

/* The place of the partial in `power`, or −1 if there is none. */
static int find_top(const Path *path)
{
    const double *power = path->power;
    int top = REACH;
    for (int i = REACH - MOST_MISTUNED; i <= REACH + MOST_MISTUNED; i++)
        top = power[i] > power[top] ? i : top;
    double lowest = INFINITY;
    for (int i = top - REACH / 2; i <= top + REACH / 2; i++)
        lowest = MIN(lowest, power[i]);
    return power[top] >= MAX(power[top - 1], power[top + 1]) && power[top] > PROMINENCE * lowest
               ? top
               : -1;
}

/* How far the partial lies from the path, in bands. */
static double mistuning(const Path *path, int top)
{
    double below = path->power[top - 2], above = path->power[top + 2];
    return (top - REACH) / 2.0 + (above - below) / (below + path->power[top] + above);
}

static double mean_power(QvScan *scan, int64_t first, int64_t n, double band)
{
    double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += pow(qv_scan_at(scan, first + i, band), 2);
    return sum / (double)n + 1e-30;
}

/* The power just outside one end of the track, over that of its last quarter inside. */
static double overhang(QvScan *scan, const QvTrack *track, double interval, gboolean at_end)
{
    int64_t n = track->end - track->first, quarter = n / 4 + 1;
    double band = track->bands[at_end ? n - 1 - n / 16 : n / 16];
    int64_t gap = (int64_t)qv_scan_period(scan, band) + 1;
    int64_t first = at_end ? track->end + gap : track->first - gap - EDGE_COLUMNS;
    double outside = mean_power(scan, first, EDGE_COLUMNS, band + interval);
    /* The flank of a neighbour does not count. */
    for (int side = -1; interval != 0 && side <= 1; side += 2)
        if (mean_power(scan, first, EDGE_COLUMNS, band + interval + 1.5 * side) > outside)
            return 0;
    return outside /
           mean_power(scan, at_end ? track->end - quarter : track->first, quarter, band + interval);
}

/* A harmonic shares the note's fate: it does not sound before or after it, nor hold still while the
 * note moves. */
static gboolean is_stranger(QvScan *scan, const QvTrack *track, const Path *path, int top,
                            double interval)
{
    for (int at_end = 0; at_end < 2; at_end++)
        if (overhang(scan, track, 0, at_end) < 0.03 &&
            overhang(scan, track, interval, at_end) > 0.25)
            return TRUE;
    double mean = 0;
    for (int64_t i = 0; i < path->n; i++)
        mean += path->bands[i] / (double)path->n;
    return mean_power(scan, track->first, path->n, mean + (top - REACH) / 2.0) >
           1.3 * path->power[top] / (double)path->n;
}

static double half_bands_in(double hz, double at_hz)
{
    return 2 * QV_SURVEY_PER_OCTAVE * log2(1 + hz / at_hz);
}

/* Goes down from the top to the valley before the next partial. */
static int find_edge(const Path *path, int top, int direction)
{
    double hz = qv_survey_hz(path->bands[path->n / 2]);
    double least = LEAST_HALF_WIDTH,
           most = 2 * LEAST_HALF_WIDTH + 2 * path->wobble + half_bands_in(SKIRT_HZ, hz);
    if (path->wobble > 0.5)
        least += 2 * path->wobble + half_bands_in(VIBRATO_HZ, hz) / 2;
    int width = 0;
    for (int at = top + direction; at >= 0 && at <= 2 * REACH && width < most;
         at += direction, width++)
        if (width >= least && path->power[at] >= path->power[at - direction])
            break;
    return top + direction * width;
}

static void add_point(QvMark *stroke, const QvScan *scan, double column, double band)
{
    QvPoint point = qv_scan_point(scan, column, band);
    g_array_append_val(stroke->points, point);
}

static gboolean is_straight(const double *bands, int64_t from, int64_t to)
{
    for (int64_t i = from + 1; i < to; i++)
        if (fabs(bands[from] +
                 (bands[to] - bands[from]) * (double)(i - from) / (double)(to - from) - bands[i]) >
            STRAIGHT_BANDS)
            return FALSE;
    return TRUE;
}

static QvMark *new_stroke(const QvScan *scan, const QvTrack *track, const Path *path, int top)
{
    int low = find_edge(path, top, -1), high = find_edge(path, top, 1);
    double offset = ((low + high) / 2.0 - REACH) / 2;
    QvMark *stroke = qv_mark_new(QV_MARK_STROKE);
    stroke->hardness = HARDNESS;
    stroke->radius_s = RADIUS_S;
    /* The weight is one half at the valleys. */
    stroke->radius_semitones =
        round(100 * (high - low) / 2.0 * 6 / QV_SURVEY_PER_OCTAVE / ((1 + HARDNESS) / 2)) / 100;
    /* A band rings before and after what is in it. */
    double ring = qv_scan_period(scan, path->bands[0]);
    add_point(stroke, scan, (double)track->first - ring - 1, path->bands[0] + offset);
    for (int64_t from = 0, to = 0; from < path->n; from = ++to) {
        add_point(stroke, scan, (double)(track->first + from), path->bands[from] + offset);
        while (to + 2 < path->n && to - from < QV_SURVEY_COLUMNS &&
               is_straight(path->bands, from, to + 2))
            to++;
    }
    add_point(stroke, scan, (double)track->end + ring, path->bands[path->n - 1] + offset);
    return stroke;
}

/* The noise of an attack has peaks too, but they are over at once. */
static gboolean lasts(QvScan *scan, const QvTrack *track, const Path *path, int top)
{
    int64_t n_clear = 0, n_needed = MIN(path->n / 4, EDGE_COLUMNS);
    for (int64_t i = 0; i < path->n && n_clear < n_needed; i++) {
        double band = path->bands[i] + (top - REACH) / 2.0;
        double beside = qv_scan_quantile(scan, track->first + i, band, REACH, 0.15);
        n_clear += qv_scan_at(scan, track->first + i, band) > 4 * beside + 10 * QV_SCAN_SILENCE;
    }
    return n_clear >= n_needed;
}

/* What the harmonics so far lead one to expect of the next. */
typedef struct {
    double mistuned, stretch; /* in bands; a stiff string's partials grow ever sharper */
    double loudest, last;     /* powers */
    double blur;
    int n_missing;
} Series;

/* How much of a partial lies beside its path. */
static double blur_of(const Path *path, int top)
{
    return MIN(path->power[top - 3], path->power[top + 3]) / path->power[top];
}

/* Other notes have partials near any place, so the further up, the better a partial must fit. */
static gboolean fits(const Series *series, int harmonic, const Path *path, int top)
{
    double off = fabs(mistuning(path, top)), power = path->power[top];
    if (power < LEAST_POWER * series->loudest)
        return FALSE;
    if (harmonic > 4 && series->n_missing > 0 && power > 1.5 * series->last)
        return FALSE;
    if (harmonic <= 4)
        return harmonic == 2 || off < 2 * MOST_OFF;
    gboolean surprises = series->n_missing > 0 || power > 2.5 * series->last;
    return off < (surprises ? MOST_OFF / 2 : MOST_OFF) && blur_of(path, top) < series->blur + 0.15;
}

static QvTrack part_of(const QvTrack *track, QvFrames columns)
{
    return (QvTrack){columns.start, columns.end, track->bands + columns.start - track->first};
}

/* Where a harmonic comes out again from under other notes. */
static void add_later_strokes(QvScan *scan, const QvTrack *track, double interval, int64_t from,
                              GPtrArray *strokes)
{
    g_autofree double *bands = g_new0(double, track->end - track->first);
    while (from < track->end) {
        QvTrack part = part_of(track, qv_envelope_find_uncovered(scan, track, interval, from));
        Path path = {.bands = bands, .n = part.end - part.first};
        from = part.end;
        if (path.n < EDGE_COLUMNS)
            continue;
        lay_path(scan, &part, interval, &path);
        int top = find_top(&path);
        if (top >= 0 && lasts(scan, &part, &path, top))
            g_ptr_array_add(strokes, new_stroke(scan, &part, &path, top));
    }
}

static void add_strokes(QvScan *scan, const QvTrack *track, int n_harmonics, GPtrArray *strokes)
{
    g_autofree double *bands = g_new0(double, track->end - track->first);
    Series series = {0};
    for (int h = 1; h <= n_harmonics && series.n_missing < MOST_MISSING; h++) {
        series.mistuned += series.stretch;
        double interval = QV_SURVEY_PER_OCTAVE * log2(h) + series.mistuned;
        QvTrack part =
            h == 1
                ? *track
                : part_of(track, qv_envelope_find_uncovered(scan, track, interval, track->first));
        Path path = {.bands = bands, .n = part.end - part.first};
        lay_path(scan, &part, interval, &path);
        int top = find_top(&path);
        if (h > 1 && (top < 0 || !fits(&series, h, &path, top) || !lasts(scan, &part, &path, top) ||
                      is_stranger(scan, &part, &path, top, interval))) {
            series.n_missing++;
            continue;
        }
        top = top < 0 ? REACH : top;
        /* A partial that it shares with another note may be off, and must not lead the rest astray.
         */
        double off = mistuning(&path, top);
        off = h == 1 || fabs(off) < MOST_OFF ? off : 0;
        series = (Series){.mistuned = series.mistuned + off,
                          .stretch = h == 1 ? 0 : MAX(0, series.stretch + off / 2),
                          .loudest = MAX(series.loudest, path.power[top]),
                          .last = path.power[top],
                          .blur = blur_of(&path, top)};
        g_ptr_array_add(strokes, new_stroke(scan, &part, &path, top));
        add_later_strokes(scan, track, interval, part.end, strokes);
    }
}

GPtrArray *qv_pick_note(const QvClick *click, gboolean with_harmonics, GError **error)
{
    g_autoptr(QvScan) scan = qv_scan_new(click, error);
    if (!scan)
        return NULL;
    g_autoptr(QvTrack) track = qv_track_new(scan, with_harmonics);
    g_autoptr(GPtrArray) strokes = qv_marks_new(0);
    if (track)
        add_strokes(scan, track, with_harmonics ? MAX_HARMONICS : 1, strokes);
    const char *complaint = track ? NULL : _("There is no partial here. Click on a level line.");
    return qv_scan_finish(scan, complaint, error) ? g_steal_pointer(&strokes) : NULL;
}
