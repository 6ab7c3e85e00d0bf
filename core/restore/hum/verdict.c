/* Tells hum from music. Somewhere in the range that is searched, a comb fits a few partials of
 * nearly any held note. But hum fills the low teeth of its comb, lasts, keeps its level, and stays
 * when the sound pauses. A model earns points for these, and sensitivity says how many it needs. */
#include "restore/hum/model.h"

#include <math.h>
#include <stdlib.h>

#define NEEDED_POINTS 4.0
#define SENSITIVITY_RATIO 3.0 /* so many times more at the least, and fewer at the most */
/* The lowest harmonics of the mains lie between the notes of the scale. Each is worth this much. */
#define ROOTS 3
#define ROOT_POINTS 1.5
#define FULL_HARMONICS 8.0 /* higher ones are worth less than a point, as chance gives more */
#define PROOF_POINTS 2.5   /* with which one root is enough */
#define PLAYED_POINTS 2.0  /* of a drum or a bass: enough only at a high sensitivity */
#define N_NOTES 2          /* that are allowed for among the lines */

/* One root that nobody can hear is no damage. The sound is taken to be played at the level of a
 * conversation, and at the extremes of sensitivity this much softer or louder. */
#define LISTENING_DB_SPL 60.0
#define LISTENING_RANGE_DB 40.0

/* A line is clear if it has this evidence, and this many times the power of any beside it. */
#define CLEAR_EVIDENCE 12.0F
#define CLEAR_PROMINENCE 4.0
#define ROOT_PROMINENCE 8.0
#define N_FINE 512  /* at least twice the columns, so that no line falls between two steps */
#define PLENTY 20.0 /* points, after which no more lines are looked at */
/* A high line is taken for a note if it has this many times the power of the two to each side, and
 * this part of the loudest root's. */
#define LOWEST_NOTE 5
#define NOTE_OVER_NEIGHBOURS 16.0F
#define NOTE_OF_ROOT 0.1F

/* How far the speed may be off: less than G at 49 Hz, and for EXACT no more than the grid is. */
#define MAINS_OFF 0.012
#define EXACT_OFF 0.004
#define LASTING_S 3.0    /* longer than most notes */
#define PROVEN_S 2.0     /* will do where the pauses or the exact frequency speak for hum */
#define LASTING_PART 0.9 /* of a shorter recording */
#define CUT_PENALTY 0.5  /* each cut counts as half a new start, lest a repeated note add up */
#define SHORTEST_S 0.5
#define STEADY_SWELL 1.5 /* the ratio of levels that count as one */
/* A line that is at one level for less of its time may just be dying with the rest. */
#define STEADY_PART 0.8
#define STEADY_WANDER 3e-3 /* the change of speed in a second; a voice or a string has more */
/* The quietest part of the columns is a pause if it has this part of the mean power, and that mean
 * is at least this part of the line's. A line stays if it changes there by less than this part. */
#define PAUSE_PART 0.15
#define PAUSE_DEPTH 0.1
#define PAUSE_REST 0.03
#define PAUSE_CHANGE 0.4

typedef struct {
    float value;
    int column;
} Ranked;

/* One channel of a model, and the columns in which it is on. */
typedef struct {
    const QvHumModel *model;
    QvHumChannel *channel;
    int index;
    float gain[QV_HUM_MAX_COLUMNS], phase[QV_HUM_MAX_COLUMNS];
    Ranked columns[QV_HUM_MAX_COLUMNS];
    int n_on, n_cuts;
    double hz, recorded_s;
} Case;

static int compare_ranked(const void *a, const void *b)
{
    const Ranked *x = a, *y = b;
    return x->value != y->value ? (x->value > y->value ? 1 : -1) : x->column - y->column;
}

static void open_case(Case *self, const QvHumModel *model, int index)
{
    QvHumChannel *channel = &model->channels[index];
    *self = (Case){.model = model, .channel = channel, .index = index};
    int first = model->n_columns, last = 0;
    for (int i = 0; i < model->n_columns; i++) {
        if (channel->usable[i] * channel->on[i] > 0) {
            self->gain[i] = channel->swell[i];
            self->n_cuts += model->is_cut[i];
            self->columns[self->n_on++].column = i;
        }
        self->phase[i] = (float)fmod(qv_hum_model_phase(model, i), 2 * G_PI);
        const QvHumSpectra *spectra = qv_hum_scene_spectra(model->scene, i / QV_HUM_SEGMENT, index);
        if (spectra && spectra->usable[i % QV_HUM_SEGMENT] > 0) {
            first = MIN(first, i);
            last = i;
        }
    }
    self->recorded_s = (last + 1 - first) * model->scene->grid.hop_s;
    if (self->n_on > 0)
        self->hz =
            qv_hum_model_hz(model, self->columns[0].column, self->columns[self->n_on - 1].column);
}

/* The line's power over that of the strongest beside it. A loop that repeats exactly has lines
 * everywhere, and a beating note has several. */
