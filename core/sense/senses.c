#include "sense/senses.h"

#include "base/digest.h"
#include "base/simd.h"
#include "restore/damage.h"
#include "sense/tonal.h"
#include "transform/slicing.h"

#define SPARE_HOPS 1   /* kept to each side, since playback steps back for an edit */
#define NEXT_BAND 0.99 /* in bands: a reach that stops just short of the next centre */

typedef struct {
    QvSenses *owner;
    int64_t index;
    float *power;        /* as qv_survey_measure() gives it */
    GHashTable *weights; /* by key: [n_channels][n_bands][QV_SURVEY_COLUMNS] */
    GPtrArray *lacking;  /* marks */
    GError *error;
} Hop;

struct QvSenses {
    QvSource *source;
    GMutex lock; /* guards the next two */
    QvSurvey *survey;
    GHashTable *damages; /* by key: QvSource */
    GHashTable *hops;    /* by index */
};

static GHashTable *table_by_key(void)
{
    return g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, g_free);
}

static void hop_free(gpointer data)
{
    Hop *hop = data;
    g_free(hop->power);
    g_hash_table_unref(hop->weights);
    g_ptr_array_unref(hop->lacking);
    g_clear_error(&hop->error);
    g_free(hop);
}

QvSenses *qv_senses_new(QvSource *source)
{
    QvSenses *senses = g_new0(QvSenses, 1);
    senses->source = qv_source_ref(source);
    senses->damages =
        g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, (GDestroyNotify)qv_source_unref);
    senses->hops = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, hop_free);
    g_mutex_init(&senses->lock);
    return senses;
}

void qv_senses_free(QvSenses *senses)
{
    g_hash_table_unref(senses->hops);
    g_hash_table_unref(senses->damages);
    g_clear_pointer(&senses->survey, qv_survey_free);
    g_mutex_clear(&senses->lock);
    qv_source_unref(senses->source);
    g_free(senses);
}

guint64 qv_senses_key(const QvMark *mark)
{
    return qv_mark_restores(mark) ? qv_damage_key(mark) : 0;
}

void qv_senses_finish(const QvMark *mark, float *weights, int64_t n)
{
    if (!qv_mark_restores(mark))
        qv_tonal_lean(weights, n, mark->balance);
    for (int64_t i = 0; mark->type == QV_MARK_TRANSIENT && i < n; i++)
        weights[i] = 1 - weights[i];
}

/* `damage` stays NULL for a mark that does not restore. */
static gboolean learn(QvSenses *senses, const QvMark *mark, QvSource **damage, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&senses->lock);
    if (!senses->survey)
        senses->survey = qv_survey_new(senses->source);
    guint64 key = qv_senses_key(mark);
    *damage = g_hash_table_lookup(senses->damages, &key);
    if (*damage || !qv_mark_restores(mark))
        return TRUE;
    QvDamage *made = qv_damage_new(senses->source, mark, error);
    if (made) {
        *damage = qv_damage_source_new(made);
        g_hash_table_insert(senses->damages, g_memdup2(&key, sizeof key), *damage);
    }
    return made != NULL;
}

gboolean qv_senses_check(QvSenses *senses, const QvMark *mark, GError **error)
{
    QvSource *damage = NULL;
    return !qv_mark_restores(mark) || learn(senses, mark, &damage, error);
}

gboolean qv_senses_check_project(QvSenses *senses, const QvProject *project, int64_t *reach_frames,
                                 GError **error)
{
    int rate_hz = qv_source_rate_hz(senses->source);
    int64_t hop_frames = qv_slicing_default(rate_hz).slice_frames / 2;
    int64_t of_survey = 3 * hop_frames / 2 + 2 * hop_frames / QV_SURVEY_COLUMNS + 2;
    *reach_frames = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        for (guint i = 0; !layer->heal && i < layer->marks->len; i++) {
            const QvMark *mark = layer->marks->pdata[i];
            if (!qv_mark_listens(mark))
                continue;
            if (!qv_senses_check(senses, mark, error))
                return FALSE;
            int64_t own = qv_mark_restores(mark) ? qv_damage_reach_frames(mark, rate_hz) : 0;
            *reach_frames = MAX(*reach_frames, of_survey + own);
        }
    }
    return TRUE;
}

/* The damage's magnitude over the sound's. */
static gboolean weigh_damage(const QvSurvey *survey, QvSource *damage, int64_t hop,
                             const float *power, float *weights, GError **error)
{
    QvSurvey of_damage = *survey;
    of_damage.source = damage;
    g_autofree float *own = qv_survey_measure(&of_damage, hop, error);
    for (int64_t row = 0; own && row < (int64_t)survey->n_channels * survey->n_bands; row++)
        for (int64_t n = 0, at = row * QV_SURVEY_WIDTH + QV_SURVEY_LEAD; n < QV_SURVEY_COLUMNS; n++)
            weights[row * QV_SURVEY_COLUMNS + n] = own[at + n] < power[at + n]
                                                       ? sqrtf(own[at + n] / power[at + n])
                                                   : own[at + n] > 0 ? 1
                                                                     : 0;
    return own != NULL;
}

