/* What the window's edits of a repair layer sound and look like. */
#include "actions/edits.h"
#include "audio/crossfader.h"
#include "canvas/tint.h"
#include "damaged-song.h"
#include "edit/project-file.h"
#include "lanes/edit-reach.h"
#include "repair/repair-layer.h"
#include "step-name.h"

#define EXACT 1e-9
#define NEAR 0.05 /* of a click's size */

typedef struct {
    double *clean, *damaged;
    QvSource *source;
    QvProject *project;
    QvLayer *layer;
} Case;

static void case_clear(Case *self)
{
    qv_project_free(self->project);
    qv_source_unref(self->source);
    g_free(self->clean);
    g_free(self->damaged);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Case, case_clear)

static Case start(QvRepairKind kind)
{
    Case self = {.clean = song_new_clean(), .damaged = song_new_clean()};
    (kind == QV_REPAIR_CLICKS ? song_add_clicks : song_add_hum)(self.damaged);
    self.source = test_source(self.damaged, DAMAGED_FRAMES);
    self.project = qv_project_new();
    g_autoptr(QvMark) mark = qv_repair_mark_new(kind);
    self.layer = qv_project_add_repair(self.project, mark, QV_EVERYTHING);
    return self;
}

static QvRange around(int click, double reach_s)
{
    return (QvRange){click_s(click) - reach_s, click_s(click) + reach_s};
}

static void paint(QvLayer *layer, QvMarkMode mode, QvRange time_s)
{
    g_autoptr(QvMark) box = qv_mark_new(QV_MARK_RECT);
    box->mode = mode;
    box->time_s = time_s;
    box->freq_hz = (QvRange){20, 4000};
    qv_layer_paint(layer, box);
}

/* `left` has a digit for each click: the tenths of it that are left, or # for all. Whatever the
 * shapes, the sound between the clicks stays, and the project survives saving. */
static void assert_clicks(const Case *self, const char *left)
{
    g_assert_true(qv_layer_is_repair(self->layer));
    g_assert_true(qv_project_save(self->project, "saved.qanvas", NULL));
    g_autoptr(QvProject) saved = qv_project_load("saved.qanvas", NULL);
    g_autofree double *sound = test_render(self->source, saved, NULL);
    for (int click = 0; click < N_CLICKS; click++)
        g_assert_cmpfloat_with_epsilon(click_left(sound, self->clean, click),
                                       left[click] == '#' ? 1 : (left[click] - '0') / 10.0,
                                       left[click] == '#' ? EXACT : NEAR);
    for (int64_t i = 0; i < DAMAGED_FRAMES; i++)
        if (fabs(remainder((double)i / TEST_RATE - click_s(0), 1)) > 0.01)
            g_assert_cmpfloat_with_epsilon(sound[i], self->damaged[i], EXACT);
}

static void test_confining(void)
{
    g_auto(Case) self = start(QV_REPAIR_CLICKS);
    assert_clicks(&self, "00000");
    qv_repair_set_spared(self.layer, around(1, 0.002), TRUE);
    assert_clicks(&self, "0#000");
    paint(self.layer, QV_MODE_ADD, (QvRange){0.5, 3.5});
    assert_clicks(&self, "0#0##");
    qv_repair_set_amount(self.layer, 0.6);
    paint(self.layer, QV_MODE_ADD, around(4, 0.3));
    assert_clicks(&self, "4#4#4");
    qv_repair_set_spared(self.layer, around(1, 0.002), FALSE);
    assert_clicks(&self, "444#4");
    g_assert_false(qv_repair_covers(self.layer, around(3, 0.3)));
    qv_repair_widen(self.layer, QV_EVERYTHING);
    assert_clicks(&self, "44444");
    g_assert_cmpuint(self.layer->marks->len, ==, 1);
    qv_repair_switch(self.layer, FALSE);
    assert_clicks(&self, "#####");
}

