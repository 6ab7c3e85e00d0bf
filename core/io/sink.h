/* What libsndfile writes through. It sees every failed write, which libsndfile overlooks while it
 * closes a file, and it adds the chunks that libsndfile cannot write. */
#pragma once

#include "io/atomic-file.h"
#include "io/chunks.h"

#include <sndfile.h>

typedef struct {
    QvAtomicFile *file;
    gboolean is_stream; /* it cannot seek */
    QvFamily family;
    GBytes *chunks; /* set before any sound is written; may be NULL */
    int64_t position, length;
    int failure; /* the first errno */
} QvSink;

SNDFILE *qv_sink_open(QvSink *sink, SF_INFO *info);
void qv_sink_write(QvSink *sink, const void *bytes, int64_t n_bytes);
/* After sf_close(). */
void qv_sink_finish(QvSink *sink);
