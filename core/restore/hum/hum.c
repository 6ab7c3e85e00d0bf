/* Hum is tracked and subtracted, so the sound that shares its frequencies stays. Each block models
 * the hum in the seconds around it (model.h), keeps the model if it is of hum and not of a note
 * (verdict.c), and fades into its neighbours. */
#include "restore/hum/model.h"

#include <math.h>

#define OVERHANG_HOPS 3
#define LEAST_SCORE 4.0 /* of a path: a third of what one clear fundamental gives */
#define SURE 2.0        /* a verdict after which no other path is tried */
/* Where takes were joined the hum may change its sound, and each needs a model of its own. */
#define MAX_PIECES 3
/* A listener wants hum out if it lasts, and is no further than this below the sound. */
#define AUDIBLE_DB (-48.0)
#define LASTING_S 3.0
#define LASTING_PART 0.5
/* In a long piece some note will pass for hum for a few seconds. So hum that is further off than
 * the grid strays must last for this part of the recording, or this long. */
#define GRID_OFF 0.0015
#define DOUBTFUL_PART 0.1
#define DOUBTFUL_S 30.0

typedef struct {
    const QvHumScene *scene;
    double sensitivity;
    int n_columns;
    guint8 *is_free;   /* [n_channels][n_columns]: usable, and not yet explained */
    gboolean *is_open; /* [n_segments]: mostly free in some channel */
} Search;

static QvBlocking choose_blocking(const QvMark *mark, int rate_hz)
{
    QvHumGrid grid = qv_hum_grid(mark, rate_hz);
    int64_t hop = grid.hop_frames;
    return (QvBlocking){.block_frames = hop * grid.n_segments * QV_HUM_SEGMENT,
                        .overhang_frames = hop * OVERHANG_HOPS,
                        .context_frames = hop * (OVERHANG_HOPS + 1),
                        .n_neighbours = QV_HUM_NEIGHBOURS};
}

/* Returns whether the block or its overhang still has a free column. */
static gboolean open_segments(Search *search)
{
    const QvHumScene *scene = search->scene;
    int first = scene->block_column - OVERHANG_HOPS, last = search->n_columns - first;
    gboolean is_wanted = FALSE;
    for (int segment = 0; segment < scene->n_segments; segment++) {
        search->is_open[segment] = FALSE;
        for (int c = 0; c < scene->n_channels; c++) {
            const QvHumSpectra *spectra = qv_hum_scene_spectra(scene, segment, c);
            int n_free = 0;
            for (int i = 0; i < QV_HUM_SEGMENT && spectra; i++) {
                int column = segment * QV_HUM_SEGMENT + i;
                if (spectra->usable[i] > 0 && search->is_free[c * search->n_columns + column]) {
                    n_free++;
                    is_wanted |= column >= first && column <= last;
                }
            }
            search->is_open[segment] |= 2 * n_free > QV_HUM_SEGMENT;
        }
    }
    return is_wanted;
}

/* Tries the paths, from the best down, and keeps the best model of hum. */
static QvHumModel *find_piece(const Search *search)
{
    const QvHumScene *scene = search->scene;
    int n_paths = qv_hum_count_searches(&scene->grid);
    QvHumPath paths[2 * QV_HUM_MAX_COMBS];
    double hz[2 * QV_HUM_MAX_COMBS][QV_HUM_MAX_COLUMNS / QV_HUM_SEGMENT];
    for (int i = 0; i < n_paths; i++) {
        paths[i].hz = hz[i];
        qv_hum_search(scene, i, search->is_open, &paths[i]);
    }
    QvHumModel *found = NULL;
    double most = 0;
    for (int attempt = 0; attempt < n_paths && most < SURE; attempt++) {
        QvHumPath *best = paths;
        for (int i = 1; i < n_paths; i++)
            best = paths[i].score > best->score ? &paths[i] : best;
        if (best->score < LEAST_SCORE)
            break;
        g_autoptr(QvHumModel) model = qv_hum_model_new(scene, best, search->is_free);
        qv_hum_model_lock(model, best);
        double verdict =
            qv_hum_model_fit(model) ? qv_hum_model_judge(model, search->sensitivity) : 0;
        if (verdict >= 1 && (!found || qv_hum_model_merit(model) > qv_hum_model_merit(found))) {
            most = verdict;
            g_clear_pointer(&found, qv_hum_model_free);
            found = g_steal_pointer(&model);
        }
        best->score = 0;
    }
    return found;
}

/* Gives the model the free columns in which it is on, and switches it off in the others. */
static void claim(Search *search, QvHumModel *model)
{
    for (int c = 0; c < model->n_channels; c++) {
        QvHumChannel *channel = &model->channels[c];
        guint8 *is_free = search->is_free + (ptrdiff_t)c * search->n_columns;
        for (int i = 0; i < model->n_columns; i++) {
            channel->on[i] = is_free[i] && channel->has_hum ? channel->on[i] : 0;
            is_free[i] = is_free[i] && channel->on[i] == 0;
        }
    }
}

