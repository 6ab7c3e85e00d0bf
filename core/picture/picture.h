/* The spectrogram of a recording at any zoom: a pyramid of pooled magnitudes, filled in by
 * background workers, with the fine levels made on demand and kept in a bounded cache. */
#pragma once

#include "base/view.h"
#include "edit/mark.h"
#include "io/source.h"
#include "transform/bank.h"

typedef struct QvPicture QvPicture;

/* Called on a worker thread when more of the picture is ready. */
typedef void (*QvPictureChanged)(gpointer data);

QvPicture *qv_picture_new(QvSource *source, const QvTransformSettings *settings,
                          QvPictureChanged changed, gpointer data, GError **error);
/* The same for one look at it: nothing is kept on disk. */
QvPicture *qv_picture_new_passing(QvSource *source, const QvTransformSettings *settings,
                                  GError **error);
/* The same with the transform of `model`, whose rate `source` has. Returns at once. */
QvPicture *qv_picture_new_like(QvSource *source, const QvPicture *model, QvPictureChanged changed,
                               gpointer data);
/* A picture whose levels are not decibels but the weights, from 0 to 1, of a mark that listens,
 * before qv_senses_finish(). Only what is looked at is computed. */
QvPicture *qv_picture_new_for_mark(QvSource *source, QvMark *mark, QvPictureChanged changed,
                                   gpointer data);
/* Tells the workers to stop, and does not wait for them. `changed` is not called afterwards. */
void qv_picture_stop(QvPicture *picture);
/* Stops the workers, and waits for the hops that they are making, which can take seconds. */
void qv_picture_free(QvPicture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPicture, qv_picture_free)

/* The lowest and highest constant-Q centres. */
double qv_picture_low_hz(const QvPicture *picture);
double qv_picture_high_hz(const QvPicture *picture);

/* Fills levels_db[height][width], top row first, with the best that is ready, and never waits.
 * A full-scale sine is 0 dB; a pixel with nothing yet, or outside the recording, is −INFINITY.
 * What this view lacks is computed next. Returns TRUE if it lacked nothing. */
gboolean qv_picture_levels(QvPicture *picture, const QvView *view, float *levels_db);

/* Has `view` computed next, without drawing it. Returns TRUE if it lacks nothing. */
gboolean qv_picture_request(QvPicture *picture, const QvView *view);

/* The levels that suit the recording, from hops spread over all of it, which are computed first
 * once this has been called. It never waits, and returns FALSE until they are ready. */
gboolean qv_picture_range_db(QvPicture *picture, QvRange *range_db);
/* The same, but it waits for them. */
QvRange qv_picture_wait_range_db(QvPicture *picture);

/* How much of `view` is final, from 0 to 1. is_made[width], unless NULL, says which columns have at
 * least their coarse level. Sets `error` if the source could not be read. */
double qv_picture_progress(QvPicture *picture, const QvView *view, gboolean *is_made,
                           GError **error);

/* Waits until `view` lacks nothing. Fails if the source could not be read. */
gboolean qv_picture_wait(QvPicture *picture, const QvView *view, GError **error);

/* The same, and `progress` may end the wait by failing. It must not call the picture. */
typedef gboolean (*QvPictureProgress)(double fraction, gpointer data, GError **error);
gboolean qv_picture_wait_watched(QvPicture *picture, const QvView *view, QvPictureProgress progress,
                                 gpointer data, GError **error);

/* The level of a sine at `hz`, from the bands that it falls in, so that it does not matter where
 * between two centres it lies. −INFINITY if that is not ready, or is outside the picture. */
double qv_picture_level_at(QvPicture *picture, double time_s, double hz);
