/* However a project came to be, it sounds the same. */
#include "edit/history.h"
#include "support/fixtures.h"

#define RATE_HZ 2000L
#define N (20 * RATE_HZ)
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define N_STEPS 180 /* they run many times slower */
#else
#define N_STEPS 3000
#endif
#define BETWEEN_CHECKS 60
#define MOST_LAYERS 4

static QvMark *random_mark(GRand *random)
{
    static const QvMarkType TYPES[] = {
        QV_MARK_RECT,  QV_MARK_RECT,  QV_MARK_STROKE, QV_MARK_STROKE, QV_MARK_POLYGON, QV_MARK_ALL,
        QV_MARK_TONAL, QV_MARK_NOISE, QV_MARK_RECT,   QV_MARK_STROKE, QV_MARK_CLICKS,  QV_MARK_HUM};
    QvMark *mark = qv_mark_new(TYPES[g_rand_int_range(random, 0, G_N_ELEMENTS(TYPES))]);
    mark->mode = g_rand_boolean(random) ? QV_MODE_ADD : g_rand_int_range(random, 0, 4);
    mark->strength = g_rand_boolean(random) ? 1 : g_rand_double(random);
    double start_s = g_rand_double_range(random, 0, 17),
           length_s = pow(10, g_rand_double_range(random, -2, 0.4));
    if (mark->type == QV_MARK_RECT)
        mark->time_s = (QvRange){start_s, start_s + length_s};
    if (mark->type == QV_MARK_NOISE && g_rand_boolean(random))
        mark->profile_s = (QvRange){start_s, start_s + 0.2 + length_s};
    for (int i = 0; (mark->type == QV_MARK_STROKE || mark->type == QV_MARK_POLYGON) && i < 3; i++)
        g_array_append_vals(
            mark->points,
            &(QvPoint){start_s + i * length_s / 2, g_rand_double_range(random, 40, 900)}, 1);
    return mark;
}

static void change_layer(GRand *random, QvLayer *layer)
{
    g_autoptr(QvMark) mark = random_mark(random);
    gboolean rarely = g_rand_int_range(random, 0, 3) == 0;
    switch (g_rand_int_range(random, 0, 14)) {
    case 0:
        layer->mix = (QvMix){g_rand_double_range(random, -20, 6), rarely,
                             g_rand_int_range(random, 0, 6) == 0};
        break;
    case 1:
        layer->semitones = rarely ? 0 : g_rand_double_range(random, -5, 5);
        break;
    case 2:
        layer->shift_s = rarely ? g_rand_double_range(random, -8, 8) : 0;
        break;
    case 3:
        layer->copy = rarely;
        break;
    case 4:
        layer->heal = rarely;
        break;
    case 5:
        layer->channels = rarely ? 1 : QV_ALL_CHANNELS;
        break;
    case 6:
        qv_layer_clear(layer);
        break;
    default:
        qv_layer_add_mark(layer, mark);
    }
}

static void edit(GRand *random, QvHistory *history)
{
    QvProject *project = qv_project_copy(qv_history_current(history));
    int n_layers = qv_project_n_layers(project),
        index = g_rand_int_range(random, 0, MAX(n_layers, 1));
    int choice = g_rand_int_range(random, 0, 40);
    if (n_layers == 0 || (choice < 2 && n_layers < MOST_LAYERS))
        qv_project_insert_layer(project, index, NULL);
    else if (choice == 2 && n_layers < MOST_LAYERS)
        qv_project_duplicate_layer(project, index);
    else if (choice == 3)
        qv_project_remove_layer(project, index);
    else if (choice == 4)
        qv_project_move_layer(project, index, 0);
    else if (choice == 5)
        project->remainder.gain_db = -6 * g_rand_int_range(random, 0, 2);
    else if (choice == 6)
        project->transform.bins_per_octave = 12 * g_rand_int_range(random, 1, 3);
    else
        change_layer(random, qv_project_layer(project, index));
    qv_history_push(history, project, 0);
}

static QvProject *reloaded(const QvProject *project)
{
    g_autoptr(GError) error = NULL;
    QvProject *loaded = qv_project_save(project, "saved.qanvas", &error)
                            ? qv_project_load("saved.qanvas", &error)
                            : NULL;
    g_assert_no_error(error);
    return loaded;
}

static void take_step(GRand *random, QvHistory *history)
{
    int choice = g_rand_int_range(random, 0, 20);
    if (choice < 3 && qv_history_can_undo(history))
        qv_history_go_to(history, qv_history_position(history) - 1);
    else if (choice < 6 && qv_history_can_redo(history))
        qv_history_go_to(history, qv_history_position(history) + 1);
    else if (choice == 6)
        qv_history_push(history, reloaded(qv_history_current(history)), 0);
    else
        edit(random, history);
}

static void test_only_the_last_project_counts(void)
{
    g_autofree double *frames = test_noise(2 * N, 1), *heard = g_new(double, 2 * N);
    test_add_sine(frames, 2 * N, 3000, 0.4);
    for (int64_t i = 0; i < 2 * N; i += 3001)
        frames[i] += 8;
    test_add_sine(frames, 2 * N, 50.0 * TEST_RATE / (2 * RATE_HZ), 0.4);
    g_autoptr(QvSource) source = qv_source_new_from_frames(frames, N, 2, RATE_HZ);
    g_autoptr(QvHistory) history =
        qv_history_new(test_project("'transform': {'bins_per_octave': 12}"));
    g_autoptr(QvRenderer) renderer =
        qv_renderer_new(source, qv_history_current(history),
                        &(QvRenderOptions){.interactive = TRUE, .n_threads = 2}, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(g_test_thorough() ? g_test_rand_int() : 1);
    for (int step = 1; step <= N_STEPS; step++) {
        g_autoptr(QvProject) before = qv_project_copy(qv_history_current(history));
        g_autoptr(GError) error = NULL;
        take_step(random, history);
        if (!qv_renderer_set_project(renderer, qv_history_current(history), &error)) {
            test_assert_error_has(error, "only silence"); /* a noise span has been healed away */
            qv_history_push(history, g_steal_pointer(&before), 0);
        }
        if (g_rand_int_range(random, 0, 4) == 0) {
            qv_renderer_seek(renderer, g_rand_int_range(random, 0, N));
            g_assert_cmpint(
                qv_renderer_read(renderer, g_rand_int_range(random, 1, 4000), heard, NULL, NULL), >,
                0);
        }
        if (step % BETWEEN_CHECKS != 0)
            continue;
        g_autoptr(QvProject) saved = reloaded(qv_history_current(history));
        g_autoptr(QvSource) fresh = qv_source_new_from_frames(frames, N, 2, RATE_HZ);
        g_autofree double *wanted = test_render(
            fresh, saved, &(QvRenderOptions){.n_threads = 1 + step / BETWEEN_CHECKS % 3});
        qv_renderer_seek(renderer, 0);
        g_assert_cmpint(qv_renderer_read(renderer, N, heard, NULL, NULL), ==, N);
        for (int64_t i = 0; i < 2 * N; i++)
            if (heard[i] != wanted[i])
                g_error("Step %d differs by %g at frame %d", step, heard[i] - wanted[i],
                        (int)(i / 2));
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/histories/only-the-last-project-counts", test_only_the_last_project_counts);
    return g_test_run();
}
