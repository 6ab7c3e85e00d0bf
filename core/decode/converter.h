/* Brings one part of a file to the sample rate and channels of the whole. */
#pragma once

#include "io/sample-format.h"

#include <glib.h>

typedef struct {
    int rate_hz, n_channels;
    guint64 speakers;      /* a mask, as in layout.h */
    QvSampleFormat format; /* one that holds the samples exactly */
    const char *encoding;  /* a static string */
} QvShape;

typedef struct QvConverter QvConverter;

/* NULL if the one set of channels cannot be mixed into the other. */
QvConverter *qv_converter_new(const QvShape *from, const QvShape *to);
void qv_converter_free(QvConverter *converter);

/* Takes frames[*n_frames][channels], or NULL at the end. Returns frames that last until the next
 * call, and sets *n_frames to their number. */
const double *qv_converter_run(QvConverter *converter, const double *frames, int *n_frames);
