/* What can be made of any source by reading it. */
#pragma once

#include "io/source.h"

QvSource *qv_source_new_for_channel(QvSource *source, int channel);

gboolean qv_source_is_silent(QvSource *source, QvFrames frames);

/* Text that tells one recording from another: by its shape, and a few short excerpts. */
char *qv_source_fingerprint(QvSource *source);
