/* The four repairs on real recordings with damage added, beside FFmpeg's filters. Sound is handled
 * a second at a time, because a child process starts with its parent's peak memory. */
#include "bench/bench.h"
#include "io/writer.h"

#include <stdio.h>

#define RATE_HZ 48000L
#define SONG "/usr/share/games/frozen-bubble/snd/frozen-mainzik-1p.ogg"
#define ALSA(name) "/usr/share/sounds/alsa/" name ".wav "
#define SPEECH                                                                                     \
    ALSA("Front_Left")                                                                             \
    ALSA("Front_Center")                                                                           \
    ALSA("Front_Right")                                                                            \
    ALSA("Side_Left") ALSA("Side_Right") ALSA("Rear_Left") ALSA("Rear_Center") ALSA("Rear_Right")
#define MUSIC_S 12
#define SHORT_S 60
#define LONG_S 300
#define ENOUGH_S 2 /* a job that has taken this long is not run again */

#define CLICK_FRAMES 48 /* at most */
#define HUM_HZ 50.05
#define HUM_HARMONICS 12

#define DECLICK "{'heal': true, 'marks': [{'type': 'clicks'}]}"
#define DECLIP "{'heal': true, 'marks': [{'type': 'clipped'}]}"
#define DEHUM "{'mute': true, 'marks': [{'type': 'hum'}]}"
#define DENOISE "{'gain_db': -12, 'marks': [{'type': 'noise'}]}"
#define ALL_FOUR DECLIP "," DECLICK "," DEHUM "," DENOISE

/* Levels are multiples of the sound's RMS, and 0 leaves that damage out. */
typedef struct {
    int clicks_per_s;
    double hum, noise, clip;
} Damage;

typedef struct {
    double sound, error; /* mean squares */
} Powers;

/* `other` may be NULL. */
static Powers measure(const char *clean, const char *other)
{
    g_autoptr(QvSource) a = qv_source_open(clean, NULL),
                        b = qv_source_open(other ? other : clean, NULL);
    int64_t n_channels = qv_source_n_channels(a), n = RATE_HZ * n_channels;
    double n_samples = (double)(qv_source_n_frames(a) * n_channels);
    g_autofree double *wanted = g_new(double, n), *got = g_new(double, n);
    Powers powers = {0, 0};
    for (int64_t at = 0; at < qv_source_n_frames(a); at += RATE_HZ) {
        g_assert_true(qv_source_read(a, at, RATE_HZ, wanted, NULL) &&
                      qv_source_read(b, at, RATE_HZ, got, NULL));
        for (int64_t i = 0; i < n; i++)
            got[i] -= wanted[i];
        powers.sound += test_energy(wanted, n) / n_samples;
        powers.error += test_energy(got, n) / n_samples;
    }
    return powers;
}

/* Decaying bursts, of 1 to 8 times `rms`, each in one channel. */
static void add_clicks(double *second, int n_channels, int n_clicks, double rms, GRand *random)
{
    for (int k = 0; k < n_clicks; k++) {
        int64_t at = g_rand_int_range(random, 0, RATE_HZ - CLICK_FRAMES);
        int length = g_rand_int_range(random, 2, CLICK_FRAMES);
        double peak = rms * exp2(g_rand_double_range(random, 0, 3));
        for (int i = 0; i < length; i++)
            second[(at + i) * n_channels + k % n_channels] +=
                peak * g_rand_double_range(random, -1, 1) * exp(-4.0 * i / length);
    }
}

