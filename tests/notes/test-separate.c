/* Notes are made one by one and mixed, so what each should take is known. */
#include "notes/separate.h"
#include "support/signals.h"

#define SECONDS 3
#define MAX_PARTS 4

typedef struct {
    double hz, start_s, end_s;
    double vibrato_cents, stiffness;
    double pan;           /* −1 … 1 */
    const double *ratios; /* of a bell's modes, ending with 0; NULL for harmonics */
    gboolean unlisted;
} Part;

typedef struct {
    int rate_hz, n_channels, n_parts;
    int64_t n_frames;
    double *parts[MAX_PARTS], *mix; /* [n_frames][n_channels] */
    GPtrArray *notes;
} Scene;

static void add_note(Scene *scene, double hz, double start_s, double end_s)
{
    QvMark *note = qv_mark_new(QV_MARK_NOTE);
    note->time_s = (QvRange){start_s, end_s};
    note->note.hz = hz;
    g_ptr_array_add(scene->notes, note);
}

static double part_value(const Part *part, double age_s, int rate_hz)
{
    const double vibrato_hz = 5.5, depth = part->vibrato_cents / 1200 * G_LN2;
    double turns =
        part->hz * (age_s + depth * sin(2 * G_PI * vibrato_hz * age_s) / (2 * G_PI * vibrato_hz));
    double sum = 0;
    for (int h = 1; part->ratios ? part->ratios[h - 1] > 0 : h <= 10; h++) {
        double ratio = part->ratios ? part->ratios[h - 1] : h * sqrt(1 + part->stiffness * h * h);
        if (ratio * part->hz < 0.45 * rate_hz)
            sum += sin(2 * G_PI * ratio * turns + h * h + part->hz) / h;
    }
    double past_s = MAX(age_s - (part->end_s - part->start_s), 0);
    return 0.1 * sum * MIN(age_s / 0.005, 1) * exp(-age_s - past_s / 0.05);
}

static Scene play(const Part *parts, int n_parts, int rate_hz, int n_channels)
{
    Scene scene = {rate_hz, n_channels, n_parts, .n_frames = (int64_t)SECONDS * rate_hz};
    scene.mix = g_new0(double, scene.n_frames *n_channels);
    scene.notes = qv_marks_new(0);
    for (int p = 0; p < n_parts; p++) {
        const Part *part = &parts[p];
        scene.parts[p] = g_new0(double, scene.n_frames *n_channels);
        for (int64_t i = (int64_t)ceil(part->start_s * rate_hz); i < scene.n_frames; i++) {
            double value = part_value(part, (double)i / rate_hz - part->start_s, rate_hz);
            for (int c = 0; c < n_channels; c++) {
                int64_t at = i * n_channels + c;
                scene.parts[p][at] = value * (c % 2 ? 1 + part->pan : 1 - part->pan);
                scene.mix[at] += scene.parts[p][at];
            }
        }
        if (!part->unlisted)
            add_note(&scene, part->hz, part->start_s, part->end_s);
    }
    return scene;
}

static void scene_clear(Scene *scene)
{
    for (int p = 0; p < scene->n_parts; p++)
        g_free(scene->parts[p]);
    g_free(scene->mix);
    g_ptr_array_unref(scene->notes);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scene, scene_clear)

/* The sound of n_taken notes from `first` on, as [n_frames][n_channels]. */
static double *take(const Scene *scene, int first, int n_taken)
{
    int n_channels = scene->n_channels, rate_hz = scene->rate_hz;
    g_autoptr(QvSource) source =
        qv_source_new_from_frames(scene->mix, scene->n_frames, n_channels, rate_hz);
    g_autofree int *indices = g_new(int, n_taken);
    for (int i = 0; i < n_taken; i++)
        indices[i] = first + i;
    double *taken = g_new0(double, scene->n_frames *n_channels);
    for (int64_t j = -1; qv_separate_made_frames(rate_hz, j).start < scene->n_frames; j++) {
        g_autoptr(QvSeparation) separation = qv_separation_new(
            source, (const QvMark *const *)scene->notes->pdata, (int)scene->notes->len, j, NULL);
        QvFrames made = qv_separate_made_frames(rate_hz, j);
        int64_t stride = made.end - made.start;
        g_autofree float *signals = g_new0(float, stride *n_channels);
        qv_separation_add(separation, indices, n_taken, signals, stride);
        for (int64_t i = MAX(made.start, 0); i < MIN(made.end, scene->n_frames); i++) {
            for (int c = 0; c < n_channels; c++)
                taken[i * n_channels + c] += signals[c * stride + i - made.start];
        }
    }
    return taken;
}

