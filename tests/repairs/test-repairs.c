/* Repairs as layers: together, confined, in any order of reading, and on a stream. Each method has
 * tests of its own. */
#include "edit/repair.h"
#include "io/wav-stream.h"
#include "io/writer.h"
#include "render/repairs.h"
#include "restore/examine.h"
#include "support/fixtures.h"

#include <fcntl.h>
#include <unistd.h>

#define RATE 8000L
#define N (24 * RATE)
#define N_CLICKS 23 /* a second apart, from CLICK_AT on */
#define CLICK_AT 6400
#define TOP 0.25

#define CLICKS "{'heal': true, 'marks': [{'type': 'clicks'}%s]}"
#define HUM "{'mute': true, 'marks': [{'type': 'hum'}%s]}"
#define ALL_FOUR                                                                                   \
    "'layers': [{'heal': true, 'marks': [{'type': 'clipped'}]}, "                                  \
    "{'heal': true, 'marks': [{'type': 'clicks'}]}, {'mute': true, 'marks': [{'type': 'hum'}]}, "  \
    "{'gain_db': -20, 'marks': [{'type': 'noise'}]}]"

enum {
    HAS_CLIPPING = 1 << QV_REPAIR_CLIPPING,
    HAS_CLICKS = 1 << QV_REPAIR_CLICKS,
    HAS_HUM = 1 << QV_REPAIR_HUM,
    HAS_NOISE = 1 << QV_REPAIR_NOISE,
    HAS_ALL = (1 << QV_N_REPAIR_KINDS) - 1,
};

/* A note in the first 0.6 s of each second, over a faint floor. */
static double *sound_with(unsigned damage)
{
    double *sound = test_noise(N, 1);
    for (int64_t i = 0; i < N; i++) {
        int64_t second = i / RATE;
        double t = (double)i / RATE, within_s = t - (double)second;
        double hz = 217 * exp2((double)(second * 5 % 12) / 12);
        sound[i] *= damage & HAS_NOISE ? 0.01 : 1e-5;
        for (int k = 1; k <= 4 && within_s < 0.6; k++)
            sound[i] += 0.2 / k * pow(sin(G_PI * within_s / 0.6), 2) * sin(2 * G_PI * k * hz * t);
        for (int k = 1; k <= 9 && damage & HAS_HUM; k++)
            sound[i] += 0.02 / k * sin(2 * G_PI * k * 50.1 * t + k);
        if (damage & HAS_CLICKS && i % RATE == CLICK_AT && second < N_CLICKS)
            sound[i] += 0.18;
        sound[i] = (float)(damage & HAS_CLIPPING ? CLAMP(sound[i], -TOP, TOP) : sound[i]);
    }
    return sound;
}

/* A new one each time, so that nothing is kept from the render before. */
static QvSource *source_of(const double *sound)
{
    return qv_source_new_from_frames(sound, N, 1, RATE);
}

static double *render(const double *sound, QvProject *taken, int n_threads)
{
    g_autoptr(QvProject) project = taken;
    g_autoptr(QvSource) source = source_of(sound);
    return test_render(source, project, &(QvRenderOptions){.n_threads = n_threads});
}

static void assert_same(const double *a, const double *b, int64_t start, int64_t end)
{
    g_assert_cmpmem(a + start, sizeof *a * (end - start), b + start, sizeof *b * (end - start));
}

