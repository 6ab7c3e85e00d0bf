#include "pick/envelope.h"

/* Levels are amplitudes, and these are their ratios. */
#define STRIKE_RISE 2         /* no beat rises so far over its last moments */
#define NOISY_STRIKE_RISE 1.5 /* enough if an attack comes with it */
#define ATTACK_RISE 4         /* of the bands around */
#define COVER_RISE 2.5        /* from here on, a harmonic is mostly another note's */
#define RELEASE_FALL 0.33     /* within FALL_S; a free string or bar is slower */
#define STILL_FALLING 0.8     /* in the same time, as a room's ring is */
#define BEAT_RETURN 0.5       /* a beat comes back at least so far, within BEAT_S */
#define AFTERSOUND 0.14       /* a struck string falls quickly to about this, and then rings on */
#define SUNK 4                /* over the floor; less is hardly a line in the picture */
#define WITNESS 0.03          /* of the fundamental; a fainter harmonic may be noise */

#define MEMORY_S 0.2
#define FALL_S 0.15
#define BEAT_S 0.6
#define N_WITNESSES 5 /* harmonics; a release is in all of them, and a beat in one */

typedef struct {
    QvScan *scan;
    const QvTrack *track;
    double interval;            /* of the partial over the track, in bands */
    int64_t rise, fall, memory; /* in columns: for a strike, a release, and a look back */
} Envelope;

static Envelope envelope_of(QvScan *scan, const QvTrack *track, double interval)
{
    double period = qv_scan_period(scan, track->bands[(track->end - track->first) / 2] + interval);
    return (Envelope){scan,
                      track,
                      interval,
                      .rise = 3 + (int64_t)(1.5 * period),
                      .fall = MAX(qv_scan_columns_in(scan, FALL_S), (int64_t)period),
                      .memory = qv_scan_columns_in(scan, MEMORY_S)};
}

/* Beyond the track's ends, it stays where they are. */
static double band_at(const Envelope *self, int64_t column)
{
    const QvTrack *track = self->track;
    return track->bands[CLAMP(column, track->first, track->end - 1) - track->first] +
           self->interval;
}

static double level_at(const Envelope *self, int64_t column)
{
    return qv_scan_peak_near(self->scan, column, band_at(self, column));
}

/* The least and the greatest level between two columns, in either order. */
static QvRange levels_in(const Envelope *self, int64_t a, int64_t b)
{
    QvRange levels = QV_NOTHING;
    for (int64_t n = MIN(a, b); n <= MAX(a, b); n++) {
        double level = level_at(self, n);
        levels = qv_ranges_join(levels, (QvRange){level, level});
    }
    return levels;
}

static double around_at(const Envelope *self, int64_t column)
{
    return qv_scan_floor(self->scan, column, band_at(self, column));
}

static gboolean has_attack(const Envelope *self, int64_t first, int64_t last)
{
    double least = INFINITY;
    for (int64_t n = first; n <= last; n++) {
        double around = around_at(self, n);
        if (around > ATTACK_RISE * least)
            return TRUE;
        least = MIN(least, around);
    }
    return FALSE;
}

/* How far the level lies over that of its last moments, once an attack would be over. */
static double rise_at(const Envelope *self, int64_t column)
{
    double after = level_at(self, column + self->rise);
    if (after <= level_at(self, column))
        return 1;
    return MIN(after, 2 * level_at(self, column + self->rise + self->memory / 2)) /
           (levels_in(self, column - self->memory, column).high + QV_SCAN_SILENCE);
}

static gboolean is_struck(const Envelope *self, int64_t column)
{
    double rise = rise_at(self, column);
    return rise > STRIKE_RISE ||
           (rise > NOISY_STRIKE_RISE && has_attack(self, column - self->rise, column + self->rise));
}

static void cut_at_strikes(const Envelope *self, int64_t clicked, QvFrames *note)
{
    for (int64_t n = note->start + self->memory / 2 + self->rise; n + self->rise < note->end; n++) {
        if (!is_struck(self, n))
            continue;
        if (n > clicked + self->rise) {
            note->end = n + self->rise / 3;
            return;
        }
        note->start = MIN(n, clicked);
    }
}

static gboolean harmonics_fall(const Envelope *self, int64_t top, int64_t bottom)
{
    int n_falling = 0;
    for (int h = 2; h <= N_WITNESSES; h++) {
        Envelope harmonic = *self;
        harmonic.interval = QV_SURVEY_PER_OCTAVE * log2(h);
        double before = levels_in(&harmonic, top - (bottom - top) / 4, top).low;
        n_falling += before > WITNESS * level_at(self, top) &&
                     level_at(&harmonic, bottom) < RELEASE_FALL * before;
    }
    return 2 * n_falling >= N_WITNESSES - 1;
}

