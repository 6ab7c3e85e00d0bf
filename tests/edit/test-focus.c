/* Marks on the wide bank, and their mixing with those on the project's. */
#include "support/fixtures.h"

#include <math.h>

#define N (4 * TEST_RATE)
#define FRAME(time_s) ((int64_t)((time_s)*TEST_RATE))

#define BOX_KEYS "'type': 'rect', 'time_s': [1.99, 2.16]"
#define BOX "{" BOX_KEYS "}"
#define NOTE_KEYS "'type': 'rect', 'freq_hz': [207, 233]"
#define NOTE "{" NOTE_KEYS "}"
#define ALL "{'type': 'all'}"

/* 0.15 s of a falling low tone, from 2 s. */
static double *thump_new(void)
{
    double *thump = g_new0(double, N);
    for (int64_t i = 0; i < FRAME(0.15); i++) {
        double t = (double)i / TEST_RATE, envelope = MIN(1, t / 0.01) * pow(1 - t / 0.15, 2);
        thump[FRAME(2) + i] = 0.5 * envelope * sin(2 * G_PI * (180 - 350 * t) * t);
    }
    return thump;
}

static double *tone_new(double hz)
{
    double *tone = g_new0(double, N);
    test_add_sine(tone, N, hz, 0.2);
    return tone;
}

static double *render(const double *signal, const char *layers)
{
    g_autoptr(QvSource) source = test_source(signal, N);
    g_autoptr(QvProject) project = test_project("'layers': [%s]", layers);
    return test_render(source, project, NULL);
}

static double *mute(const double *signal, const char *focus, const char *marks)
{
    g_autofree char *layer =
        g_strdup_printf("{'mute': true, 'focus': '%s', 'marks': [%s]}", focus, marks);
    return render(signal, layer);
}

static double drop_db(const double *before, const double *after, double from_s, double to_s)
{
    int64_t first = FRAME(from_s), n = FRAME(to_s) - first;
    return 10 * log10(test_energy(before + first, n) / (test_energy(after + first, n) + 1e-30));
}

static double likeness_db(const double *wanted, const double *got, double from_s, double to_s)
{
    return test_snr_db(wanted + FRAME(from_s), got + FRAME(from_s), FRAME(to_s - from_s));
}

static void test_short_marks(void)
{
    static const char *const MARKS[] = {
        BOX,
        "{" BOX_KEYS ", 'freq_hz': [20, 400]}",
        "{'type': 'rect', 'time_s': [1.98, 2.17], 'freq_hz': [20, 600], 'feather_s': 0.01}",
        "{'type': 'polygon', 'points': [[1.99, 25], [1.985, 700], [2.14, 600], [2.16, 25]]}",
        "{'type': 'stroke', 'points': [[2.07, 30], [2.07, 600]], 'radius_s': 0.085, 'hardness': 1}",
    };
    g_autofree double *thump = thump_new(), *tone = tone_new(98);
    for (size_t i = 0; i < G_N_ELEMENTS(MARKS); i++) {
        g_autofree double *left = mute(thump, "auto", MARKS[i]);
        g_assert_cmpfloat(drop_db(thump, left, 0, 4), >, 35);
        g_autofree double *spared = mute(tone, "auto", MARKS[i]);
        g_assert_cmpfloat(likeness_db(tone, spared, 1.5, 1.94), >, 60);
        g_assert_cmpfloat(likeness_db(tone, spared, 2.21, 2.6), >, 60);
    }
    g_autofree double *by_pitch = mute(thump, "pitch", BOX), *by_time = mute(thump, "time", BOX);
    g_assert_cmpfloat(drop_db(thump, by_pitch, 0, 4), <, 15);
    g_assert_cmpfloat(drop_db(thump, by_time, 0, 4), >, 35);
}

static void test_long_marks(void)
{
    static const char *const MARKS[] = {
        NOTE,
        "{" NOTE_KEYS ", 'time_s': [1, 1.3], 'harmonics': 4}",
        "{'type': 'stroke', 'points': [[1, 110], [1.2, 112], [1.5, 165]]}",
        "{'type': 'polygon', 'points': [[0.5, 100], [3, 100], [3, 220], [0.5, 200]]}",
    };
    g_autofree double *noise = test_noise(N, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(MARKS); i++) {
        g_autofree double *wanted = mute(noise, "pitch", MARKS[i]);
        g_autofree double *got = mute(noise, "auto", MARKS[i]);
        g_assert_cmpmem(wanted, N * sizeof(double), got, N * sizeof(double));
    }
}

