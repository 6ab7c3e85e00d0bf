/* Hop by hop, a model is fitted to the sound as it has been cleaned so far, and the peaks that it
 * fails to explain are rebuilt, greatest first. Clicks spoil the model that is to find them, so the
 * hops that had any are decided afresh, with the better model that the cleaning allows. */
#include "restore/clicks/search.h"

#include "restore/clicks/rebuild.h"
#include "restore/clicks/span.h"
#include "restore/clicks/sums.h"

#include <math.h>

#define N_PASSES 2
#define WINDOW_HOPS 3
/* Searched past each end, so that two blocks agree on a click between them. */
#define OUTER_HOPS 2
#define MOST_WINDOW_CELLS 160
/* −50 dB. Without it, an empty band would make the faintest flaw in it a click. */
#define WHITE 1e-5F
/* In units of the residual's power. Gaussian noise seldom passes both. */
#define LEAST_PEAK 16.0F
#define LEAST_WORTH 18.0F
#define ROUGH_CELL 4.0F /* a cell this much rougher than most counts less in a fit */
#define SIDE_CELLS 7    /* the level beside a click is the median of these */
#define MOST_TRIES 24   /* in one hop. It bounds the cost of sound that is all spikes. */
#define TAIL 0.6F       /* of a click's length: how much more is rebuilt after it */
/* Of a candidate's drop: the level at which its sharpest part is sought. */
#define NARROW_LEVEL 0.001F
#define NARROW_DROP 0.9F /* that part must have so much of the drop, in half of the length */
#define SEARCH_ROUNDS 3

typedef struct {
    QvClickTrack *track;
    QvRebuilder *rebuilder;
    int n_window, n_cells;
    float *window, *weights, *residual, *scratch;
    QvSpan *spans;

    /* Of the hop that is being searched. */
    const QvArModel *model;
    int window_start;
    float levels[MOST_WINDOW_CELLS]; /* the residual's power, by cell of the window */
    float floor;                     /* their median near the hop */
    int from, to;                    /* where peaks are sought */
    float *slope;                    /* there; 0 where it has been tried */
} Search;

QV_VECTORISED static void measure_cells(const float *values, int cell, int n_cells, float *powers)
{
    for (int c = 0; c < n_cells; c++) {
        float lanes[QV_SUM_LANES / 2] = {0};
        for (int t = 0; t < cell; t += QV_SUM_LANES / 2, values += QV_SUM_LANES / 2)
            for (int k = 0; k < QV_SUM_LANES / 2; k++)
                lanes[k] += values[k] * values[k];
        powers[c] = (((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
                     ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))) /
                    (float)cell;
    }
}

/* The window, lowered wherever a prediction would touch a rough cell, which may be a click. */
QV_VECTORISED static void choose_weights(Search *self)
{
    static const float second_difference[] = {1, -2, 1};
    const QvClickSizes *sizes = &self->track->sizes;
    float roughness[MOST_WINDOW_CELLS];
    qv_correlate(self->track->clean + self->window_start - 1, second_difference, 3, self->residual,
                 self->n_window);
    measure_cells(self->residual, sizes->cell, self->n_cells, roughness);
    float bearable = ROUGH_CELL * qv_median(roughness, self->n_cells) + FLT_MIN;
    int n_reached = (sizes->order + sizes->cell - 1) / sizes->cell;
    for (int c = 0; c < self->n_cells; c++) {
        float worst = bearable;
        for (int k = MAX(c - n_reached, 0); k <= c; k++)
            worst = MAX(worst, roughness[k]);
        float weight = MAX(bearable / worst * (bearable / worst), FLT_EPSILON);
        for (int t = c * sizes->cell; t < (c + 1) * sizes->cell; t++)
            self->weights[t] = weight * self->window[t];
    }
    qv_click_track_ignore_outside(self->track, self->window_start, sizes->order, self->weights,
                                  self->n_window);
}

