#include "restore/examine.h"

#include "io/source-private.h"
#include "restore/damage.h"

#include <glib/gi18n-lib.h>

#define BATCH_S 6 /* for each thread, between two reports of progress */
/* Noise counts only if it lasts, so in a long file it is looked for in about so many stretches. */
#define NOISE_STRETCHES 10
#define NOISE_STRETCH_S 12

/* A span of a source, as a recording of its own. */
typedef struct {
    QvSource *whole;
    int64_t start;
} Excerpt;

static gboolean read_excerpt(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                             GError **error)
{
    const Excerpt *excerpt = source->data;
    return qv_source_read(excerpt->whole, excerpt->start + start, n_frames, frames, error);
}

/* Borrows `whole`. */
static QvSource *excerpt_new(QvSource *whole, QvRange time_s)
{
    double rate_hz = whole->rate_hz, n_frames = (double)qv_source_n_frames(whole);
    int64_t start = llround(CLAMP(time_s.low * rate_hz, 0, n_frames)),
            end = llround(CLAMP(time_s.high * rate_hz, 0, n_frames));
    if (start == 0 && end == qv_source_n_frames(whole))
        return qv_source_ref(whole);
    Excerpt excerpt = {whole, start};
    QvSource *source =
        qv_source_new_derived(whole, read_excerpt, g_memdup2(&excerpt, sizeof excerpt), g_free);
    source->n_frames = end - start;
    return source;
}

typedef struct {
    const QvRestoreMethod *method;
    QvEvidence *each; /* block's */
} Gathering;

static void examine_block(const QvRestoreJob *job, int place, gpointer data)
{
    const Gathering *gathering = data;
    QvEvidence *evidence = &gathering->each[place];
    int64_t n_frames = MIN(job->blocking.block_frames, job->inside.end);
    double energy = 0;
    for (int c = 0; c < job->n_channels; c++) {
        const float *sound = qv_job_sound(job, c);
        for (int64_t i = 0; i < n_frames; i++)
            energy += (double)sound[i] * sound[i];
    }
    evidence->duration_s = (double)n_frames / job->rate_hz;
    evidence->sound_energy = energy / job->n_channels;
    gathering->method->examine(job, evidence);
}

static void add_evidence(QvEvidence *sum, const QvEvidence *more)
{
    sum->duration_s += more->duration_s;
    sum->sound_energy += more->sound_energy;
    sum->damage_energy += more->damage_energy;
    sum->damaged_s += more->damaged_s;
    sum->sure_s += more->sure_s;
    sum->n_finds += more->n_finds;
    sum->n_sure += more->n_sure;
    sum->hz_energy += more->hz_energy;
}

static gboolean is_looked_at(const QvBlocks *blocks, int64_t start)
{
    const QvSource *sound = blocks->input;
    if (blocks->method != &qv_noise_method || qv_source_is_stream(sound))
        return TRUE;
    int64_t length = (int64_t)NOISE_STRETCH_S * sound->rate_hz;
    int64_t stride = MAX(1, qv_source_n_frames(sound) / length / NOISE_STRETCHES);
    return start / length % stride == stride / 2;
}

/* Adds the evidence of the blocks that start within `frames`. */
static gboolean gather(const QvBlocks *blocks, QvWorkers *workers, QvFrames frames, QvEvidence *sum,
                       GError **error)
{
    g_autoptr(GArray) indices = g_array_new(FALSE, FALSE, sizeof(int64_t));
    QvFrames meeting = qv_blocks_meeting(blocks, frames);
    for (int64_t index = meeting.start; index < meeting.end; index++) {
        int64_t start = index * blocks->blocking.block_frames;
        if (start >= frames.start && is_looked_at(blocks, start))
            g_array_append_val(indices, index);
    }
    g_autofree QvEvidence *each = g_new0(QvEvidence, indices->len + 1);
    if (!qv_blocks_run(blocks, workers, indices, examine_block, &(Gathering){blocks->method, each},
                       error))
        return FALSE;
    for (guint i = 0; i < indices->len; i++)
        add_evidence(sum, &each[i]);
    return TRUE;
}

static void blocks_free(gpointer blocks)
{
    if (blocks)
        qv_blocks_free(blocks);
}

