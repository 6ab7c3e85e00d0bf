/* What notes are found in: a few seconds of the recording as a constant-Q picture, and as mono
 * sound at a low rate. Excerpts lie on a fixed grid, so that every piece sees the same values at
 * the same time. training/examples.py mirrors the layout of a column. */
#pragma once

#include "io/source.h"

#include <math.h>

#define QV_COLUMNS_PER_S 50
#define QV_EXCERPT_COLUMNS 125
#define QV_CONTEXT_COLUMNS 15 /* how far the network looks to each side */
#define QV_EXCERPT_RATE_HZ 16000
#define QV_COLUMN_FRAMES (QV_EXCERPT_RATE_HZ / QV_COLUMNS_PER_S)

#define QV_N_KEYS 88 /* the piano's */
#define QV_LOWEST_KEY_HZ 27.5
#define QV_BANDS_PER_KEY 3
#define QV_LOWEST_KEY_BAND 91 /* empty bands below and above let any key read any partial */
#define QV_ROW_BANDS 480
#define QV_LEVEL_STEP_DB 0.6F

typedef enum {
    QV_ROW_NARROW, /* sharp in pitch */
    QV_ROW_QUICK,  /* sharp in time */
    QV_ROW_BROAD,  /* the mean of the quick levels over two octaves, which shows attacks */
    QV_N_ROWS,
} QvRowKind;

typedef struct {
    guint8 levels[QV_N_ROWS][QV_ROW_BANDS]; /* in steps of QV_LEVEL_STEP_DB; 0 is silence */
    guint8 loudest;                         /* of the narrow levels within the context */
    /* Which of its bands fits each key's partials best, whatever the tuning: −1, 0 or 1. */
    gint8 tuning[QV_N_KEYS];
    guint8 audible[QV_N_KEYS]; /* whether a note there is worth looking for */
} QvColumn;

typedef struct {
    /* Its own follow the context, and only they have more than levels. */
    QvColumn columns[QV_CONTEXT_COLUMNS + QV_EXCERPT_COLUMNS + QV_CONTEXT_COLUMNS];
    float sound[QV_EXCERPT_COLUMNS * QV_COLUMN_FRAMES];
} QvExcerpt;

/* Column c is centred on c / QV_COLUMNS_PER_S seconds. */
gboolean qv_excerpt_read(QvExcerpt *excerpt, QvSource *source, int64_t first_column,
                         GError **error);

static inline int qv_key_band(int key)
{
    return QV_LOWEST_KEY_BAND + QV_BANDS_PER_KEY * key;
}

static inline double qv_key_band_hz(double band)
{
    return QV_LOWEST_KEY_HZ * exp2((band - QV_LOWEST_KEY_BAND) / (12 * QV_BANDS_PER_KEY));
}
