/* Reads notes off the piano roll. Whether a note starts in a column follows from the cells near it
 * alone, never from notes found earlier, so pieces agree at their seams. */
#include "transcribe.h"

#include "edit/note.h"
#include "transcribe/pitch-curve.h"

#define PIECE_COLUMNS ((int64_t)QV_TRANSCRIBE_PIECE_S * QV_COLUMNS_PER_S)
#define SHORTEST_COLUMNS 3
#define LONGEST_COLUMNS (120 * QV_COLUMNS_PER_S)
#define SAME_PITCH_BANDS 2

#define LEAST_CERTAINTY 0.2
#define PEAK_COLUMNS 3   /* a start is the strongest within so many to each side, */
#define RIDGE_COLUMNS 10 /* and within so many unless there is a dip between */
#define DIP 0.5
#define SWELL_COLUMNS 8 /* a note without an attack is known by sounding after and not before */
#define SWELL_WORTH 0.55
#define BODY_COLUMNS 6
#define SOUNDING 0.3
#define PROMINENCE_DB 11  /* of a partial over its surroundings; noise stays below */
#define FALL_DB 28        /* from its loudest, after which a partial no longer keeps a note going */
#define STILL_COLUMNS 5   /* to each side, a level changes by less than this */
#define UNSTRUCK_DB 2     /* where a key is not struck again, */
#define UNDAMPED_DB 5     /* and by less than this where a note rings on */
#define GAP_COLUMNS 5     /* of not sounding end a note */
#define SPLASH_COLUMNS 20 /* another note's attack may hide a ring for so long, */
#define RESUMED_DB 3.5F   /* if it comes back at about its level */
#define LEGATO_COLUMNS 4  /* a note that ends so near the start of another ends exactly there, */
#define LEGATO_KEYS 7     /* if it is within a fifth */

#define CLICK_COLUMNS 4      /* to each side */
#define CLICK_LEAST_LEVEL 60 /* −104 dB */
#define CLICK_RISE_DB 12     /* a clicked note starts where it was so much softer */

struct QvTranscriber {
    QvSource *source;
    QvNetwork *network;
};

typedef struct {
    int64_t column;
    int key;
} Place;

QvTranscriber *qv_transcriber_new(QvSource *source)
{
    QvTranscriber *transcriber = g_new(QvTranscriber, 1);
    *transcriber = (QvTranscriber){qv_source_ref(source), qv_network_new()};
    return transcriber;
}

void qv_transcriber_free(QvTranscriber *transcriber)
{
    if (!transcriber)
        return;
    qv_source_unref(transcriber->source);
    qv_network_free(transcriber->network);
    g_free(transcriber);
}

static const QvCell *cell_at(QvPianoRoll *roll, Place at, int later)
{
    return qv_piano_roll_cell(roll, at.column + later, at.key);
}

static double mean_sounding(QvPianoRoll *roll, Place at, int from, int to)
{
    double sum = 0;
    for (int i = from; i < to; i++)
        sum += cell_at(roll, at, i)->chances.sounds;
    return sum / (to - from);
}

static double start_strength(QvPianoRoll *roll, Place at)
{
    const QvChances *chances = &cell_at(roll, at, 0)->chances;
    double attack = 0.6 * chances->starts_nearby + 0.4 * chances->starts_here;
    if (chances->sounds < SOUNDING)
        return attack;
    double before = 0; /* a glide comes from the next key */
    for (int key = at.key - 1; key <= at.key + 1; key++)
        before = fmax(before, mean_sounding(roll, (Place){at.column, key}, -SWELL_COLUMNS, 0));
    return fmax(attack, SWELL_WORTH * (mean_sounding(roll, at, 0, SWELL_COLUMNS) - before));
}

