/* Files as other programs leave them. The ffmpeg and flac programs make them. */
#include "io/source.h"
#include "support/fixtures.h"

#include <math.h>

#define RATE_HZ 48000
#define N 30011 /* no whole number of blocks or milliseconds */
#define FFMPEG "ffmpeg -nostdin -v error "

static void shell(const char *command)
{
    int status = 0;
    g_assert_true(g_spawn_sync(NULL, (char *[]){"sh", "-ec", (char *)command, NULL}, NULL,
                               G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &status, NULL));
    g_assert_cmpint(status, ==, 0);
}

/* A rising tone, which matches itself at one lag only. Each channel starts at another pitch. */
static double *write_sweeps(int n_channels, int subtype)
{
    double *frames = g_new(double, (size_t)N *n_channels);
    for (int i = 0; i < N * n_channels; i++) {
        int frame = i / n_channels, channel = i % n_channels;
        double t = (double)frame / RATE_HZ,
               hz = channel == 3 ? 40 + 20 * t : 300 * (channel + 1 + t);
        frames[i] = 0.4 * sin(G_PI * frame / N) * sin(2 * G_PI * hz * t);
    }
    SF_INFO info = {
        .samplerate = RATE_HZ, .channels = n_channels, .format = SF_FORMAT_WAV | subtype};
    SNDFILE *file = sf_open("in.wav", SFM_WRITE, &info);
    sf_writef_double(file, frames, N);
    sf_close(file);
    file = sf_open("in.wav", SFM_READ, &(SF_INFO){0});
    sf_readf_double(file, frames, N);
    sf_close(file);
    return frames;
}

static QvSource *open_with_warning(const char *path, const char *warning)
{
    g_test_message("%s", path);
    g_autoptr(GError) error = NULL;
    QvSource *source = qv_source_open(path, &error);
    g_assert_no_error(error);
    g_autofree char *said = qv_source_warning(source);
    g_assert_true(warning ? said && strstr(said, warning) : !said);
    return source;
}

/* A lag of one frame would bring it under 28 dB. */
#define LOSSY_DB 28
#define EXACT_DB 300

static void assert_frames(QvSource *source, int64_t start, const double *wanted, int64_t n_frames,
                          double least_db)
{
    int64_t n = n_frames * qv_source_n_channels(source);
    g_autofree double *got = g_new(double, n);
    g_assert_true(qv_source_read(source, start, n_frames, got, NULL));
    if (least_db == EXACT_DB)
        g_assert_cmpmem(got, n * sizeof *got, wanted, n * sizeof *got);
    else
        g_assert_cmpfloat(test_snr_db(wanted, got, n), >, least_db);
}

static void test_in_time_to_the_sample(void)
{
    g_autofree double *in = write_sweeps(1, SF_FORMAT_PCM_16);
    shell(FFMPEG
          "-i in.wav -f lavfi -i color=s=16x16:d=0.7 -vn -b:a 192k a.m4a -vn -c:a alac alac.m4a "
          "-c:v mpeg4 -b:a 192k v.mp4 -c:v libvpx -b:a 192k v.webm -vn -b:a 192k a.aac -vn a.wma");
    static const struct {
        const char *name;
        gboolean states_its_end;
    } FILES[] = {{"a.m4a", TRUE},  {"alac.m4a", TRUE}, {"v.mp4", TRUE},
                 {"v.webm", TRUE}, {"a.aac", FALSE},   {"a.wma", FALSE}};
    for (size_t i = 0; i < G_N_ELEMENTS(FILES); i++) {
        g_autoptr(QvSource) source = open_with_warning(FILES[i].name, NULL);
        assert_frames(source, 0, in, N, LOSSY_DB);
        g_assert_true(!FILES[i].states_its_end || qv_source_n_frames(source) == N);
    }
}

