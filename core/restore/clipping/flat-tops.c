/* Finds runs of equal samples at the top of the waveform, and weighs them. Rounding to 8 or 16 bits
 * flattens a peak too, but only a blunt one. So a run speaks for clipping by how much more steeply
 * the waveform leaves it than a parabola could that was flat to within one step of rounding. */
#include "base/simd.h"
#include "restore/clipping/tops.h"

#include <math.h>

#define LANES 16
#define MIN_SHARE_OF_PEAK 0.25F /* a click may stand this far above a clipped top */
#define MAX_CLICK_S 0.001       /* of a cell may be above its level */
#define N_TOP_VALUES 16         /* of the block, from which the step of rounding is read */
#define LATTICE_SLACK 0.02      /* of a step, for a gain and a second rounding since */
#define UNKNOWN_STEP 0x1p-10    /* of the level: the most assumed where none shows */
#define LATTICE_SHARE 0.75      /* of the gaps; µ-law changes its step among the top values */
#define NOISE_MARGIN 2.0        /* by which noise may steepen a rounded peak's flank */
#define BLUNT_MARGIN 8.0        /* by which harmonics may make a peak flatter than a parabola */
#define SLOW_STEPS 2.0 /* for each frame; a flank as slow as this is judged from further out */
#define MIN_SLOW_FRAMES 5
#define MAX_STEEPENING 2.0 /* of a clipped flank, from its corner to half a top's width away */
#define PRICE_NATS 1.0     /* of each run, so that many doubtful ones add up to nothing */
#define MAX_PAIR_NATS 3.5  /* two equal samples alone prove little */
#define N_REMEMBERED 16    /* runs, so that one that a tone or a loop repeats counts once */
/* Samples on the flanks, for each on the top. Noise has this many when 85 % of it is clipped. */
#define MIN_FLANK_SHARE 0.12
#define FLANK_FROM 0.25F /* of the level */
#define FLANK_TO 0.9F

QV_VECTORISED static float greatest(const float *sound, float sign, int64_t n)
{
    float lanes[LANES] = {0}, peak = 0;
    int64_t i = 0;
    for (; i + LANES <= n; i += LANES)
        for (int k = 0; k < LANES; k++)
            lanes[k] = MAX(sign * sound[i + k], lanes[k]);
    for (; i < n; i++)
        peak = MAX(sign * sound[i], peak);
    for (int k = 0; k < LANES; k++)
        peak = MAX(lanes[k], peak);
    return peak;
}

QV_VECTORISED static int count_above(const QvSide *side, QvFrames frames, float level)
{
    int n = 0;
    for (int64_t i = frames.start; i < frames.end; i++)
        n += qv_side_at(side, i) > level;
    return n;
}

QV_VECTORISED static int count_repeats(const QvSide *side, QvFrames frames, float least)
{
    int n = 0;
    for (int64_t i = frames.start + 1; i < frames.end; i++)
        n += (side->sound[i] == side->sound[i - 1]) & (qv_side_at(side, i) > least);
    return n;
}

gboolean qv_side_is_square(const QvSide *side, QvFrames frames, float level)
{
    int n_top = count_above(side, frames, FLANK_TO * level);
    return count_above(side, frames, FLANK_FROM * level) - n_top < MIN_FLANK_SHARE * n_top;
}

/* The greatest different values below `level`, falling. Returns how many there are. */
static int list_top_values(const QvSide *side, QvFrames frames, float level, float *values)
{
    int n = 0;
    float least = -level;
    for (int64_t i = frames.start; i < frames.end; i++) {
        float value = qv_side_at(side, i);
        if (!(value > least && value < level))
            continue;
        int at = 0;
        while (at < n && values[at] > value)
            at++;
        if (at < n && values[at] == value)
            continue;
        n = MIN(n + 1, N_TOP_VALUES);
        memmove(values + at + 1, values + at, sizeof(float) * (size_t)(n - 1 - at));
        values[at] = value;
        if (n == N_TOP_VALUES)
            least = values[n - 1];
    }
    return n;
}

static double least_change(const QvSide *side, QvFrames frames)
{
    float least = G_MAXFLOAT;
    for (int64_t i = frames.start + 1; i < frames.end; i++) {
        float change = fabsf(side->sound[i] - side->sound[i - 1]);
        least = change > 0 && change < least ? change : least;
    }
    return least;
}

/* It is read from the samples, because a gain may have come since, and because µ-law has larger
 * steps at the top than elsewhere. */
double qv_side_rounding_step(const QvSide *side, float level)
{
    QvFrames frames = qv_side_frames(side, 0, QV_TOPS_N_CELLS);
    float values[N_TOP_VALUES];
    int n = list_top_values(side, frames, level, values), n_on_lattice = 0;
    if (n < 2)
        return level;
    double gap = INFINITY;
    for (int i = 1; i < n; i++)
        gap = MIN(gap, (double)values[i - 1] - values[i]);
    for (int i = 1; i < n; i++)
        n_on_lattice +=
            fabs(remainder((double)values[i - 1] - values[i], gap)) < LATTICE_SLACK * gap;
    if (n_on_lattice >= LATTICE_SHARE * (n - 1))
        return gap;
    double most = MAX(gap / N_TOP_VALUES, UNKNOWN_STEP * level), least = least_change(side, frames);
    return MAX(MIN(least, most), level * FLT_EPSILON);
}

