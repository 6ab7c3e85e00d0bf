/* What libsndfile writes through. It sees every failed write, which libsndfile overlooks while it
 * closes a file, and it adds the chunks that libsndfile cannot write. */
#pragma once

#include "io/atomic-file.h"
#include "io/chunks.h"
#include "io/ogg-comments.h"

#include <sndfile.h>

typedef struct {
    QvAtomicFile *file;
    gboolean is_stream; /* it cannot seek */
    QvFamily family;
    GBytes *chunks;           /* set before any sound is written; may be NULL */
    QvOggComments *ogg;       /* puts those into an Ogg stream */
    int64_t position, length; /* as libsndfile sees them */
    int64_t n_ogg_bytes;
    int failure; /* the first errno */
} QvSink;

SNDFILE *qv_sink_open(QvSink *sink, SF_INFO *info);
/* After sf_close(), with what was written of the sound. */
void qv_sink_finish(QvSink *sink, int64_t n_frames, int frame_bytes);
void qv_sink_clear(QvSink *sink);