static void test_all_four_at_once(void)
{
    g_autofree double *clean = sound_with(0), *damaged = sound_with(HAS_ALL);
    g_autofree double *repaired = render(damaged, test_project(ALL_FOUR), 1);
    g_assert_cmpfloat(test_snr_db(clean, repaired, N), >, test_snr_db(clean, damaged, N) + 18);

    g_autofree double *on_three = render(damaged, test_project(ALL_FOUR), 3);
    assert_same(repaired, on_three, 0, N);

    g_autoptr(QvSource) source = source_of(damaged);
    g_autoptr(QvProject) project = test_project(ALL_FOUR);
    g_autoptr(QvRenderer) player =
        qv_renderer_new(source, project, &(QvRenderOptions){.interactive = TRUE}, NULL);
    g_autofree double *heard = g_new0(double, N);
    for (int64_t start = N - 7777; start > 0; start -= 5 * RATE + 13) {
        qv_renderer_seek(player, start);
        g_assert_cmpint(qv_renderer_read(player, 7777, heard + start, NULL, NULL), ==, 7777);
        assert_same(repaired, heard, start, start + 7777);
    }
}

/* What the layers give when solo, and what the remainder does, add up to the recording. */
static void test_solos_add_up(void)
{
    g_autofree double *damaged = sound_with(HAS_ALL), *sum = g_new0(double, N);
    g_autoptr(QvSource) source = source_of(damaged);
    for (int stem = 0; stem <= QV_N_REPAIR_KINDS; stem++) {
        g_autoptr(QvProject) project = test_project(ALL_FOUR);
        qv_project_isolate(project, stem);
        qv_project_mix(project, stem)->gain_db = 0;
        g_autofree double *solo = test_render(source, project, NULL);
        g_assert_cmpfloat(test_energy(solo, N), >, 0.1);
        for (int64_t i = 0; i < N; i++)
            sum[i] += solo[i];
    }
    g_assert_cmpfloat(test_snr_db(damaged, sum, N), >, 250);
}

/* With the mix that Repair… gives them. */
static void test_solo_plays_what_is_removed(void)
{
    g_autofree double *damaged = sound_with(HAS_ALL);
    g_autoptr(QvSource) source = source_of(damaged);
    for (int kind = QV_REPAIR_HUM; kind <= QV_REPAIR_NOISE; kind++) {
        g_autoptr(QvProject) project = qv_project_new();
        g_autoptr(QvMark) mark = qv_repair_mark_new(kind);
        QvLayer *layer = qv_project_add_repair(project, mark, QV_EVERYTHING);
        g_autofree double *sum = test_render(source, project, NULL);
        layer->mix.solo = TRUE;
        g_autofree double *removed = test_render(source, project, NULL);
        g_assert_cmpfloat(test_energy(removed, N), >, 0.1);
        for (int64_t i = 0; i < N; i++)
            sum[i] += removed[i];
        g_assert_cmpfloat(test_snr_db(damaged, sum, N), >, 250);
    }
}

