#include "render/coverage.h"

#include "base/compare.h"

static QvRange time_of(const QvMark *mark)
{
    QvRange time_s, freq_hz;
    qv_mark_bounds(mark, &time_s, &freq_hz);
    return time_s;
}

static gboolean meet(QvRange a, QvRange b)
{
    return a.low <= b.high && a.high >= b.low;
}

static void keep_within(GArray *ranges, QvRange time_s)
{
    for (guint i = ranges->len; i-- > 0;) {
        QvRange *range = &g_array_index(ranges, QvRange, i);
        *range = (QvRange){MAX(range->low, time_s.low), MIN(range->high, time_s.high)};
        if (range->low > range->high)
            g_array_remove_index_fast(ranges, i);
    }
}

GArray *qv_coverage_new(const QvLayer *layer, double margin_s)
{
    GArray *ranges = g_array_new(FALSE, FALSE, sizeof(QvRange));
    for (guint i = 0; !layer->heal && !layer->has_notes && i < layer->marks->len; i++) {
        const QvMark *mark = layer->marks->pdata[i];
        QvRange time_s = time_of(mark);
        time_s = (QvRange){time_s.low - margin_s, time_s.high + margin_s};
        if (qv_mark_selects(mark) && time_s.low <= time_s.high)
            g_array_append_val(ranges, time_s);
        else if (mark->mode == QV_MODE_INTERSECT && mark->strength == 1)
            keep_within(ranges, time_s);
        else if (mark->mode == QV_MODE_ERASE && mark->strength == 1 && mark->type == QV_MARK_ALL)
            g_array_set_size(ranges, 0);
    }
    g_array_sort(ranges, qv_compare_doubles);
    guint n_joined = 0;
    for (guint i = 0; i < ranges->len; i++) {
        QvRange *all = &g_array_index(ranges, QvRange, 0);
        if (n_joined > 0 && meet(all[n_joined - 1], all[i]))
            all[n_joined - 1].high = MAX(all[n_joined - 1].high, all[i].high);
        else
            all[n_joined++] = all[i];
    }
    return g_array_set_size(ranges, n_joined);
}

gboolean qv_coverage_meets(const GArray *coverage, QvRange time_s)
{
    for (guint i = 0; i < coverage->len; i++)
        if (meet(g_array_index(coverage, QvRange, i), time_s))
            return TRUE;
    return FALSE;
}

static gboolean fills(const QvMark *mark, QvRange time_s)
{
    return mark->strength == 1 &&
           (mark->type == QV_MARK_ALL ||
            (mark->type == QV_MARK_RECT && isinf(mark->freq_hz.low) && isinf(mark->freq_hz.high) &&
             mark->time_s.low + mark->feather_s <= time_s.low &&
             mark->time_s.high - mark->feather_s >= time_s.high));
}

gboolean qv_coverage_is_full(const QvLayer *layer, QvRange time_s)
{
    for (guint i = layer->marks->len; layer->channels == QV_ALL_CHANNELS && i-- > 0;) {
        const QvMark *mark = layer->marks->pdata[i];
        if (mark->mode == QV_MODE_ADD && fills(mark, time_s))
            return TRUE;
        if (mark->mode == QV_MODE_INTERSECT ||
            (mark->mode != QV_MODE_ADD && meet(time_of(mark), time_s)))
            return FALSE;
    }
    return FALSE;
}