static void test_excepting(void)
{
    g_auto(Case) self = start(QV_REPAIR_CLICKS);
    paint(self.layer, QV_MODE_ERASE, (QvRange){1.5, 4.5});
    assert_clicks(&self, "0###0");
    paint(self.layer, QV_MODE_ADD, around(1, 0.3));
    qv_repair_set_spared(self.layer, around(3, 0.002), FALSE);
    assert_clicks(&self, "00#00");
    qv_repair_set_spared(self.layer, around(3, 0.002), TRUE);
    assert_clicks(&self, "00##0");
    qv_repair_clear_shapes(self.layer);
    assert_clicks(&self, "00000");
}

static double amplitude_in(const Case *self, const QvProject *project, double hz)
{
    g_autofree double *sound = test_render(self->source, project, NULL);
    return test_amplitude(sound, DAMAGED_FRAMES, hz);
}

static void test_switch_and_solo(void)
{
    g_auto(Case) self = start(QV_REPAIR_HUM);
    g_assert_cmpfloat(amplitude_in(&self, self.project, HUM_HZ), <, HUM_LEVEL / 10);
    qv_repair_switch(self.layer, FALSE);
    g_autofree double *sound = test_render(self.source, self.project, NULL);
    for (int64_t i = 0; i < DAMAGED_FRAMES; i++)
        g_assert_cmpfloat_with_epsilon(sound[i], self.damaged[i], EXACT);
    qv_repair_switch(self.layer, TRUE);

    /* What is left and what the solo plays make up the recording. */
    const QvMix mixes[] = {{.mute = TRUE}, {.gain_db = -12}};
    g_autoptr(QvMark) pointed_out = qv_repair_mark_new(QV_REPAIR_NOISE);
    pointed_out->profile_s = (QvRange){0, 1};
    for (size_t m = 0; m < 2 * G_N_ELEMENTS(mixes); m++) {
        if (m == G_N_ELEMENTS(mixes))
            qv_layer_set_repair(self.layer, pointed_out);
        self.layer->mix = mixes[m % G_N_ELEMENTS(mixes)];
        g_autofree double *left = test_render(self.source, self.project, NULL);
        self.layer->mix.solo = TRUE;
        qv_project_solo_removed(self.project);
        g_autofree double *removed = test_render(self.source, self.project, NULL);
        for (int64_t i = 0; i < DAMAGED_FRAMES; i++)
            g_assert_cmpfloat_with_epsilon(left[i] + removed[i], self.damaged[i], 1e-6);
    }
}

/* An action on a shape that confines a repair is one on the sound there, and leaves the repair. */
static void test_actions(void)
{
    g_auto(Case) self = start(QV_REPAIR_HUM);
    paint(self.layer, QV_MODE_ADD, (QvRange){0, 6});
    g_autoptr(GPtrArray) marks = g_ptr_array_ref(self.layer->marks);
    g_autoptr(GArray) selected = qv_placed_marks_new();
    g_array_append_vals(selected, &(QvPlacedMark){self.layer->id, marks->pdata[0]}, 1);
    g_autoptr(QvProject) excerpt = qv_excerpt_of_marks(self.project, selected);
    qv_edit_leave_out_removed(excerpt, self.project);
    g_array_unref(qv_edit_treat(self.project, excerpt, QV_TREAT_GAIN, -6, 0));
    g_array_unref(qv_edit_paste(self.project, excerpt, (QvPaste){.later_s = 1}));
    qv_edit_fade(self.project, (QvRange){0, 1}, TRUE);
    g_assert_cmpint(qv_project_n_layers(self.project), ==, 4);
    g_assert_true(qv_project_layer(self.project, 0) == self.layer && self.layer->marks == marks);
    for (int l = 1; l < qv_project_n_layers(self.project); l++)
        g_assert_false(qv_layer_listens(qv_project_layer(self.project, l)));
}

static void ignore(G_GNUC_UNUSED gpointer data)
{
}

static int count_tinted(const Case *self)
{
    enum {
        SIZE = 120
    };
    QvView view = {.end_s = 6, .low_hz = 100, .high_hz = 6400, .width = SIZE, .height = SIZE};
    QvTint *tint = qv_tint_new(self->source, ignore, NULL);
    const guint32 *pixels = qv_tint_paint(
        tint, &(QvTintScene){.project = self->project, .extent = {6, {100, 6400}}, .view = view});
    int n_tinted = 0;
    for (int i = 0; pixels && i < SIZE * SIZE; i++)
        n_tinted += pixels[i] != 0;
    qv_tint_free(tint);
    return n_tinted;
}