static void test_solo_of_noise_with_a_span(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'solo': true, 'gain_db': -20, 'marks': [{'type': 'noise', "
                     "'profile_s': [0, 1]}]}]");
    g_assert_cmpfloat_with_epsilon(qv_project_stem_gain(project, 0), 0.1, 1e-12);
}

static int open_as_stream(const double *sound)
{
    QvWriterParams params = {
        .rate_hz = RATE, .n_channels = 1, .n_frames = N, .format = QV_FORMAT_FLOAT};
    g_autoptr(QvWriter) writer = qv_writer_new("in.wav", &params, NULL);
    g_assert_true(qv_writer_write(writer, sound, N, NULL) && qv_writer_finish(writer, NULL) &&
                  qv_writer_commit(writer, NULL));
    return open("in.wav", O_RDONLY | O_CLOEXEC);
}

static void test_streams(void)
{
    static const char *const PROJECTS[] = {
        ALL_FOUR,
        "'layers': [{'gain_db': -6, 'marks': [{'type': 'tonal'}]}, {'mute': true, 'marks': "
        "[{'type': 'noise', 'profile_s': [20.65, 20.95]}, {'type': 'rect', 'mode': 'erase', "
        "'freq_hz': [900, 1200]}]}]",
        "'layers': [{'mute': true, 'marks': [{'type': 'all'}, {'type': 'hum', 'mode': 'erase'}]}]",
    };
    g_autofree double *damaged = sound_with(HAS_ALL), *got = g_new0(double, N + RATE);
    for (size_t p = 0; p < G_N_ELEMENTS(PROJECTS); p++) {
        g_autofree double *wanted = render(damaged, test_project("%s", PROJECTS[p]), 2);
        int fd = open_as_stream(damaged);
        g_autoptr(GError) error = NULL;
        g_autoptr(QvSource) stream = qv_wav_stream_open(fd, NULL);
        g_autoptr(QvProject) project = test_project("%s", PROJECTS[p]);
        g_autoptr(QvRenderer) renderer = qv_renderer_new(stream, project, NULL, &error);
        g_assert_no_error(error);
        int64_t done = 0;
        for (int64_t n; (n = qv_renderer_read(renderer, 3001, got + done, NULL, &error)) > 0;)
            done += n;
        g_assert_no_error(error);
        g_assert_cmpint(done, ==, N);
        assert_same(wanted, got, 0, N);
        close(fd);
    }
}

static double hum_db(const double *sound, double start_s, int harmonic)
{
    return 20 * log10(test_amplitude(sound + (int64_t)(start_s * RATE), 2 * RATE,
                                     50.1 * harmonic * TEST_RATE / RATE) /
                      (0.02 / harmonic));
}

static void test_confined_hum(void)
{
    g_autofree double *damaged = sound_with(HAS_HUM);
    g_autofree double *in_span =
        render(damaged,
               test_project("'layers': [" HUM "]",
                            ", {'type': 'rect', 'mode': 'intersect', 'time_s': [10, 14]}"),
               0);
    g_assert_cmpfloat(hum_db(in_span, 10, 1), <, -30);
    assert_same(damaged, in_span, 0, 10 * RATE - RATE / 50);
    assert_same(damaged, in_span, 14 * RATE + RATE / 50, N);

    g_autofree double *excepted =
        render(damaged,
               test_project("'layers': [" HUM "]",
                            ", {'type': 'rect', 'mode': 'erase', 'freq_hz': [80, 125]}"),
               0);
    g_assert_cmpfloat(hum_db(excepted, 10, 1), <, -30);
    g_assert_cmpfloat_with_epsilon(hum_db(excepted, 10, 2), 0, 0.1);
    g_assert_cmpfloat(hum_db(excepted, 10, 3), <, -25);
}

static void test_layers_above_take_first(void)
{
    static const char BAND[] = "{'gain_db': 6, 'marks': [{'type': 'rect', 'freq_hz': [80, 125]}]}";
    g_autofree double *damaged = sound_with(HAS_HUM);
    g_autofree double *above =
        render(damaged, test_project("'layers': [%s, " HUM "]", BAND, ""), 0);
    g_autofree double *below =
        render(damaged, test_project("'layers': [" HUM ", %s]", "", BAND), 0);
    g_assert_cmpfloat_with_epsilon(hum_db(above, 10, 2), 6, 0.1);
    g_assert_cmpfloat(hum_db(above, 10, 1), <, -30);
    g_assert_cmpfloat(hum_db(below, 10, 2), <, -20);
}

/* Where it erases, or its layer moves, the mark is a weight on the sound. */
static void test_hum_as_a_weight(void)
{
    g_autofree double *damaged = sound_with(HAS_HUM);
    g_autofree double *left =
        render(damaged,
               test_project("'layers': [{'mute': true, 'marks': [{'type': 'all'}, "
                            "{'type': 'hum', 'mode': 'erase'}]}]"),
               0);
    g_assert_cmpfloat_with_epsilon(hum_db(left, 10, 1), 0, 0.5);
    g_assert_cmpfloat(test_energy(left, N), <, 0.1 * test_energy(damaged, N));
}

static GArray *finds_of(const double *sound, const QvProject *project)
{
    g_autoptr(QvSource) source = source_of(sound);
    g_autoptr(QvRepairs) repairs = qv_repairs_new(source);
    GArray *finds = g_array_new(FALSE, FALSE, sizeof(QvFind));
    g_assert_true(qv_repairs_set_project(repairs, project, NULL));
    for (int64_t start = 0; start < N; start += CLICK_AT)
        g_assert_true(qv_repairs_find(repairs, qv_project_layer(project, 0)->id, NULL,
                                      (QvFrames){start, start + CLICK_AT}, finds, NULL));
    return finds;
}

static void test_a_spared_click(void)
{
    g_autofree double *clean = sound_with(0), *damaged = sound_with(HAS_CLICKS);
    g_autoptr(QvProject) project = test_project(
        "'layers': [" CLICKS "]",
        ", {'type': 'rect', 'mode': 'intersect', 'time_s': [2, 20]}, "
        "{'type': 'stroke', 'mode': 'erase', 'points': [[5.8, 1000]], 'radius_s': 0.01}");
    g_autoptr(GArray) finds = finds_of(damaged, project);
    g_assert_cmpuint(finds->len, ==, 18);
    for (guint i = 0; i < finds->len; i++) {
        const QvFind *find = &g_array_index(finds, QvFind, i);
        int64_t at = (2 + i) * RATE + CLICK_AT;
        g_assert_true(find->frames.start <= at && at < find->frames.end);
        g_assert_cmpfloat_with_epsilon(find->peak, 0.18, 0.01);
        g_assert_cmpfloat(find->weight, ==, 2 + i != 5);
    }
    g_autofree double *repaired = render(damaged, g_steal_pointer(&project), 0);
    for (int64_t second = 0; second < N_CLICKS; second++) {
        int64_t at = second * RATE + CLICK_AT;
        if (second < 2 || second >= 20 || second == 5)
            assert_same(damaged, repaired, second * RATE, (second + 1) * RATE);
        else
            g_assert_cmpfloat_with_epsilon(repaired[at], clean[at], 0.001);
    }
}

static QvFindings examine(QvSource *source, QvRange time_s)
{
    QvExamination examination = {.time_s = time_s};
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        examination.marks[kind] = qv_repair_mark_new(kind);
    QvFindings findings;
    g_assert_true(qv_examine(source, &examination, &findings, NULL));
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        qv_mark_unref((QvMark *)examination.marks[kind]);
    return findings;
}

static void assert_says(const QvFindings *findings, QvRepairKind kind, const char *words)
{
    g_autofree char *said = qv_finding_describe(&findings->kinds[kind], kind, RATE);
    g_assert_cmpstr(said, ==, words);
}

static void test_examination(void)
{
    static const unsigned CASES[] = {0, HAS_CLIPPING, HAS_CLICKS, HAS_HUM, HAS_NOISE, HAS_ALL};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree double *sound = sound_with(CASES[i]);
        g_autoptr(QvSource) source = source_of(sound);
        QvFindings findings = examine(source, QV_EVERYTHING);
        unsigned found = 0;
        for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
            found |= (unsigned)findings.kinds[kind].is_damaged << kind;
        g_assert_cmphex(found, ==, CASES[i]);
    }
    g_autofree double *sound = sound_with(HAS_ALL & ~HAS_CLIPPING);
    g_autoptr(QvSource) source = source_of(sound);
    QvFindings whole = examine(source, QV_EVERYTHING), part = examine(source, (QvRange){3, 8});
    assert_says(&whole, QV_REPAIR_CLIPPING, "no clipping");
    assert_says(&whole, QV_REPAIR_CLICKS, "23 clicks");
    assert_says(&whole, QV_REPAIR_HUM, "hum at 50.1 Hz");
    g_assert_cmpfloat_with_epsilon(qv_finding_level_db(&whole.kinds[QV_REPAIR_NOISE], RATE),
                                   20 * log10(0.01 / sqrt(12)), 2);
    assert_says(&part, QV_REPAIR_CLICKS, "5 clicks");

    int fd = open_as_stream(sound);
    g_autoptr(QvSource) stream = qv_wav_stream_open(fd, NULL);
    QvFindings streamed = examine(stream, QV_EVERYTHING);
    for (int kind = 0; kind < QV_N_REPAIR_KINDS; kind++)
        g_assert_cmpfloat(streamed.kinds[kind].evidence.damage_energy, ==,
                          whole.kinds[kind].evidence.damage_energy);
    close(fd);
}

