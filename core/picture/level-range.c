#include "picture/level-range.h"

#include "picture/colour-map.h"

#define N_LEVELS 256       /* a dB each, which is all that a code can say */
#define SILENCE_DB (-170)  /* below the last bit of any integer format */
#define AUDIBLE_DB 90      /* what is further below the top is silence, or an empty band */
#define BRIGHT_SHARE 0.001 /* of the cells have peaks above the top: a click does not set it */
#define DARK_SHARE 0.1     /* of the cells lie below the bottom: the noise floor */
#define HEADROOM_DB 2      /* so that the loudest partials keep some shading */
/* Less makes plain noise glare; more leaves too few colours for what matters. */
#define LEAST_RANGE_DB 48
#define MOST_RANGE_DB 72

struct QvLevelCounts {
    int64_t peaks[N_LEVELS], means[N_LEVELS];
};

QvLevelCounts *qv_level_counts_new(void)
{
    return g_new0(QvLevelCounts, 1);
}

void qv_level_counts_add(QvLevelCounts *counts, const QvTiling *tiling, const QvTile *tile,
                         double share)
{
    for (int k = 0; k < tiling->n_bands; k++) {
        const guint16 *row = tile->codes[QV_OVERVIEW_LEVEL] + tiling->offsets[QV_OVERVIEW_LEVEL][k];
        int n_columns = (int)ceil(share * qv_tiling_n_columns(tiling, QV_OVERVIEW_LEVEL, k));
        for (int n = 0; n < n_columns; n++) {
            counts->peaks[row[n] / QV_CODES_PER_DB]++;
            counts->means[MAX(qv_code_mean(row[n], QV_CREST_BITS), 0) / QV_CODES_PER_DB]++;
        }
    }
}

/* The level that `share` of the cells from `floor_db` up lie below; `floor_db` if there are none.
 */
static double quantile_db(const int64_t *counts, double floor_db, double share)
{
    int first = (int)MAX(floor_db - QV_CODE_DB(0), 0), level = first;
    int64_t total = 0;
    for (int i = first; i < N_LEVELS; i++)
        total += counts[i];
    for (int64_t below = counts[level]; (double)below < share * (double)total;)
        below += counts[++level];
    return (double)level + QV_CODE_DB(0);
}

QvRange qv_level_counts_range_db(const QvLevelCounts *counts)
{
    double loudest_db = quantile_db(counts->peaks, SILENCE_DB, 1);
    if (loudest_db == SILENCE_DB)
        return (QvRange){QV_DEFAULT_LOW_DB, QV_DEFAULT_HIGH_DB};
    double high_db =
        quantile_db(counts->peaks, loudest_db - AUDIBLE_DB, 1 - BRIGHT_SHARE) + HEADROOM_DB;
    double range_db = high_db - quantile_db(counts->means, high_db - AUDIBLE_DB, DARK_SHARE);
    return (QvRange){high_db - CLAMP(range_db, LEAST_RANGE_DB, MOST_RANGE_DB), high_db};
}