static void test_tint(void)
{
    g_auto(Case) self = start(QV_REPAIR_CLICKS);
    g_assert_cmpint(count_tinted(&self), ==, 0);
    qv_repair_set_amount(self.layer, 0.3);
    paint(self.layer, QV_MODE_ERASE, (QvRange){2, 4});
    /* Two sides of 106 pixels and a top of 40. */
    g_assert_cmpfloat_with_epsilon(count_tinted(&self), 2 * 106 + 40, 8);
}

static void assert_step(const QvProject *before, const QvProject *after, const char *name,
                        QvRange least_s, double most_s)
{
    g_autofree char *given = qv_step_name(before, after);
    QvRange reach_s = qv_edit_reach_s(before, after);
    g_assert_cmpstr(given, ==, name);
    g_assert_true(reach_s.low <= least_s.low && reach_s.high >= least_s.high);
    g_assert_cmpfloat(reach_s.high - reach_s.low, <=, most_s);
}

static void test_names_and_reach(void)
{
    g_auto(Case) self = start(QV_REPAIR_CLICKS);
    g_autoptr(QvProject) everywhere = qv_project_copy(self.project);
    paint(self.layer, QV_MODE_ERASE, (QvRange){500, 501});
    assert_step(everywhere, self.project, "Except a part from Clicks", (QvRange){480, 521}, 100);
    qv_repair_clear_shapes(self.layer);
    paint(self.layer, QV_MODE_ADD, (QvRange){100, 200});
    assert_step(everywhere, self.project, "Confine Clicks", QV_EVERYTHING, INFINITY);
    g_autoptr(QvProject) confined = qv_project_copy(self.project);
    paint(self.layer, QV_MODE_ADD, (QvRange){900, 901});
    assert_step(confined, self.project, "Widen Clicks", (QvRange){880, 921}, 100);
    g_autoptr(QvProject) widened = qv_project_copy(self.project);
    qv_repair_set_amount(self.layer, 0.5);
    assert_step(widened, self.project, "Amount 50 % on Clicks", (QvRange){80, 921}, 900);
}

/* A rebuilt peak is heard whole at a lower volume, and nothing passes full scale. */
static void test_headroom(void)
{
    enum {
        N_FRAMES = 8192
    };
    static const struct {
        float sample, volume, heard;
    } CASES[] = {{3, 0.25F, 0.75F}, {-3, 1, -1}, {1000, 0.125F, 0.5F}};
    g_autofree float *frames = g_new(float, N_FRAMES);
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++) {
        QvCrossfader *crossfader =
            qv_crossfader_new((QvAudioShape){.rate_hz = TEST_RATE, .n_channels = 1});
        int take = qv_crossfader_open_take(crossfader);
        for (int i = 0; i < N_FRAMES; i++)
            frames[i] = CASES[c].sample;
        qv_crossfader_write(crossfader, take, frames, N_FRAMES);
        qv_crossfader_end_take(crossfader, take);
        qv_crossfader_cue(crossfader, take, -1);
        qv_crossfader_set_volume(crossfader, CASES[c].volume);
        qv_crossfader_set_running(crossfader, TRUE);
        qv_crossfader_pull(crossfader, frames, N_FRAMES / 2);
        g_assert_cmpfloat_with_epsilon(frames[N_FRAMES / 2 - 1], CASES[c].heard, 1e-6);
        qv_crossfader_unref(crossfader);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/repair-edits/confining", test_confining);
    test_add("/repair-edits/excepting", test_excepting);
    test_add("/repair-edits/switch-and-solo", test_switch_and_solo);
    test_add("/repair-edits/actions", test_actions);
    test_add("/repair-edits/tint", test_tint);
    test_add("/repair-edits/names-and-reach", test_names_and_reach);
    test_add("/repair-edits/headroom", test_headroom);
    return g_test_run();
}