/* A pitch between two keys shows on both. */
static gboolean is_peak(QvPianoRoll *roll, Place at, double strength)
{
    int band = cell_at(roll, at, 1)->band;
    for (int way = -1; way <= 1; way += 2)
        for (int i = 0; i <= RIDGE_COLUMNS; i++) {
            double ridge = 0;
            for (int key = at.key - 1; key <= at.key + 1; key++) {
                Place other = {at.column + (int64_t)way * i, key};
                if (key != at.key && abs(cell_at(roll, other, 1)->band - band) > SAME_PITCH_BANDS)
                    continue;
                double rival = start_strength(roll, other);
                if (rival > strength || (rival == strength && (i ? way < 0 : key < at.key)))
                    return FALSE;
                ridge = fmax(ridge, rival);
            }
            if (i >= PEAK_COLUMNS && ridge < DIP * strength)
                break;
        }
    return TRUE;
}

/* Nothing can have been struck or released on a partial whose level holds still. */
static gboolean holds_level(QvPianoRoll *roll, Place at, double within_db)
{
    int least = G_MAXINT, most = 0;
    for (int i = -STILL_COLUMNS; i <= STILL_COLUMNS; i++) {
        least = MIN(least, cell_at(roll, at, i)->level);
        most = MAX(most, cell_at(roll, at, i)->level);
    }
    return (double)QV_LEVEL_STEP_DB * (most - least) < within_db;
}

/* 0 if no note starts there. */
static double start_certainty(QvPianoRoll *roll, Place at)
{
    double strength = start_strength(roll, at);
    if (strength < LEAST_CERTAINTY / 2 || !is_peak(roll, at, strength))
        return 0;
    double body = mean_sounding(roll, at, 1, 1 + BODY_COLUMNS);
    double certainty = round(100 * strength * sqrt(strength) * sqrt(body)) / 100;
    /* A doubtful start does not end the note that sounds, and would lie on top of it. */
    gboolean is_taken = mean_sounding(roll, at, -SWELL_COLUMNS, -PEAK_COLUMNS) > 0.5;
    if (is_taken && holds_level(roll, at, UNSTRUCK_DB))
        return 0;
    return certainty >= (is_taken ? QV_USUAL_CERTAINTY : LEAST_CERTAINTY) ? certainty : 0;
}

/* The key on which a note that was at `band` sounds best. */
static int follow_pitch(QvPianoRoll *roll, Place at, int band)
{
    int best = at.key;
    float most = cell_at(roll, at, 0)->chances.sounds;
    if (most > 0.5)
        return best;
    most = MAX(most, (float)SOUNDING);
    for (int key = at.key - 1; key <= at.key + 1; key += 2) {
        const QvCell *cell = qv_piano_roll_cell(roll, at.column, key);
        if (abs(cell->band - band) <= SAME_PITCH_BANDS && cell->chances.sounds > most) {
            best = key;
            most = cell->chances.sounds;
        }
    }
    return best;
}

static gboolean is_struck_again(QvPianoRoll *roll, Place at, double certainty)
{
    int band = cell_at(roll, at, 1)->band;
    /* One that sounds on through a start nearly a semitone away is another note. */
    int reach = cell_at(roll, at, SWELL_COLUMNS)->chances.sounds > 0.5 ? 1 : SAME_PITCH_BANDS;
    for (int key = at.key - 1; key <= at.key + 1; key++) {
        Place other = {at.column, key};
        if ((key == at.key || abs(cell_at(roll, other, 1)->band - band) <= reach) &&
            start_certainty(roll, other) >= MIN(certainty, QV_USUAL_CERTAINTY))
            return TRUE;
    }
    return FALSE;
}

/* How many columns after `end` the next note of a legato line starts; 0 if there is none. */
static int legato_offset(QvPianoRoll *roll, Place end)
{
    for (int i = 0; i <= 2 * LEGATO_COLUMNS; i++) {
        int later = i % 2 ? -(i + 1) / 2 : i / 2;
        for (int key = end.key - LEGATO_KEYS; key <= end.key + LEGATO_KEYS; key++)
            if (start_certainty(roll, (Place){end.column + later, key}) >= QV_USUAL_CERTAINTY)
                return later;
    }
    return 0;
}