static float *weigh(const QvSurvey *survey, QvSource *damage, int64_t hop, const float *power,
                    GError **error)
{
    int64_t n_bands = survey->n_bands;
    g_autofree float *weights = g_new0(float, survey->n_channels *n_bands *QV_SURVEY_COLUMNS);
    if (damage && !weigh_damage(survey, damage, hop, power, weights, error))
        return NULL;
    for (int c = 0; !damage && c < survey->n_channels; c++)
        qv_tonal_weigh(survey, power + c * n_bands * QV_SURVEY_WIDTH,
                       weights + c * n_bands * QV_SURVEY_COLUMNS);
    return g_steal_pointer(&weights);
}

gboolean qv_senses_mix(QvSenses *senses, const QvMark *mark, int64_t hop, float *power,
                       float *weighted_power, GError **error)
{
    QvSource *damage = NULL;
    if (!learn(senses, mark, &damage, error))
        return FALSE;
    const QvSurvey *survey = senses->survey;
    g_autofree float *measured = qv_survey_measure(survey, hop, error);
    g_autofree float *weights = measured ? weigh(survey, damage, hop, measured, error) : NULL;
    if (!weights)
        return FALSE;
    for (int64_t row = 0; row < (int64_t)survey->n_channels * survey->n_bands; row++) {
        int64_t at = row % survey->n_bands * QV_SURVEY_COLUMNS;
        for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++) {
            float own = measured[row * QV_SURVEY_WIDTH + QV_SURVEY_LEAD + n];
            power[at + n] += own;
            weighted_power[at + n] += own * weights[row * QV_SURVEY_COLUMNS + n];
        }
    }
    return TRUE;
}

static void make_hop(int index, gpointer data)
{
    Hop *hop = ((GPtrArray *)data)->pdata[index];
    const QvSurvey *survey = hop->owner->survey;
    if (!hop->power)
        hop->power = qv_survey_measure(survey, hop->index, &hop->error);
    for (guint i = 0; !hop->error && i < hop->lacking->len; i++) {
        guint64 key = qv_senses_key(hop->lacking->pdata[i]);
        if (!g_hash_table_contains(hop->weights, &key))
            g_hash_table_insert(hop->weights, g_memdup2(&key, sizeof key),
                                weigh(survey, g_hash_table_lookup(hop->owner->damages, &key),
                                      hop->index, hop->power, &hop->error));
    }
    g_ptr_array_set_size(hop->lacking, 0);
}

/* Outside the recording, the hop at its edge. */
static int64_t hop_at(const QvSenses *senses, double time_s)
{
    const QvSurvey *survey = senses->survey;
    int64_t last = (qv_source_n_frames(senses->source) - 1) / survey->hop_frames;
    return (int64_t)CLAMP(time_s / survey->step_s / QV_SURVEY_COLUMNS, 0, (double)last);
}

static Hop *hold(QvSenses *senses, int64_t index)
{
    Hop *hop = g_hash_table_lookup(senses->hops, &index);
    if (!hop) {
        hop = g_new(Hop, 1);
        *hop = (Hop){.owner = senses,
                     .index = index,
                     .weights = table_by_key(),
                     .lacking = g_ptr_array_new()};
        g_hash_table_insert(senses->hops, &hop->index, hop);
    }
    return hop;
}

static void let_go(QvSenses *senses, const QvSenseSpan *spans, int n_spans)
{
    GHashTableIter iter;
    gpointer key = NULL;
    g_hash_table_iter_init(&iter, senses->hops);
    while (n_spans > 0 && g_hash_table_iter_next(&iter, &key, NULL)) {
        int64_t index = *(int64_t *)key;
        gboolean near = FALSE;
        for (int i = 0; i < n_spans; i++)
            near |= index >= hop_at(senses, spans[i].time_s.low) - SPARE_HOPS &&
                    index <= hop_at(senses, spans[i].time_s.high) + SPARE_HOPS;
        if (!near)
            g_hash_table_iter_remove(&iter);
    }
}