/* How far the waveform is below a run, `distance` frames out on its gentler side. */
static double drop(const QvSide *side, QvFrames run, int64_t distance)
{
    if (run.start - distance < side->inside.start || run.end + distance > side->inside.end)
        return 0;
    return (double)qv_side_at(side, run.start) -
           MAX(qv_side_at(side, run.start - distance), qv_side_at(side, run.end - 1 + distance));
}

/* The same, over the most that a parabola can drop whose top was rounded to that run. */
static double steepness(const QvSide *side, QvFrames run, int64_t distance, double step)
{
    double widening = 1 + 2 * (double)distance / (double)(run.end - run.start - 1);
    return MAX(drop(side, run, distance), step) / (step * widening * widening);
}

static double surprise(const QvSide *side, QvFrames run, double step)
{
    int64_t n = run.end - run.start;
    const float *before = side->sound + run.start - 1, *after = side->sound + run.end;
    if (drop(side, run, 1) <= SLOW_STEPS * step && n >= MIN_SLOW_FRAMES) {
        if (drop(side, run, n / 2) > MAX_STEEPENING * SLOW_STEPS * step * (double)n / 2)
            return 0; /* a round shoulder, as of a filtered square wave, where clipping has a corner
                       */
        return MAX(0, log(steepness(side, run, n / 2, step) / BLUNT_MARGIN));
    }
    if (before[0] == before[-1] || after[0] == after[1])
        return 0; /* a staircase, as when each sample was held */
    if (n == 2) { /* which a peak midway between two samples gives too, but with equal flanks */
        double skew = fabs((double)before[0] - after[0]) / (3 * NOISE_MARGIN * step);
        return MIN(log(MAX(skew, 1)), MAX_PAIR_NATS);
    }
    return MAX(0, (double)(n - 1) * log(steepness(side, run, 2, step) / NOISE_MARGIN));
}

/* The next run of equal samples above `least` that starts within `frames`, and is a top. */
static QvFrames next_flat_top(const QvSide *side, QvFrames frames, float least)
{
    int64_t last = side->inside.end - 2;
    for (int64_t i = MAX(frames.start, side->inside.start + 2); i < MIN(frames.end, last); i++) {
        float value = qv_side_at(side, i);
        if (side->sound[i + 1] != side->sound[i] || value < least ||
            qv_side_at(side, i - 1) >= value)
            continue;
        int64_t end = i + 2;
        while (end <= last && side->sound[end] == side->sound[i])
            end++;
        if (end <= last && qv_side_at(side, end) < value)
            return (QvFrames){i, end};
    }
    return (QvFrames){0, 0};
}

/* The highest level at which a cell has flat tops, if nothing but a click is above them. */
static float flat_level(const QvSide *side, QvFrames frames, float peak)
{
    float level = 0, least = MIN_SHARE_OF_PEAK * peak;
    if (!(least > 0) || count_repeats(side, frames, least) == 0)
        return 0;
    int64_t n_flat = 0;
    for (QvFrames rest = frames, run; run = next_flat_top(side, rest, least), run.end > 0;) {
        least = qv_side_at(side, run.start);
        n_flat = (least == level ? n_flat : 0) + run.end - run.start;
        level = least;
        rest.start = run.end;
    }
    if (level == 0)
        return 0;
    int n_above = count_above(side, frames, level);
    gboolean is_top = 2L * n_above < n_flat && n_above <= MAX_CLICK_S * side->rate_hz;
    return is_top && !qv_side_is_square(side, frames, level) ? level : 0;
}

typedef struct {
    float before[N_REMEMBERED], after[N_REMEMBERED]; /* the samples beside the latest runs */
    int n_runs;
} Flanks;

static gboolean is_new(Flanks *seen, const QvSide *side, QvFrames run)
{
    float before = side->sound[run.start - 1], after = side->sound[run.end];
    for (int i = 0; i < MIN(seen->n_runs, N_REMEMBERED); i++)
        if (seen->before[i] == before && seen->after[i] == after)
            return FALSE;
    seen->before[seen->n_runs % N_REMEMBERED] = before;
    seen->after[seen->n_runs++ % N_REMEMBERED] = after;
    return TRUE;
}

void qv_find_flat_tops(const QvSide *side, QvCell cells[QV_TOPS_N_CELLS])
{
    float known_level = 0;
    double step = 0;
    Flanks seen = {0};
    for (int c = 0; c < QV_TOPS_N_CELLS; c++) {
        QvFrames frames = qv_side_frames(side, c, c + 1);
        QvCell *cell = &cells[c];
        *cell = (QvCell){0};
        if (qv_frames_is_empty(frames))
            continue;
        cell->peak = greatest(side->sound + frames.start, side->sign, frames.end - frames.start);
        cell->level = flat_level(side, frames, cell->peak);
        if (cell->level == 0)
            continue;
        if (cell->level != known_level)
            step = qv_side_rounding_step(side, cell->level);
        known_level = cell->level;
        for (QvFrames run; run = next_flat_top(side, frames, cell->level), run.end > 0;) {
            double nats = surprise(side, run, step) - PRICE_NATS;
            if (nats < 0 || is_new(&seen, side, run))
                cell->surprise += (float)nats;
            frames.start = run.end;
        }
    }
}
