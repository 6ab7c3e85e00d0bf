/* The transposer by itself: its choice of bank, its gates, and a ratio that varies. */
#include "support/fixtures.h"
#include "support/measures.h"
#include "transpose/transposer.h"

#define N (6 * TEST_RATE)

static gboolean add_signal(gconstpointer data, QvFrames frames, G_GNUC_UNUSED int channel,
                           float *signal)
{
    for (int64_t t = MAX(frames.start, 0); signal && t < MIN(frames.end, N); t++)
        signal[t - frames.start] += (float)((const double *)data)[t];
    return frames.start < N && frames.end > 0;
}

static double *transposed_in(const double *signal, QvTransposeSettings settings, int64_t step,
                             int n_threads)
{
    QvGridParams params = {.settings = QV_TRANSFORM_SETTINGS_DEFAULT,
                           .rate_hz = TEST_RATE,
                           .n_channels = 1,
                           .slicing = qv_slicing_default(TEST_RATE)};
    QvGrid *grid = qv_grid_new(&params, NULL);
    QvWorkers *workers = qv_workers_new(n_threads);
    QvTransposerPool *pool = qv_transposer_pool_new(grid, workers);
    QvTransposer *transposer = qv_transposer_borrow(pool, &settings);
    g_autofree float *moved = g_new0(float, N);
    for (int64_t start = 0; start < N; start += step) {
        QvFrames frames = {start, MIN(start + step, N)};
        qv_transposer_make(transposer, (QvSoundReader){add_signal, signal}, frames, 0);
        qv_transposer_add(transposer, frames, 0, moved + start);
    }
    qv_transposer_give_back(transposer);
    qv_transposer_pool_free(pool);
    qv_workers_free(workers);
    qv_grid_free(grid);
    double *out = g_new(double, N);
    for (int64_t i = 0; i < N; i++)
        out[i] = moved[i];
    return out;
}

static double *transposed(const double *signal, double semitones, QvTransposeBank bank)
{
    double ratio = exp2(semitones / 12);
    return transposed_in(
        signal, (QvTransposeSettings){.ratio = {.least = ratio, .most = ratio}, .bank = bank}, N,
        2);
}

static double db(double ratio)
{
    return 10 * log10(ratio);
}

/* A kick drum: a falling tone that dies within a tenth of a second. */
static void add_kick(double *signal, double start_s)
{
    for (int64_t i = 0; i < TEST_RATE / 4; i++) {
        double t = (double)i / TEST_RATE;
        signal[(int64_t)(start_s * TEST_RATE) + i] +=
            0.5 * sin(2 * G_PI * (55 * t + 1.5 * (1 - exp(-t / 0.02)))) * exp(-t / 0.03) *
            pow(sin(G_PI_2 * MIN(t / 0.01, 1)), 4) * pow(cos(2 * G_PI * t), 4);
    }
}

/* How much of the first second lies in the pauses between its four kicks. */
static double pauses_db(const double *signal)
{
    double energy = 0;
    for (int64_t i = 1; i < 4; i++)
        energy += test_energy(signal + i * TEST_RATE / 4 - TEST_RATE / 10, 2 * TEST_RATE / 25);
    return db(energy / test_energy(signal, TEST_RATE));
}

/* No one bank suits both halves. */
static void test_bank_follows_the_sound(void)
{
    g_autofree double *signal = g_new0(double, N);
    double hz[] = {82.41, 98};
    for (int i = 0; i < 4; i++)
        add_kick(signal, i / 4.0);
    for (int i = 0; i < 2; i++) {
        test_add_sine(signal + N / 4, 3 * N / 4, hz[i], 0.1);
        hz[i] *= exp2(3 / 12.0);
    }
    for (QvTransposeBank bank = QV_BANK_AUTO; bank <= QV_BANK_SHORT; bank++) {
        g_autofree double *moved = transposed(signal, 3, bank);
        double purity_db = measure_purity_db(moved + N / 2, N / 4, hz, 2);
        g_test_message("bank %d: pauses %.1f dB, chord %.1f dB", bank, pauses_db(moved), purity_db);
        g_assert_true((pauses_db(moved) < -30) == (bank != QV_BANK_LONG));
        g_assert_true((purity_db > 60) == (bank != QV_BANK_SHORT));
    }
}

