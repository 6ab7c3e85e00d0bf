/* Finds roughly where a comb of harmonics lies, segment by segment. It is cheap, and on most sound
 * without hum it is all that runs. */
#pragma once

#include "restore/hum/spectra.h"

/* Each comb is searched twice. All its harmonics find a buzz whose bass is covered. The lowest
 * alone find a plain hum, which the partials of music would otherwise draw aside. */
static inline int qv_hum_count_searches(const QvHumGrid *grid)
{
    return 2 * grid->n_combs;
}

/* A segment of the sound around a block. Both are NULL outside the recording. */
typedef struct {
    const float *scores; /* [n_searches][n_speeds]: how steady the harmonics are */
    const char *spectra; /* see qv_hum_scene_spectra() */
} QvHumSegment;

/* All that is known around a block. */
typedef struct {
    QvHumGrid grid;
    int n_channels, n_segments;
    int block_column; /* the column that is centred on the block's first frame */
    QvHumSegment *segments;
} QvHumScene;

typedef struct {
    int comb;
    int n_harmonics; /* that were searched for */
    int anchor;      /* the segment in which they are clearest */
    double score;    /* the mean over the segments around it */
    double *hz;      /* [n_segments]; the caller's */
} QvHumPath;

GBytes *qv_hum_summarise(const QvRestoreJob *job);

/* Borrows the job's summaries. */
QvHumScene *qv_hum_scene_new(const QvRestoreJob *job);
void qv_hum_scene_free(QvHumScene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvHumScene, qv_hum_scene_free)

/* NULL outside the recording. */
const QvHumSpectra *qv_hum_scene_spectra(const QvHumScene *scene, int segment, int channel);

/* The best path through the segments of which `is_open`[n_segments] is true. */
void qv_hum_search(const QvHumScene *scene, int search, const gboolean *is_open, QvHumPath *path);
