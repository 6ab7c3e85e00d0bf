#include "note-tool/partials.h"

#include "edit/note.h"

#define RANGE_DB 50 /* below the note's strongest moment, where the light goes out */

void qv_partials_measure(QvPartials *partials, const QvMark *note, QvPicture *picture)
{
    double level_db[QV_LIT_HARMONICS][QV_LIT_MOMENTS], most_db = -INFINITY;
    for (int m = 0; m < QV_LIT_MOMENTS; m++) {
        double time_s =
            note->time_s.low + (note->time_s.high - note->time_s.low) * (m + 0.5) / QV_LIT_MOMENTS;
        double hz = qv_note_played_hz(note, time_s);
        for (int h = 0; h < QV_LIT_HARMONICS; h++) {
            level_db[h][m] = qv_picture_level_at(picture, time_s, (h + 1) * hz);
            most_db = MAX(most_db, level_db[h][m]);
        }
    }
    for (int h = 0; h < QV_LIT_HARMONICS; h++)
        for (int m = 0; m < QV_LIT_MOMENTS; m++)
            partials->light[h][m] = (float)fmax(1 + (level_db[h][m] - most_db) / RANGE_DB, 0);
}

double qv_partials_light(const QvPartials *partials, int harmonic, double along)
{
    const float *light = partials->light[harmonic - 1];
    double at = CLAMP(along * QV_LIT_MOMENTS - 0.5, 0, QV_LIT_MOMENTS - 1);
    int before = MIN((int)at, QV_LIT_MOMENTS - 2);
    return light[before] + (at - before) * (light[before + 1] - light[before]);
}
