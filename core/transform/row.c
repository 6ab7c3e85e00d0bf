#include "transform/row.h"

#include "base/simd.h"
#include "transform/fft.h"

#include <string.h>

/* Too few columns would fold the band's bins past the end of the row. */
static const QvBand *band_of(QvRow grid)
{
    const QvBand *band = qv_bank_band(grid.bank, grid.band);
    g_assert(grid.n_columns >= band->least_columns);
    return band;
}

/* The bin that holds the conjugate of `bin` on a plateau's other side. */
static int64_t mirror_of(QvRow grid, int64_t bin)
{
    return grid.band == 0 ? grid.n_columns - bin : qv_bank_n_frames(grid.bank) - bin;
}

#define TEMPLATE "transform/row-template.h"
#include "transform/each-precision.h"