static double energy(const Scene *scene, const double *frames)
{
    return test_energy(frames, scene->n_frames * scene->n_channels);
}

static double part_db(const Scene *scene, int part)
{
    g_autofree double *taken = take(scene, part, 1);
    return test_snr_db(scene->parts[part], taken, scene->n_frames * scene->n_channels);
}

typedef struct {
    const char *name;
    double least_db;
    int rate_hz, n_channels, n_parts;
    Part parts[MAX_PARTS];
} Case;

#define HELD(pitch_hz) .hz = (pitch_hz), .start_s = 0.5, .end_s = 2.5
static const double bar[] = {1, 2.76, 5.40, 8.93, 0};

static const Case cases[] = {
    {"alone", 25, 44100, 1, 1, {{HELD(220)}}},
    {"stiff", 25, 16000, 1, 1, {{HELD(330), .stiffness = 8e-4}}},
    {"vibrato", 20, 16000, 1, 1, {{HELD(440), .vibrato_cents = 40}}},
    {"bar", 20, 22050, 1, 2, {{HELD(700), .ratios = bar}, {.hz = 262, .start_s = 0.2, .end_s = 2}}},
    {"triad", 13, 16000, 2, 3, {{HELD(261.6)}, {HELD(329.6)}, {HELD(392)}}},
    /* Their shared partials are 2 Hz or more apart, which only their phases show. */
    {"fifth", 16, 16000, 1, 2, {{HELD(220)}, {HELD(331)}}},
    {"octave", 13, 16000, 1, 2, {{HELD(220)}, {HELD(442)}}},
    {"repeated",
     13,
     16000,
     1,
     2,
     {{.hz = 220, .start_s = 0.5, .end_s = 1.2}, {.hz = 220, .start_s = 1.3, .end_s = 2.5}}},
    {"unlisted", 15, 16000, 1, 2, {{HELD(220)}, {HELD(311), .unlisted = TRUE}}},
    {"lowest-rate", 15, QV_MIN_RATE_HZ, 1, 2, {{HELD(110)}, {HELD(147)}}},
    {"high-rate", 20, 192000, 1, 1, {{HELD(700), .ratios = bar}}},
    {"most-channels", 15, 2000, QV_MAX_CHANNELS, 2, {{HELD(110)}, {HELD(155)}}},
};

static void test_case(gconstpointer data)
{
    const Case *c = data;
    g_auto(Scene) scene = play(c->parts, c->n_parts, c->rate_hz, c->n_channels);
    for (int p = 0; p < (int)scene.notes->len; p++) {
        double db = part_db(&scene, p);
        g_test_message("%s, note %d: %.1f dB", c->name, p, db);
        g_assert_cmpfloat(db, >, c->least_db);
    }
}

/* An exact octave has nothing else to tell its notes apart. */
static void test_stereo_place_helps(void)
{
    g_auto(Scene) together = play((Part[]){{HELD(220)}, {HELD(440)}}, 2, 16000, 2);
    g_auto(Scene) apart =
        play((Part[]){{HELD(220), .pan = -0.5}, {HELD(440), .pan = 0.5}}, 2, 16000, 2);
    for (int p = 0; p < 2; p++) {
        double together_db = part_db(&together, p), apart_db = part_db(&apart, p);
        g_test_message("note %d: %.1f dB together, %.1f dB apart", p, together_db, apart_db);
        g_assert_cmpfloat(apart_db, >, MAX(together_db + 3, 10));
    }
}

static void test_ring_past_the_end(void)
{
    g_auto(Scene) scene =
        play(&(Part){.hz = 700, .start_s = 1.6, .end_s = SECONDS, .ratios = bar}, 1, 22050, 1);
    QvMark *note = scene.notes->pdata[0];
    note->time_s.high = 2.1;
    g_assert_cmpfloat(part_db(&scene, 0), >, 20);
}

static void test_noise_stays(void)
{
    g_auto(Scene) scene = play(&(Part){HELD(330)}, 1, 16000, 1);
    g_autofree double *noise = test_noise(scene.n_frames, 1);
    double gain = sqrt(energy(&scene, scene.mix) / energy(&scene, noise));
    for (int64_t i = 0; i < scene.n_frames; i++)
        scene.mix[i] += gain * noise[i];
    g_assert_cmpfloat(part_db(&scene, 0), >, 12);
}