static double measure_prominence(const Case *self, const QvHumLine *line)
{
    g_autoptr(QvComplexes) rest = qv_fft_alloc0(sizeof(float complex) * 2 * N_FINE);
    float total = 0, rival = G_MINFLOAT;
    for (int i = 0; i < self->model->n_columns; i++) {
        float weight = self->gain[i] * line->weight[i];
        rest[i] = weight * (CMPLXF(line->re[i], line->im[i]) - self->gain[i] * line->amplitude);
        total += weight * self->gain[i];
    }
    qv_fft_f(N_FINE, rest, rest + N_FINE);
    for (int i = 0; i < N_FINE; i++)
        rival = MAX(rival, qv_power_f(rest[N_FINE + i]));
    return qv_power_f(total * line->amplitude) / (double)rival;
}

/* Is it a loud tone elsewhere, seen through the window's skirt and aliased by the hop? Then it is
 * stronger a bin to one side, where a true line has half its amplitude. */
static gboolean is_leak(const Case *self, int harmonic)
{
    const QvHumModel *model = self->model;
    const QvHumGrid *grid = &model->scene->grid;
    const QvHumLine *line = &self->channel->lines[harmonic - 1];
    float complex sums[2] = {0};
    float total = 0;
    for (int first = 0; first < model->n_columns; first += QV_HUM_SEGMENT) {
        const QvHumSpectra *spectra =
            qv_hum_scene_spectra(model->scene, first / QV_HUM_SEGMENT, self->index);
        if (!spectra || spectra->unit == 0)
            continue;
        QvHumBin sides[2];
        for (int side = 0; side < 2; side++) {
            double hz = harmonic * self->hz + (side ? grid->bin_hz : -grid->bin_hz);
            qv_hum_spectra_read(spectra, grid, hz, self->channel->unit, sides[side].re,
                                sides[side].im);
        }
        for (int i = 0, column = first; i < QV_HUM_SEGMENT; i++, column++) {
            float weight = self->gain[column] * line->weight[column];
            float angle = (float)harmonic * self->phase[column];
            float complex turn = weight * CMPLXF(cosf(angle), -sinf(angle));
            for (int side = 0; side < 2; side++)
                sums[side] += turn * CMPLXF(sides[side].re[i], sides[side].im[i]);
            total += weight * self->gain[column];
        }
    }
    return MAX(cabsf(sums[0]), cabsf(sums[1])) > total * cabsf(line->amplitude);
}

/* Sums points[1 … n], but counts the harmonics of a note as their best one. A note lies on every
 * third tooth or sparser; a rectifier's hum lies on every second. */
static double sum_points(double *points, int n)
{
    double total = 0;
    for (int note = 0; note < N_NOTES; note++) {
        int best_step = 0;
        double most = 0, kept = 0;
        for (int step = 3; step <= n / 2; step++) {
            double sum = 0, top = 0;
            for (int k = step; k <= n; k += step) {
                sum += points[k];
                top = MAX(top, points[k]);
            }
            if (sum - top > most) {
                most = sum - top;
                kept = top;
                best_step = step;
            }
        }
        for (int k = best_step; best_step > 0 && k <= n; k += best_step)
            points[k] = 0;
        total += kept;
    }
    for (int k = 1; k <= n; k++)
        total += points[k];
    return total;
}

/* Sets `root` to the most prominent of the lowest harmonics, if one is so enough. */
static double score_lines(const Case *self, int *root)
{
    int n = self->model->n_harmonics;
    g_autofree double *points = g_new0(double, n + 1);
    double most = ROOT_PROMINENCE, total = 0;
    for (int k = 1; k <= n && total < PLENTY; k++) {
        const QvHumLine *line = &self->channel->lines[k - 1];
        double prominence = line->evidence > CLEAR_EVIDENCE ? measure_prominence(self, line) : 0;
        if (prominence < CLEAR_PROMINENCE || is_leak(self, k))
            continue;
        points[k] = k <= ROOTS ? ROOT_POINTS : MIN(1, FULL_HARMONICS / k);
        total += points[k];
        if (k <= ROOTS && prominence > most) {
            most = prominence;
            *root = k;
        }
    }
    return sum_points(points, n);
}

/* The most columns that have about one level. */
static int count_steady(Case *self)
{
    for (int i = 0; i < self->n_on; i++)
        self->columns[i].value = self->gain[self->columns[i].column];
    qsort(self->columns, (size_t)self->n_on, sizeof(Ranked), compare_ranked);
    int most = 0;
    for (int low = 0, high = 0; high < self->n_on; high++) {
        while (low <= high && self->columns[high].value >= STEADY_SWELL * self->columns[low].value)
            low++;
        most = MAX(most, high + 1 - low);
    }
    return most;
}

/* Does the rest of the sound pause, while this harmonic stays? If it might be a note, that note's
 * own beating against the model is no pause. */