gboolean qv_senses_prepare(QvSenses *senses, QvWorkers *workers, const QvSenseSpan *spans,
                           int n_spans, GError **error)
{
    QvSource *damage = NULL;
    for (int i = 0; i < n_spans; i++)
        if (!learn(senses, spans[i].mark, &damage, error))
            return FALSE;
    let_go(senses, spans, n_spans);
    g_autoptr(GPtrArray) lacking = g_ptr_array_new();
    for (const QvSenseSpan *span = spans; span < spans + n_spans; span++) {
        guint64 key = qv_senses_key(span->mark);
        double slack_s = senses->survey->step_s / 2; /* as in qv_senses_read() */
        int64_t first = hop_at(senses, span->time_s.low + slack_s);
        for (int64_t j = first; j <= MAX(first, hop_at(senses, span->time_s.high - slack_s)); j++) {
            Hop *hop = hold(senses, j);
            if (g_hash_table_contains(hop->weights, &key))
                continue;
            if (hop->lacking->len == 0)
                g_ptr_array_add(lacking, hop);
            g_ptr_array_add(hop->lacking, (gpointer)span->mark);
        }
    }
    qv_workers_run(workers, (int)lacking->len, make_hop, lacking);
    for (guint i = 0; i < lacking->len; i++) {
        Hop *hop = lacking->pdata[i];
        if (hop->error) {
            g_propagate_error(error, g_steal_pointer(&hop->error));
            g_hash_table_remove_all(senses->hops);
            return FALSE;
        }
    }
    return TRUE;
}

/* The mean weight, by power, of the survey's bands that lie in a band of another bank. */
QV_VECTORISED static void weights_in_band(const QvSenseBand *band, double hz, const Hop *hop,
                                          const float *weights, float out[QV_SURVEY_COLUMNS])
{
    const QvSurvey *survey = band->senses->survey;
    double centre = hz > 0 ? qv_survey_band(hz) : 0;
    centre = CLAMP(centre, 0, survey->n_bands - 1);
    int nearest = (int)round(centre);
    double wider_hz = band->bandwidth_hz - qv_bank_band(survey->bank, nearest)->bandwidth_hz;
    double reach =
        NEXT_BAND +
        (wider_hz > 0 ? qv_survey_band(MAX(hz, qv_survey_hz(0)) + wider_hz / 2) - centre : 0);
    int first = (int)MAX(0, ceil(centre - reach)),
        last = (int)MIN(survey->n_bands - 1, centre + reach);
    int64_t base = (int64_t)band->channel * survey->n_bands;
    if (first >= last) {
        memcpy(out, weights + (base + nearest) * QV_SURVEY_COLUMNS,
               sizeof(float) * QV_SURVEY_COLUMNS);
        return;
    }
    float sums[QV_SURVEY_COLUMNS] = {0}, totals[QV_SURVEY_COLUMNS] = {0};
    for (int k = first; k <= last; k++) {
        float nearness = (float)(1 - fabs(k - centre) / reach);
        const float *power = hop->power + (base + k) * QV_SURVEY_WIDTH + QV_SURVEY_LEAD;
        for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++) {
            totals[n] += nearness * (power[n] + 1e-30F);
            sums[n] += nearness * (power[n] + 1e-30F) * weights[(base + k) * QV_SURVEY_COLUMNS + n];
        }
    }
    for (int64_t n = 0; n < QV_SURVEY_COLUMNS; n++)
        out[n] = sums[n] / totals[n];
}

QV_VECTORISED static void resample(const float *restrict known, int n_known, double origin,
                                   double step, int n_columns, float *restrict weights)
{
    for (int n = 0; n < n_columns; n++) {
        double at = CLAMP(origin + n * step, 0, n_known - 1.001);
        int before = (int)at;
        weights[n] = known[before] + (float)(at - before) * (known[before + 1] - known[before]);
    }
}

void qv_senses_read(const QvMark *mark, const QvMaskRow *row, float *weights, gpointer band)
{
    const QvSenses *senses = ((const QvSenseBand *)band)->senses;
    double step_s = senses->survey->step_s;
    int64_t first = hop_at(senses, row->start_s + step_s / 2);
    double end_s = row->start_s + (double)(row->n_columns - 1) * row->step_s - step_s / 2;
    int64_t n_hops = MAX(hop_at(senses, end_s) - first, 0) + 1;
    guint64 key = qv_senses_key(mark);
    g_autofree float *known = g_new0(float, n_hops *QV_SURVEY_COLUMNS);
    for (int64_t j = 0; j < n_hops; j++) {
        const Hop *hop = g_hash_table_lookup(senses->hops, &(int64_t){first + j});
        const float *made = hop ? g_hash_table_lookup(hop->weights, &key) : NULL;
        if (made)
            weights_in_band(band, row->hz, hop, made, known + j * QV_SURVEY_COLUMNS);
    }
    qv_senses_finish(mark, known, n_hops * QV_SURVEY_COLUMNS);
    resample(known, (int)(n_hops * QV_SURVEY_COLUMNS),
             row->start_s / step_s - (double)(first * QV_SURVEY_COLUMNS), row->step_s / step_s,
             (int)row->n_columns, weights);
}
