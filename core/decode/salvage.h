/* Files whose sound libsndfile would cut short or refuse, though it is plain samples that run to
 * the end of the file: a WAV file whose recorder lost its power or passed 4 GiB, and a cut-off CAF
 * file. */
#pragma once

#include "io/chunks.h"

#include <sndfile.h>

/* `file` and `info` are what libsndfile made of it; `file` is NULL if it refused. Returns TRUE, and
 * describes the samples from chunks->sound_start as a raw file, with their frames, if it is such a
 * file. */
gboolean qv_salvage(const QvChunks *chunks, SNDFILE *file, SF_INFO *info);
