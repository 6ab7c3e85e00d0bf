/* What the edits of a selection sound like. */
#include "actions/edits.h"
#include "edit/project-file.h"
#include "support/fixtures.h"

#define N_FRAMES (4 * TEST_RATE)
#define LEVEL 0.2
#define LOW_HZ 500
#define HIGH_HZ 3000
#define LOW_BOX "{'type': 'rect', 'time_s': [1, 3], 'freq_hz': [350, 700]}"
#define HIGH_BOX "{'type': 'rect', 'time_s': [1, 3], 'freq_hz': [2000, 4500]}"

static double *two_tones(void)
{
    double *sound = g_new0(double, N_FRAMES);
    test_add_sine(sound, N_FRAMES, LOW_HZ, LEVEL);
    test_add_sine(sound, N_FRAMES, HIGH_HZ, LEVEL);
    return sound;
}

static double *render(const double *sound, const QvProject *project)
{
    g_autoptr(QvSource) source = test_source(sound, N_FRAMES);
    return test_render(source, project, NULL);
}

static double *render_tones(const QvProject *project)
{
    g_autofree double *sound = two_tones();
    return render(sound, project);
}

static int64_t frame_at(double time_s)
{
    return llround(time_s * TEST_RATE);
}

/* The factor on a tone, over a tenth of a second. */
#define assert_gain(sound, time_s, hz, gain)                                                       \
    g_assert_cmpfloat_with_epsilon(                                                                \
        test_amplitude((sound) + frame_at((time_s)-0.05), frame_at(0.1), hz) / LEVEL, gain, 0.02)

static QvProject *excerpt_of(const QvProject *project, int index, guint mark)
{
    const QvLayer *layer = qv_project_layer(project, index);
    g_autoptr(GArray) marks = g_array_new(FALSE, FALSE, sizeof(QvPlacedMark));
    g_array_append_vals(marks, &(QvPlacedMark){layer->id, layer->marks->pdata[mark]}, 1);
    return qv_excerpt_of_marks(project, marks);
}

/* Takes `excerpt`. */
static void treat(QvProject *project, QvProject *excerpt, QvTreatment treatment, double amount)
{
    g_array_unref(qv_edit_treat(project, excerpt, treatment, amount, 0));
    qv_project_free(excerpt);
}

static void test_others_stay(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'gain_db': -6.0206, 'marks': [" LOW_BOX ", " HIGH_BOX "]}]");
    treat(project, excerpt_of(project, 0, 0), QV_TREAT_PITCH, 12);
    g_autofree double *moved = render_tones(project);
    assert_gain(moved, 2, LOW_HZ, 0);
    assert_gain(moved, 2, 2 * LOW_HZ, 0.5);
    assert_gain(moved, 2, HIGH_HZ, 0.5);

    treat(project, excerpt_of(project, 0, 0), QV_TREAT_REMOVE, 0);
    g_assert_cmpint(qv_project_n_layers(project), ==, 2);
    g_assert_cmpstr(qv_project_layer(project, 0)->name, ==, "Removed");
    g_autofree double *removed = render_tones(project);
    assert_gain(removed, 2, LOW_HZ, 0);
    assert_gain(removed, 2, 2 * LOW_HZ, 0);
    assert_gain(removed, 2, HIGH_HZ, 0.5);
    assert_gain(removed, 0.5, LOW_HZ, 1);
}

/* The eraser crosses both boxes, so each keeps it. */
static void test_erasers_go_along(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'marks': [" LOW_BOX ", " HIGH_BOX
                     ", {'type': 'rect', 'mode': 'erase', 'time_s': [2, 3.5]}]}]");
    g_autoptr(QvProject) of_eraser = excerpt_of(project, 0, 2);
    g_assert_cmpuint(qv_project_layer(of_eraser, 0)->marks->len, ==, 3);
    treat(project, excerpt_of(project, 0, 0), QV_TREAT_REMOVE, 0);
    treat(project, excerpt_of(project, 1, 0), QV_TREAT_GAIN, 6.0206);
    g_assert_cmpint(qv_project_n_layers(project), ==, 2);
    g_autofree double *sound = render_tones(project);
    assert_gain(sound, 1.5, LOW_HZ, 0);
    assert_gain(sound, 1.5, HIGH_HZ, 2);
    assert_gain(sound, 2.5, LOW_HZ, 1);
    assert_gain(sound, 2.5, HIGH_HZ, 1);
}