/* If the harmonics have no part in a fall, it is a beat unless it is deep and lasts. */
static gboolean is_beat(const Envelope *self, int64_t top, int64_t bottom, double loudest)
{
    int64_t direction = bottom < top ? -1 : 1;
    int64_t later = bottom + direction * qv_scan_columns_in(self->scan, BEAT_S);
    double before = level_at(self, top);
    double left = level_at(self, bottom);
    gboolean is_deep = left < AFTERSOUND * loudest || left < SUNK * around_at(self, bottom);
    return !harmonics_fall(self, top, bottom) &&
           (!is_deep || levels_in(self, bottom, later).high > BEAT_RETURN * before);
}

/* Is what is left after a strike's first quick fall the note's own? It is, if nothing else can have
 * put it there. */
static gboolean rings_on(const Envelope *self, int64_t start, int64_t bottom)
{
    double left = levels_in(self, bottom, bottom + self->fall).high;
    if (left > AFTERSOUND * levels_in(self, start, bottom).high)
        return TRUE;
    return level_at(self, start - self->rise) < left / 2 &&
           !has_attack(self, start + self->rise, bottom + 2 * self->fall);
}

/* Where a fall that is under way has ended. */
static int64_t find_bottom(const Envelope *self, int64_t column, int64_t direction, int64_t last)
{
    int64_t step = direction * self->fall;
    double each_column = pow(STILL_FALLING, 1 / (double)self->fall);
    while (direction * (last - column) > 0 &&
           (level_at(self, column + direction) < each_column * level_at(self, column) ||
            levels_in(self, column + step / 2, column + step).high <
                STILL_FALLING * levels_in(self, column - step / 4, column).high))
        column += direction;
    return column;
}

/* The last column before the level has dropped for good, going from `from` towards `last`.
 * Backwards, that is where the note began. */
static int64_t find_release(const Envelope *self, int64_t from, int64_t last, int64_t start)
{
    int64_t direction = last < from ? -1 : 1, step = direction * self->fall;
    for (int64_t n = from; direction * (last - n - step) > 0; n += direction) {
        /* The spike of another note's attack is no height to fall from. */
        double top = MIN(level_at(self, n), 1.5 * level_at(self, n - step / 3));
        if (level_at(self, n + step) > RELEASE_FALL * top)
            continue;
        int64_t bottom = find_bottom(self, n + step, direction, last);
        gboolean is_first_fall = direction > 0 && n - start < self->rise + self->memory;
        if (!is_beat(self, n, bottom, levels_in(self, direction > 0 ? start : from, n).high) &&
            !(is_first_fall && rings_on(self, start, bottom)))
            return bottom;
        n = bottom;
    }
    return last;
}

QvFrames qv_envelope_find_note(QvScan *scan, const QvTrack *track, int64_t clicked)
{
    Envelope self = envelope_of(scan, track, 0);
    QvFrames note = {track->first, track->end};
    cut_at_strikes(&self, clicked, &note);
    note.start = find_release(&self, clicked, note.start, note.start);
    /* The click may be in the fall itself. */
    int64_t from = MAX(note.start, clicked - self.fall);
    note.end = 1 + MAX(clicked, find_release(&self, from, MAX(from, note.end - 1), note.start));
    return note;
}

QvFrames qv_envelope_find_uncovered(QvScan *scan, const QvTrack *track, double interval,
                                    int64_t from)
{
    Envelope own = envelope_of(scan, track, 0), harmonic = envelope_of(scan, track, interval);
    QvFrames clear = {from, track->end};
    if (from > track->first && from < track->end) {
        int64_t before = from - harmonic.rise - own.memory;
        double share = levels_in(&harmonic, before, before + own.memory).low /
                       (level_at(&own, before) + QV_SCAN_SILENCE);
        clear.start = MIN(from + 2 * harmonic.rise, track->end);
        while (clear.start < track->end &&
               levels_in(&harmonic, clear.start, clear.start + own.memory).high >
                   STRIKE_RISE * share * level_at(&own, clear.start))
            clear.start++;
    }
    for (int64_t n = clear.start + own.memory + own.rise; n + harmonic.rise < track->end; n++) {
        double rise = rise_at(&harmonic, n);
        if (rise > COVER_RISE && rise > COVER_RISE * MAX(1, rise_at(&own, n))) {
            clear.end = n;
            break;
        }
    }
    return clear;
}
