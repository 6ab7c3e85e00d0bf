/* The sound is turned back by each harmonic of the curve so far, and low-passed. What still turns
 * is the curve's error, and the harmonics vote on it, so that one shared with another note does no
 * harm. Each round restores more of the vibrato that the low-pass has flattened. */
#include "pitch-curve.h"

#include "base/compare.h"
#include "base/simd.h"
#include "transform/fft.h"

#include <complex.h>
#include <stdlib.h>

#define N_HARMONICS 8
#define N_ROUNDS 4
#define COLUMN_STEPS 8
#define STEP_FRAMES (QV_COLUMN_FRAMES / COLUMN_STEPS)
#define STEPS_PER_S (COLUMN_STEPS * QV_COLUMNS_PER_S)
/* A harmonic's vote is capped by what it had early in the note, so that a later note's partial does
 * not take the curve over. */
#define EARLY_COLUMNS 10
#define MOST_GROWTH 2
#define HIGHEST_HZ 7500 /* that an excerpt's sound holds */

/* The low-pass keeps out a note a tone away, as far as a vibrato's speed allows. */
#define WINDOW_PERIODS 22
#define SHORTEST_WINDOW_S 0.025
#define LONGEST_WINDOW_S 0.12
#define PATH_SMOOTHING_COLUMNS 4 /* to each side */
#define MOST_ERROR_OCTAVES 0.125 /* of the rough path */

#define STEADY_CENTS 14    /* a curve that stays within so wide a range is left out */
#define OUTLYING_SHARE 0.1 /* of a curve, at each extreme, does not count towards its range */
#define COHERENCE_STEPS (STEPS_PER_S / 4) /* over a cycle of vibrato */
#define LEAST_COHERENCE_GAIN 1.04
#define TOLERANCE_CENTS 1.5 /* of leaving out a point */
#define LONGEST_LINE_COLUMNS 50
#define FADED 0.03 /* of the greatest amplitude; below it, pitch is not measured */

typedef struct {
    float re[N_HARMONICS], im[N_HARMONICS];
} Harmonics;

typedef struct {
    double value, weight;
} Vote;

typedef struct {
    QvPianoRoll *roll;
    int64_t first_column;
    int n_columns;
    int reach;          /* of the low-pass, in steps to each side */
    double *octaves;    /* [n_columns], log2 of Hz */
    double *amplitudes; /* [n_columns] */
    Harmonics *steps;   /* [n_columns · COLUMN_STEPS] */
} Curve;

/* The value that has this share of the weight below it. Sorts the votes. */
static double quantile(Vote *votes, int n, double share)
{
    qsort(votes, (size_t)n, sizeof *votes, qv_compare_doubles);
    double left = 0;
    for (int i = 0; i < n; i++)
        left += share * votes[i].weight;
    int i = 0;
    for (; i < n - 1 && left > votes[i].weight; i++)
        left -= votes[i].weight;
    return votes[i].value;
}

static void raise_to_harmonics(double angle, Harmonics *powers)
{
    double c = cos(angle), s = sin(angle), re = c, im = s;
    for (int h = 0; h < N_HARMONICS; h++) {
        powers->re[h] = (float)re;
        powers->im[h] = (float)im;
        double next = re * c - im * s;
        im = re * s + im * c;
        re = next;
    }
}

QV_VECTORISED static Harmonics turn_back(const float *sound, double phase, double speed)
{
    Harmonics at, turn, sum = {{0}, {0}};
    raise_to_harmonics(-phase, &at);
    raise_to_harmonics(-speed, &turn);
    for (int i = 0; i < STEP_FRAMES; i++) {
#pragma GCC unroll 1 /* unrolled first, it is not vectorised */
        for (int h = 0; h < N_HARMONICS; h++) {
            float re = at.re[h], im = at.im[h];
            sum.re[h] += sound[i] * re;
            sum.im[h] += sound[i] * im;
            at.re[h] = re * turn.re[h] - im * turn.im[h];
            at.im[h] = re * turn.im[h] + im * turn.re[h];
        }
    }
    return sum;
}