static void test_both_kinds(void)
{
    g_autofree double *note = tone_new(220), *other = tone_new(247), *both = tone_new(220);
    test_add_sine(both, N, 247, 0.2);
    for (int order = 0; order < 2; order++) {
        g_autofree double *left = mute(both, "auto", order ? BOX "," NOTE : NOTE "," BOX);
        g_assert_cmpfloat(drop_db(both, left, 2.02, 2.13), >, 50);
        g_assert_cmpfloat(likeness_db(other, left, 1, 1.95), >, 50);
    }
    /* The note alone, within the box alone. */
    static const char *const MEETINGS[] = {NOTE ", {'mode': 'intersect', " BOX_KEYS "}",
                                           NOTE ", {'mode': 'erase', 'type': 'rect', 'time_s': "
                                                "[0, 1.99]}, {'mode': 'erase', 'type': 'rect', "
                                                "'time_s': [2.16, 4]}"};
    for (size_t i = 0; i < G_N_ELEMENTS(MEETINGS); i++) {
        g_autofree double *left = mute(both, "auto", MEETINGS[i]);
        g_assert_cmpfloat(likeness_db(other, left, 2.02, 2.13), >, 50);
        g_assert_cmpfloat(likeness_db(both, left, 1, 1.95), >, 50);
    }
    g_autofree double *swapped = mute(both, "auto", NOTE ", {'mode': 'invert', " BOX_KEYS "}");
    g_assert_cmpfloat(likeness_db(note, swapped, 2.02, 2.13), >, 50);
    g_assert_cmpfloat(likeness_db(other, swapped, 1, 1.95), >, 50);

    /* A note that is erased from a box sounds on through it. */
    g_autofree double *kept = mute(note, "auto", BOX ", {'mode': 'erase', " NOTE_KEYS "}");
    g_autofree double *gone = mute(note, "auto", BOX);
    g_assert_cmpfloat(likeness_db(note, kept, 1.9, 2.25), >, 12);
    g_assert_cmpfloat(likeness_db(note, gone, 1.9, 2.25), <, 4);
}

static void test_stacking(void)
{
    g_autofree double *thump = thump_new(), *noise = test_noise(N, 2);
    g_autofree double *under =
        render(thump, "{'mute': true, 'focus': 'auto', 'marks': [" BOX "]},"
                      "{'gain_db': 6, 'marks': [{'type': 'rect', 'freq_hz': [90, 140]}]}");
    g_assert_cmpfloat(drop_db(thump, under, 0, 4), >, 35);

    /* Under any others, a layer that covers everything leaves nothing. */
    g_autofree double *left =
        render(noise, "{'mute': true, 'marks': [" NOTE "]},"
                      "{'mute': true, 'focus': 'auto', 'marks': [" BOX ", {'type': 'tonal'}]},"
                      "{'copy': true, 'mute': true, 'focus': 'time', 'marks': [" BOX "]},"
                      "{'mute': true, 'focus': 'time', 'marks': [{'type': 'transient'}]},"
                      "{'mute': true, 'marks': [" ALL "]}");
    g_assert_cmpfloat(drop_db(noise, left, 0, 4), >, 100);

    /* Away from a short mark, the other layers divide the sound as they did without it. */
    g_autofree double *without = render(noise, "{'marks': [" NOTE "]},"
                                               "{'gain_db': 20, 'marks': [" NOTE "]}");
    g_autofree double *with = render(noise, "{'marks': [" NOTE "]},"
                                            "{'focus': 'auto', 'marks': [" BOX "]},"
                                            "{'gain_db': 20, 'marks': [" NOTE "]}");
    g_assert_cmpfloat(likeness_db(without, with, 0, 1), >, 80);
}

/* A renderer that has played one project plays the next as a new one would. */
static void test_edits(void)
{
    static const char *const TOP_LAYERS[] = {
        "'marks': [" BOX "]",
        "'focus': 'auto', 'marks': [" BOX "]",
        "'focus': 'auto', 'marks': [{" BOX_KEYS ", 'freq_hz': [250, 900]}]",
        "'focus': 'auto', 'marks': [{" BOX_KEYS ", 'freq_hz': [260, 900]}]",
        "'focus': 'auto', 'copy': true, 'marks': [" BOX "]",
    };
    g_autofree double *noise = test_noise(N, 3), *got = g_new(double, N);
    g_autoptr(QvSource) source = test_source(noise, N);
    g_autoptr(QvRenderer) renderer = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(TOP_LAYERS); i++) {
        g_autoptr(QvProject) project =
            test_project("'layers': [{%s}, {'solo': true, 'marks': [" NOTE "]}]", TOP_LAYERS[i]);
        if (renderer)
            g_assert_true(qv_renderer_set_project(renderer, project, NULL));
        else
            renderer = qv_renderer_new(source, project, NULL, NULL);
        qv_renderer_seek(renderer, 0);
        g_assert_cmpint(qv_renderer_read(renderer, N, got, NULL, NULL), ==, N);
        g_autofree double *wanted = test_render(source, project, NULL);
        g_assert_cmpmem(wanted, N * sizeof(double), got, N * sizeof(double));
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/focus/short-marks", test_short_marks);
    test_add("/focus/long-marks", test_long_marks);
    test_add("/focus/both-kinds", test_both_kinds);
    test_add("/focus/stacking", test_stacking);
    test_add("/focus/edits", test_edits);
    return g_test_run();
}