/* Beside louder notes, the network soon doubts one that is dying away. Its fundamental tells. */
static gboolean is_ringing(const QvCell *cell, int top_level)
{
    return QV_LEVEL_STEP_DB * (float)(cell->level - cell->surroundings) > PROMINENCE_DB &&
           QV_LEVEL_STEP_DB * (float)(top_level - cell->level) < FALL_DB;
}

/* Its band in each column. */
static GArray *follow_note(QvPianoRoll *roll, Place at, double certainty)
{
    GArray *bands = g_array_new(FALSE, FALSE, sizeof(double));
    int band = cell_at(roll, at, 1)->band, length = SHORTEST_COLUMNS, top = 0, ring_level = 0;
    int64_t first_column = at.column;
    for (int i = 0; i < MIN(length + SPLASH_COLUMNS, LONGEST_COLUMNS); i++, at.column++) {
        if (i >= SHORTEST_COLUMNS) {
            if (is_struck_again(roll, at, certainty))
                break;
            gboolean is_unbroken = i < length + GAP_COLUMNS;
            if (is_unbroken)
                at.key = follow_pitch(roll, at, band);
            const QvCell *cell = cell_at(roll, at, 0);
            top = MAX(top, cell->level);
            gboolean sounds = is_unbroken && cell->chances.sounds >= MIN(SOUNDING, certainty / 2);
            if (sounds)
                band = cell->band;
            gboolean rings =
                is_ringing(cell, top) && holds_level(roll, at, UNDAMPED_DB) &&
                (sounds || QV_LEVEL_STEP_DB * (float)abs(cell->level - ring_level) < RESUMED_DB);
            if (rings)
                ring_level = cell->level;
            if (sounds || rings)
                length = i + 1;
        }
        double value = band;
        g_array_append_val(bands, value);
    }
    length += legato_offset(roll, (Place){first_column + length, at.key});
    return g_array_set_size(bands, (guint)CLAMP(length, SHORTEST_COLUMNS, (int)bands->len));
}

/* NULL if it lies outside the recording. */
static QvMark *note_new(const QvTranscriber *transcriber, QvPianoRoll *roll, int64_t column,
                        GArray *bands, double certainty)
{
    double duration_s = floor(1000 * qv_source_duration_s(transcriber->source)) / 1000;
    int64_t first = MAX(0, column);
    int64_t end = MIN(column + bands->len, (int64_t)ceil(duration_s * QV_COLUMNS_PER_S));
    if (end - first < 2)
        return NULL;
    QvRange time_s = {(double)first / QV_COLUMNS_PER_S,
                      MIN((double)end / QV_COLUMNS_PER_S, duration_s)};
    QvMark *note = qv_note_new(time_s, 0);
    note->note.certainty = certainty;
    qv_measure_pitch(note, roll, first, &g_array_index(bands, double, first - column),
                     (int)(end - first));
    return note;
}

GPtrArray *qv_transcriber_find(const QvTranscriber *transcriber, int64_t piece, GError **error)
{
    g_autoptr(QvPianoRoll) roll = qv_piano_roll_new(transcriber->source, transcriber->network);
    g_autoptr(GPtrArray) notes = qv_marks_new(0);
    /* A note at the very start may be placed just before it. */
    int64_t first = piece == 0 ? -PEAK_COLUMNS : piece * PIECE_COLUMNS;
    int64_t end = MIN((piece + 1) * PIECE_COLUMNS,
                      (int64_t)(qv_source_duration_s(transcriber->source) * QV_COLUMNS_PER_S));
    for (Place at = {first, 0}; at.column < end; at.column++)
        for (at.key = 0; at.key < QV_N_KEYS; at.key++) {
            double certainty = start_certainty(roll, at);
            if (certainty == 0)
                continue;
            g_autoptr(GArray) bands = follow_note(roll, at, certainty);
            QvMark *note = note_new(transcriber, roll, at.column, bands, certainty);
            if (note)
                g_ptr_array_add(notes, note);
        }
    return qv_piano_roll_check(roll, error) ? g_steal_pointer(&notes) : NULL;
}