static void demodulate(Curve *curve)
{
    double phase = 0;
    Harmonics *step = curve->steps;
    for (int c = 0; c < curve->n_columns; c++) {
        const float *sound = qv_piano_roll_sound(curve->roll, curve->first_column + c);
        double from = curve->octaves[c], to = curve->octaves[MIN(c + 1, curve->n_columns - 1)];
        for (int i = 0; i < COLUMN_STEPS; i++, sound += STEP_FRAMES) {
            double hz = exp2(from + (to - from) * (i + 0.5) / COLUMN_STEPS);
            double speed = 2 * G_PI * hz / QV_EXCERPT_RATE_HZ;
            *step++ = turn_back(sound, phase, speed);
            phase = fmod(phase + speed * (int)STEP_FRAMES, 2 * G_PI);
        }
    }
}

static Harmonics low_pass(const Curve *curve, const float *window, int first_step)
{
    Harmonics sum = {{0}, {0}};
    for (int i = 0; i < 2 * curve->reach - 1; i++)
        for (int h = 0; h < N_HARMONICS; h++) {
            sum.re[h] += window[i] * curve->steps[first_step + i].re[h];
            sum.im[h] += window[i] * curve->steps[first_step + i].im[h];
        }
    return sum;
}

/* The window stays within the note, so its ends take the error measured further in. */
static void correct(Curve *curve, const float *window)
{
    int last_step = curve->n_columns * COLUMN_STEPS - 2 * curve->reach;
    double caps[N_HARMONICS] = {0};
    for (int c = 0; c < curve->n_columns; c++) {
        int step = CLAMP(c * COLUMN_STEPS - curve->reach, 0, last_step);
        Harmonics a = low_pass(curve, window, step), b = low_pass(curve, window, step + 1);
        double hz = exp2(curve->octaves[c]);
        Vote votes[N_HARMONICS];
        curve->amplitudes[c] = 0;
        for (int h = 0; h < N_HARMONICS; h++) {
            double complex turn = CMPLX(b.re[h], b.im[h]) * CMPLX(a.re[h], -a.im[h]);
            double amplitude = (h + 1) * hz < HIGHEST_HZ ? sqrt(cabs(turn)) : 0;
            if (c < EARLY_COLUMNS)
                caps[h] = fmax(caps[h], MOST_GROWTH * amplitude);
            amplitude = fmin(amplitude, caps[h]);
            votes[h] = (Vote){carg(turn) * STEPS_PER_S / (2 * G_PI * (h + 1) * hz), amplitude};
            curve->amplitudes[c] += amplitude;
        }
        curve->octaves[c] += quantile(votes, N_HARMONICS, 0.5) / G_LN2;
    }
}

/* A maximally flat half-band filter: it passes vibrato, up to 7 Hz, and stops beats from 18 Hz. */
static void remove_beats(Curve *curve)
{
    static const double ODD_TAPS[] = {150.0 / 512, -25.0 / 512, 3.0 / 512};
    int last = curve->n_columns - 1;
    g_autofree double *old = g_memdup2(curve->octaves, (size_t)curve->n_columns * sizeof *old);
    for (int c = 0; c <= last; c++) {
        curve->octaves[c] = old[c] / 2;
        for (int i = 0; i < (int)G_N_ELEMENTS(ODD_TAPS); i++)
            curve->octaves[c] +=
                ODD_TAPS[i] * (old[MAX(0, c - 2 * i - 1)] + old[MIN(last, c + 2 * i + 1)]);
    }
}

/* Where the note has faded, the curve holds its last value. */
static void hold_where_faded(Curve *curve)
{
    int loudest = 0;
    for (int c = 0; c < curve->n_columns; c++)
        if (curve->amplitudes[c] > curve->amplitudes[loudest])
            loudest = c;
    for (int way = -1; way <= 1; way += 2)
        for (int c = loudest + way; c >= 0 && c < curve->n_columns; c += way)
            if (curve->amplitudes[c] < FADED * curve->amplitudes[loudest])
                curve->octaves[c] = curve->octaves[c - way];
}

/* How well the harmonics hold their phases along the curve. Roots let the soft ones count. */
static double coherence(Curve *curve)
{
    demodulate(curve);
    double amplitudes[N_HARMONICS] = {0}, sum = 0;
    int n_steps = curve->n_columns * COLUMN_STEPS;
    for (int first = 0; first < n_steps; first += COHERENCE_STEPS / 2)
        for (int h = 0; h < N_HARMONICS; h++) {
            double re = 0, im = 0;
            for (int i = first; i < MIN(n_steps, first + COHERENCE_STEPS); i++) {
                re += curve->steps[i].re[h];
                im += curve->steps[i].im[h];
            }
            amplitudes[h] += hypot(re, im);
        }
    for (int h = 0; h < N_HARMONICS; h++)
        sum += sqrt(amplitudes[h]);
    return sum;
}

