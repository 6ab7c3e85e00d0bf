#include "window/song.h"

#include "io/writer.h"
#include "window/wait.h"

#include <gio/gio.h>
#include <glib/gstdio.h>

#define TENTH_FRAMES (SONG_RATE / 10)
#define RECORDING "heard.raw"

static GSubprocess *recorder;
static FILE *recording; /* read as far as it has been judged */

/* The shared signals and measures count in cycles of TEST_RATE. */
static double at_test_rate(double hz)
{
    return hz * TEST_RATE / SONG_RATE;
}

void song_write(const char *more)
{
    g_autofree double *sound = g_new0(double, SONG_FRAMES);
    test_add_sine(sound, SONG_FRAMES, at_test_rate(SONG_LOW_HZ), SONG_LEVEL);
    test_add_sine(sound, SONG_FRAMES, at_test_rate(SONG_HIGH_HZ), SONG_LEVEL);
    QvWriterParams params = {.rate_hz = SONG_RATE, .n_channels = 1, .format = QV_FORMAT_FLOAT};
    g_autoptr(QvWriter) writer = qv_writer_new("song.wav", &params, NULL);
    g_assert_true(writer && qv_writer_write(writer, sound, SONG_FRAMES, NULL) &&
                  qv_writer_commit(writer, NULL));
    g_autofree char *json =
        g_strdup_printf("{'qanvas': 1, 'source': {'path': 'song.wav'}%s}", more);
    test_write_json("song.qanvas", json);
}

double song_amplitude(const double *sound, int64_t n_frames, double hz)
{
    return test_amplitude(sound, n_frames, at_test_rate(hz));
}

gboolean song_has_tones(const double *sound, int64_t n_frames, const Tone *tones)
{
    for (const Tone *tone = tones; tone->hz > 0; tone++) {
        double amplitude = song_amplitude(sound, n_frames, tone->hz);
        if (!(amplitude >= tone->least && amplitude <= tone->most))
            return FALSE;
    }
    return TRUE;
}

static gboolean has_another_tenth(void)
{
    if (!g_subprocess_get_identifier(recorder))
        g_error("The recorder has ended");
    GStatBuf status;
    g_assert_cmpint(g_stat(RECORDING, &status), ==, 0);
    return status.st_size - ftell(recording) >= TENTH_FRAMES * (long)sizeof(float);
}

void speaker_record(void)
{
    g_assert_true(g_file_set_contents(RECORDING, "", 0, NULL));
    recording = fopen(RECORDING, "rb");
    g_assert_nonnull(recording);
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_set_stdout_file_path(launcher, RECORDING);
    g_autofree char *rate = g_strdup_printf("--rate=%ld", SONG_RATE);
    recorder = g_subprocess_launcher_spawn(launcher, NULL, "parec", "--device=nowhere.monitor",
                                           "--raw", "--format=float32ne", "--channels=1", rate,
                                           "--latency-msec=50", NULL);
    g_assert_nonnull(recorder);
    WAIT_UNTIL(has_another_tenth());
}

void speaker_expect(int n_tenths, const Tone *tones)
{
    gint64 since_us = g_get_monotonic_time();
    while (n_tenths > 0) {
        while (!has_another_tenth())
            wait_a_moment(since_us, "the tones to be heard; see " RECORDING);
        float samples[TENTH_FRAMES];
        double sound[TENTH_FRAMES];
        g_assert_cmpuint(fread(samples, sizeof samples, 1, recording), ==, 1);
        for (int i = 0; i < TENTH_FRAMES; i++)
            sound[i] = samples[i];
        n_tenths -= song_has_tones(sound, TENTH_FRAMES, tones);
    }
}

void speaker_stop(void)
{
    if (!recorder)
        return;
    g_subprocess_force_exit(recorder);
    g_subprocess_wait(recorder, NULL, NULL);
    g_clear_object(&recorder);
    fclose(recording);
}
