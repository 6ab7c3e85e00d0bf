/* qanvas-cli repair: what it says, what it writes, and what it leaves alone. */
#include "edit/project-file.h"
#include "edit/repair.h"
#include "io/json-file.h"
#include "io/writer.h"
#include "support/cli.h"
#include "support/fixtures.h"

#define RATE_HZ 16000L
#define N (5 * RATE_HZ)
#define N_CLICKS 20
#define HUM_HZ 50.1
#define NOISE_DB (-46)

enum {
    CLICKS = 1,
    HUM = 2,
    NOISE = 4,
    CLIPPING = 8
};

/* Syllables of a gliding voice, after half a second of silence. */
static double *voice(double level)
{
    double *signal = g_new0(double, N), phase = 0;
    for (int64_t i = RATE_HZ / 2; i < N; i++) {
        double t = (double)i / RATE_HZ - 0.5, swell = pow(MAX(0, sin(2 * G_PI * 1.3 * t)), 2);
        phase += 2 * G_PI * (170 + 40 * sin(2 * G_PI * 0.7 * t)) / RATE_HZ;
        for (int h = 1; h <= 8; h++)
            signal[i] += level * swell / h * sin(h * phase + h * h);
    }
    return signal;
}

static void write_take(const char *path, int damage)
{
    g_autofree double *signal = voice(damage & CLIPPING ? 0.9 : 0.1), *noise = test_noise(N, 1);
    for (int64_t i = 0; i < N; i++) {
        for (int h = 1; damage & HUM && h <= 5; h++)
            signal[i] += 0.02 / h * sin(2 * G_PI * HUM_HZ * h * (double)i / RATE_HZ);
        signal[i] += (damage & NOISE ? sqrt(12) * pow(10, NOISE_DB / 20.0) : 1e-4) * noise[i];
        signal[i] += damage & CLICKS && i % (N / N_CLICKS) == 2000 ? 0.4 : 0;
        signal[i] = CLAMP(signal[i], -1, 1);
    }
    QvWriterParams params = {.rate_hz = RATE_HZ, .n_channels = 1, .format = QV_FORMAT_PCM16};
    g_autoptr(QvWriter) writer = qv_writer_new(path, &params, NULL);
    g_assert_true(qv_writer_write(writer, signal, N, NULL) && qv_writer_commit(writer, NULL));
}

static double *read_take(const char *path)
{
    int64_t n_frames = 0;
    double *sound = test_read_sound(path, &n_frames);
    g_assert_cmpint(n_frames, ==, N);
    return sound;
}

static void assert_same_sound(const char *a, const char *b)
{
    g_autofree double *first = read_take(a), *second = read_take(b);
    g_assert_cmpmem(first, sizeof(double) * N, second, sizeof(double) * N);
}

static double snr_db(const char *path, double level)
{
    g_autofree double *clean = voice(level), *sound = read_take(path);
    return test_snr_db(clean, sound, N);
}