static void write_damaged(const char *clean, Damage damage)
{
    double rms = sqrt(measure(clean, NULL).sound), top = damage.clip > 0 ? damage.clip * rms : 1;
    g_autoptr(QvSource) source = qv_source_open(clean, NULL);
    int n_channels = qv_source_n_channels(source);
    QvWriterParams params = {
        .rate_hz = RATE_HZ, .n_channels = n_channels, .format = QV_FORMAT_FLOAT};
    g_autoptr(QvWriter) writer = qv_writer_new("damaged.wav", &params, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *second = g_new(double, RATE_HZ *n_channels);
    for (int64_t at = 0; at < qv_source_n_frames(source); at += RATE_HZ) {
        g_assert_true(qv_source_read(source, at, RATE_HZ, second, NULL));
        add_clicks(second, n_channels, damage.clicks_per_s, rms, random);
        for (int64_t i = 0; i < RATE_HZ; i++) {
            double hum = 0, phase = 2 * G_PI * HUM_HZ * (double)(at + i) / RATE_HZ;
            for (int h = 1; damage.hum > 0 && h <= HUM_HARMONICS; h++)
                hum += damage.hum * rms * sin(h * (phase + h)) / h;
            for (double *sample = &second[i * n_channels]; sample < &second[(i + 1) * n_channels];
                 sample++) {
                *sample += hum + damage.noise * rms * sqrt(3) * g_rand_double_range(random, -1, 1);
                *sample = CLAMP(*sample, -top, top);
            }
        }
        g_assert_true(
            qv_writer_write(writer, second, MIN(RATE_HZ, qv_source_n_frames(source) - at), NULL));
    }
    g_assert_true(qv_writer_commit(writer, NULL));
}

static BenchCost render(const char *layers)
{
    qv_project_free(test_project("'layers': [%s]", layers));
    return bench_run("qanvas-cli render damaged.wav --edits test.qanvas -o out.wav");
}

static double own_s(const char *layers)
{
    return render(layers).processor_s;
}

static double ffmpeg_s(const char *filter)
{
    return bench_run("ffmpeg -nostdin -y -i damaged.wav -af %s -c:a pcm_f32le out.wav", filter)
        .processor_s;
}

static double median_s(double (*run)(const char *job), const char *job)
{
    double times_s[BENCH_RUNS], total_s = 0;
    int n = 0;
    for (; n < BENCH_RUNS && total_s < ENOUGH_S; n++)
        total_s += times_s[n] = run(job);
    return test_median(times_s, n);
}

/* How far the error has fallen. On clean sound, how far the change lies below the sound. */
static void print_score(const char *clean)
{
    Powers before = measure(clean, "damaged.wav"), after = measure(clean, "out.wav");
    if (after.error == 0)
        printf(" exact |");
    else
        printf(" %.1f |",
               10 * log10((before.error > 0 ? before.error : before.sound) / after.error));
}

static void print_rows(const char *name, const char *clean)
{
    /* afftdn takes no hum, and delays the sound, so only its time counts. */
    static const struct {
        const char *what, *layer, *filter;
        Damage damage;
    } CASES[] = {
        {"20 clicks a second", DECLICK, "adeclick", {.clicks_per_s = 20}},
        {"no clicks", DECLICK, "adeclick", {0}},
        {"clipped at 3 × RMS", DECLIP, "adeclip", {.clip = 3}},
        {"clipped at 2 × RMS", DECLIP, "adeclip", {.clip = 2}},
        {"not clipped", DECLIP, "adeclip", {0}},
        {"hum", DEHUM, "afftdn", {.hum = 0.3}},
        {"no hum", DEHUM, "afftdn", {0}},
        {"white noise at −20 dB", DENOISE, "afftdn", {.noise = 0.1}},
        {"no noise", DENOISE, "afftdn", {0}},
    };
    g_autoptr(QvSource) source = qv_source_open(clean, NULL);
    double duration_s = qv_source_duration_s(source);
    write_damaged(clean, (Damage){0});
    /* The recordings are short, so each program is forgiven what it takes to start and copy one. */
    double own_copy_s = median_s(own_s, ""), other_copy_s = median_s(ffmpeg_s, "anull");
    for (size_t c = 0; c < G_N_ELEMENTS(CASES); c++) {
        write_damaged(clean, CASES[c].damage);
        double repair_s = fmax(median_s(own_s, CASES[c].layer) - own_copy_s, 0.001);
        printf("| %s, %s | %.0f |", name, CASES[c].what, duration_s / repair_s);
        print_score(clean);
        double other_s = fmax(median_s(ffmpeg_s, CASES[c].filter) - other_copy_s, 0.001);
        printf(" %s | %.1f |", CASES[c].filter, duration_s / other_s);
        if (g_str_equal(CASES[c].filter, "afftdn"))
            printf(" |");
        else
            print_score(clean);
        printf(" %.1f |\n", other_s / repair_s);
    }
}

static void write_music(int start_s, int seconds)
{
    bench_run("sox " SONG " -e float clean.wav trim %d %d gain -12 rate %ld", start_s, seconds,
              RATE_HZ);
}

static void print_all_four(void)
{
    const Damage damage = {.clicks_per_s = 20, .hum = 0.3, .noise = 0.03, .clip = 4};
    write_music(0, SHORT_S);
    write_damaged("clean.wav", damage);
    BenchCost brief = render(ALL_FOUR);
    printf("\n| All four repairs, on stereo music at 48 kHz | Measured |\n|---|---|\n");
    printf("| times real time: by the clock, and for one processor | %.0f, %.0f |\n",
           SHORT_S / brief.seconds, SHORT_S / brief.processor_s);
    printf("| fall of the error, dB |");
    print_score("clean.wav");
    g_file_set_contents("examine.sh", "\"$QANVAS_CLI\" repair damaged.wav --json >/dev/null", -1,
                        NULL);
    printf("\n| examining, times real time by the clock | %.0f |\n",
           SHORT_S / bench_run("sh examine.sh").seconds);

    write_music(0, LONG_S);
    write_damaged("clean.wav", damage);
    printf("| peak memory for %d s and for %d s | %.0f, %.0f MB |\n", SHORT_S, LONG_S,
           brief.peak_mb, render(ALL_FOUR).peak_mb);
    write_damaged("clean.wav", damage); /* as a new file, of which nothing is kept */
    bench_repair_audition("damaged.wav", ALL_FOUR);
}

void bench_restore(void)
{
    g_autofree char *cache = g_canonicalize_filename("cache", NULL);
    g_setenv("XDG_CACHE_HOME", cache, TRUE);
    printf("\n| 48 kHz, by processor time | times real time | dB | FFmpeg | times real time | dB | "
           "times as fast |\n|---|---|---|---|---|---|---|\n");
    bench_run("sox " SPEECH "-e float clean.wav gain -6");
    print_rows("speech", "clean.wav");
    write_music(30, MUSIC_S);
    print_rows("stereo music", "clean.wav");
    print_all_four();
}
