/* Compressed files misstate their length and seek inexactly, so they are decoded once. */
#pragma once

#include "io/source-private.h"

/* Decodes `file` from its start into a nameless one, which it returns, and closes it. Sets the
 * source's n_frames, and cut_off if that shows. */
SNDFILE *qv_decode(QvSource *source, SNDFILE *file, const SF_INFO *info, GError **error);
