/* What a pixel shows of the many columns that it holds. Their maximum would turn music into a wall
 * and their mean would lose a click, so both are kept: the peak, and its crest, which is how far it
 * stands above the mean in dB. Noise and music have a low crest and are shown near their mean. A
 * click has a high one and is shown near its peak. */
#pragma once

#include <glib.h>

/* A code is a level in dB, in fixed point. */
#define QV_CODES_PER_DB 256
#define QV_CODE_DB(code) ((code) * (1.0F / QV_CODES_PER_DB) - 200)

/* A pooled code is the peak's code, to an eighth of a dB, with the crest in its lowest bits. */
#define QV_CREST_BITS 31
#define QV_CREST_STEP 384 /* codes: 1.5 dB, so that the greatest crest is 46.5 dB */

/* The share of a low crest that is taken off the peak. */
#define QV_CREST_DISCOUNT 0.75F
/* From this crest on, nothing is taken off. Noise has about 12 dB, and music 15 to 25. */
#define QV_CLICK_CREST_DB 40.0F

/* In these, `crest_bits` is QV_CREST_BITS for a pooled code, and 0 for a plain one. */
static inline int qv_code_peak(int code, int crest_bits)
{
    return code & ~crest_bits;
}

static inline int qv_code_mean(int code, int crest_bits)
{
    return code - (code & crest_bits) * (QV_CREST_STEP + 1);
}

static inline guint16 qv_code_pooled(int peak, int mean)
{
    peak = MIN(peak + QV_CREST_BITS / 2, G_MAXUINT16) & ~QV_CREST_BITS;
    int crest = (peak - mean + QV_CREST_STEP / 2) / QV_CREST_STEP;
    return (guint16)(peak | MIN(crest, QV_CREST_BITS));
}

/* All three in codes. It rises with the peak, and never falls below the mean. */
static inline float qv_code_shown(float peak, float mean)
{
    float crest = peak - mean, to_click = QV_CLICK_CREST_DB * QV_CODES_PER_DB - crest;
    return peak - QV_CREST_DISCOUNT * MAX(MIN(crest, to_click), 0);
}
