/* Plain interpolation throws the damaged samples away, though a click's faint tail, and the bands
 * that it leaves alone, still hold the sound. So the click has a model too: noise with an envelope,
 * through one resonance if it rings. The estimate is the most likely click under both models. The
 * click's model is learnt from the estimate, in a few rounds. */
#include "restore/clicks/rebuild.h"

#include "restore/clicks/sums.h"

#include <math.h>

#define MOST_CLICKS 3
#define ROW_STEP 8 /* rows are worked on in whole vectors */
/* The estimate lacks what the sound hides of the click, so its power is raised by this. */
#define HIDDEN 2.5
#define FAINTEST 0.1      /* the least envelope, against what one sample's error resolves */
#define LEAST_RINGING 10  /* samples that a resonance can be told from */
#define RINGING_GAIN 3    /* a resonance must predict all but 1 part in this */
#define FIRST_ENVELOPE 12 /* times the power of a white click with the same drop: generous */
#define SINGULAR 1e-7     /* a determinant so small, against its terms, is rounding */

typedef struct {
    int offset, n;  /* among the unknowns */
    double ring[2]; /* the excitation is c[t] + ring[0] c[t − 1] + ring[1] c[t − 2] */
} Part;

struct QvRebuilder {
    int n, n_parts, width, stride;
    Part parts[MOST_CLICKS];
    int *frames;
    float *slope;
    double *click, *envelope; /* the envelope is the excitation's variance */
    double *rows; /* [n][stride]: a symmetric band matrix, from the diagonal rightwards */
    size_t n_allocated;
};

QvRebuilder *qv_rebuilder_new(const QvClickSizes *sizes)
{
    size_t most = MOST_CLICKS * (size_t)sizes->widest;
    QvRebuilder *rebuilder = g_new0(QvRebuilder, 1);
    rebuilder->frames = g_new(int, most);
    rebuilder->slope = g_new(float, most);
    rebuilder->click = g_new(double, 2 * most);
    rebuilder->envelope = rebuilder->click + most;
    return rebuilder;
}

void qv_rebuilder_free(QvRebuilder *rebuilder)
{
    g_free(rebuilder->frames);
    g_free(rebuilder->slope);
    g_free(rebuilder->click);
    g_free(rebuilder->rows);
    g_free(rebuilder);
}

static inline double *row_of(const QvRebuilder *self, int i)
{
    return self->rows + (ptrdiff_t)i * self->stride;
}

QV_VECTORISED static void fill_rows(QvRebuilder *self, const QvArModel *model, double level)
{
    memset(self->rows, 0, sizeof(double) * (size_t)self->n * (size_t)self->stride);
    const double *couplings = model->couplings;
    for (int p = 0; p < self->n_parts; p++) {
        const Part *part = &self->parts[p];
        for (int i = part->offset, end = i + part->n; i < end; i++) {
            double *row = row_of(self, i);
            int k = 0;
            for (int n_own = MIN(end - i, model->order + 1); k < n_own; k++)
                row[k] = couplings[k];
            for (; i + k < self->n && self->frames[i + k] - self->frames[i] <= model->order; k++)
                row[k] = couplings[self->frames[i + k] - self->frames[i]];

            double weight = level / self->envelope[i];
            const double filter[] = {1, part->ring[0], part->ring[1]};
            for (int a = 0; a <= MIN(2, i - part->offset); a++)
                for (int b = 0; b <= a; b++)
                    row_of(self, i - a)[a - b] += weight * filter[a] * filter[b];
        }
    }
}

/* By LDLᵀ, in place. Fails if rounding has left the matrix indefinite. */
QV_VECTORISED static gboolean solve(QvRebuilder *self)
{
    double *x = self->click;
    for (int i = 0; i < self->n; i++)
        x[i] = self->slope[i];
    for (int i = 0; i < self->n; i++) {
        double *row = row_of(self, i);
        if (!(row[0] > 0))
            return FALSE;
        double inverse = row[0] = 1 / row[0];
        int width = MIN(self->width, self->n - 1 - i);
        for (int j = 1; j <= width; j++) {
            double by = row[j] * inverse;
            double *below = row_of(self, i + j);
            const double *above = row + j;
            for (int n_left = width - j; n_left >= 0; n_left -= ROW_STEP) {
                QV_INDEPENDENT
                for (int k = 0; k < ROW_STEP; k++)
                    below[k] -= by * above[k];
                below += ROW_STEP;
                above += ROW_STEP;
            }
            x[i + j] -= by * x[i];
        }
    }
    for (int i = self->n - 1; i >= 0; i--) {
        const double *row = row_of(self, i);
        double sum = x[i];
        for (int j = MIN(self->width, self->n - 1 - i); j > 0; j--)
            sum -= row[j] * x[i + j];
        x[i] = sum * row[0];
    }
    return TRUE;
}

