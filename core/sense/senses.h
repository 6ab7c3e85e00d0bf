/* The weights of the marks that listen, on one recording, made a hop at a time and kept
 * while they are wanted. They depend on the recording and the mark alone. */
#pragma once

#include "base/workers.h"
#include "edit/mask.h"
#include "edit/project.h"
#include "io/source.h"

typedef struct QvSenses QvSenses;

QvSenses *qv_senses_new(QvSource *source); /* costs nothing until it is used */
void qv_senses_free(QvSenses *senses);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSenses, qv_senses_free)

/* Fails if the mark is noise, and its span cannot serve. Threads may call this together. */
gboolean qv_senses_check(QvSenses *senses, const QvMark *mark, GError **error);
/* The same for all its marks. Their weights within a span are made from the frames within
 * `reach_frames` of it, which is 0 if none listens. */
gboolean qv_senses_check_project(QvSenses *senses, const QvProject *project, int64_t *reach_frames,
                                 GError **error);

typedef struct {
    const QvMark *mark;
    QvRange time_s;
} QvSenseSpan;

/* Makes the weights of spans[n_spans], and lets go of those far from all of them. */
gboolean qv_senses_prepare(QvSenses *senses, QvWorkers *workers, const QvSenseSpan *spans,
                           int n_spans, GError **error);

/* A QvSenseReader's data, for one band of one channel. */
typedef struct {
    const QvSenses *senses;
    int channel;
    double bandwidth_hz;
} QvSenseBand;

/* A QvSenseReader's function, for rows within the prepared spans. Threads may call this together.
 */
void qv_senses_read(const QvMark *mark, const QvMaskRow *row, float *weights, gpointer band);

/* For a picture, with no preparing: both [n_bands][QV_SURVEY_COLUMNS], over all channels. The
 * weights are those of a tonal mark without balance, unless `mark` restores. Threads may call this
 * together. */
gboolean qv_senses_mix(QvSenses *senses, const QvMark *mark, int64_t hop, float *power,
                       float *weighted_power, GError **error);

/* Equal for marks that qv_senses_mix() treats alike. */
guint64 qv_senses_key(const QvMark *mark);
/* Turns such weights into the mark's own. */
void qv_senses_finish(const QvMark *mark, float *weights, int64_t n);
