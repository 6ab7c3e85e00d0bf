/* What can be made of any source by reading it. */
#pragma once

#include "io/source.h"

QvSource *qv_source_new_for_channel(QvSource *source, int channel);

/* Text that tells one recording from another: by its shape, and a few short excerpts. */
char *qv_source_fingerprint(QvSource *source);
