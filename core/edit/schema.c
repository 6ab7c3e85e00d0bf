#include "edit/schema.h"

#include "edit/note.h"

#define MAX_S 1e9
#define MAX_HZ 1e7

#define STROKE (1U << QV_MARK_STROKE)
#define RECT (1U << QV_MARK_RECT)
#define POLYGON (1U << QV_MARK_POLYGON)
#define IMAGE (1U << QV_MARK_IMAGE)
#define SPLIT (1U << QV_MARK_TONAL | 1U << QV_MARK_TRANSIENT)
#define NOISE (1U << QV_MARK_NOISE)
#define HUM (1U << QV_MARK_HUM)
#define DAMAGE (NOISE | HUM | 1U << QV_MARK_CLICKS | 1U << QV_MARK_CLIPPED)

/* A key that is named as its field is. */
#define KEY(type, field, of_kind)                                                                  \
    .name = #field, .kind = QV_KEY_##of_kind, .offset = offsetof(type, field)
#define MIX_KEY(base, field, of_kind)                                                              \
    .name = #field, .kind = QV_KEY_##of_kind, .offset = (base) + offsetof(QvMix, field)
#define MIX_KEYS(base)                                                                             \
    {MIX_KEY(base, gain_db, NUMBER), .low = -200, .high = 100}, {MIX_KEY(base, mute, BOOLEAN)},    \
    {                                                                                              \
        MIX_KEY(base, solo, BOOLEAN)                                                               \
    }

static const char *const TYPES[] = {"all",       "rect",  "stroke", "polygon", "image", "tonal",
                                    "transient", "noise", "clicks", "clipped", "hum",   NULL};
static const char *const MODES[] = {"add", "erase", "intersect", "invert", NULL};
static const char *const SCALES[] = {"db", "linear", NULL};
static const char *const FREQUENCY_SCALES[] = {"constant-q", "variable-q", "erb",
                                               "mel",        "bark",       NULL};
static const char *const PHASES[] = {"locked", "plain", NULL};
const char *const qv_focus_words[] = {"pitch", "time", "auto", NULL};
const char *const qv_bank_words[] = {"auto", "long", "short", NULL};
static const char *const WINDOWS[] = {"hann", "blackman-harris", NULL};

const QvKey qv_mark_keys[] = {
    {KEY(QvMark, type, WORD), .words = TYPES, .required = TRUE},
    {KEY(QvMark, mode, WORD), .words = MODES},
    {KEY(QvMark, strength, NUMBER), .high = 1},
    {KEY(QvMark, harmonics, INTEGER), .low = 1, .high = 256, .mark_types = RECT | STROKE | POLYGON},
    {KEY(QvMark, time_s, RANGE), .low = -MAX_S, .high = MAX_S, .mark_types = RECT | IMAGE},
    {KEY(QvMark, freq_hz, RANGE), .high = MAX_HZ, .mark_types = RECT | IMAGE},
    {KEY(QvMark, radius_s, NUMBER), .low = 1e-7, .high = MAX_S, .mark_types = STROKE},
    {KEY(QvMark, radius_semitones, NUMBER), .low = 1e-3, .high = 240, .mark_types = STROKE},
    {KEY(QvMark, hardness, NUMBER), .high = 1, .mark_types = STROKE},
    {KEY(QvMark, points, POINTS), .low = -MAX_S, .high = MAX_S, .mark_types = STROKE | POLYGON,
     .required = TRUE},
    {KEY(QvMark, pressures, NUMBERS), .high = 1, .mark_types = STROKE},
    {KEY(QvMark, group, INTEGER), .high = G_MAXINT, .mark_types = STROKE, .omit_zero = TRUE},
    {KEY(QvMark, feather_s, NUMBER), .high = MAX_S, .mark_types = RECT | POLYGON,
     .omit_zero = TRUE},
    {KEY(QvMark, feather_semitones, NUMBER), .high = 240, .mark_types = RECT | POLYGON,
     .omit_zero = TRUE},
    {KEY(QvMark, negative, BOOLEAN), .mark_types = IMAGE},
    {KEY(QvMark, path, PATH), .mark_types = IMAGE, .required = TRUE},
    {KEY(QvMark, scale, WORD), .words = SCALES, .mark_types = IMAGE},
    {KEY(QvMark, balance, NUMBER), .low = -1, .high = 1, .mark_types = SPLIT},
    {KEY(QvMark, profile_s, RANGE), .low = -MAX_S, .high = MAX_S, .mark_types = NOISE},
    {KEY(QvMark, sensitivity, NUMBER), .high = 1, .mark_types = DAMAGE},
    {KEY(QvMark, hz, NUMBER), .low = QV_MIN_HUM_HZ, .high = QV_MAX_HUM_HZ, .mark_types = HUM,
     .omit_zero = TRUE},
    {0},
};

#define NOTE_KEY(field, of_kind)                                                                   \
    .name = #field, .kind = QV_KEY_##of_kind, .offset = offsetof(QvMark, note.field)