static gboolean exists(const char *path)
{
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static void test_repairs_beside_the_input(void)
{
    write_take("take.flac", CLICKS | HUM | NOISE);
    cli_expect("repair take.flac", 0,
               "take.flac: 20 clicks, hum at 50.1 Hz, noise at −46 dB, no clipping\n"
               "take.flac: repaired as take-repaired.flac\n");
    g_assert_cmpfloat(snr_db("take-repaired.flac", 0.1) - snr_db("take.flac", 0.1), >, 12);
    cli_expect("repair take.flac --only hum", 1, "take-repaired.flac: this exists already");
}

static void test_clean_recording(void)
{
    write_take("take.wav", 0);
    cli_expect("repair take.wav", 0,
               "no clicks, no hum, no noise, no clipping\ntake.wav: nothing to repair");
    g_assert_false(exists("take-repaired.wav"));
    cli_expect("repair take.wav -o out.flac", 0, "nothing to repair");
    assert_same_sound("take.wav", "out.flac");
}

static void test_options_reach_the_project(void)
{
    write_take("take.wav", CLICKS);
    cli_expect("repair take.wav -o p.qanvas --skip clicks --skip clipping --force hum --hum 100 "
               "--noise-span 0:0.45 --noise-reduction 20 --sensitivity 70",
               0, "take.wav: no hum, ");
    g_assert_false(exists("take-repaired.wav"));
    cli_expect("info p.qanvas", 0, "muted, repairs hum at 100 Hz, sensitivity 70");
    cli_expect("info p.qanvas", 0, "-20 dB, repairs noise like that from 0 to 0.45 s");
    cli_expect("info p.qanvas --json", 0,
               "\"repair\": {\"kind\": \"noise\", \"sensitivity\": 0.7, \"profile_s\": [0, 0.45]}");

    /* A project keeps the repairs that it has, and gains the others. */
    cli_expect("repair p.qanvas --force hum,noise --project p.qanvas", 0, "20 clicks");
    g_autoptr(QvProject) project = qv_project_load("p.qanvas", NULL);
    g_assert_cmpint(qv_project_n_layers(project), ==, 3);
    g_assert_cmpint(qv_layer_find_repair(qv_project_layer(project, 0))->type, ==, QV_MARK_CLICKS);
    g_assert_cmpfloat(qv_layer_find_repair(qv_project_layer(project, 1))->hz, ==, 100);
}

static void test_restored_peaks(void)
{
    write_take("take.wav", CLIPPING);
    cli_expect("repair take.wav --only clipping -o float.wav --format float", 0, "clipped peaks");
    g_assert_cmpfloat(snr_db("float.wav", 0.9) - snr_db("take.wav", 0.9), >, 10);
    g_autofree double *restored = read_take("float.wav");
    double peak = 0;
    for (int64_t i = 0; i < N; i++)
        peak = MAX(peak, fabs(restored[i]));
    double lower_db = ceil(10 * (20 * log10(peak) + 0.1)) / 10;
    g_autofree char *words = g_strdup_printf("out.wav is lowered by %.1f dB", lower_db);
    cli_expect("repair take.wav --only clipping -o out.wav --project p.qanvas", 0, words);
    g_autofree double *lowered = read_take("out.wav");
    for (int64_t i = 0; i < N; i++)
        g_assert_cmpfloat_with_epsilon(lowered[i], restored[i] * pow(10, -lower_db / 20), 0x1p-15);

    cli_expect("render p.qanvas -o again.wav --threads 1", 0, "");
    assert_same_sound("out.wav", "again.wav");
    cli_expect("repair take.wav --only clipping -o - >piped.wav", 0, "is lowered by");
    assert_same_sound("out.wav", "piped.wav");
    cli_expect("repair - --only clipping -o streamed.wav <take.wav", 0, "streamed.wav clips");
}

static void test_streams(void)
{
    write_take("take.wav", CLICKS | HUM | NOISE);
    cli_expect("repair take.wav --force all -o file.wav --project p.qanvas", 0, "20 clicks");
    cli_expect("repair - -o - <take.wav >streamed.wav", 0, "every chosen repair is applied");
    assert_same_sound("file.wav", "streamed.wav");
    cli_expect("render p.qanvas -o again.wav", 0, "");
    assert_same_sound("file.wav", "again.wav");
    cli_expect("repair - --json --only clicks <take.wav", 0,
               "\"duration_s\": 5, \"damaged\": true, \"clicks\": {\"found\": true, \"count\": 20");
}

static double number_in(JsonObject *file, const char *kind, const char *key)
{
    return json_object_get_double_member(json_object_get_object_member(file, kind), key);
}

static void test_json(void)
{
    write_take("a \"\n\xff.wav", HUM | NOISE);
    write_take("c.wav", 0);
    cli_expect("repair --json a*.wav b.wav c.wav >report.json", 1,
               "1 of 3 files were not examined");
    g_autoptr(JsonNode) report = qv_json_load("report.json", NULL);
    JsonArray *files = json_object_get_array_member(json_node_get_object(report), "files");
    JsonObject *a = json_array_get_object_element(files, 0);
    g_assert_cmpstr(json_object_get_string_member(a, "path"), ==, "a \"\n\ufffd.wav");
    g_assert_cmpfloat_with_epsilon(number_in(a, "hum", "hz"), HUM_HZ, 0.05);
    g_assert_cmpfloat_with_epsilon(number_in(a, "noise", "level_db"), NOISE_DB, 1);
    g_assert_cmpfloat(number_in(a, "clicks", "count"), ==, 0);
    g_assert_nonnull(strstr(
        json_object_get_string_member(json_array_get_object_element(files, 1), "error"), "b.wav"));
    g_assert_false(
        json_object_get_boolean_member(json_array_get_object_element(files, 2), "damaged"));
}

static void test_batch(void)
{
    write_take("a.wav", HUM);
    write_take("c.wav", 0);
    cli_expect("repair a.wav b.wav c.wav --only hum --out-dir out --project projects", 1,
               "1 of 3 files were not repaired:\n  b.wav");
    g_assert_cmpfloat(snr_db("out/a.wav", 0.1) - snr_db("a.wav", 0.1), >, 15);
    assert_same_sound("c.wav", "out/c.wav");
    g_assert_true(exists("projects/a.qanvas"));
    cli_expect("repair a.wav c.wav --only hum --type flac", 0, "repaired as a-repaired.flac");
    assert_same_sound("out/a.wav", "a-repaired.flac");
    cli_expect("repair a.wav --out-dir .", 1, "would replace a recording");
}

static void test_wrong_calls(void)
{
    static const char *const CASES[][2] = {
        {"", "Usage"},
        {"take.wav --only click", "--only is “click”"},
        {"take.wav --skip all", "nothing to repair"},
        {"take.wav --only hum --force noise", "left out"},
        {"take.wav --skip hum --hum 50", "hum is left out"},
        {"take.wav --hum 5", "must be from 15 to 2000"},
        {"take.wav --noise-span 2:1", "a later end"},
        {"take.wav --noise-reduction -12", "must be from 1 to 100"},
        {"take.wav --sensitivity nan", "must be from 0 to 100"},
        {"take.wav --json -o out.wav", "only reports"},
        {"take.wav take.wav -o out.wav", "--out-dir"},
        {"take.wav --project take.wav", "must end in .qanvas"},
        {"take.wav -o take.wav --project p.qanvas", "replace the recording"},
        {"- </dev/null", "needs -o"},
        {"- -o out.wav --project p.qanvas </dev/null", "cannot name a stream"},
    };
    write_take("take.wav", 0);
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++) {
        g_autofree char *call = g_strconcat("repair ", CASES[c][0], NULL);
        cli_expect(call, 2, CASES[c][1]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/cli-repair/wrong-calls", test_wrong_calls);
    test_add("/cli-repair/clean-recording", test_clean_recording);
    test_add("/cli-repair/json", test_json);
    test_add("/cli-repair/batch", test_batch);
    test_add("/cli-repair/restored-peaks", test_restored_peaks);
    test_add("/cli-repair/options-reach-the-project", test_options_reach_the_project);
    test_add("/cli-repair/streams", test_streams);
    test_add("/cli-repair/repairs-beside-the-input", test_repairs_beside_the_input);
    return g_test_run();
}