/* Dense crackle over silence, and loud hum, are no hiss. */
/* Of crackle, in which some ticks are so close that they are one find. */
static void test_counts_agree(void)
{
    g_autofree double *sound = sound_with(0);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int tick = 0; tick < 3500; tick++)
        sound[g_rand_int_range(random, 0, N)] += 0.18;
    g_autoptr(QvProject) project = test_project("'layers': [" CLICKS "]", "");
    g_autoptr(GArray) finds = finds_of(sound, project);
    g_autoptr(QvSource) source = source_of(sound);
    g_assert_cmpuint(finds->len, >, 1500);
    g_assert_cmpfloat(test_finding(source, QV_REPAIR_CLICKS).evidence.n_finds, ==, finds->len);
}

static void test_flat_tops_that_nobody_hears(void)
{
    g_autofree double *sound = sound_with(0), *clipped = sound_with(HAS_CLIPPING);
    for (int64_t i = N - 4 * RATE; i < N; i++)
        sound[i] = clipped[i] / 1024;
    g_autoptr(QvSource) source = source_of(sound);
    QvFinding finding = test_finding(source, QV_REPAIR_CLIPPING);
    g_assert_cmpfloat(finding.evidence.n_sure, >, 10);
    g_assert_false(finding.is_damaged);
}

