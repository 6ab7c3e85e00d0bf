/* Healing through marks that flare in the bass: the attack picker's, a lasso's and the wand's. */
#include "pick/pick.h"
#include "support/fixtures.h"

#define DURATION_S 2
#define N_CLICKS 5

typedef struct {
    int rate_hz;
    int64_t n_frames;
    double *clean, *damaged;
} Take;

static void take_clear(Take *take)
{
    g_free(take->clean);
    g_free(take->damaged);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Take, take_clear)

/* A voice glides and comes in syllables. The alternative is a held chord. */
static Take take_new(int rate_hz, gboolean is_voice)
{
    int64_t n = (int64_t)DURATION_S * rate_hz;
    double *clean = test_noise(n, 1), phase = 0;
    for (int64_t i = 0; i < n; i++) {
        double t = (double)i / rate_hz, level = is_voice ? pow(sin(2 * G_PI * 1.7 * t), 2) : 1;
        phase += 2 * G_PI * (is_voice ? 140 + 40 * sin(2 * G_PI * 0.9 * t) : 261.6) / rate_hz;
        clean[i] *= 0.002;
        for (int h = 1; h <= 8; h++)
            clean[i] +=
                0.05 * level / h * (sin(h * phase) + (is_voice ? 0 : sin(1.26 * h * phase)));
    }
    return (Take){rate_hz, n, clean, g_memdup2(clean, sizeof(double) * n)};
}

static void add_click(Take *take, double time_s, double length_s)
{
    int64_t at = llround(time_s * take->rate_hz), n = 1 + llround(length_s * take->rate_hz);
    g_autofree double *noise = test_noise(n, (guint32)at);
    for (int64_t i = 0; i < n; i++)
        take->damaged[at + i] += (noise[i] + 0.4) * exp(-3.0 * (double)i / (double)n);
}

static void add_thump(Take *take, double time_s, double hz, double decay_s)
{
    int64_t at = llround(time_s * take->rate_hz);
    for (int64_t i = 0; at + i < take->n_frames; i++) {
        double t = (double)i / take->rate_hz;
        take->damaged[at + i] += 0.5 * sin(2 * G_PI * hz * t) * exp(-t / decay_s);
    }
}

static QvSource *source_of(const Take *take)
{
    return qv_source_new_from_frames(take->damaged, take->n_frames, 1, take->rate_hz);
}

static QvProject *healing(void)
{
    return test_project("'layers': [{'heal': true}]");
}

/* As a hand would draw it around the picture of a click. */
static QvMark *add_lasso(QvProject *project, double time_s, double flare_s)
{
    const QvPoint points[] = {
        {time_s - 0.01, 7000},  {time_s - 0.015, 800},  {time_s - flare_s, 200},
        {time_s - flare_s, 30}, {time_s + flare_s, 30}, {time_s + flare_s, 200},
        {time_s + 0.015, 800},  {time_s + 0.01, 7000},
    };
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_POLYGON);
    g_array_append_vals(mark->points, points, G_N_ELEMENTS(points));
    qv_layer_add_mark(qv_project_layer(project, 0), mark);
    return mark;
}

typedef struct {
    double gain_db, changed_s;
} Outcome;

static Outcome heal(const Take *take, const QvProject *project)
{
    g_autoptr(QvSource) source = source_of(take);
    g_autofree double *out = test_render(source, project, NULL);
    Outcome outcome = {test_snr_db(take->clean, out, take->n_frames) -
                           test_snr_db(take->clean, take->damaged, take->n_frames),
                       0};
    for (int64_t i = 0; i < take->n_frames; i++)
        outcome.changed_s += out[i] != take->damaged[i] ? 1.0 / take->rate_hz : 0;
    g_test_message("%d Hz: %.1f dB better, %.1f ms changed", take->rate_hz, outcome.gain_db,
                   1000 * outcome.changed_s);
    return outcome;
}

static void test_picked_clicks(void)
{
    static const struct {
        int rate_hz;
        gboolean is_voice;
        QvMark *(*pick)(const QvClick *click, GError **error);
    } CASES[] = {
        {16000, TRUE, qv_pick_attack},         {16000, FALSE, qv_pick_attack_by_time},
        {44100, TRUE, qv_pick_attack_by_time}, {44100, FALSE, qv_pick_attack},
        {48000, TRUE, qv_pick_attack},         {48000, FALSE, qv_pick_attack_by_time},
    };
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++) {
        g_auto(Take) take = take_new(CASES[c].rate_hz, CASES[c].is_voice);
        for (int i = 1; i <= N_CLICKS; i++)
            add_click(&take, 0.31 * i, 0.0003 * i);
        g_autoptr(QvSource) source = source_of(&take);
        g_autoptr(QvProject) project = healing();
        for (int i = 1; i <= N_CLICKS; i++) {
            g_autoptr(QvMark) mark =
                CASES[c].pick(&(QvClick){source, {0.31 * i + 0.004, 3000}, 0.02, 1}, NULL);
            qv_layer_add_mark(qv_project_layer(project, 0), mark);
        }
        Outcome outcome = heal(&take, project);
        g_assert_cmpfloat(outcome.gain_db, >=, 25);
        g_assert_cmpfloat(outcome.changed_s, <, N_CLICKS * 0.002);
    }
}

