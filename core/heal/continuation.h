/* Carries a signal on past its end, as its last part predicts, and fades it out. */
#pragma once

#include <stdint.h>

/* Fills in the rest of signal[n_known + n_missing]. It is worth giving as many known frames as
 * are missing, and any number will do. */
void qv_continuation_fill(double *signal, int64_t n_known, int64_t n_missing);
