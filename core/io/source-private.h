/* For the kinds of source. */
#pragma once

#include "io/source.h"

struct QvSource {
    char *path;
    const char *name; /* for messages, if there is no path */
    int rate_hz, n_channels;
    int64_t n_frames;
    QvSampleFormat format;
    const char *encoding;
    gboolean cut_off;
    int has_non_finite; /* atomic */

    /* Called one at a time, for frames within the source. */
    gboolean (*read)(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                     GError **error);
    gboolean (*advance)(QvSource *source, int64_t start, int64_t end, GError **error); /* streams */
    gpointer data;
    GDestroyNotify free_data;
    GMutex lock;
};

/* Takes over what `fields` points to. */
QvSource *qv_source_new(QvSource fields);

gboolean qv_source_check_limits(const QvSource *source, const char *name, GError **error);
