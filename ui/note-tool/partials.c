#include "note-tool/partials.h"

#include "edit/note.h"

#define RANGE_DB 50   /* below the note's strongest moment, where the light goes out */
#define SETTLE_S 0.06 /* to each side of an onset, which is clear of its attack */
#define PEAK_DB 8     /* by which a partial stands above what is a semitone away */
#define RISE_DB 12    /* by which a partial grows when it is struck */
/* Below the fundamental; a harmonic sound has a stronger 2nd or 3rd. */
#define HARMONIC_RANGE_DB 30
#define STEPS_PER_SEMITONE 4
#define N_STEPS (48 * STEPS_PER_SEMITONE) /* four octaves are searched for a bell's partials */

static gboolean is_peak(QvPicture *picture, double time_s, double hz, double least_db)
{
    double level_db = qv_picture_level_at(picture, time_s, hz), semitone = exp2(1 / 12.0);
    return level_db > least_db &&
           level_db > PEAK_DB + MAX(qv_picture_level_at(picture, time_s, hz / semitone),
                                    qv_picture_level_at(picture, time_s, hz * semitone));
}

static double ratio_of(int step)
{
    return exp2(step / (12.0 * STEPS_PER_SEMITONE));
}

static void list_struck(QvPartials *partials, const QvMark *note, QvPicture *picture)
{
    double after_s = note->time_s.low + SETTLE_S, before_s = note->time_s.low - SETTLE_S;
    double level_db[N_STEPS];
    for (int i = 0; i < N_STEPS; i++)
        level_db[i] = qv_picture_level_at(picture, after_s, note->note.hz * ratio_of(i));
    for (int i = STEPS_PER_SEMITONE; i + 1 < N_STEPS && partials->n_partials < QV_MAX_LIT_PARTIALS;
         i++) {
        double hz = note->note.hz * ratio_of(i);
        if (level_db[i] > level_db[i - 1] && level_db[i] >= level_db[i + 1] &&
            is_peak(picture, after_s, hz, level_db[0] - RANGE_DB) &&
            level_db[i] > qv_picture_level_at(picture, before_s, hz) + RISE_DB)
            partials->each[partials->n_partials++].ratio = ratio_of(i);
    }
}

static void list_partials(QvPartials *partials, const QvMark *note, QvPicture *picture)
{
    double time_s = note->time_s.low + SETTLE_S, hz = qv_note_played_hz(note, time_s);
    double least_db = qv_picture_level_at(picture, time_s, hz) - HARMONIC_RANGE_DB;
    partials->n_partials = 0;
    if (qv_picture_level_at(picture, time_s, 2 * hz) < least_db &&
        !is_peak(picture, time_s, 3 * hz, least_db))
        list_struck(partials, note, picture);
    else
        for (; partials->n_partials < QV_MAX_LIT_PARTIALS; partials->n_partials++)
            partials->each[partials->n_partials].ratio = partials->n_partials + 2;
}

void qv_partials_measure(QvPartials *partials, const QvMark *note, QvPicture *picture)
{
    list_partials(partials, note, picture);
    double level_db[QV_MAX_LIT_PARTIALS][QV_LIT_MOMENTS], most_db = -INFINITY;
    for (int m = 0; m < QV_LIT_MOMENTS; m++) {
        double time_s =
            note->time_s.low + (note->time_s.high - note->time_s.low) * (m + 0.5) / QV_LIT_MOMENTS;
        double hz = qv_note_played_hz(note, time_s);
        most_db = fmax(most_db, qv_picture_level_at(picture, time_s, hz));
        for (int p = 0; p < partials->n_partials; p++) {
            level_db[p][m] = qv_picture_level_at(picture, time_s, partials->each[p].ratio * hz);
            most_db = MAX(most_db, level_db[p][m]);
        }
    }
    for (int m = 0; m < QV_LIT_MOMENTS; m++)
        for (int p = 0; p < partials->n_partials; p++)
            partials->each[p].light[m] = (float)fmax(1 + (level_db[p][m] - most_db) / RANGE_DB, 0);
}

double qv_partial_light(const QvPartial *partial, double along)
{
    const float *light = partial->light;
    double at = CLAMP(along * QV_LIT_MOMENTS - 0.5, 0, QV_LIT_MOMENTS - 1);
    int before = MIN((int)at, QV_LIT_MOMENTS - 2);
    return light[before] + (at - before) * (light[before + 1] - light[before]);
}