static void fit_hop(Search *self, int start, QvArModel *model)
{
    QvClickTrack *track = self->track;
    const QvClickSizes *sizes = &track->sizes;
    self->model = model;
    self->window_start = start - sizes->hop;
    choose_weights(self);
    const float *sound = track->clean + self->window_start;
    qv_ar_fit(model, &(QvArFit){sound, self->weights, self->n_window, sizes->order, WHITE,
                                track->rounding, self->scratch});
    qv_ar_residual(model, sound, self->residual, self->n_window);
    measure_cells(self->residual, sizes->cell, self->n_cells, self->levels);
    for (int c = 0; c < self->n_cells; c++)
        self->levels[c] += model->floor;
    self->floor = qv_median(self->levels + self->n_cells / 4, self->n_cells / 2);
}

/* The level just before `frame` if `side` is −1, or just after it if 1. */
static float level_beside(const Search *self, int frame, int side)
{
    int cell = (frame - self->window_start) / self->track->sizes.cell;
    int first = CLAMP(side < 0 ? cell - SIDE_CELLS : cell + 1, 0, self->n_cells - SIDE_CELLS);
    return MAX(self->floor, qv_median(self->levels + first, SIDE_CELLS));
}

static void pass_over(Search *self, int start, int end)
{
    for (int t = MAX(start, self->from); t < MIN(end, self->to); t++)
        self->slope[t - self->from] = 0;
}

/* Lists a click, joined with any that it touches. Fails if the whole would be too wide. */
static gboolean list_click(QvClickTrack *track, QvClick *click, guint *index)
{
    guint first = qv_click_track_find(track, click->start - 1), end = first;
    for (; end < track->clicks->len && qv_click_track_at(track, end)->start <= click->end; end++) {
        const QvClick *other = qv_click_track_at(track, end);
        if (other->drop > click->drop)
            click->peak = other->peak;
        click->start = MIN(click->start, other->start);
        click->end = MAX(click->end, other->end);
        click->drop += other->drop;
        click->n_core = MIN(click->n_core + other->n_core, click->end - click->start);
    }
    if (click->end - click->start > track->sizes.widest)
        return FALSE;
    g_array_remove_range(track->clicks, first, end - first);
    g_array_insert_val(track->clicks, first, *click);
    *index = first;
    return TRUE;
}

/* What was rebuilt no longer throws its slope on the samples around it. */
static void lower_slope(Search *self, const QvClick *click)
{
    int from = MAX(click->start - self->model->order, self->from);
    int to = MIN(click->end + self->model->order, self->to);
    float *slope = self->slope + from - self->from;
    qv_ar_slope(self->model, self->track->clean + from, self->residual, to - from);
    for (int t = 0; t < to - from; t++)
        slope[t] = slope[t] == 0 ? 0 : self->residual[t];
    pass_over(self, click->start, click->end);
}

/* A click starts at once and dies away, and its faint tail is rebuilt with it. */
static int end_of(QvSpan span)
{
    return span.start + span.n_frames + 1 + (int)((float)span.n_frames * TAIL);
}

static gboolean try_peak(Search *self, int peak)
{
    QvClickTrack *track = self->track;
    const QvClickSizes *sizes = &track->sizes;
    float slope = self->slope[peak - self->from];
    float level = MIN(level_beside(self, peak, -1), level_beside(self, peak, 1));
    pass_over(self, peak - 2, peak + 3);
    if (slope * slope < LEAST_PEAK * level * self->model->gain) {
        pass_over(self, peak - sizes->cell, peak + sizes->cell);
        return FALSE;
    }
    int n_spans = qv_spans_list(track, self->model, peak, level, self->spans);
    QvSpan whole = qv_spans_choose(self->spans, n_spans, level);
    level = MAX(level_beside(self, whole.start, -1),
                level_beside(self, whole.start + whole.n_frames, 1));
    QvSpan span = qv_spans_choose(self->spans, n_spans, level);

    QvClick click = {
        .start = span.start - 1,
        .end = end_of(span),
        .peak = peak,
        .n_core = span.n_frames,
        .drop = span.drop,
        .level = level,
        .model = self->model,
    };
    guint index = 0;
    if (!(qv_span_worth(span, level) >= LEAST_WORTH) || click.start < track->first + sizes->order ||
        click.end > track->last - sizes->order || !list_click(track, &click, &index)) {
        pass_over(self, MIN(whole.start, peak - sizes->cell),
                  MAX(whole.start + whole.n_frames, peak + sizes->cell));
        return FALSE;
    }
    qv_rebuild(self->rebuilder, track, index, self->model, level, SEARCH_ROUNDS);
    lower_slope(self, &click);
    return TRUE;
}

