/* What the history holds after many strokes, each an undo step. */
#include "bench/bench.h"
#include "edit/history.h"

#include <malloc.h>

#define N_POINTS 20

static double heap_mb(void)
{
    struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd) / 1e6;
}

static double history_mb(int n_strokes)
{
    double before_mb = heap_mb();
    QvProject *project = qv_project_new();
    qv_project_insert_layer(project, 0, NULL);
    g_autoptr(QvHistory) history = qv_history_new(project);
    for (int i = 0; i < n_strokes; i++) {
        g_autoptr(QvMark) stroke = qv_mark_new(QV_MARK_STROKE);
        g_array_set_size(stroke->points, N_POINTS);
        project = qv_project_copy(qv_history_current(history));
        qv_layer_add_mark(qv_project_layer(project, 0), stroke);
        qv_history_push(history, project, 0);
    }
    return heap_mb() - before_mb;
}

void bench_undo(void)
{
    double few_mb = history_mb(2500), many_mb = history_mb(10000);
    bench_row("undo: memory after 2,500 and 10,000 strokes", "%.1f, %.1f MB: %.1f times", few_mb,
              many_mb, many_mb / few_mb);
}