static void test_order(void)
{
    g_autoptr(QvProject) project = test_project("'layers': [{'marks': [" HIGH_BOX "]}, "
                                                "{'marks': [" LOW_BOX ", " HIGH_BOX "]}]");
    treat(project, excerpt_of(project, 1, 0), QV_TREAT_REMOVE, 0);
    treat(project, excerpt_of(project, 2, 0), QV_TREAT_REMOVE, 0);
    g_assert_cmpuint(qv_project_layer(project, 0)->marks->len, ==, 2);
    /* A second gain on the same span corrects the first. */
    for (int i = 0; i < 2; i++)
        treat(project, qv_excerpt_of_span(project, (QvRange){0.2, 3.8}), QV_TREAT_GAIN,
              i == 0 ? -20 : 6.0206);
    g_assert_cmpint(qv_project_n_layers(project), ==, 3);
    g_autofree double *sound = render_tones(project);
    assert_gain(sound, 2, LOW_HZ, 0);
    assert_gain(sound, 2, HIGH_HZ, 0);
    assert_gain(sound, 0.6, LOW_HZ, 2);
}

static void test_channels_and_names_stay(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'name': 'bird', 'channels': [1], 'focus': 'time', "
                     "'marks': [" LOW_BOX ", " HIGH_BOX "]}]");
    treat(project, excerpt_of(project, 0, 0), QV_TREAT_REMOVE, 0);
    treat(project, excerpt_of(project, 1, 0), QV_TREAT_GAIN, 3);
    g_assert_cmpuint(qv_project_layer(project, 0)->channels, ==, 2);
    g_assert_cmpint(qv_project_layer(project, 0)->focus, ==, QV_FOCUS_TIME);
    g_assert_cmpstr(qv_project_layer(project, 1)->name, ==, "bird");
    g_assert_cmpfloat(qv_project_layer(project, 1)->mix.gain_db, ==, 3);
}

static void test_heal_span(void)
{
    g_autofree double *clean = two_tones(), *clicked = two_tones();
    clicked[frame_at(2)] += 0.5;
    g_autoptr(QvProject) project = qv_project_new();
    treat(project, qv_excerpt_of_span(project, (QvRange){1.998, 2.002}), QV_TREAT_HEAL, 0);
    g_autofree double *healed = render(clicked, project);
    g_assert_cmpfloat(test_snr_db(clean + frame_at(1.99), healed + frame_at(1.99), frame_at(0.02)),
                      >, 40);
}

static void test_heal_and_gain(void)
{
    const QvRange span_s = {1.8, 2.2};
    g_autofree double *clicked = two_tones();
    clicked[frame_at(2)] += 0.5;
    for (int heals_first = 0; heals_first < 2; heals_first++) {
        g_autoptr(QvProject) project = qv_project_new();
        for (int i = heals_first; i < heals_first + 4; i++)
            treat(project, qv_excerpt_of_span(project, span_s),
                  i % 2 ? QV_TREAT_HEAL : QV_TREAT_GAIN, 6.0206);
        g_assert_cmpint(qv_project_n_layers(project), ==, 2);
        g_autofree double *sound = render(clicked, project);
        g_assert_cmpfloat(test_roughness(sound + frame_at(1.9), frame_at(0.2)), <, 0.1);
        g_assert_cmpfloat(test_amplitude(sound + frame_at(1.9), frame_at(0.2), LOW_HZ), >,
                          1.8 * LEVEL);
    }
}

static void test_listen(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'mute': true, 'marks': [" LOW_BOX ", " HIGH_BOX "]}], "
                     "'remainder': {'solo': true}");
    g_autoptr(QvProject) excerpt = excerpt_of(project, 0, 0);
    g_autoptr(QvProject) audition = qv_edit_new_audition(project, excerpt);
    g_autofree double *sound = render_tones(audition);
    assert_gain(sound, 2, LOW_HZ, 1);
    assert_gain(sound, 2, HIGH_HZ, 0);
    assert_gain(sound, 0.5, LOW_HZ, 0);
}

static void test_fades(void)
{
    g_autoptr(QvProject) project = qv_project_new();
    qv_edit_fade(project, (QvRange){0, 1}, TRUE);
    qv_edit_fade(project, (QvRange){2, 3}, FALSE);
    g_autofree double *wanted = two_tones(), *sound = render_tones(project);
    for (int64_t i = 0; i < TEST_RATE; i++) {
        double gain = pow(sin(G_PI_2 * (double)i / TEST_RATE), 2);
        wanted[i] *= gain;
        wanted[2 * TEST_RATE + i] *= 1 - gain;
    }
    g_assert_cmpfloat(test_snr_db(wanted, sound, frame_at(2.95)), >, 50);
    assert_gain(sound, 3.2, LOW_HZ, 1);
}

static void paste(QvProject *project, QvRange from_s, QvPaste how)
{
    g_autoptr(QvProject) excerpt = qv_excerpt_of_span(project, from_s);
    g_array_unref(qv_edit_paste(project, excerpt, how));
}