static void test_joined(void)
{
    g_autofree double *in = write_sweeps(1, SF_FORMAT_PCM_16);
    shell(FFMPEG "-i in.wav a.mp3 a.ogg a.opus a.flac -ar 24000 -ac 2 b.mp3;"
                 "for kind in mp3 ogg opus flac; do cat a.$kind a.$kind >two.$kind; done;"
                 "cat b.mp3 a.mp3 >mixed.mp3;"
                 "(head -c 2000 a.mp3; head -c 1500 /dev/zero; tail -c +2001 a.mp3) >hole.mp3");
    for (const char *const *kind = (const char *const[]){"mp3", "ogg", "opus", "flac", NULL}; *kind;
         kind++) {
        g_autofree char *one = g_strconcat("a.", *kind, NULL),
                        *two = g_strconcat("two.", *kind, NULL);
        int64_t n_frames = 0;
        g_autofree double *part = g_new(double, N);
        SNDFILE *file = sf_open(one, SFM_READ, &(SF_INFO){0});
        n_frames = sf_readf_double(file, part, N);
        sf_close(file);
        g_autoptr(QvSource) source = open_with_warning(two, NULL);
        g_assert_cmpint(qv_source_n_frames(source), ==, 2L * N);
        assert_frames(source, 0, part, n_frames, EXACT_DB);
        assert_frames(source, N, part, n_frames, EXACT_DB);
    }
    g_autoptr(QvSource) mixed = open_with_warning("mixed.mp3", "48000 Hz, 2 channels");
    SF_INFO half_rate = {0};
    sf_close(sf_open("b.mp3", SFM_READ, &half_rate));
    g_assert_cmpint(qv_source_n_frames(mixed), ==, 2 * half_rate.frames + N);
    g_autoptr(QvSource) hole = open_with_warning("hole.mp3", "damaged");
    g_assert_cmpint(qv_source_n_frames(hole), >, N - 2 * 1152);
}

static void test_surround(void)
{
    g_autofree double *in = write_sweeps(6, SF_FORMAT_PCM_16);
    shell(FFMPEG "-channel_layout 5.1 -i in.wav a.ogg a.opus a.m4a -af "
                 "channelmap=channel_layout=6.0 six.flac");
    for (const char *const *name = (const char *const[]){"a.ogg", "a.opus", "a.m4a", NULL}; *name;
         name++) {
        g_autoptr(QvSource) source = open_with_warning(*name, NULL);
        assert_frames(source, 0, in, N, 12); /* two channels swapped would give 2 dB */
        g_assert_cmpint(qv_source_metadata(source)->layout[3], ==, SF_CHANNEL_MAP_LFE);
    }
    g_autoptr(QvSource) flac = open_with_warning("six.flac", NULL);
    g_assert_cmpint(qv_source_metadata(flac)->layout[3], ==, SF_CHANNEL_MAP_REAR_CENTER);
}

static void test_flac(void)
{
    g_autofree double *in = write_sweeps(1, SF_FORMAT_PCM_32);
    shell("flac -s in.wav -o deep.flac; flac -s --ogg in.wav -o deep.oga");
    g_autoptr(QvSource) deep = open_with_warning("deep.flac", NULL);
    g_autoptr(QvSource) in_ogg = open_with_warning("deep.oga", NULL);
    assert_frames(deep, 0, in, N, EXACT_DB);
    assert_frames(in_ogg, 0, in, N, EXACT_DB);

    g_autofree double *shallow = write_sweeps(1, SF_FORMAT_PCM_16);
    shell("flac -s in.wav -o a.flac;" FFMPEG "-i a.flac -ss 0.2 -c copy cut.flac");
    g_autoptr(QvSource) cut = open_with_warning("cut.flac", NULL);
    int64_t n_frames = qv_source_n_frames(cut);
    g_assert_true(n_frames > N / 2 && n_frames < N);
    assert_frames(cut, 0, shallow + N - n_frames, n_frames, EXACT_DB);
}

static void test_a_list_leads_to_no_other_file(void)
{
    g_free(write_sweeps(1, SF_FORMAT_PCM_16));
    g_assert_true(g_file_set_contents("list.m4a", "ffconcat version 1.0\nfile in.wav\n", -1, NULL));
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_source_open("list.m4a", &error));
    test_assert_error_has(error, "It looks like");
}

static void cancel_half_way(double fraction, gpointer cancellable)
{
    g_assert_false(g_cancellable_is_cancelled(cancellable));
    if (fraction > 0.5)
        g_cancellable_cancel(cancellable);
}

static void test_progress_and_cancel(void)
{
    g_free(write_sweeps(1, SF_FORMAT_PCM_16));
    shell(FFMPEG "-i in.wav a.mp3 a.ogg a.m4a");
    for (const char *const *name = (const char *const[]){"a.mp3", "a.ogg", "a.m4a", NULL}; *name;
         name++) {
        g_autoptr(GCancellable) cancellable = g_cancellable_new();
        g_autoptr(GError) error = NULL;
        QvOpenProgress progress = {cancellable, cancel_half_way, cancellable};
        g_assert_null(qv_source_open_with_progress(*name, &progress, &error));
        g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/brought/in-time-to-the-sample", test_in_time_to_the_sample);
    test_add("/brought/joined", test_joined);
    test_add("/brought/surround", test_surround);
    test_add("/brought/flac", test_flac);
    test_add("/brought/a-list-leads-to-no-other-file", test_a_list_leads_to_no_other_file);
    test_add("/brought/progress-and-cancel", test_progress_and_cancel);
    return g_test_run();
}
