/* A mark gives a weight from 0 to 1 at each time and frequency. Fill one in after qv_mark_new();
 * once it is in a layer it never changes, so snapshots and threads share it. */
#pragma once

#include "io/grey-image.h"

#include <glib.h>
#include <math.h>

typedef enum {
    QV_MARK_ALL,
    QV_MARK_RECT,
    QV_MARK_STROKE,
    QV_MARK_POLYGON,
    QV_MARK_IMAGE,
    QV_MARK_TONAL,
    QV_MARK_TRANSIENT,
    QV_MARK_NOISE,
    QV_MARK_CLICKS,
    QV_MARK_CLIPPED,
    QV_MARK_HUM,
    QV_MARK_NOTE, /* only in a layer of notes, and no part of a mask */
} QvMarkType;

typedef enum {
    QV_MODE_ADD,       /* m += (1 − m)·s·w */
    QV_MODE_ERASE,     /* m *= 1 − s·w */
    QV_MODE_INTERSECT, /* m *= 1 − s·(1 − w) */
    QV_MODE_INVERT,    /* m += (1 − 2m)·s·w */
} QvMarkMode;

typedef struct {
    double time_s, hz;
} QvPoint;

/* low ≤ high. A range that was left out is −INFINITY … INFINITY. */
typedef struct {
    double low, high;
} QvRange;

#define QV_EVERYTHING ((QvRange){-INFINITY, INFINITY})
#define QV_NOTHING ((QvRange){INFINITY, -INFINITY}) /* to join others to */

static inline gboolean qv_ranges_meet(QvRange a, QvRange b)
{
    return MAX(a.low, b.low) <= MIN(a.high, b.high);
}

static inline QvRange qv_ranges_join(QvRange a, QvRange b)
{
    return (QvRange){MIN(a.low, b.low), MAX(a.high, b.high)};
}

typedef enum {
    QV_SCALE_DB,
    QV_SCALE_LINEAR,
} QvImageScale;

/* A note that was played, during its mark's time_s, and what is to happen to it. The mark's points,
 * if it has any, are the curve of its fundamental as it was played. */
typedef struct {
    double hz;        /* the middle of that curve */
    double certainty; /* 0 to 1, of a note that was found; 1 for one that the user has given */
    double semitones, shift_s, gain_db;
    double vibrato, drift; /* factors on the curve's fast and slow parts; 1 leaves them */
    gboolean mute;
    gboolean copy; /* it takes nothing away, and adds the sound of the note that it is a copy of */
    gboolean keep_formants;
} QvNote;

#define QV_DEFAULT_SENSITIVITY 0.5
#define QV_MIN_HUM_HZ 15 /* railways hum at 16.7 Hz */
#define QV_MAX_HUM_HZ 2000

typedef struct QvMark {
    QvMarkType type;
    QvMarkMode mode;
    double strength;
    int harmonics; /* rect, stroke, polygon; 1 is the shape alone */
    int group;     /* stroke: the partials of a picked note share a number above 0 */

    QvRange time_s, freq_hz; /* rect, image */
    GArray *points;          /* stroke, polygon: QvPoint; made empty by qv_mark_new() */
    double radius_s, radius_semitones, hardness; /* stroke */

    double feather_s, feather_semitones; /* rect, polygon: the fade to each side of an edge */
    GArray *pressures; /* stroke: a double for each point, which scales the weight; or empty */

    gboolean negative; /* image: black and white change places */
    char *path;        /* image; absolute */
    QvImageScale scale;
    QvGreyImage *image;         /* owned, unless it is borrowed from `image_owner` */
    struct QvMark *image_owner; /* a reference; NULL but in a copy */

    QvNote note;

    double balance;     /* tonal, transient: −1 … 1, the higher the more counts as tonal */
    QvRange profile_s;  /* noise: a span of it alone, or QV_EVERYTHING to find it unaided */
    double sensitivity; /* the marks that restore: 0 … 1, the higher the more counts as damage */
    double hz;          /* hum: its fundamental, or 0 for the mains */
} QvMark;

/* With the project file's defaults. */
QvMark *qv_mark_new(QvMarkType type);
QvMark *qv_mark_ref(QvMark *mark);
void qv_mark_unref(QvMark *mark);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMark, qv_mark_unref)

/* A copy to change. */
QvMark *qv_mark_copy(const QvMark *mark);

QvMark *qv_mark_new_all(QvMarkMode mode, double strength);
QvMark *qv_mark_new_span(QvMarkMode mode, QvRange time_s); /* a rect over all frequencies */

/* An empty array that holds a reference to each of its marks. */
GPtrArray *qv_marks_new(guint n_reserved);

/* Can it raise a mask from 0? */
static inline gboolean qv_mark_selects(const QvMark *mark)
{
    return mark->mode == QV_MODE_ADD || mark->mode == QV_MODE_INVERT;
}

/* Does its weight follow from the sound, and not from a shape? */
static inline gboolean qv_mark_listens(const QvMark *mark)
{
    return mark->type >= QV_MARK_TONAL && mark->type <= QV_MARK_HUM;
}

/* Does it stand for a kind of damage? Such a mark listens too. */
static inline gboolean qv_mark_restores(const QvMark *mark)
{
    return mark->type >= QV_MARK_NOISE && mark->type <= QV_MARK_HUM;
}

static inline gboolean qv_mark_has_profile(const QvMark *mark)
{
    return mark->type == QV_MARK_NOISE && !isinf(mark->profile_s.low);
}

/* Outside these ranges the weight is 0. For a note, they hold its fundamental as it was played. */
void qv_mark_bounds(const QvMark *mark, QvRange *time_s, QvRange *freq_hz);

/* Equal for marks that give the same mask, and for notes that sound the same. Never 0. */
guint64 qv_mark_digest(const QvMark *mark);