/* In noise, no stretch can pass for another. The second paste lands on the first one's origin. */
static void test_paste(void)
{
    g_autofree double *noise = test_noise(N_FRAMES, 1);
    for (int replace = 0; replace < 2; replace++) {
        g_autoptr(QvProject) project = qv_project_new();
        paste(project, (QvRange){0.5, 1}, (QvPaste){2, 0, replace});
        paste(project, (QvRange){0.7, 1.2}, (QvPaste){-0.2, 0, replace});
        g_autofree double *wanted = g_memdup2(noise, sizeof(double) * N_FRAMES);
        for (int64_t i = frame_at(0.5); i < frame_at(1); i++) {
            wanted[i + frame_at(2)] = noise[i] + (replace ? 0 : noise[i + frame_at(2)]);
            wanted[i] = noise[i + frame_at(0.2)] + (replace ? 0 : noise[i]);
        }
        g_autofree double *sound = render(noise, project);
        const double starts_s[] = {0.55, 1.05, 2.55, 3.05};
        for (size_t i = 0; i < G_N_ELEMENTS(starts_s); i++) {
            int64_t start = frame_at(starts_s[i]);
            g_assert_cmpfloat(test_snr_db(wanted + start, sound + start, frame_at(0.4)), >, 50);
        }
    }
}

static void test_paste_leaves_out_removed(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'mute': true, 'marks': [" LOW_BOX "]}]");
    g_autoptr(QvProject) excerpt = qv_excerpt_of_span(project, (QvRange){1.5, 2.3});
    qv_edit_leave_out_removed(excerpt, project);
    g_array_unref(qv_edit_paste(project, excerpt, (QvPaste){.later_s = -1.4}));
    g_autofree double *sound = render_tones(project);
    assert_gain(sound, 0.5, LOW_HZ, 1);
    assert_gain(sound, 0.5, HIGH_HZ, 2);

    g_autoptr(QvProject) landing = qv_excerpt_of_span(project, (QvRange){0.4, 0.6});
    g_assert_true(qv_edit_misses_sound(project, landing));
    g_assert_false(qv_edit_misses_sound(project, excerpt));
}

static void test_replace_at_another_pitch(void)
{
    g_autofree double *tones = two_tones();
    g_autoptr(QvSource) source = test_source(tones, N_FRAMES);
    g_autoptr(QvProject) project =
        test_project("'layers': [{'copy': true, 'replace': true, 'semitones': 29, "
                     "'marks': [" LOW_BOX "]}, {'gain_db': 3, 'marks': [" HIGH_BOX "]}]");
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, NULL, NULL);
    g_autofree double *mix = g_new(double, 4 * N_FRAMES);
    double *stems[] = {mix + N_FRAMES, mix + 2 * N_FRAMES, mix + 3 * N_FRAMES};
    g_assert_cmpint(qv_renderer_read(renderer, N_FRAMES, mix, stems, NULL), ==, N_FRAMES);
    assert_gain(mix, 2, LOW_HZ, 1);
    assert_gain(mix, 2, LOW_HZ * exp2(29 / 12.0), 1);
    assert_gain(mix, 2, HIGH_HZ, 0);
    for (int64_t i = 0; i < N_FRAMES; i++)
        stems[0][i] += stems[1][i] + stems[2][i];
    g_assert_cmpfloat(test_snr_db(mix, stems[0], N_FRAMES), >, 100);

    qv_project_layer(project, 0)->mix.mute = TRUE;
    g_autofree double *without = render(tones, project);
    assert_gain(without, 2, HIGH_HZ, G_SQRT2);
}

static void test_keys_are_saved(void)
{
    g_autoptr(QvProject) project =
        test_project("'layers': [{'replace': true, 'marks': "
                     "[{'type': 'stroke', 'group': 7, 'points': [[1, 440]]}]}]");
    g_assert_true(qv_project_save(project, "saved.qanvas", NULL));
    g_autoptr(QvProject) loaded = qv_project_load("saved.qanvas", NULL);
    const QvLayer *layer = qv_project_layer(loaded, 0);
    g_assert_true(layer->replace);
    g_assert_cmpint(((const QvMark *)layer->marks->pdata[0])->group, ==, 7);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/edits/others-stay", test_others_stay);
    test_add("/edits/erasers-go-along", test_erasers_go_along);
    test_add("/edits/order", test_order);
    test_add("/edits/channels-and-names-stay", test_channels_and_names_stay);
    test_add("/edits/heal-span", test_heal_span);
    test_add("/edits/heal-and-gain", test_heal_and_gain);
    test_add("/edits/paste-leaves-out-removed", test_paste_leaves_out_removed);
    test_add("/edits/listen", test_listen);
    test_add("/edits/fades", test_fades);
    test_add("/edits/paste", test_paste);
    test_add("/edits/replace-at-another-pitch", test_replace_at_another_pitch);
    test_add("/edits/keys-are-saved", test_keys_are_saved);
    return g_test_run();
}
