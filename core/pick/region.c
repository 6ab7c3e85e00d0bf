/* The wand: a flood fill of the survey, and its outline. */
#include "pick/scan.h"

#include <glib/gi18n-lib.h>

/* A click on less than this, −100 dB, or this far below the loudest of its moment, is on nothing.
 */
#define LEAST_LEVEL 1e-5
#define LEAST_SHARE 1e-4
#define LARGEST_FILLED_HOLE 150 /* cells; noise is full of small ones */

enum {
    INSIDE = 1,
    TRACED = 2 /* the edge below it */
};

typedef struct {
    int64_t column;
    int band;
} Cell;

typedef struct {
    QvScan *scan;
    guint8 *cells; /* [column − first][band] */
} Region;

static guint8 *cell_at(const Region *region, Cell cell)
{
    const QvScan *scan = region->scan;
    if (cell.column < scan->first || cell.column >= scan->end || cell.band < 1 ||
        cell.band > scan->n_bands - 2)
        return NULL;
    return &region->cells[(cell.column - scan->first) * scan->n_bands + cell.band];
}

static gboolean is_inside(const Region *region, Cell cell)
{
    const guint8 *flags = cell_at(region, cell);
    return flags && *flags & INSIDE;
}

/* Smoothed over three columns, so that the nulls of a noise do not cut it apart. */
static double level_of(QvScan *scan, Cell cell)
{
    return (qv_scan_column(scan, cell.column - 1)[cell.band] +
            qv_scan_column(scan, cell.column)[cell.band] +
            qv_scan_column(scan, cell.column + 1)[cell.band]) /
           3;
}

static Cell loudest_near_click(const Region *region)
{
    QvScan *scan = region->scan;
    Cell best = {scan->clicked, (int)round(scan->clicked_band)}, middle = best;
    for (int64_t n = -scan->slack_columns; n <= scan->slack_columns; n++) {
        for (int k = -(int)scan->slack_bands; k <= (int)scan->slack_bands; k++) {
            Cell cell = {middle.column + n, middle.band + k};
            if (cell_at(region, cell) && level_of(scan, cell) > level_of(scan, best))
                best = cell;
        }
    }
    return best;
}

/* East, north, west, south: each is a left turn from the one before. */
static const Cell STEPS[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

static Cell step(Cell cell, int direction)
{
    return (Cell){cell.column + STEPS[direction % 4].column, cell.band + STEPS[direction % 4].band};
}

static void flood(const Region *region, Cell seed, double least)
{
    g_autoptr(GArray) open = g_array_new(FALSE, FALSE, sizeof(Cell));
    *cell_at(region, seed) = INSIDE;
    g_array_append_val(open, seed);
    while (open->len > 0) {
        Cell from = g_array_index(open, Cell, open->len - 1);
        g_array_set_size(open, open->len - 1);
        for (int direction = 0; direction < 4; direction++) {
            Cell cell = step(from, direction);
            guint8 *flags = cell_at(region, cell);
            if (flags && !*flags && level_of(region->scan, cell) >= least) {
                *flags = INSIDE;
                g_array_append_val(open, cell);
            }
        }
    }
}

/* Walks from the edge below `start` with the region on the left, and adds a point at the middle of
 * each edge beside a turn. Returns the cells enclosed, which are negative for a hole. */
static int64_t trace(const Region *region, Cell start, GArray *points)
{
    Cell cell = start;
    int64_t area = 0;
    int heading = 0;
    gboolean has_turned = TRUE;
    do {
        if (heading == 0)
            *cell_at(region, cell) |= TRACED;
        area += heading == 0 ? -cell.band : heading == 2 ? cell.band + 1 : 0;
        Cell outwards = STEPS[(heading + 3) % 4], ahead = step(cell, heading);
        QvPoint middle =
            qv_scan_point(region->scan, (double)cell.column + 0.5 * (double)outwards.column,
                          cell.band + 0.5 * outwards.band);
        int turn = !is_inside(region, ahead)                     ? 1
                   : is_inside(region, step(ahead, heading + 3)) ? 3
                                                                 : 0;
        if (has_turned || turn)
            g_array_append_val(points, middle);
        has_turned = turn != 0;
        cell = turn == 1 ? cell : turn == 3 ? step(ahead, heading + 3) : ahead;
        heading = (heading + turn) % 4;
    } while (heading != 0 || cell.column != start.column || cell.band != start.band);
    return area;
}

/* A hole runs the other way round, and is joined to the outline by a line there and back. */
static void outline(const Region *region, GArray *points)
{
    const QvScan *scan = region->scan;
    g_autoptr(GArray) returns = g_array_new(FALSE, FALSE, sizeof(QvPoint));
    for (Cell cell = {scan->first, 0}; cell.column < scan->end; cell.column++) {
        for (cell.band = 1; cell.band < scan->n_bands - 1; cell.band++) {
            if (*cell_at(region, cell) != INSIDE || is_inside(region, step(cell, 3)))
                continue;
            guint n_before = points->len;
            int64_t area = trace(region, cell, points);
            QvPoint first = g_array_index(points, QvPoint, n_before);
            if (area < 0 && -area <= LARGEST_FILLED_HOLE) {
                g_array_set_size(points, n_before);
            } else {
                g_array_append_val(points, first);
                g_array_append_val(returns, first);
            }
        }
    }
    for (guint i = returns->len; i > 2; i--)
        g_array_append_val(points, g_array_index(returns, QvPoint, i - 2));
}

QvMark *qv_pick_region(const QvClick *click, double tolerance_db, GError **error)
{
    g_autoptr(QvScan) scan = qv_scan_new(click, error);
    if (!scan)
        return NULL;
    g_autofree guint8 *cells = g_new0(guint8, (scan->end - scan->first) * scan->n_bands);
    Region region = {scan, cells};
    Cell seed = loudest_near_click(&region);
    double level = level_of(scan, seed), loudest = 0;
    for (int k = 0; k < scan->n_bands; k++)
        loudest = MAX(loudest, qv_scan_column(scan, seed.column)[k]);
    gboolean found = level >= MAX(LEAST_LEVEL, LEAST_SHARE * loudest);
    if (found)
        flood(&region, seed, level * pow(10, -tolerance_db / 20));
    if (!qv_scan_finish(scan, found ? NULL : _("There is no sound to select here"), error))
        return NULL;
    QvMark *mark = qv_mark_new(QV_MARK_POLYGON);
    outline(&region, mark->points);
    return mark;
}