static gboolean stays_in_pauses(Case *self, int harmonic)
{
    const QvHumLine *lines = self->channel->lines, *line = &lines[harmonic - 1];
    double all = 0, paused = 0;
    for (int i = 0; i < self->n_on; i++) {
        Ranked *ranked = &self->columns[i];
        ranked->value = 0;
        for (int k = 1; k <= self->model->n_harmonics; k++)
            if (harmonic <= ROOTS || k % harmonic != 0)
                ranked->value += 1 / lines[k - 1].weight[ranked->column];
        all += ranked->value / (double)self->n_on;
    }
    qsort(self->columns, (size_t)self->n_on, sizeof(Ranked), compare_ranked);
    int n = (int)ceil(PAUSE_PART * self->n_on);
    float complex change = 0;
    for (int i = 0; i < n; i++) {
        int column = self->columns[i].column;
        paused += self->columns[i].value / (double)n;
        change += CMPLXF(line->re[column], line->im[column]) - self->gain[column] * line->amplitude;
    }
    return paused < PAUSE_DEPTH * all && all > PAUSE_REST * qv_power_f(line->amplitude) &&
           cabsf(change) < PAUSE_CHANGE * cabsf(line->amplitude) * n;
}

/* Beside true hum, a held note may lie on a tooth of the comb. It is left in the sound. */
static void spare_notes(Case *self)
{
    QvHumLine *lines = self->channel->lines;
    int n = self->model->n_harmonics;
    float root = 0;
    for (int k = 0; k < MIN(ROOTS, n); k++)
        root = MAX(root, qv_power_f(lines[k].share * lines[k].amplitude));
    for (int k = LOWEST_NOTE - 1; k < n; k++) {
        float bar = NOTE_OF_ROOT * root;
        for (int other = k - 2; other <= MIN(k + 2, n - 1); other++)
            if (other != k)
                bar = MAX(bar, NOTE_OVER_NEIGHBOURS *
                                   qv_power_f(lines[other].share * lines[other].amplitude));
        if (qv_power_f(lines[k].amplitude) > bar && !stays_in_pauses(self, k + 1))
            lines[k].share = 0;
    }
}

/* The threshold of hearing in the bass, after Terhardt (1979). */
static double faintest_db_spl(double hz)
{
    return 3.64 * pow(hz / 1000, -0.8);
}

static gboolean has_audible_root(const Case *self, double sensitivity)
{
    const QvHumScene *scene = self->model->scene;
    double sound = 0, n_segments = 0;
    for (int segment = 0; segment < scene->n_segments; segment++) {
        const QvHumSpectra *spectra = qv_hum_scene_spectra(scene, segment, self->index);
        if (spectra && spectra->unit > 0) {
            sound += spectra->power * pow(spectra->unit / self->channel->unit, 2);
            n_segments++;
        }
    }
    double listening_db = LISTENING_DB_SPL + LISTENING_RANGE_DB * (2 * sensitivity - 1);
    for (int k = 1; k <= MIN(ROOTS, self->model->n_harmonics); k++)
        if (0.5 * qv_power_f(self->channel->lines[k - 1].amplitude) * n_segments >
            sound * pow(10, (faintest_db_spl(k * self->hz) - listening_db) / 10))
            return TRUE;
    return FALSE;
}

static double score_channel(const QvHumModel *model, int index, double sensitivity)
{
    const QvHumGrid *grid = &model->scene->grid;
    Case self;
    open_case(&self, model, index);
    double on_s = self.n_on * grid->hop_s, off = fabs(self.hz / grid->combs[model->comb].hz - 1);
    if (on_s < SHORTEST_S || (grid->is_mains && off > MAINS_OFF))
        return 0;

    int root = 0;
    double points = score_lines(&self, &root), needed_s = LASTING_S;
    if (points == 0)
        return 0;
    int n_steady = count_steady(&self);
    gboolean is_proven =
        root > 0 &&
        (off < EXACT_OFF || (n_steady > STEADY_PART * self.n_on && stays_in_pauses(&self, root)));
    if (grid->is_mains ? is_proven && model->wander < STEADY_WANDER : root > 0) {
        if (!grid->is_mains || has_audible_root(&self, sensitivity))
            points += PROOF_POINTS;
        needed_s = PROVEN_S;
    }
    spare_notes(&self);
    if (grid->is_mains && points > PLAYED_POINTS && qv_hum_is_played(model, self.channel))
        points = PLAYED_POINTS;
    double steady_s = n_steady * grid->hop_s / (1 + CUT_PENALTY * self.n_cuts);
    double lasting = steady_s / MIN(needed_s, LASTING_PART * self.recorded_s);
    return points * pow(MIN(lasting, 1), 3);
}

double qv_hum_model_judge(QvHumModel *model, double sensitivity)
{
    double needed = NEEDED_POINTS * pow(SENSITIVITY_RATIO, 1 - 2 * sensitivity), most = 0;
    for (int c = 0; c < model->n_channels; c++) {
        double points = score_channel(model, c, sensitivity);
        /* Once one channel has shown the hum, another needs only a trace of it. */
        model->channels[c].has_hum = points >= MIN(needed, ROOT_POINTS);
        most = MAX(most, points);
    }
    return most / needed;
}