static void test_absent_notes_take_nothing(void)
{
    g_auto(Scene) scene = play(&(Part){HELD(220)}, 1, 16000, 1);
    g_autofree double *noise = test_noise(scene.n_frames, 2);
    for (int64_t i = 0; i < scene.n_frames; i++)
        scene.mix[i] += 0.003 * noise[i];
    add_note(&scene, 220, 100, 101);
    add_note(&scene, 220, -9, -8);
    add_note(&scene, 9000, 0.5, 2.5);
    add_note(&scene, 3210, 0.5, 2.5);
    g_autofree double *none = take(&scene, 1, 4);
    g_assert_cmpfloat(energy(&scene, none), ==, 0);

    /* Every other partial of this one is one that sounds. */
    add_note(&scene, 330, 0.5, 2.5);
    g_autofree double *little = take(&scene, 5, 1);
    g_assert_cmpfloat(energy(&scene, little), <, 1e-3 * energy(&scene, scene.mix));
}

static void test_far_notes_change_nothing(void)
{
    g_auto(Scene) scene = play((Part[]){{HELD(220)}, {HELD(330)}}, 2, 8000, 2);
    g_autofree double *before = take(&scene, 0, 1);
    add_note(&scene, 220, 20, 21);
    g_autofree double *after = take(&scene, 0, 1);
    size_t n_bytes = sizeof(double) * (size_t)scene.n_frames * 2;
    g_assert_cmpmem(before, n_bytes, after, n_bytes);
}

static void test_frames_hold_the_note(void)
{
    g_auto(Scene) scene = play(&(Part){HELD(220)}, 1, 8000, 1);
    QvMark *note = scene.notes->pdata[0];
    note->time_s = (QvRange){1, 1.2};
    QvFrames frames = qv_note_frames(note, scene.rate_hz);
    g_autofree double *taken = take(&scene, 0, 1);
    g_assert_cmpfloat(energy(&scene, taken), >, 0);
    g_assert_cmpfloat(test_energy(taken, frames.start), ==, 0);
    g_assert_cmpfloat(test_energy(taken + frames.end, scene.n_frames - frames.end), ==, 0);
}

/* Hundreds at once, with duplicates, from a millisecond to an hour long, and with wild curves. */
static void test_crowd(void)
{
    g_auto(Scene) scene = play((Part[]){{HELD(220)}, {HELD(330)}}, 2, 8000, 2);
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    for (int i = 0; i < 150; i++) {
        double hz = exp2(g_rand_double_range(random, 0, 13)),
               start_s = g_rand_double_range(random, -1, SECONDS);
        double end_s = start_s + exp2(g_rand_double_range(random, -10, 12));
        add_note(&scene, hz, start_s, end_s);
        add_note(&scene, hz, start_s, end_s);
        QvMark *note = scene.notes->pdata[scene.notes->len - 1];
        for (int k = 0; i % 4 == 0 && k < 5; k++) {
            QvPoint point = {start_s + 0.1 * k, exp2(g_rand_double_range(random, 0, 15))};
            g_array_append_val(note->points, point);
        }
    }
    g_autofree double *taken = take(&scene, 0, (int)scene.notes->len);
    g_assert_cmpfloat(energy(&scene, taken), <, 1.01 * energy(&scene, scene.mix));
    g_assert_cmpfloat(test_snr_db(scene.mix, taken, 2 * scene.n_frames), >, 20);
}

static void test_silence(void)
{
    g_auto(Scene) scene = play(NULL, 0, QV_MAX_RATE_HZ, 1);
    add_note(&scene, 440, 0, 1);
    g_autofree double *taken = take(&scene, 0, 1);
    g_assert_cmpfloat(energy(&scene, taken), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/separate/", cases[i].name, NULL);
        g_test_add_data_func(path, &cases[i], test_case);
    }
    g_test_add_func("/separate/stereo-place-helps", test_stereo_place_helps);
    g_test_add_func("/separate/ring-past-the-end", test_ring_past_the_end);
    g_test_add_func("/separate/noise-stays", test_noise_stays);
    g_test_add_func("/separate/absent-notes-take-nothing", test_absent_notes_take_nothing);
    g_test_add_func("/separate/far-notes-change-nothing", test_far_notes_change_nothing);
    g_test_add_func("/separate/frames-hold-the-note", test_frames_hold_the_note);
    g_test_add_func("/separate/crowd", test_crowd);
    g_test_add_func("/separate/silence", test_silence);
    return g_test_run();
}
