/* A level holds from where it shows, forwards and backwards, until the sound rises above it. So the
 * evidence of many peaks adds up, a lone clipped sample is known by its neighbours' level, and
 * takes that were clipped at different levels are kept apart. */
#include "restore/clipping/ceiling.h"

#include <math.h>
#include <string.h>

#define FIRST_CELL (-QV_CEILING_REACH * QV_TOPS_N_CELLS)
#define END_CELL ((QV_CEILING_REACH + 1) * QV_TOPS_N_CELLS)

/* What it takes at the middle sensitivity, and the factor by which the ends differ from that. */
#define SURE_NATS 14.0 /* once in a million cells by chance, which is half a day */
#define SURE_NATS_RANGE 2.5
#define SURE_CONTRAST 5.0 /* a steady sine has 3 */
#define SURE_CONTRAST_RANGE 1.4
#define SURE_N_PEAKS 8
#define SURE_N_PEAKS_RANGE 2.0

#define MAX_PEAK_WEIGHT 3.0 /* a sharp pile needs fewer peaks, down to this many times fewer */
/* A synthesiser's wave may have any shape, so a steady tone needs this much more contrast. */
#define STEADY_HANDICAP 6.0
#define MAX_OVERSHOOT 5 /* in ripples; sound that is higher still was not clipped at that level */

static double needed(double middle, double range, double sensitivity)
{
    return middle * pow(range, 1 - 2 * sensitivity);
}

/* Cells are counted from the start of tops[0]. NULL past what is known. */
static const QvCell *cell_at(const QvTops *const *tops, int cell)
{
    if (cell < FIRST_CELL || cell >= END_CELL)
        return NULL;
    const QvTops *block = tops[(cell - FIRST_CELL) / QV_TOPS_N_CELLS - QV_CEILING_REACH];
    return block ? &block->cells[(cell - FIRST_CELL) % QV_TOPS_N_CELLS] : NULL;
}

static double surprise_around(const QvTops *const *tops, int cell, float level)
{
    double sum = 0;
    for (int way = -1; way <= 1; way += 2) {
        const QvCell *other = NULL;
        for (int c = way < 0 ? cell : cell + 1; (other = cell_at(tops, c)); c += way) {
            if (other->level == level)
                sum += other->surprise;
            else if (other->peak > level)
                break;
        }
    }
    return sum;
}

static float flat_level(const QvTops *const *tops, int cell, double sensitivity)
{
    const QvCell *own = cell_at(tops, cell);
    if (!own)
        return 0;
    double sure = needed(SURE_NATS, SURE_NATS_RANGE, sensitivity);
    if (own->level > 0 && surprise_around(tops, cell, own->level) >= sure)
        return own->level;
    return surprise_around(tops, cell, own->peak) >= sure ? own->peak : 0;
}

/* Its contrast, over what is needed. */
static double sharpness(const QvPileUp *pile_up, double sensitivity)
{
    return pile_up->contrast / (pile_up->is_steady ? STEADY_HANDICAP : 1) /
           needed(SURE_CONTRAST, SURE_CONTRAST_RANGE, sensitivity);
}

static gboolean is_sure(const QvTops *const *tops, const QvPileUp *pile_up, double sensitivity)
{
    if (sharpness(pile_up, sensitivity) < 1)
        return FALSE;
    double n_peaks = 0;
    for (int b = -QV_CEILING_REACH; b <= QV_CEILING_REACH; b++) {
        if (!tops[b])
            continue;
        const QvPileUp *other = &tops[b]->pile_up;
        double sharp = sharpness(other, sensitivity);
        if (sharp >= 1 &&
            fabsf(other->level - pile_up->level) <= MAX(other->ripple, pile_up->ripple))
            n_peaks += other->n_peaks * MIN(sqrt(sharp), MAX_PEAK_WEIGHT);
    }
    return n_peaks >= needed(SURE_N_PEAKS, SURE_N_PEAKS_RANGE, sensitivity);
}

/* Does `cell` come up to the pile-up of `block`, with nothing higher on the way there? */
static gboolean reaches(const QvTops *const *tops, int block, int cell)
{
    const QvPileUp *pile_up = &tops[block]->pile_up;
    if (cell_at(tops, cell)->peak < pile_up->level - pile_up->ripple)
        return FALSE;
    int first = block * QV_TOPS_N_CELLS;
    for (int c = cell; c < first || c >= first + QV_TOPS_N_CELLS; c += block < 0 ? -1 : 1)
        if (cell_at(tops, c)->peak > pile_up->level + MAX_OVERSHOOT * pile_up->ripple)
            return FALSE;
    return TRUE;
}

/* From the nearest block that can tell, or NULL. */
static const QvPileUp *find_pile_up(const QvTops *const *tops, int cell, double sensitivity)
{
    for (int turn = 0; turn <= 2 * QV_CEILING_REACH; turn++) {
        int block = turn % 2 ? -(turn + 1) / 2 : turn / 2;
        if (tops[block] && is_sure(tops, &tops[block]->pile_up, sensitivity) &&
            reaches(tops, block, cell))
            return &tops[block]->pile_up;
    }
    return NULL;
}

void qv_find_ceilings(const QvTops *const *tops, double sensitivity,
                      QvCeiling ceilings[QV_TOPS_N_CELLS])
{
    memset(ceilings, 0, sizeof(QvCeiling) * QV_TOPS_N_CELLS);
    if (!tops[0])
        return;
    float flat[QV_TOPS_N_CELLS + 2];
    gboolean has_flat = FALSE;
    for (int c = -1; c <= QV_TOPS_N_CELLS; c++) {
        flat[c + 1] = flat_level(tops, c, sensitivity);
        has_flat |= flat[c + 1] > 0;
    }
    for (int c = 0; c < QV_TOPS_N_CELLS; c++) {
        const QvPileUp *pile_up = find_pile_up(tops, c, sensitivity);
        ceilings[c] = (QvCeiling){.flat = {flat[c], flat[c + 1], flat[c + 2]}};
        if (pile_up && pile_up->ripple == 0 && flat[c + 1] == 0)
            ceilings[c].flat[1] = pile_up->level;
        else if (pile_up && pile_up->ripple > 0 && (pile_up->has_dips || !has_flat))
            ceilings[c] = (QvCeiling){.level = pile_up->level, .ripple = pile_up->ripple};
    }
}
