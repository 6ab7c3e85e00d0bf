/* From a block's signals to its bands, in the bank that suits each zone at each moment. */
#pragma once

#include "transpose/block.h"
#include "transpose/method.h"

/* Only the bands below `end` are wanted. Returns FALSE if there is nothing in them. Fills the sound
 * of the bands, and each zone's QV_ZONE_SOURCE_POWER. */
gboolean qv_analysis_run(QvBlockWork *block, int end, QvTransposeBank bank);
