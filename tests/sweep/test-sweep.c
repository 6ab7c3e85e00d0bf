/* Every part of core, over the space of case.h. */
#include "edit/repair.h"
#include "pick/pick.h"
#include "picture/picture.h"
#include "picture/tile.h"
#include "render/export.h"
#include "sweep/case.h"

static double db(double amplitude)
{
    return 20 * log10(amplitude / CASE_AMPLITUDE);
}

static int64_t n_samples(const Case *self)
{
    return self->n_frames * self->n_channels;
}

/* Is the middle of the tone clear of its ends, in its own band and in the default one? */
static gboolean is_steady(const Case *self)
{
    return self->duration_s >= 2 && self->duration_s * self->bandwidth_hz > 30 && self->hz > 150 &&
           self->hz < 0.3 * self->rate_hz;
}

static QvLayer *add_layer(QvProject *project, QvMarkType type)
{
    QvLayer *layer = qv_project_insert_layer(project, -1, NULL);
    g_autoptr(QvMark) mark = qv_mark_new(type);
    qv_layer_add_mark(layer, mark);
    return layer;
}

static void check_tile(Case *self, const QvTiling *tiling, int level)
{
    double hops = (double)self->n_frames / 2 / (double)tiling->hop_frames;
    QvTile tile;
    g_assert_true(
        qv_tile_make(tiling, self->source, (QvTilePlace){(int64_t)hops, level}, &tile, NULL));
    int band = 0;
    while (qv_bank_centre_hz(tiling->bank, band + 1) < self->hz)
        band++;
    for (; is_steady(self) && level < QV_TILE_LEVELS; level++) {
        int column = (int)(fmod(hops, 1) * qv_tiling_n_columns(tiling, level, band));
        /* The coarsest column may hold an end of the tone, which overshoots. */
        g_assert_cmpfloat_with_epsilon(
            QV_CODE_DB(tile.codes[level][tiling->offsets[level][band] + column]),
            20 * log10(CASE_AMPLITUDE), 0.3);
    }
    qv_tile_drop(&tile, QV_TILE_LEVELS);
}

static gboolean check_picture(Case *self)
{
    QvTiling *tiling = qv_tiling_new(&self->settings, self->rate_hz, NULL);
    for (int level = 0; level < QV_TILE_LEVELS; level++)
        check_tile(self, tiling, level);
    qv_tiling_unref(tiling);
    g_autoptr(QvPicture) picture = qv_picture_new_passing(self->source, &self->settings, NULL);
    for (int zoom = 0; zoom < 5; zoom++) {
        double reach_s = 1e-4 * pow(30, zoom), middle_s = self->duration_s / 2;
        QvView view = {middle_s - reach_s,
                       middle_s + reach_s,
                       self->hz / case_log_between(self, 1.01, 100),
                       self->hz * case_log_between(self, 1.01, 100),
                       (int)case_log_between(self, 1, 900),
                       (int)case_log_between(self, 1, 500),
                       zoom % 2 ? QV_KNEE_MEL_HZ : QV_KNEE_LOG_HZ};
        g_autofree float *levels_db = g_new(float, (size_t)view.width *view.height);
        g_assert_true(qv_picture_wait(picture, &view, NULL));
        g_assert_true(qv_picture_levels(picture, &view, levels_db));
        for (int i = 0; i < view.width * view.height; i++)
            g_assert_cmpfloat(levels_db[i], <, 0);
    }
    return is_steady(self);
}

/* The share of `layer`, and what it takes once `complete` has changed it, add up to the sound. */
static void assert_complements(Case *self, QvProject *project, void (*complete)(QvLayer *layer))
{
    QvLayer *layer = qv_project_layer(project, 0);
    layer->mix.solo = TRUE;
    g_autofree double *sum = case_render(self, project);
    complete(layer);
    g_autofree double *rest = case_render(self, project);
    for (int64_t i = 0; i < n_samples(self); i++)
        sum[i] += rest[i];
    g_assert_cmpfloat(test_snr_db(self->frames, sum, n_samples(self)), >, 90);
}

static void invert(QvLayer *layer)
{
    g_autoptr(QvMark) all = qv_mark_new(QV_MARK_ALL);
    all->mode = QV_MODE_INVERT;
    qv_layer_add_mark(layer, all);
}

static gboolean check_masks(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    QvLayer *layer = qv_project_insert_layer(project, -1, NULL);
    for (int i = 0; i < 4; i++) {
        g_autoptr(QvMark) mark = case_shape(self);
        mark->mode = i < 3 ? QV_MODE_ADD : g_rand_int_range(self->random, 0, QV_MODE_INVERT + 1);
        qv_layer_add_mark(layer, mark);
    }
    g_autofree double *neutral = case_render(self, project);
    g_assert_cmpmem(neutral, sizeof(double) * n_samples(self), self->frames,
                    sizeof(double) * n_samples(self));
    assert_complements(self, project, invert);
    layer->focus = g_rand_boolean(self->random) ? QV_FOCUS_AUTO : QV_FOCUS_TIME;
    assert_complements(self, project, invert);
    return TRUE;
}

