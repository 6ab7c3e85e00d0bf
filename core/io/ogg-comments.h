/* Puts other comments into an Ogg Vorbis or Opus stream as it is written. libsndfile would write
 * only ten tags. */
#pragma once

#include <glib.h>

typedef struct QvOggComments QvOggComments;

/* `comments` has no packet header and no framing bit. */
QvOggComments *qv_ogg_comments_new(GBytes *comments);
void qv_ogg_comments_free(QvOggComments *self);

/* Takes the next bytes of the stream, and appends to `out` the pages that they complete. */
void qv_ogg_comments_filter(QvOggComments *self, const void *bytes, size_t n_bytes,
                            GByteArray *out);