/* The models of the hum in the scene's block, of which no two are on at once in a channel. */
static GPtrArray *find_hum(const QvHumScene *scene, double sensitivity)
{
    GPtrArray *models = g_ptr_array_new_with_free_func((GDestroyNotify)qv_hum_model_free);
    int n_columns = scene->n_segments * QV_HUM_SEGMENT;
    size_t n_cells = (size_t)scene->n_channels * (size_t)n_columns;
    g_autofree guint8 *is_free = memset(g_malloc(n_cells), TRUE, n_cells);
    g_autofree gboolean *is_open = g_new(gboolean, scene->n_segments);
    Search search = {scene, sensitivity, n_columns, is_free, is_open};
    while (scene->grid.n_combs > 0 && models->len < MAX_PIECES && open_segments(&search)) {
        QvHumModel *model = find_piece(&search);
        if (!model)
            break;
        claim(&search, model);
        g_ptr_array_add(models, model);
    }
    return models;
}

/* Fades the block into its neighbours, and keeps digital silence silent. */
static void finish_channel(const QvRestoreJob *job, int channel, float *damage)
{
    int64_t overhang = job->blocking.overhang_frames, block = job->blocking.block_frames;
    float *hum = qv_job_damage(job, damage, channel);
    for (int64_t i = -overhang; i < overhang; i++) {
        float part = ((float)(i + overhang) + 0.5F) / (float)(2 * overhang);
        float rise = part * part * (3 - 2 * part);
        hum[i] *= job->summaries[-1] ? rise : 1;
        hum[block + i] *= job->summaries[1] ? 1 - rise : 1;
    }
    QvFrames all = {-overhang, block + overhang};
    QvFrames rest = {-job->blocking.context_frames, block + job->blocking.context_frames};
    while (!qv_frames_is_empty(rest)) {
        QvFrames silence = qv_hum_find_silence(qv_job_sound(job, channel), rest, job->rate_hz);
        rest.start = silence.end;
        silence = qv_frames_common(silence, all);
        for (int64_t i = silence.start; i < silence.end; i++)
            hum[i] = 0;
    }
}

static void estimate(const QvRestoreJob *job, float *damage)
{
    g_autoptr(QvHumScene) scene = qv_hum_scene_new(job);
    g_autoptr(GPtrArray) models = find_hum(scene, job->mark->sensitivity);
    for (guint i = 0; i < models->len; i++)
        qv_hum_model_synthesise(models->pdata[i], job, damage);
    for (int channel = 0; channel < job->n_channels && models->len > 0; channel++)
        finish_channel(job, channel, damage);
}

/* The hum's mean square at a swell of 1. */
static double measure_power(const QvHumModel *model, const QvHumChannel *channel)
{
    double sum = 0;
    for (int k = 0; k < model->n_harmonics; k++)
        sum += 0.5 * qv_power_f(channel->lines[k].share * channel->lines[k].amplitude);
    return sum * channel->unit * channel->unit;
}

static void examine(const QvRestoreJob *job, QvEvidence *evidence)
{
    g_autoptr(QvHumScene) scene = qv_hum_scene_new(job);
    g_autoptr(GPtrArray) models = find_hum(scene, job->mark->sensitivity);
    int64_t hop = scene->grid.hop_frames, end = MIN(job->blocking.block_frames, job->inside.end);
    gboolean is_damaged[QV_HUM_MAX_SEGMENTS * QV_HUM_SEGMENT] = {0};
    for (guint m = 0; m < models->len; m++) {
        const QvHumModel *model = models->pdata[m];
        double hz =
            qv_hum_model_hz(model, scene->block_column, model->n_columns - scene->block_column);
        gboolean is_sure =
            !scene->grid.is_mains || fabs(hz / scene->grid.combs[model->comb].hz - 1) < GRID_OFF;
        for (int c = 0; c < model->n_channels; c++) {
            const QvHumChannel *channel = &model->channels[c];
            double power = measure_power(model, channel) / model->n_channels;
            for (int i = 0, column = scene->block_column; i * hop < end; i++, column++) {
                if (channel->on[column] * channel->usable[column] == 0)
                    continue;
                double energy = power * pow(channel->swell[column], 2) * (double)hop;
                double new_s = is_damaged[i] ? 0 : scene->grid.hop_s;
                evidence->damage_energy += energy;
                evidence->hz_energy += energy * qv_hum_model_hz(model, column, column + 1);
                evidence->damaged_s += new_s;
                evidence->sure_s += is_sure ? new_s : 0;
                is_damaged[i] = TRUE;
            }
        }
    }
}

static gboolean is_damaged(const QvEvidence *evidence)
{
    double least_s = MIN(LASTING_S, LASTING_PART * evidence->duration_s);
    double doubtful_s = MAX(least_s, MIN(DOUBTFUL_S, DOUBTFUL_PART * evidence->duration_s));
    return (evidence->sure_s >= least_s || evidence->damaged_s >= doubtful_s) &&
           evidence->damage_energy * evidence->duration_s >
               evidence->sound_energy * evidence->damaged_s * pow(10, AUDIBLE_DB / 10);
}

const QvRestoreMethod qv_hum_method = {
    .blocking = choose_blocking,
    .summarise = qv_hum_summarise,
    .estimate = estimate,
    .examine = examine,
    .is_damaged = is_damaged,
};
