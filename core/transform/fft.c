#include "transform/fft.h"

#include "transform/plan-cache.h"

#include <fftw3.h>
#include <glib.h>
#include <stdlib.h>

#define ALIGNMENT_BYTES 64 /* a cache line, and the widest vector */

void *qv_fft_alloc(size_t n_bytes)
{
    return g_aligned_alloc(MAX(n_bytes, 1), 1, ALIGNMENT_BYTES);
}

void *qv_fft_alloc0(size_t n_bytes)
{
    return g_aligned_alloc0(MAX(n_bytes, 1), 1, ALIGNMENT_BYTES);
}

void qv_fft_free(void *array)
{
    g_aligned_free(array);
}

int64_t qv_fft_fast_length(int64_t n)
{
    int64_t best = INT64_MAX;
    for (int64_t fives = 1; fives <= 125; fives *= 5) {
        for (int64_t odd = fives; odd <= 9 * fives; odd *= 3) {
            int64_t length = 2 * odd;
            while (length < n)
                length *= 2;
            best = MIN(best, length);
        }
    }
    return best;
}

#define TEMPLATE "transform/fft-template.h"
#include "transform/each-precision.h"
