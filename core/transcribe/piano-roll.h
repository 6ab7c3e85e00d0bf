/* What is known of each key in each column, worked out an excerpt at a time as it is asked for.
 * The values do not depend on what else was asked. For one thread and one short job. */
#pragma once

#include "transcribe/network.h"

typedef struct {
    QvChances chances;
    gint16 band;         /* the key's, as it is tuned here */
    guint8 level;        /* of its loudest band, in steps of QV_LEVEL_STEP_DB */
    guint8 surroundings; /* the mean level of the bands beside it */
} QvCell;

typedef struct QvPianoRoll QvPianoRoll;

/* Borrows both. */
QvPianoRoll *qv_piano_roll_new(QvSource *source, const QvNetwork *network);
void qv_piano_roll_free(QvPianoRoll *roll);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPianoRoll, qv_piano_roll_free)

/* Off the keyboard, or where the recording could not be read, there is silence. */
const QvCell *qv_piano_roll_cell(QvPianoRoll *roll, int64_t column, int key);
/* The QV_COLUMN_FRAMES of mono sound from the column's time on. */
const float *qv_piano_roll_sound(QvPianoRoll *roll, int64_t column);

/* Fails if any reading has. */
gboolean qv_piano_roll_check(const QvPianoRoll *roll, GError **error);
