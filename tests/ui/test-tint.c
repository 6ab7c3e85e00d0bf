/* What the Layers view makes of a grey picture. */
#include "canvas/tint.h"
#include "io/demo.h"
#include "support/fixtures.h"

#define GREY 128
#define INSIDE ((QvPoint){1.5, 600})
#define OUTSIDE ((QvPoint){0.5, 200})
#define MOVED ((QvPoint){2.5, 2400}) /* INSIDE, a second later and two octaves up */

/* One tint serves a whole test, so that what it keeps from scene to scene is tested too. */
static QvTint *tint;
static QvProject *project;
static QvView view;

static void ignore(G_GNUC_UNUSED gpointer data)
{
}

/* A white box from 1 to 2 s and from 400 to 800 Hz. */
static QvLayer *add_box_layer(void)
{
    QvLayer *layer = qv_project_insert_layer(project, 0, NULL);
    g_autoptr(QvMark) box = qv_mark_new(QV_MARK_RECT);
    box->time_s = (QvRange){1, 2};
    box->freq_hz = (QvRange){400, 800};
    qv_layer_add_mark(layer, box);
    layer->colour = 0xffffff;
    return layer;
}

static QvLayer *start(void)
{
    g_autoptr(QvSource) source = qv_demo_new();
    tint = qv_tint_new(source, ignore, NULL);
    project = qv_project_new();
    view = (QvView){.end_s = 4, .low_hz = 100, .high_hz = 6400, .width = 200, .height = 240};
    return add_box_layer();
}

static void finish(void)
{
    qv_tint_free(tint);
    qv_project_free(project);
}

static int level_of_pixel(int x, int y)
{
    QvTintScene scene = {.project = project, .extent = {4, {100, 6400}}, .view = view};
    const guint32 *pixels = qv_tint_paint(tint, &scene);
    guint32 pixel = pixels ? pixels[y * view.width + x] : 0;
    return (int)((pixel & 0xff) + GREY * (255 - (pixel >> 24)) / 255);
}

static int level_at(QvPoint at)
{
    return level_of_pixel((int)qv_view_x(&view, at.time_s), (int)qv_view_y(&view, at.hz));
}

/* The part of a column, between two frequencies, that is lighter than the picture. */
static double lit_part(double time_s, QvRange hz)
{
    int top = (int)qv_view_y(&view, hz.high), end = (int)qv_view_y(&view, hz.low), n_lit = 0;
    for (int y = top; y < end; y++)
        n_lit += level_of_pixel((int)qv_view_x(&view, time_s), y) > GREY;
    return (double)n_lit / (end - top);
}

static void test_lowered_is_darker(void)
{
    QvLayer *layer = start();
    g_assert_cmpint(level_at(INSIDE), >, GREY);
    int louder = GREY;
    for (int gain_db = -3; gain_db >= -48; gain_db *= 2) {
        layer->mix.gain_db = gain_db;
        g_assert_cmpint(level_at(INSIDE), <, louder);
        louder = level_at(INSIDE);
    }
    layer->mix = (QvMix){.mute = TRUE};
    g_assert_cmpint(level_at(INSIDE), <, louder);
    g_assert_cmpint(level_at(OUTSIDE), ==, GREY);

    QvLayer *above = add_box_layer(); /* it takes all, and leaves nothing to be muted */
    g_assert_cmpint(level_at(INSIDE), >, GREY);
    above->hidden = TRUE;
    g_assert_cmpint(level_at(INSIDE), ==, GREY);
    finish();
}

static void test_solo_and_remainder(void)
{
    QvLayer *layer = start();
    layer->mix.solo = TRUE;
    g_assert_cmpint(level_at(INSIDE), >, GREY);
    g_assert_cmpint(level_at(OUTSIDE), <, GREY / 3);
    layer->mix.solo = FALSE;
    project->remainder.solo = TRUE;
    g_assert_cmpint(level_at(INSIDE), <, GREY / 3);
    g_assert_cmpint(level_at(OUTSIDE), ==, GREY);
    qv_layer_clear(layer);
    project->remainder.mute = TRUE;
    g_assert_cmpint(level_at(OUTSIDE), <, GREY / 3);
    finish();
}

static void check_move(QvLayer *layer)
{
    layer->semitones = 24;
    layer->shift_s = 1;
    layer->copy = FALSE;
    g_assert_cmpint(level_at(INSIDE), <, GREY / 3);
    g_assert_cmpfloat(lit_part(2.5, (QvRange){1700, 3100}), ==, 1);
    g_assert_cmpfloat(lit_part(2.5, (QvRange){100, 1500}), ==, 0);
    g_assert_cmpfloat(lit_part(2.5, (QvRange){3400, 6000}), ==, 0);
    g_assert_cmpfloat_with_epsilon(lit_part(1.001, (QvRange){410, 790}), 0.5, 0.2); /* dashes */
    layer->copy = TRUE;
    g_assert_cmpint(level_at(INSIDE), ==, GREY);
    g_assert_cmpint(level_at(MOVED), >, GREY);
}

static void test_moved(void)
{
    QvLayer *layer = start();
    const double knees_hz[] = {0, 700, 1e6}; /* logarithmic, mel, and as good as linear */
    for (size_t i = 0; i < G_N_ELEMENTS(knees_hz); i++) {
        view.knee_hz = knees_hz[i];
        check_move(layer);
    }
    layer->mix.gain_db = -20;
    g_assert_cmpint(level_at(MOVED), >=, GREY); /* what was there is as loud as before */
    layer->replace = TRUE;
    g_assert_cmpint(level_at(MOVED), <, GREY);
    finish();
}

static void test_heal_stays(void)
{
    QvLayer *layer = start();
    layer->heal = TRUE;
    layer->semitones = 24;
    layer->shift_s = 1;
    layer->mix.gain_db = -20;
    g_assert_cmpfloat(lit_part(2.5, (QvRange){100, 6000}), ==, 0);
    g_assert_cmpfloat_with_epsilon(lit_part(1.5, (QvRange){420, 760}), 0.25, 0.1); /* hatching */
    layer->mix.mute = TRUE;
    g_assert_cmpfloat(lit_part(1.5, (QvRange){420, 760}), ==, 0);
    g_assert_cmpint(level_at(INSIDE), ==, GREY);
    finish();
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/tint/lowered-is-darker", test_lowered_is_darker);
    test_add("/tint/solo-and-remainder", test_solo_and_remainder);
    test_add("/tint/moved", test_moved);
    test_add("/tint/heal-stays", test_heal_stays);
    return g_test_run();
}