/* Returns whether the hop has clicks, or had any. */
static gboolean search_hop(Search *self, int start, QvArModel *model)
{
    QvClickTrack *track = self->track;
    const QvClickSizes *sizes = &track->sizes;
    /* It looks ahead, or the skirt of a click in the next hop would pass for a click. */
    self->from = MAX(start - sizes->cell, track->first + sizes->order);
    self->to = MIN(start + sizes->hop + 2 * sizes->order, track->last - sizes->order);
    if (self->from >= self->to)
        return FALSE;
    fit_hop(self, start, model);

    gboolean has_clicks = FALSE;
    for (guint i = qv_click_track_find(track, start); i < track->clicks->len;) {
        const QvClick *click = qv_click_track_at(track, i);
        if (click->peak >= self->to)
            break;
        if (click->peak < start) {
            i++;
            continue;
        }
        qv_click_track_remove(track, i);
        has_clicks = TRUE;
    }

    int n = self->to - self->from;
    qv_ar_slope(self->model, track->clean + self->from, self->slope, n);
    float least = sqrtf(LEAST_PEAK * self->floor * self->model->gain);
    for (int n_tries = 0; n_tries < MOST_TRIES; n_tries++) {
        int peak = qv_find_peak(self->slope, n);
        if (!(fabsf(self->slope[peak]) > least))
            break;
        has_clicks |= try_peak(self, self->from + peak);
    }
    return has_clicks;
}

void qv_clicks_search(QvClickTrack *track)
{
    const QvClickSizes *sizes = &track->sizes;
    int n_window = WINDOW_HOPS * sizes->hop;
    g_autoptr(QvRebuilder) rebuilder = qv_rebuilder_new(sizes);
    g_autofree QvSpan *spans = g_new(QvSpan, sizes->longest);
    g_autofree float *memory = g_new(float, 4 * (size_t)n_window + QV_AR_SCRATCH(n_window));
    Search search = {
        .track = track,
        .rebuilder = rebuilder,
        .n_window = n_window,
        .n_cells = n_window / sizes->cell,
        .window = memory,
        .weights = memory + n_window,
        .residual = memory + 2L * n_window,
        .slope = memory + 3L * n_window,
        .scratch = memory + 4L * n_window,
        .spans = spans,
    };
    qv_ar_window(search.window, n_window);

    int n_hops = track->n_frames / sizes->hop + 2 * OUTER_HOPS;
    g_autofree gboolean *is_settled = g_new0(gboolean, n_hops);
    for (int pass = 0; pass < N_PASSES; pass++) {
        for (int hop = 0; hop < n_hops; hop++) {
            int start = (hop - OUTER_HOPS) * sizes->hop;
            if (!is_settled[hop])
                is_settled[hop] = !search_hop(&search, start, &track->models[hop]);
        }
    }
}

gboolean qv_click_narrow(QvClickTrack *track, guint index)
{
    QvClick *click = qv_click_track_at(track, index);
    float level = NARROW_LEVEL * click->drop;
    if (level < click->level)
        return FALSE;
    int n = click->end - click->start;
    float *clean = track->clean + click->start, *damage = track->damage + click->start;
    memcpy(clean, track->sound + click->start, sizeof(float) * (size_t)n);
    g_autofree QvSpan *spans = g_new(QvSpan, track->sizes.longest);
    int n_spans = qv_spans_list(track, click->model, click->peak, level, spans);
    QvSpan span = qv_spans_choose(spans, n_spans, level);
    if (2 * span.n_frames > click->n_core || span.drop < NARROW_DROP * click->drop) {
        for (int t = 0; t < n; t++)
            clean[t] -= damage[t];
        return FALSE;
    }
    memset(damage, 0, sizeof(float) * (size_t)n);
    /* It stays with the block that owned it. */
    click->start = CLAMP(span.start - 1, click->start, track->n_frames - 1);
    click->end = CLAMP(end_of(span), click->start + 1, click->end);
    click->n_core = span.n_frames;
    click->drop = span.drop;
    g_autoptr(QvRebuilder) rebuilder = qv_rebuilder_new(&track->sizes);
    qv_rebuild(rebuilder, track, index, click->model, level, SEARCH_ROUNDS);
    return TRUE;
}
