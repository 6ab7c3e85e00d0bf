#include "heal/flare.h"

#include "base/compare.h"

#include <stdlib.h>

#define N_ROWS 48           /* at which an outline is measured, evenly in pitch */
#define LEAST_OCTAVES 1     /* what is lower is a partial, and no click */
#define LONGEST_WAIST_S 0.1 /* what lasts longer in the treble too is healed as it is drawn */
#define LONGEST_FLARE_S 5   /* the lowest band of the default bank rings for less than this */
#define LEAST_FLARE 1.5     /* times the waist; an oval has less */
#define LEAST_UPRIGHT 0.75  /* of the rows meet the waist; a glide has fewer */
#define SLACK_S 0.003       /* an outline may miss a click by a column of the picture */

typedef struct {
    double time_s, weight;
} Edge;

/* From where the outline first crosses `hz` to where it last does. */
static QvRange row_s(const GArray *points, double hz)
{
    QvRange time_s = QV_NOTHING;
    for (guint i = 0; i < points->len; i++) {
        QvPoint a = g_array_index(points, QvPoint, i);
        QvPoint b = g_array_index(points, QvPoint, (i + 1) % points->len);
        if ((a.hz <= hz) == (b.hz <= hz))
            continue;
        double at_s = a.time_s + (b.time_s - a.time_s) * log(hz / a.hz) / log(b.hz / a.hz);
        time_s = qv_ranges_join(time_s, (QvRange){at_s, at_s});
    }
    return time_s;
}

static double weighted_median_s(Edge edges[N_ROWS])
{
    qsort(edges, N_ROWS, sizeof(Edge), qv_compare_doubles);
    double left = 0;
    for (int r = 0; r < N_ROWS; r++)
        left += edges[r].weight / 2;
    int r = 0;
    for (; r < N_ROWS - 1 && left > edges[r].weight; r++)
        left -= edges[r].weight;
    return edges[r].time_s;
}

gboolean qv_flare_find_waist(const QvMark *mark, QvRange *waist_s)
{
    if (mark->type != QV_MARK_POLYGON || mark->harmonics > 1)
        return FALSE;
    QvRange drawn_s = QV_NOTHING, drawn_hz = QV_NOTHING;
    for (guint i = 0; i < mark->points->len; i++) {
        QvPoint point = g_array_index(mark->points, QvPoint, i);
        drawn_s = qv_ranges_join(drawn_s, (QvRange){point.time_s, point.time_s});
        drawn_hz = qv_ranges_join(drawn_hz, (QvRange){point.hz, point.hz});
    }
    double octaves = log2(drawn_hz.high / drawn_hz.low), length_s = drawn_s.high - drawn_s.low;
    if (!(octaves >= LEAST_OCTAVES && length_s + 2 * mark->feather_s <= LONGEST_FLARE_S))
        return FALSE;

    /* A row counts by the hertz that it stands for, so the treble decides. */
    QvRange rows_s[N_ROWS];
    Edge starts[N_ROWS], ends[N_ROWS];
    for (int r = 0; r < N_ROWS; r++) {
        double hz = drawn_hz.low * exp2(octaves * (r + 0.5) / N_ROWS);
        rows_s[r] = row_s(mark->points, hz);
        starts[r] = (Edge){rows_s[r].low, hz};
        ends[r] = (Edge){rows_s[r].high, hz};
    }
    QvRange narrow_s = {weighted_median_s(starts), weighted_median_s(ends)};
    double reach_s = SLACK_S + mark->feather_s, width_s = narrow_s.high - narrow_s.low;
    *waist_s = (QvRange){MAX(narrow_s.low - reach_s, drawn_s.low - mark->feather_s),
                         MIN(narrow_s.high + reach_s, drawn_s.high + mark->feather_s)};
    int n_upright = 0;
    for (int r = 0; r < N_ROWS; r++)
        n_upright += qv_ranges_meet(rows_s[r], *waist_s);
    return width_s >= 0 && width_s <= LONGEST_WAIST_S && length_s >= LEAST_FLARE * width_s &&
           n_upright >= LEAST_UPRIGHT * N_ROWS;
}