static const QvKey NOTE_KEYS[] = {
    {KEY(QvMark, time_s, RANGE), .low = -MAX_S, .high = MAX_S, .required = TRUE},
    {NOTE_KEY(hz, NUMBER), .low = QV_MIN_NOTE_HZ, .high = MAX_HZ, .required = TRUE},
    {NOTE_KEY(semitones, NUMBER), .low = -QV_MAX_SEMITONES, .high = QV_MAX_SEMITONES},
    {NOTE_KEY(gain_db, NUMBER), .low = -200, .high = 100},
    {NOTE_KEY(mute, BOOLEAN)},
    {NOTE_KEY(shift_s, NUMBER), .low = -QV_MAX_SHIFT_S, .high = QV_MAX_SHIFT_S},
    {NOTE_KEY(copy, BOOLEAN)},
    {NOTE_KEY(keep_formants, BOOLEAN)},
    {NOTE_KEY(vibrato, NUMBER), .high = QV_MAX_NOTE_FACTOR, .omit_one = TRUE},
    {NOTE_KEY(drift, NUMBER), .high = QV_MAX_NOTE_FACTOR, .omit_one = TRUE},
    {NOTE_KEY(certainty, NUMBER), .high = 1, .omit_one = TRUE},
    {.name = "curve",
     .kind = QV_KEY_POINTS,
     .offset = offsetof(QvMark, points),
     .low = -MAX_S,
     .high = MAX_S},
    {0},
};

const QvKey qv_layer_keys[] = {
    {KEY(QvLayer, name, TEXT)},
    {KEY(QvLayer, colour, COLOUR)},
    MIX_KEYS(offsetof(QvLayer, mix)),
    {KEY(QvLayer, semitones, NUMBER), .low = -QV_MAX_SEMITONES, .high = QV_MAX_SEMITONES},
    {KEY(QvLayer, phase, WORD), .words = PHASES},
    {KEY(QvLayer, bank, WORD), .words = qv_bank_words, .omit_zero = TRUE},
    {KEY(QvLayer, keep_formants, BOOLEAN)},
    {KEY(QvLayer, shift_s, NUMBER), .low = -QV_MAX_SHIFT_S, .high = QV_MAX_SHIFT_S},
    {KEY(QvLayer, copy, BOOLEAN)},
    {KEY(QvLayer, replace, BOOLEAN)},
    {KEY(QvLayer, heal, BOOLEAN)},
    {KEY(QvLayer, hidden, BOOLEAN)},
    {KEY(QvLayer, locked, BOOLEAN)},
    {KEY(QvLayer, channels, CHANNELS), .high = 63},
    {KEY(QvLayer, focus, WORD), .words = qv_focus_words, .omit_zero = TRUE},
    {KEY(QvLayer, marks, MARKS)},
    {.name = "notes",
     .kind = QV_KEY_MARKS,
     .offset = offsetof(QvLayer, marks),
     .members = NOTE_KEYS},
    {0},
};

static const QvKey SOURCE_KEYS[] = {
    {.name = "path", .kind = QV_KEY_PATH, .offset = offsetof(QvProject, source_path)},
    {.name = "fingerprint", .kind = QV_KEY_TEXT, .offset = offsetof(QvProject, source_fingerprint)},
    {0},
};
static const QvKey REMAINDER_KEYS[] = {MIX_KEYS(0), {0}};
static const QvKey TRANSFORM_KEYS[] = {
    {KEY(QvTransformSettings, bins_per_octave, INTEGER), .low = 1, .high = QV_MAX_BINS_PER_OCTAVE},
    {KEY(QvTransformSettings, min_hz, NUMBER), .low = 1, .high = MAX_HZ},
    {KEY(QvTransformSettings, max_hz, NUMBER), .low = 1, .high = MAX_HZ},
    {KEY(QvTransformSettings, overlap, NUMBER), .low = 1, .high = QV_MAX_OVERLAP},
    {KEY(QvTransformSettings, window, WORD), .words = WINDOWS},
    {KEY(QvTransformSettings, scale, WORD), .words = FREQUENCY_SCALES, .omit_zero = TRUE},
    {KEY(QvTransformSettings, offset_hz, NUMBER), .low = 0.1, .high = QV_MAX_OFFSET_HZ},
    {0},
};

const QvKey qv_project_keys[] = {
    {.name = "qanvas", .kind = QV_KEY_VERSION, .required = TRUE},
    {.name = "source", .kind = QV_KEY_OBJECT, .members = SOURCE_KEYS},
    {KEY(QvProject, transform, OBJECT), .members = TRANSFORM_KEYS},
    {.name = "layers", .kind = QV_KEY_LAYERS},
    {KEY(QvProject, remainder, OBJECT), .members = REMAINDER_KEYS},
    {0},
};

gboolean qv_key_applies(const QvKey *key, const void *object)
{
    return !key->mark_types || key->mark_types >> ((const QvMark *)object)->type & 1;
}