/* Beats with a room or another note bend one partial at a time. A true curve bends them all, and so
 * fits the sound better than a level line does. */
static gboolean beats_level_line(Curve *curve, double hz)
{
    g_autofree double *octaves = g_new0(double, curve->n_columns);
    for (int c = 0; c < curve->n_columns; c++)
        octaves[c] = log2(hz);
    Curve level = *curve;
    level.octaves = octaves;
    return coherence(curve) > LEAST_COHERENCE_GAIN * coherence(&level);
}

/* To a third of a cent or better, in few digits. */
static double rounded_hz(double octaves)
{
    double hz = exp2(octaves), per_hz = hz < 300 ? 100 : 10;
    return round(hz * per_hz) / per_hz;
}

static gboolean is_straight(const double *octaves, int from, int to)
{
    for (int c = from + 1; c < to; c++) {
        double line = octaves[from] + (octaves[to] - octaves[from]) * (c - from) / (to - from);
        if (1200 * fabs(octaves[c] - line) > TOLERANCE_CENTS)
            return FALSE;
    }
    return to - from <= LONGEST_LINE_COLUMNS;
}

static void add_points(QvMark *note, const Curve *curve)
{
    for (int c = 0, kept = 0; c < curve->n_columns; c++) {
        if (c > 0 && c < curve->n_columns - 1 && is_straight(curve->octaves, kept, c + 1))
            continue;
        double time_s = (double)(curve->first_column + c) / QV_COLUMNS_PER_S;
        QvPoint point = {CLAMP(time_s, note->time_s.low, note->time_s.high),
                         rounded_hz(curve->octaves[c])};
        g_array_append_val(note->points, point);
        kept = c;
    }
}

void qv_measure_pitch(QvMark *note, QvPianoRoll *roll, int64_t first_column, const double *bands,
                      int n_columns)
{
    g_autofree double *rough = g_new0(double, n_columns), *amplitudes = g_new0(double, n_columns);
    for (int c = 0; c < n_columns; c++) {
        int from = MAX(0, c - PATH_SMOOTHING_COLUMNS);
        int to = MIN(n_columns, c + PATH_SMOOTHING_COLUMNS + 1);
        double sum = 0;
        for (int i = from; i < to; i++)
            sum += bands[i];
        rough[c] = log2(qv_key_band_hz(sum / (to - from)));
    }
    g_autofree double *octaves = g_memdup2(rough, (size_t)n_columns * sizeof *rough);
    g_autofree Harmonics *steps = g_new0(Harmonics, (size_t)n_columns * COLUMN_STEPS);
    double window_s = CLAMP(WINDOW_PERIODS / exp2(rough[0]), SHORTEST_WINDOW_S, LONGEST_WINDOW_S);
    int reach = MIN((int)(window_s * STEPS_PER_S / 2), n_columns * COLUMN_STEPS / 2);
    g_autofree float *window = g_new0(float, 2 * (size_t)reach);
    for (int i = 0; i < 2 * reach; i++)
        window[i] = (float)(1 - cos(G_PI * (i + 1) / reach));

    Curve curve = {roll, first_column, n_columns, reach, octaves, amplitudes, steps};
    for (int i = 0; i < N_ROUNDS; i++) {
        demodulate(&curve);
        correct(&curve, window);
        for (int c = 0; c < n_columns; c++)
            octaves[c] =
                CLAMP(octaves[c], rough[c] - MOST_ERROR_OCTAVES, rough[c] + MOST_ERROR_OCTAVES);
        hold_where_faded(&curve);
        remove_beats(&curve);
    }

    g_autofree Vote *votes = g_new(Vote, n_columns);
    for (int c = 0; c < n_columns; c++)
        votes[c] = (Vote){octaves[c], amplitudes[c]};
    note->note.hz = rounded_hz(quantile(votes, n_columns, 0.5));
    double low = quantile(votes, n_columns, OUTLYING_SHARE);
    if (1200 * (quantile(votes, n_columns, 1 - OUTLYING_SHARE) - low) > STEADY_CENTS &&
        beats_level_line(&curve, note->note.hz))
        add_points(note, &curve);
}
