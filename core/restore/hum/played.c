/* A loop at 120 beats a minute has a line at every 2 Hz, so a kick drum or a bass near the mains
 * puts one exactly on it, for as long as the loop runs. That line is only the mean of something
 * that is struck and dies. What the model leaves then lies along the line's own phase, where sound
 * that has nothing to do with a hum lies in all directions. */
#include "restore/hum/model.h"

#include <math.h>

#define N_LINES 24 /* higher ones carry nothing of a bass */
/* The bars lie between some 700 loops and strokes of Sonic Pi's kicks and basses, and 400 songs and
 * voices with hum added. Powers are over that of the model. */
#define LOOP_RIPPLE 0.016 /* −18 dB, times the model's share of the sound on its lines */
#define LOOP_LIKENESS 0.85
#define LONGEST_LOOP_S 2.0
#define UNLIKE 0.2      /* a level has not come back unless it first went away */
#define BARE_REST 0.001 /* where no more is left, a hum sounds alone */
#define BARE_PART 0.1   /* of the time; then it is hum, whatever plays over it */
#define STROKE_RIPPLE 0.3
#define STROKE_ALIGNMENT 0.8

typedef struct {
    double ripple;    /* the power of what is left that keeps one direction */
    double alignment; /* 0 … 1: its part of all that is left */
    double share;     /* the model's, of the sound on its lines */
    double bare_part; /* of the time, in which the model explains them almost wholly */
    double levels[QV_HUM_MAX_COLUMNS]; /* of the sound on the lines, where the hum is on */
    double lefts[QV_HUM_MAX_COLUMNS];  /* the power of what the model leaves there */
    int n_levels;
} Rest;

/* Returns the line's power. Columns in which louder sound covers it count less. */
static double add_line(const QvHumModel *model, const QvHumChannel *channel, const QvHumLine *line,
                       Rest *rest)
{
    float complex hum = line->share * line->amplitude;
    double power = qv_power_f(hum), all = G_MINDOUBLE;
    double complex squares = 0;
    int n = 0;
    for (int i = 0; i < model->n_columns && power > 0; i++) {
        if (channel->usable[i] * channel->on[i] == 0)
            continue;
        float complex sound = CMPLXF(line->re[i], line->im[i]);
        float complex left = sound - channel->swell[i] * hum;
        double weight = power / (power + qv_power_f(left));
        squares += weight * left * left;
        all += weight * qv_power_f(left);
        rest->lefts[n] += power * qv_power_f(left);
        rest->levels[n++] += power * qv_power_f(sound);
    }
    rest->n_levels = MAX(rest->n_levels, n);
    rest->ripple += cabs(squares) / MAX(n, 1);
    rest->alignment += power * cabs(squares) / all;
    return power;
}

static Rest measure_rest(const QvHumModel *model, const QvHumChannel *channel)
{
    Rest rest = {0};
    double hum = G_MINDOUBLE, sound = G_MINDOUBLE, swell = 0, squares = 0;
    int n_lines = MIN(model->n_harmonics, N_LINES);
    for (int k = 0; k < n_lines; k++) {
        double power = add_line(model, channel, &channel->lines[k], &rest);
        hum += power;
        squares += power * power;
    }
    for (int i = 0; i < model->n_columns; i++) {
        if (channel->usable[i] * channel->on[i] == 0)
            continue;
        swell += channel->swell[i] * channel->swell[i];
        for (int k = 0; k < n_lines; k++)
            sound += qv_power_f(CMPLXF(channel->lines[k].re[i], channel->lines[k].im[i]));
    }
    for (int i = 0; i < rest.n_levels; i++) {
        rest.levels[i] = sqrt(rest.levels[i] / hum);
        rest.bare_part += (rest.lefts[i] < BARE_REST * squares) / (double)rest.n_levels;
    }
    rest.ripple /= hum;
    rest.alignment /= hum;
    rest.share = hum * swell / sound;
    return rest;
}

/* Does the level go away and come back, over and over in the same way? */
static gboolean repeats(const double *levels, int n, int longest)
{
    double mean = 0;
    for (int i = 0; i < n; i++)
        mean += levels[i] / n;
    gboolean has_left = FALSE;
    for (int lag = 1; lag <= MIN(longest, n / 2); lag++) {
        double product = 0, early = 0, late = 0;
        for (int i = lag; i < n; i++) {
            double was = levels[i - lag] - mean, is = levels[i] - mean;
            product += was * is;
            early += was * was;
            late += is * is;
        }
        if (has_left && product > LOOP_LIKENESS * sqrt(early * late))
            return TRUE;
        has_left |= product < UNLIKE * sqrt(early * late);
    }
    return FALSE;
}

gboolean qv_hum_is_played(const QvHumModel *model, const QvHumChannel *channel)
{
    Rest rest = measure_rest(model, channel);
    if (rest.bare_part > BARE_PART)
        return FALSE;
    if (rest.ripple > STROKE_RIPPLE && rest.alignment > STROKE_ALIGNMENT)
        return TRUE;
    return rest.ripple * rest.share > LOOP_RIPPLE &&
           repeats(rest.levels, rest.n_levels,
                   (int)ceil(LONGEST_LOOP_S / model->scene->grid.hop_s));
}
