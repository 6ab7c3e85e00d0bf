/* Looks for the clicks and clipped peaks of a project's layers on a worker, in batches. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

/* A find, kept small, since an hour of heavy clipping has millions. */
typedef struct {
    guint32 offset; /* of its first frame, in its piece */
    guint32 n_frames : 31;
    guint32 is_spared : 1;
} QvSpot;

/* The finds of one layer within one piece of the recording. */
typedef struct {
    guint layer_id;
    int64_t piece;
    guint64 stamp; /* the client's own */
    GArray *spots; /* QvSpot, in order; NULL if the batch ended before it */
} QvSpotOrder;

typedef struct QvFindSearch QvFindSearch;

/* Called in the main loop, with the orders that were given. It may take their `spots`. */
typedef void (*QvSpotsFound)(gpointer data, GArray *orders, const GError *error);

QvFindSearch *qv_find_search_new(QvSource *source, int64_t piece_frames, QvSpotsFound found,
                                 gpointer data);
/* It does not wait, and `found` is not called afterwards. */
void qv_find_search_free(QvFindSearch *search);

/* One batch at a time. It takes `orders`, and does as many as it can in about a tenth of a second,
 * and at least one. */
void qv_find_search_run(QvFindSearch *search, const QvProject *project, GArray *orders,
                        int n_threads);
gboolean qv_find_search_is_running(const QvFindSearch *search);
