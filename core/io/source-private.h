/* For the kinds of source. */
#pragma once

#include "base/cache.h"
#include "io/metadata.h"
#include "io/source.h"

/* Called one at a time, for frames within the source. */
typedef gboolean (*QvSourceRead)(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                                 GError **error);

/* What the user is warned of. */
typedef struct {
    gboolean is_cut_off, is_unfinished, is_damaged, is_converted, has_other_tracks;
} QvFlaws;

struct QvSource {
    char *path;
    char *identity;
    QvMetadata *metadata;
    const char *name; /* for messages, if there is no path */
    int rate_hz, n_channels;
    int64_t n_frames;
    QvSampleFormat format;
    const char *encoding;
    QvFlaws flaws;
    int has_non_finite; /* atomic */

    QvSourceRead read;
    gboolean (*advance)(QvSource *source, int64_t start, int64_t end, GError **error); /* streams */
    /* Where a file holds its samples as pcm.h does. Also called one at a time. */
    gboolean (*read_bytes)(QvSource *source, QvFrames frames, guint8 *bytes, GError **error);
    /* May be NULL. Not called one at a time. */
    gboolean (*prepare)(QvSource *source, QvWorkers *workers, QvFrames frames, GError **error);
    gpointer data;
    GDestroyNotify free_data;
    GMutex lock;

    QvSource *input; /* of a stage, whose length it gives */
    QvCache *cache;  /* for what is worked out from the sound; stages share their input's */
    guint64 digest;  /* tells the sources of one cache apart */
};

/* Takes over what `fields` points to. */
QvSource *qv_source_new(QvSource fields);
/* One with the shape of `other`, and no file. */
QvSource *qv_source_new_derived(const QvSource *other, QvSourceRead read, gpointer data,
                                GDestroyNotify free_data);
/* One that is made from `input`, of which it keeps a reference. `fields` has its digest, its
 * functions and their data. It is a stream if it can `advance` and the input is one. */
QvSource *qv_source_new_stage(QvSource *input, QvSource fields);

gboolean qv_source_check_limits(const QvSource *source, const char *name, GError **error);