static void test_noise_under_other_damage(void)
{
    g_autofree double *sound = sound_with(HAS_HUM);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int64_t i = 100; i < N; i += g_rand_int_range(random, 100, 300))
        sound[i] += g_rand_boolean(random) ? 0.05 : -0.05;
    g_autoptr(QvSource) source = source_of(sound);
    QvFindings findings = examine(source, QV_EVERYTHING);
    g_assert_true(findings.kinds[QV_REPAIR_CLICKS].is_damaged);
    assert_says(&findings, QV_REPAIR_NOISE, "no noise");
}

static void test_too_many(void)
{
    g_autoptr(QvProject) project = qv_project_new();
    QvLayer *layer = qv_project_insert_layer(project, 0, NULL);
    g_autoptr(QvMark) mark = qv_repair_mark_new(QV_REPAIR_CLICKS);
    for (int i = 0; i < QV_MAX_REPAIRS; i++)
        qv_layer_add_mark(layer, mark);
    g_assert_true(qv_project_check_limits(project, NULL));
    qv_layer_add_mark(layer, mark);
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_project_check_limits(project, &error));
    test_assert_error_has(error, "up to 256 repairs");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/repairs/all-four-at-once", test_all_four_at_once);
    test_add("/repairs/solos-add-up", test_solos_add_up);
    test_add("/repairs/solo-plays-what-is-removed", test_solo_plays_what_is_removed);
    test_add("/repairs/solo-of-noise-with-a-span", test_solo_of_noise_with_a_span);
    test_add("/repairs/streams", test_streams);
    test_add("/repairs/confined-hum", test_confined_hum);
    test_add("/repairs/layers-above-take-first", test_layers_above_take_first);
    test_add("/repairs/hum-as-a-weight", test_hum_as_a_weight);
    test_add("/repairs/a-spared-click", test_a_spared_click);
    test_add("/repairs/examination", test_examination);
    test_add("/repairs/counts-agree", test_counts_agree);
    test_add("/repairs/flat-tops-that-nobody-hears", test_flat_tops_that_nobody_hears);
    test_add("/repairs/noise-under-other-damage", test_noise_under_other_damage);
    test_add("/repairs/too-many", test_too_many);
    return g_test_run();
}