static void smooth(double *values, int n)
{
    double before = values[0];
    for (int t = 0; t < n; t++) {
        double here = values[t];
        values[t] = 0.5 * here + 0.25 * (before + values[MIN(t + 1, n - 1)]);
        before = here;
    }
}

/* By least squares. Most clicks have none. */
static void learn_ring(Part *part, const double *click)
{
    part->ring[0] = part->ring[1] = 0;
    if (part->n < LEAST_RINGING)
        return;
    double r00 = 0, r01 = 0, r02 = 0, r11 = 0, r12 = 0, r22 = 0;
    for (int t = 2; t < part->n; t++) {
        r00 += click[t] * click[t];
        r01 += click[t] * click[t - 1];
        r02 += click[t] * click[t - 2];
        r11 += click[t - 1] * click[t - 1];
        r12 += click[t - 1] * click[t - 2];
        r22 += click[t - 2] * click[t - 2];
    }
    double determinant = r11 * r22 - r12 * r12;
    if (!(determinant > SINGULAR * r11 * r22))
        return;
    double first = (r02 * r12 - r01 * r22) / determinant;
    double second = (r01 * r12 - r02 * r11) / determinant;
    double left = r00 + first * r01 + second * r02;
    gboolean decays = fabs(second) < 1 && fabs(first) < 1 + second;
    if (decays && left * RINGING_GAIN < r00) {
        part->ring[0] = first;
        part->ring[1] = second;
    }
}

static void learn_click(QvRebuilder *self, Part *part, double resolved)
{
    const double *click = self->click + part->offset;
    double *envelope = self->envelope + part->offset;
    learn_ring(part, click);
    for (int t = 0; t < part->n; t++) {
        double excitation = click[t] + (t > 0 ? part->ring[0] * click[t - 1] : 0) +
                            (t > 1 ? part->ring[1] * click[t - 2] : 0);
        envelope[t] = HIDDEN * excitation * excitation + FAINTEST * resolved;
    }
    smooth(envelope, part->n);
}

/* Makes a click's samples unknowns, with a flat envelope. */
static void add_part(QvRebuilder *self, QvClickTrack *track, const QvClick *click)
{
    Part *part = &self->parts[self->n_parts++];
    *part = (Part){.offset = self->n, .n = click->end - click->start};
    double power = (double)click->drop / click->model->gain / click->n_core;
    for (int t = click->start; t < click->end; t++) {
        track->clean[t] = track->sound[t];
        self->frames[self->n] = t;
        self->envelope[self->n++] = FIRST_ENVELOPE * power;
    }
}

void qv_rebuild(QvRebuilder *rebuilder, QvClickTrack *track, guint index, const QvArModel *model,
                float level, int n_rounds)
{
    QvRebuilder *self = rebuilder;
    const QvClick *click = qv_click_track_at(track, index);
    int reach = track->sizes.order;
    self->n = self->n_parts = 0;
    if (index > 0 && click->start - click[-1].end < reach)
        add_part(self, track, click - 1);
    add_part(self, track, click);
    if (index + 1 < track->clicks->len && click[1].start - click->end < reach)
        add_part(self, track, click + 1);
    for (const Part *part = self->parts; part < self->parts + self->n_parts; part++)
        qv_ar_slope(model, track->clean + self->frames[part->offset], self->slope + part->offset,
                    part->n);

    self->width = MIN(model->order, self->n - 1);
    self->stride = (self->width / ROW_STEP + 2) * ROW_STEP;
    size_t n_needed = (size_t)self->n * (size_t)self->stride;
    if (n_needed > self->n_allocated) {
        g_free(self->rows);
        self->rows = g_new(double, n_needed);
        self->n_allocated = n_needed;
    }

    gboolean is_solved = TRUE;
    for (int round = 0; round < n_rounds && is_solved; round++) {
        for (int p = 0; p < self->n_parts && round > 0; p++)
            learn_click(self, &self->parts[p], level / model->gain);
        fill_rows(self, model, level);
        is_solved = solve(self);
    }
    for (int i = 0; i < self->n; i++) {
        int t = self->frames[i];
        if (is_solved)
            track->damage[t] = (float)self->click[i];
        track->clean[t] = track->sound[t] - track->damage[t];
    }
}