static void test_wand(void)
{
    g_auto(Take) take = take_new(44100, FALSE);
    add_click(&take, 1, 0.0005);
    g_autoptr(QvSource) source = source_of(&take);
    g_autoptr(QvProject) project = healing();
    g_autoptr(QvMark) mark = qv_pick_region(&(QvClick){source, {1, 8000}, 0.01, 1}, 18, NULL);
    qv_layer_add_mark(qv_project_layer(project, 0), mark);
    g_assert_cmpfloat(heal(&take, project).gain_db, >=, 25);
}

/* Their flares overlap, the last two waists do too, and the first and last lie at the ends. */
static void test_clicks_close_together(void)
{
    static const double TIMES_S[] = {0.004, 0.9, 0.94, 0.98, 1.1, 1.108, DURATION_S - 0.004};
    g_auto(Take) take = take_new(44100, TRUE);
    g_autoptr(QvProject) project = healing();
    for (size_t i = 0; i < G_N_ELEMENTS(TIMES_S); i++) {
        add_click(&take, TIMES_S[i], 0.0005);
        add_lasso(project, TIMES_S[i], 0.4);
    }
    Outcome outcome = heal(&take, project);
    g_assert_cmpfloat(outcome.gain_db, >=, 25);
    g_assert_cmpfloat(outcome.changed_s, <, 0.007);
}

static void test_thumps(void)
{
    static const struct {
        double click_s, hz, decay_s, least_db;
    } CASES[] = {
        {0.0005, 70, 0.02, 20}, /* a knock */
        {0, 90, 0.03, 15},      /* without a click */
        {0.01, 60, 0.15, 12},   /* a door, which is too long to predict sample by sample */
    };
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++) {
        g_auto(Take) take = take_new(16000, FALSE);
        if (CASES[c].click_s > 0)
            add_click(&take, 0.6, CASES[c].click_s);
        add_thump(&take, 0.6, CASES[c].hz, CASES[c].decay_s);
        g_autoptr(QvProject) project = healing();
        add_lasso(project, 0.6, 0.8);
        Outcome outcome = heal(&take, project);
        g_assert_cmpfloat(outcome.gain_db, >=, CASES[c].least_db);
        g_assert_cmpfloat(outcome.changed_s, <, 5 * CASES[c].decay_s + 0.03);
    }
}

/* The note is no ringing of the click, since it stays. */
static void test_note_that_starts_at_a_click(void)
{
    g_auto(Take) take = take_new(44100, FALSE);
    add_thump(&take, 1, 100, INFINITY);
    memcpy(take.clean, take.damaged, sizeof(double) * take.n_frames);
    add_click(&take, 1, 0.0005);
    g_autoptr(QvProject) project = healing();
    add_lasso(project, 1, 0.4);
    g_assert_cmpfloat(heal(&take, project).changed_s, <, 0.002);
}

static void test_strength_and_channels(void)
{
    g_auto(Take) take = take_new(44100, FALSE);
    add_click(&take, 1, 0.0005);
    g_autoptr(QvProject) project = healing();
    add_lasso(project, 1, 0.4)->strength = 0.5;
    g_assert_cmpfloat_with_epsilon(heal(&take, project).gain_db, 6, 0.2);

    g_autofree double *frames = g_new(double, 2 * take.n_frames),
                      *out = g_new(double, 2 * take.n_frames);
    for (int64_t i = 0; i < 2 * take.n_frames; i++)
        frames[i] = (i % 2 ? take.damaged : take.clean)[i / 2];
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, take.n_frames, 2, take.rate_hz);
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, NULL, NULL);
    g_assert_cmpint(qv_renderer_read(renderer, take.n_frames, out, NULL, NULL), ==, take.n_frames);
    for (int64_t i = 0; i < take.n_frames; i++)
        g_assert_cmpfloat(out[2 * i], ==, take.clean[i]);
    g_assert_cmpfloat(out[2 * take.rate_hz + 1], !=, take.damaged[take.rate_hz]);
}

static void test_erased_click(void)
{
    g_auto(Take) take = take_new(44100, FALSE);
    add_click(&take, 1, 0.0005);
    g_autoptr(QvProject) project = healing();
    add_lasso(project, 1, 0.4);
    g_autoptr(QvMark) eraser = qv_mark_new(QV_MARK_RECT);
    eraser->mode = QV_MODE_ERASE;
    eraser->time_s = (QvRange){0.998, 1.003};
    qv_layer_add_mark(qv_project_layer(project, 0), eraser);
    g_assert_cmpfloat(heal(&take, project).changed_s, ==, 0);
}

/* Where nothing stands out, the narrow part is healed as it is drawn. */
static void test_nothing_found(void)
{
    g_auto(Take) take = take_new(44100, FALSE);
    g_autoptr(QvProject) project = healing();
    add_lasso(project, 1, 0.4);
    g_assert_cmpfloat_with_epsilon(heal(&take, project).changed_s, 0.03, 0.005);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/flares/picked-clicks", test_picked_clicks);
    test_add("/flares/wand", test_wand);
    test_add("/flares/clicks-close-together", test_clicks_close_together);
    test_add("/flares/thumps", test_thumps);
    test_add("/flares/note-that-starts-at-a-click", test_note_that_starts_at_a_click);
    test_add("/flares/strength-and-channels", test_strength_and_channels);
    test_add("/flares/erased-click", test_erased_click);
    test_add("/flares/nothing-found", test_nothing_found);
    return g_test_run();
}