/* The greatest of |frames − factor · the sound| within `time_s` of the middle. */
static double error_db(const Case *self, const double *frames, double factor, QvRange time_s)
{
    int64_t first = (self->n_frames / 2 + (int64_t)(time_s.low * self->rate_hz)) * self->n_channels;
    int64_t end = (self->n_frames / 2 + (int64_t)(time_s.high * self->rate_hz)) * self->n_channels;
    double most = 1e-20;
    for (int64_t i = first; i < end; i++)
        most = MAX(most, fabs(frames[i] - factor * self->frames[i]));
    return db(most);
}

/* A short box cuts a clean gap, and a layer under it has nothing there to bring back. */
static gboolean check_focus(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    QvLayer *layer = qv_project_insert_auto_layer(project, -1, NULL);
    g_autoptr(QvMark) box = qv_mark_new(QV_MARK_RECT);
    box->time_s = (QvRange){self->duration_s / 2 - 0.1, self->duration_s / 2 + 0.1};
    qv_layer_add_mark(layer, box);
    layer->mix.mute = TRUE;
    add_layer(project, QV_MARK_ALL)->mix.gain_db = 20;
    g_autofree double *left = case_render(self, project);
    if (self->duration_s < 1)
        return FALSE;
    g_assert_cmpfloat(error_db(self, left, 0, (QvRange){-0.05, 0.05}), <, 20 - 40);
    g_assert_cmpfloat(error_db(self, left, 10, (QvRange){0.15, 0.3}), <, 20 - 40);
    return TRUE;
}

static gboolean check_transposition(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    QvLayer *layer = add_layer(project, QV_MARK_ALL);
    double reach = g_rand_int_range(self->random, 0, 4) ? 12 : QV_MAX_SEMITONES;
    layer->semitones = case_between(self, -reach, reach);
    int manner = g_rand_int_range(self->random, 0, 6);
    layer->phase = manner == 0 ? QV_PHASE_PLAIN : QV_PHASE_LOCKED;
    layer->keep_formants = manner == 1;
    g_autofree double *moved = case_render(self, project);
    double hz = self->hz * exp2(layer->semitones / 12);
    const QvTransformSettings *settings = &self->settings;
    gboolean is_known = is_steady(self) && manner > 1 && hz > 30 && hz < 0.45 * self->rate_hz &&
                        settings->max_hz == 0 && settings->bins_per_octave >= 12 &&
                        MIN(hz, self->hz) > settings->min_hz + 2 * self->bandwidth_hz;
    if (is_known)
        g_assert_cmpfloat_with_epsilon(db(case_amplitude(self, moved, hz)), 0, 0.5);
    return is_known;
}

static void make_transient(QvLayer *layer)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_TRANSIENT);
    qv_layer_clear(layer);
    qv_layer_add_mark(layer, mark);
}

static gboolean check_split(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    add_layer(project, QV_MARK_TONAL);
    assert_complements(self, project, make_transient);
    return TRUE;
}

/* A tone that is given as the noise is all noise. */
static gboolean check_noise_mark(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    QvLayer *layer = add_layer(project, QV_MARK_NOISE);
    ((QvMark *)layer->marks->pdata[0])->profile_s = (QvRange){0, self->duration_s};
    layer->mix.gain_db = -12;
    if (self->duration_s < 0.1) {
        g_autoptr(GError) error = NULL;
        g_assert_null(qv_renderer_new(self->source, project, NULL, &error));
        test_assert_error_has(error, "too short");
        return FALSE;
    }
    g_autofree double *lowered = case_render(self, project);
    if (is_steady(self))
        g_assert_cmpfloat_with_epsilon(db(case_amplitude(self, lowered, self->hz)), -12, 3);
    return is_steady(self);
}

/* A steady tone is no damage, and whatever is taken comes back at a gain of 0 dB. */
static gboolean check_repairs(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++) {
        g_autoptr(QvMark) mark = qv_repair_mark_new(kind), shape = case_shape(self);
        mark->sensitivity = case_between(self, 0, 1);
        if (kind == QV_REPAIR_HUM && g_rand_boolean(self->random))
            mark->hz = case_log_between(self, QV_MIN_HUM_HZ, QV_MAX_HUM_HZ);
        QvLayer *layer = qv_project_add_repair(project, mark, QV_EVERYTHING);
        layer->mix = (QvMix){0};
        shape->mode = QV_MODE_ERASE;
        if (g_rand_boolean(self->random))
            qv_layer_add_mark(layer, shape);
    }
    g_autofree double *repaired = case_render(self, project);
    if (is_steady(self))
        g_assert_cmpfloat(test_snr_db(self->frames, repaired, n_samples(self)), >, 200);
    return is_steady(self);
}

static void assert_holds(const QvMark *mark, QvPoint point)
{
    QvRange time_s, freq_hz;
    qv_mark_bounds(mark, &time_s, &freq_hz);
    g_assert_true(time_s.low < point.time_s && point.time_s < time_s.high);
    g_assert_true(freq_hz.low < point.hz && point.hz < freq_hz.high);
}

