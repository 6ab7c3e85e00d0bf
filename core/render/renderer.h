/* The one renderer that playback, export and the command line pull from: what it has beyond
 * qanvas.h. */
#pragma once

#include "edit/project.h"
#include "io/source.h"
#include "transform/slicing.h"

/* On a stream, a frame can be read once this many more have come in. */
int64_t qv_renderer_delay_frames(const QvRenderer *renderer);

/* For copying: moves past up to `n_frames` in which the mix is the source, bit for bit. Returns how
 * many, which is 0 if the next frames may have been edited, or −1 on error. */
int64_t qv_renderer_skip_untouched(QvRenderer *renderer, int64_t n_frames, GError **error);