/* Silence is no help here, since a high tone sounds throughout. */
static void test_attack_under_other_sound(void)
{
    g_autofree double *signal = g_new0(double, N);
    add_kick(signal, 3);
    test_add_sine(signal, N, 5000, 0.1);
    g_autofree double *moved = transposed(signal, -5, QV_BANK_AUTO);
    /* Three running means over one period take the tone out, and look only back. */
    int period = (int)(TEST_RATE / 5000.0 * exp2(5 / 12.0) + 0.5);
    for (int pass = 0; pass < 3; pass++)
        for (int64_t i = N - 1; i >= period; i--) {
            for (int lag = 1; lag < period; lag++)
                moved[i] += moved[i - lag];
            moved[i] /= period;
        }
    const double *kick = moved + 3 * TEST_RATE;
    g_assert_cmpfloat(db(test_energy(kick, TEST_RATE / 10) /
                         test_energy(kick - 3 * TEST_RATE / 20, 29 * TEST_RATE / 200)),
                      >, 30);
}

static void test_bass_gains_no_click(void)
{
    g_autofree double *signal = g_new0(double, N);
    for (int i = 1; i < 8; i++)
        add_kick(signal, 0.71 * i);
    g_autofree double *moved = transposed(signal, 2, QV_BANK_AUTO);
    /* The third difference of a kick that is simply played faster grows by the ratio cubed. */
    g_assert_cmpfloat(test_roughness(moved, N), <, 3 * exp2(0.5) * test_roughness(signal, N));
}

static void test_lowest_notes(void)
{
    static const double CASES[][2] = {{41.2, -5}, {30.87, 2}, {27.5, -12}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree double *signal = g_new0(double, N);
        test_add_sine(signal, N, CASES[i][0], 0.3);
        g_autofree double *moved = transposed(signal, CASES[i][1], QV_BANK_AUTO);
        double hz = CASES[i][0] * exp2(CASES[i][1] / 12);
        g_assert_cmpfloat(measure_purity_db(moved + N / 3, N / 3, &hz, 1), >, 60);
        g_assert_cmpfloat_with_epsilon(test_amplitude(moved + N / 3, N / 3, hz), 0.3, 0.003);
    }
}

static double wobble(double frame)
{
    return 1 + 0.03 * sin(2 * G_PI * 5 * frame / TEST_RATE);
}

static double undo_wobble(G_GNUC_UNUSED gconstpointer data, double frame)
{
    return 1.2 / wobble(frame);
}

/* A ratio that mirrors a vibrato leaves a steady tone. */
static void test_varying_ratio(void)
{
    g_autofree double *signal = g_new(double, N);
    double turns = 0, hz[] = {1.2 * 440, 1.2 * 1320};
    for (int64_t i = 0; i < N; i++) {
        signal[i] = 0.3 * sin(2 * G_PI * turns) + 0.1 * sin(6 * G_PI * turns);
        turns += 440 * wobble((double)i + 0.5) / TEST_RATE;
    }
    QvTransposeSettings settings = {
        .ratio = {.least = 1.2 / 1.03, .most = 1.2 / 0.97, .at = undo_wobble}};
    g_autofree double *moved = transposed_in(signal, settings, N, 2);
    g_assert_cmpfloat(measure_purity_db(moved + N / 3, N / 3, hz, 2), >, 35);
}

static void test_pieces_and_threads(void)
{
    g_autofree double *signal = test_noise(N, 1);
    for (QvPhase phase = QV_PHASE_LOCKED; phase <= QV_PHASE_PLAIN; phase++) {
        QvTransposeSettings settings = {.ratio = {.least = 0.8, .most = 0.8}, .phase = phase};
        g_autofree double *whole = transposed_in(signal, settings, N, 3);
        g_autofree double *pieces = transposed_in(signal, settings, 10007, 1);
        g_assert_cmpmem(whole, sizeof(double) * N, pieces, sizeof(double) * N);
    }
}

/* A sine has no formants to keep. */
static void test_sine_keeps_its_level(void)
{
    g_autofree double *signal = g_new0(double, N);
    test_add_sine(signal, N, 500, 0.3);
    QvTransposeSettings settings = {.ratio = {.least = 1.5, .most = 1.5}, .keep_formants = TRUE};
    g_autofree double *moved = transposed_in(signal, settings, N, 2);
    g_assert_cmpfloat_with_epsilon(test_amplitude(moved + N / 3, N / 3, 750), 0.3, 0.015);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/transposer/bank-follows-the-sound", test_bank_follows_the_sound);
    test_add("/transposer/attack-under-other-sound", test_attack_under_other_sound);
    test_add("/transposer/bass-gains-no-click", test_bass_gains_no_click);
    test_add("/transposer/lowest-notes", test_lowest_notes);
    test_add("/transposer/varying-ratio", test_varying_ratio);
    test_add("/transposer/pieces-and-threads", test_pieces_and_threads);
    test_add("/transposer/sine-keeps-its-level", test_sine_keeps_its_level);
    return g_test_run();
}