static gboolean check_pickers(Case *self)
{
    QvClick click = {self->source, {self->duration_s / 2, self->hz}, 0.02, 0.3};
    for (int i = 0; i < 2; i++) {
        g_autoptr(GError) no_region = NULL, no_note = NULL, no_attack = NULL;
        g_autoptr(QvMark) region = qv_pick_region(&click, case_between(self, 3, 60), &no_region);
        g_autoptr(GPtrArray) note = qv_pick_note(&click, TRUE, &no_note);
        g_autoptr(QvMark) attack =
            (i ? qv_pick_attack : qv_pick_attack_by_time)(&click, &no_attack);
        g_assert_true(!region != !no_region && !note != !no_note && !attack != !no_attack);
        if (i == 0 && is_steady(self)) {
            g_assert_true(region && note);
            assert_holds(region, click.at);
            assert_holds(note->pdata[0], click.at);
        }
        click = (QvClick){self->source,
                          {g_rand_int_range(self->random, 0, 2) * self->duration_s,
                           case_log_between(self, 1, self->rate_hz)},
                          case_log_between(self, 1e-5, 10),
                          case_log_between(self, 0.01, 12)};
    }
    return is_steady(self);
}

static gboolean check_heal(Case *self)
{
    g_autoptr(QvProject) project = case_project(self);
    QvLayer *layer = add_layer(project, QV_MARK_RECT);
    layer->heal = TRUE;
    double start_s = self->duration_s / 2, end_s = start_s + case_log_between(self, 1e-5, 0.01);
    ((QvMark *)layer->marks->pdata[0])->time_s = (QvRange){start_s, end_s};
    g_autofree double *damaged = g_memdup2(self->frames, sizeof(double) * n_samples(self));
    int64_t first = (int64_t)(start_s * self->rate_hz + 2) * self->n_channels;
    int64_t end = MIN((int64_t)(end_s * self->rate_hz - 1) * self->n_channels, n_samples(self));
    for (int64_t i = first; i < end; i++)
        damaged[i] = 1;
    g_autoptr(QvSource) source =
        qv_source_new_from_frames(damaged, self->n_frames, self->n_channels, self->rate_hz);
    g_autofree double *healed = test_render(source, project, NULL);
    for (int64_t i = 0; is_steady(self) && i < n_samples(self); i++)
        g_assert_cmpfloat_with_epsilon(healed[i], self->frames[i], 0.02 * CASE_AMPLITUDE);

    g_autoptr(QvMark) shape = case_shape(self);
    qv_layer_add_mark(layer, shape);
    g_free(case_render(self, project));
    return is_steady(self);
}

static gboolean check_export(Case *self)
{
    static const char *const NAMES[] = {"a.wav", "a.aiff", "a.caf", "a.w64", "a.rf64", "a.flac"};
    g_autoptr(QvProject) project = case_project(self);
    QvLayer *layer = qv_project_insert_layer(project, -1, NULL);
    g_autoptr(QvMark) shape = case_shape(self);
    qv_layer_add_mark(layer, shape);
    layer->mix.gain_db = -6;
    layer->shift_s = case_between(self, -1, 1) * self->duration_s;
    g_autofree double *wanted = case_render(self, project);
    /* FLAC has limits of its own. */
    int n_kinds = (int)G_N_ELEMENTS(NAMES) - (self->n_channels > 8 || self->rate_hz > 65535);
    QvExport export = {.path = NAMES[g_rand_int_range(self->random, 0, n_kinds)],
                       .start = (int64_t)case_between(self, 0, (double)self->n_frames / 2),
                       .format = QV_FORMAT_PCM24};
    g_autoptr(GError) error = NULL;
    qv_export(self->source, project, &export, &(double){0}, &error);
    g_assert_no_error(error);
    int64_t n_frames = 0;
    g_autofree double *got = test_read_sound(export.path, &n_frames);
    g_assert_cmpint(n_frames, ==, self->n_frames - export.start);
    for (int64_t i = 0; i < n_frames * self->n_channels; i++)
        g_assert_cmpfloat_with_epsilon(got[i], wanted[export.start * self->n_channels + i], 1e-7);
    return TRUE;
}

#define SWEEP(part)                                                                                \
    static void test_##part(void)                                                                  \
    {                                                                                              \
        case_sweep(check_##part);                                                                  \
    }
SWEEP(picture)
SWEEP(masks)
SWEEP(focus)
SWEEP(transposition)
SWEEP(split)
SWEEP(noise_mark)
SWEEP(repairs)
SWEEP(pickers)
SWEEP(heal)
SWEEP(export)

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/sweep/picture", test_picture);
    test_add("/sweep/masks", test_masks);
    test_add("/sweep/focus", test_focus);
    test_add("/sweep/transposition", test_transposition);
    test_add("/sweep/split", test_split);
    test_add("/sweep/noise", test_noise_mark);
    test_add("/sweep/repairs", test_repairs);
    test_add("/sweep/pickers", test_pickers);
    test_add("/sweep/heal", test_heal);
    test_add("/sweep/export", test_export);
    return g_test_run();
}
