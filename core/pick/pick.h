/* Selection by a click. What is found is given as plain marks, so a project sounds the same however
 * the finding changes. Where there is nothing to find, each fails with QV_ERROR_RANGE and says so.
 */
#pragma once

#include "edit/mark.h"
#include "io/source.h"

/* No pick follows a sound further than this to either side of the click. */
#define QV_PICK_REACH_S 15

typedef struct {
    QvSource *source;
    QvPoint at;
    double slack_s, slack_semitones; /* how far the click may have missed */
} QvClick;

/* A polygon around all that is joined to the click and at most `tolerance_db` quieter. */
QvMark *qv_pick_region(const QvClick *click, double tolerance_db, GError **error);

/* QvMarks: a stroke along the partial from its onset to its end, and one along each harmonic. */
GPtrArray *qv_pick_note(const QvClick *click, gboolean with_harmonics, GError **error);

/* A polygon around the nearest attack. It flares in the bass, as the default bank rings there. */
QvMark *qv_pick_attack(const QvClick *click, GError **error);
/* The same without the flare, for a layer whose focus is time or auto. */
QvMark *qv_pick_attack_by_time(const QvClick *click, GError **error);
