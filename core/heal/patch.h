/* What must be added to a recording to heal one piece of a wound. */
#pragma once

#include "edit/mask.h"
#include "heal/wounds.h"

/* Returns patch[frames of the piece][n_channels], which is 0 outside `channels`. `mask` covers the
 * piece's context. */
double *qv_patch_new(QvSource *source, const QvPiece *piece, const QvMask *mask, uint64_t channels,
                     GError **error);
