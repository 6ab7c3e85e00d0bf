/* Hum as it is modelled around one block. Harmonic k of a channel is
 *
 *     on(t) × swell(t) × amplitude × exp(i k phase(t))
 *
 * with one phase for all harmonics and channels, since they come from one generator. So the
 * harmonics that are clear at any moment carry those that are covered. */
#pragma once

#include "restore/hum/search.h"
#include "transform/fft.h"

#define QV_HUM_CHUNK 8 /* columns that are summed where less detail will do */

/* One harmonic of one channel. Arrays are [n_columns]. */
typedef struct {
    float *re, *im; /* its phasors, turned back by the phase, so that hum stands still */
    float *weight;  /* the inverse power of all else that sounds there */
    float complex amplitude;
    float evidence; /* the amplitude's power over its variance: about 1 by chance */
    float trust;    /* 0 … 1: less where all else is tonal, and so does not average out */
    float share;    /* 0 … 1: how much of the amplitude is believed */
} QvHumLine;

typedef struct {
    double unit;      /* of phasors and amplitudes */
    float *usable;    /* [n_columns], 0 or 1 */
    float *on;        /* 0 or 1 */
    float *swell;     /* about 1 */
    QvHumLine *lines; /* [n_harmonics], from the fundamental up */
    gboolean has_hum;
} QvHumChannel;

typedef struct {
    const QvHumScene *scene;
    int comb, n_columns, n_harmonics, n_channels;
    int n_searched; /* the harmonics by which it was found */
    double hz;      /* a steady frequency near the fundamental's */
    double *drift;  /* [n_columns]: the phase less that of `hz`, in radians */
    guint8 *is_cut; /* [n_columns]: the recording was cut ahead of this one, so the phase jumps */
    double wander;  /* the typical change of speed in a second */
    QvHumChannel *channels;
    QvHumLine *lines; /* those of all channels */
    float *memory;
} QvHumModel;

/* Takes the phasors along a path, in the columns where is_free[n_channels][n_columns]. */
QvHumModel *qv_hum_model_new(const QvHumScene *scene, const QvHumPath *path, const guint8 *is_free);
void qv_hum_model_free(QvHumModel *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvHumModel, qv_hum_model_free)

/* Sets the drift to drift[n_columns], and turns the phasors to match. */
void qv_hum_model_set_drift(QvHumModel *model, const double *drift);

static inline double qv_hum_model_phase(const QvHumModel *model, int column)
{
    return 2 * G_PI * model->hz * model->scene->grid.hop_s * column + model->drift[column];
}

/* The fundamental's mean frequency between two columns. */
double qv_hum_model_hz(const QvHumModel *model, int from, int to);

/* How much the model explains, to choose between two of one scene. Low harmonics count most. */
double qv_hum_model_merit(const QvHumModel *model);

/* Weighs the columns by what is left when gain[n_columns] times the amplitude is taken away. */
void qv_hum_line_weigh(QvHumLine *line, const float *gain, const float *usable, int n_columns);

/* In lock.c. Brings the phase near enough for the fit, and guesses where the hum is on. */
void qv_hum_model_lock(QvHumModel *model, const QvHumPath *path);
/* In fit.c. Returns false as soon as it is plain that nothing is there. */
gboolean qv_hum_model_fit(QvHumModel *model);
/* In played.c. Is the line struck and let die, once or in a loop? */
gboolean qv_hum_is_played(const QvHumModel *model, const QvHumChannel *channel);
/* In verdict.c. Sets `has_hum`, and returns how sure it is of hum: 1 or more for yes. */
double qv_hum_model_judge(QvHumModel *model, double sensitivity);
/* In synthesis.c. Adds the hum to the job's estimate. */
void qv_hum_model_synthesise(const QvHumModel *model, const QvRestoreJob *job, float *damage);