/* Moves to the loudest partial within a key of the click. FALSE if there is none. */
static gboolean snap_to_partial(QvPianoRoll *roll, Place *click)
{
    const int n = 2 * CLICK_COLUMNS + 1;
    int key = click->key, loudest = CLICK_LEAST_LEVEL * n;
    gboolean found = FALSE;
    for (Place at = {click->column, key - 1}; at.key <= key + 1; at.key++) {
        int level = 0, surroundings = 0;
        for (int i = -CLICK_COLUMNS; i <= CLICK_COLUMNS; i++) {
            level += cell_at(roll, at, i)->level;
            surroundings += cell_at(roll, at, i)->surroundings;
        }
        double prominence_db = (double)QV_LEVEL_STEP_DB * (level - surroundings) / n;
        if (level > loudest && (prominence_db > PROMINENCE_DB ||
                                mean_sounding(roll, at, 0, CLICK_COLUMNS) > SOUNDING)) {
            loudest = level;
            *click = at;
            found = TRUE;
        }
    }
    return found;
}

/* How many columns the clicked partial goes on for, that way. The network has missed this note, so
 * levels decide, and it only tells where the key is struck. */
static int partial_reach(QvPianoRoll *roll, Place click, int way, double fall_db)
{
    int top = 0, n = 0;
    for (Place at = click; n < LONGEST_COLUMNS / 2; n++, at.column += way) {
        int level = cell_at(roll, at, 0)->level;
        top = MAX(top, level);
        if ((double)QV_LEVEL_STEP_DB * (top - level) > fall_db)
            return n - (way < 0);
        if ((way < 0 || n >= SHORTEST_COLUMNS) &&
            is_struck_again(roll, at, way < 0 ? LEAST_CERTAINTY : QV_USUAL_CERTAINTY))
            break;
    }
    return n;
}

QvMark *qv_transcriber_find_at(const QvTranscriber *transcriber, QvPoint at, GError **error)
{
    g_autoptr(QvPianoRoll) roll = qv_piano_roll_new(transcriber->source, transcriber->network);
    g_autoptr(QvMark) note = NULL;
    double key = round(12 * log2(at.hz / QV_LOWEST_KEY_HZ));
    if (!(key >= 0 && key < QV_N_KEYS)) {
        g_set_error(error, QV_ERROR, QV_ERROR_RANGE, "Notes lie between %.0f and %.0f Hz",
                    QV_LOWEST_KEY_HZ, qv_key_band_hz(qv_key_band(QV_N_KEYS - 1)));
        return NULL;
    }
    gboolean is_inside = at.time_s >= 0 && at.time_s < qv_source_duration_s(transcriber->source);
    Place click = {is_inside ? llround(at.time_s * QV_COLUMNS_PER_S) : 0, (int)key};
    if (is_inside && snap_to_partial(roll, &click)) {
        int before = partial_reach(roll, click, -1, CLICK_RISE_DB);
        int after = MAX(SHORTEST_COLUMNS, partial_reach(roll, click, 1, FALL_DB));
        g_autoptr(GArray) bands = g_array_new(FALSE, FALSE, sizeof(double));
        for (int i = -before; i < after; i++) {
            double band = cell_at(roll, click, i)->band;
            g_array_append_val(bands, band);
        }
        note = note_new(transcriber, roll, click.column - before, bands, 1);
    }
    if (!qv_piano_roll_check(roll, error))
        return NULL;
    if (!note)
        g_set_error_literal(error, QV_ERROR, QV_ERROR_RANGE, "No note sounds here");
    return g_steal_pointer(&note);
}