/* Crackle and hum would pass for noise, so that is looked for in what their repairs leave. */
static QvSource *without_clicks_and_hum(QvSource *sound, const QvExamination *examination)
{
    QvSource *rest = qv_source_ref(sound);
    for (int kind = QV_REPAIR_CLICKS; kind <= QV_REPAIR_HUM; kind++) {
        g_autoptr(QvSource) input = rest;
        g_autoptr(QvMark) usual = qv_repair_mark_new(kind);
        const QvMark *mark = examination->marks[kind] ? examination->marks[kind] : usual;
        rest = qv_damage_rest_new(qv_damage_new(input, mark, NULL)); /* they learn nothing */
    }
    return rest;
}

gboolean qv_examine(QvSource *source, const QvExamination *examination, QvFindings *findings,
                    GError **error)
{
    *findings = (QvFindings){0};
    g_autoptr(QvSource) sound = excerpt_new(source, examination->time_s);
    g_autoptr(QvSource) rest = examination->marks[QV_REPAIR_NOISE]
                                   ? without_clicks_and_hum(sound, examination)
                                   : qv_source_ref(sound);
    g_autoptr(QvWorkers) workers = qv_workers_new(examination->n_threads);
    g_autoptr(GPtrArray) kinds = g_ptr_array_new_with_free_func(blocks_free);
    g_ptr_array_set_size(kinds, QV_N_REPAIR_KINDS);
    int64_t reach = 0, batch = (int64_t)BATCH_S * sound->rate_hz * qv_workers_n_threads(workers);
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        const QvMark *mark = examination->marks[kind];
        if (mark && !(kinds->pdata[kind] =
                          qv_blocks_new(kind == QV_REPAIR_NOISE ? rest : sound, mark, error)))
            return FALSE;
        reach = MAX(reach, mark ? qv_damage_reach_frames(mark, sound->rate_hz) : 0);
    }
    /* The hum that one batch needs must stay while it is read. */
    qv_cache_reserve(sound->cache,
                     (double)(batch + 4 * reach) * sound->n_channels * sizeof(float) * 2);
    for (QvFrames frames = {0, batch}; frames.start < qv_source_n_frames(sound);
         frames = (QvFrames){frames.end, frames.end + batch}) {
        if (!qv_source_advance(rest, frames.start - reach, frames.end + reach, error))
            return FALSE;
        for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
            if (g_cancellable_set_error_if_cancelled(examination->cancellable, error) ||
                (kinds->pdata[kind] && !gather(kinds->pdata[kind], workers, frames,
                                               &findings->kinds[kind].evidence, error)))
                return FALSE;
        if (examination->progress)
            examination->progress(MIN(1, (double)frames.end / (double)qv_source_n_frames(sound)),
                                  examination->data);
    }
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        const QvBlocks *blocks = kinds->pdata[kind];
        QvFinding *finding = &findings->kinds[kind];
        finding->is_damaged = blocks && finding->evidence.duration_s > 0 &&
                              blocks->method->is_damaged(&finding->evidence);
    }
    return TRUE;
}

double qv_finding_level_db(const QvFinding *finding, int rate_hz)
{
    const QvEvidence *evidence = &finding->evidence;
    double n_frames = fmax(evidence->duration_s * rate_hz, 1);
    return fmax(10 * log10(evidence->damage_energy / n_frames), QV_SILENT_DB);
}

double qv_finding_hz(const QvFinding *finding)
{
    const QvEvidence *evidence = &finding->evidence;
    return evidence->damage_energy > 0 ? evidence->hz_energy / evidence->damage_energy : 0;
}

char *qv_finding_describe(const QvFinding *finding, QvRepairKind kind, int rate_hz)
{
    static const char *const NONE[QV_N_REPAIR_KINDS] = {
        [QV_REPAIR_CLIPPING] = N_("no clipping"),
        [QV_REPAIR_CLICKS] = N_("no clicks"),
        [QV_REPAIR_HUM] = N_("no hum"),
        [QV_REPAIR_NOISE] = N_("no noise"),
    };
    unsigned long n = lround(finding->evidence.n_finds);
    double level_db = round(qv_finding_level_db(finding, rate_hz));
    if (!finding->is_damaged)
        return g_strdup(_(NONE[kind]));
    if (kind == QV_REPAIR_CLIPPING)
        return g_strdup_printf(ngettext("%lu clipped peak", "%lu clipped peaks", n), n);
    if (kind == QV_REPAIR_CLICKS)
        return g_strdup_printf(ngettext("%lu click", "%lu clicks", n), n);
    if (kind == QV_REPAIR_HUM)
        return g_strdup_printf(_("hum at %.1f Hz"), qv_finding_hz(finding));
    return g_strdup_printf(_("noise at %s%.0f dB"), level_db < 0 ? "−" : "", fabs(level_db));
}
