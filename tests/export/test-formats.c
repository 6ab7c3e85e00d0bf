/* What an export writes, as FFmpeg's programs read it. */
#include "base/printable.h"
#include "io/layout.h"
#include "io/writer.h"
#include "render/export.h"
#include "support/fixtures.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <math.h>

#define FFMPEG "ffmpeg -nostdin -v error -y "

/* Returns what it prints, and fails if it complains. */
G_GNUC_PRINTF(1, 2) static char *run(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *command = g_strdup_vprintf(format, arguments), *complaint = NULL;
    va_end(arguments);
    char *out = NULL;
    int status = -1;
    g_assert_true(g_spawn_command_line_sync(command, &out, &complaint, &status, NULL));
    g_assert_cmpstr(complaint, ==, "");
    g_assert_cmpint(status, ==, 0);
    return out;
}

/* Each channel has a pitch of its own. In 5.1 the fourth is the LFE, so it is low. */
static double tone(int channel, double time_s)
{
    double hz = channel == 3 ? 61 : 307 + 211 * channel;
    return sin(2 * G_PI * hz * time_s);
}

/* Half a second, in blocks of an odd size. Returns the writer, committed. */
static QvWriter *write_tones(const char *path, QvWriterParams params, double level)
{
    enum {
        BLOCK = 3001
    };
    params.n_frames = params.rate_hz / 2;
    g_autoptr(GError) error = NULL;
    QvWriter *writer = qv_writer_new(path, &params, &error);
    g_assert_no_error(error);
    g_autofree double *frames = g_new(double, params.n_frames *params.n_channels);
    for (int64_t i = 0; i < params.n_frames; i++)
        for (int c = 0; c < params.n_channels; c++)
            frames[i * params.n_channels + c] = level * tone(c, (double)i / params.rate_hz);
    for (int64_t at = 0; at < params.n_frames; at += BLOCK)
        g_assert_true(qv_writer_write(writer, frames + at * params.n_channels,
                                      MIN(BLOCK, params.n_frames - at), NULL));
    g_assert_true(qv_writer_commit(writer, NULL));
    return writer;
}

static double *decode(const char *path, SF_INFO *info)
{
    g_free(run(FFMPEG "-i %s -c:a pcm_f32le decoded.wav", path));
    SNDFILE *file = sf_open("decoded.wav", SFM_READ, info);
    double *frames = g_new(double, info->frames * info->channels);
    g_assert_cmpint(sf_readf_double(file, frames, info->frames), ==, info->frames);
    sf_close(file);
    return frames;
}

/* The level of a tone in a channel, counting only what is in phase with it. */
static double level_of(const double *frames, const SF_INFO *info, int channel, int of_tone)
{
    double sum = 0;
    for (int64_t i = 0; i < info->frames; i++)
        sum += frames[i * info->channels + channel] * tone(of_tone, (double)i / info->samplerate);
    return 2 * sum / (double)info->frames;
}

static void test_lossy_is_in_time_and_in_order(void)
{
    static const struct {
        const char *path;
        int rate_hz, n_channels, decoded_hz;
    } CASES[] = {{"a.mp3", 44100, 2, 44100},   {"a.mp3", 96000, 1, 48000},
                 {"a.mp3", 7000, 2, 8000},     {"a.ogg", 48000, 6, 48000},
                 {"a.ogg", 384000, 1, 192000}, {"a.opus", 44100, 6, 48000},
                 {"a.opus", 16000, 1, 48000},  {"a.opus", 48000, 8, 48000}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_test_message("%s at %d Hz", CASES[i].path, CASES[i].rate_hz);
        QvWriterParams params = {.rate_hz = CASES[i].rate_hz, .n_channels = CASES[i].n_channels};
        qv_writer_free(write_tones(CASES[i].path, params, 0.5));
        SF_INFO info = {0};
        g_autofree double *frames = decode(CASES[i].path, &info);
        g_assert_cmpint(info.samplerate, ==, CASES[i].decoded_hz);
        g_assert_cmpint(info.channels, ==, params.n_channels);
        gboolean is_vorbis = g_str_has_suffix(CASES[i].path, ".ogg");
        /* libvorbis codes the LFE coarsely: under FFmpeg too, this tone comes out at 0.59. */
        for (int c = 0; c < info.channels; c++)
            g_assert_cmpfloat_with_epsilon(level_of(frames, &info, c, c), 0.5,
                                           is_vorbis && c == 3 ? 0.1 : 0.03);
        /* FFmpeg's program does not always trim the end of Vorbis. */
        if (is_vorbis)
            sf_close(sf_open(CASES[i].path, SFM_READ, memset(&info, 0, sizeof info)));
        g_assert_cmpint(info.frames, ==, info.samplerate / 2);
    }
}

static void test_mp3_mixes_down(void)
{
    g_autoptr(QvMetadata) metadata = qv_metadata_new(NULL, qv_chunks_read(-1), NULL, NULL);
    metadata->layout = g_memdup2(qv_layout_usual(6), 6 * sizeof(int));
    QvWriterParams params = {.rate_hz = 48000, .n_channels = 6, .metadata = metadata};
    g_autoptr(QvWriter) writer = write_tones("a.mp3", params, 0.9);
    g_autofree char *warning = qv_writer_warning(writer);
    g_assert_cmpstr(warning, ==, "a.mp3 cannot keep: 6 channels, which are mixed down to stereo");
    static const double LEVELS[2][6] = {{0.373, 0, 0.264, 0, 0.264, 0},
                                        {0, 0.373, 0.264, 0, 0, 0.264}};
    SF_INFO info = {0};
    g_autofree double *frames = decode("a.mp3", &info);
    for (int side = 0; side < 2; side++)
        for (int c = 0; c < 6; c++)
            g_assert_cmpfloat_with_epsilon(level_of(frames, &info, side, c), LEVELS[side][c], 0.02);
}

static void test_quality_and_overs(void)
{
    static const char *const PATHS[] = {"a.mp3", "a.ogg", "a.opus"};
    for (size_t i = 0; i < G_N_ELEMENTS(PATHS); i++) {
        GStatBuf earlier = {0}, now;
        for (int quality = 1; quality <= 10; quality += 3, earlier = now) {
            QvWriterParams params = {.rate_hz = 48000, .n_channels = 2, .quality = quality};
            g_autoptr(QvWriter) writer = write_tones(PATHS[i], params, 2);
            g_assert_cmpfloat_with_epsilon(qv_writer_clipped_peak(writer), 2, 1e-3);
            g_assert_cmpint(g_stat(PATHS[i], &now), ==, 0);
            g_assert_cmpint(now.st_size, >, earlier.st_size);
        }
        SF_INFO info = {0};
        g_autofree double *frames = decode(PATHS[i], &info);
        /* The fundamental of a sine that is clipped at half its height. */
        g_assert_cmpfloat_with_epsilon(level_of(frames, &info, 0, 0), 2. / 3 + sqrt(3) / G_PI,
                                       0.03);
    }
}

static void test_odd_aiff(void)
{
    for (int size = 1; size <= 3; size += 2) {
        QvWriterParams params = {.rate_hz = 8002,
                                 .n_channels = 1,
                                 .format = size == 1 ? QV_FORMAT_PCM8 : QV_FORMAT_PCM24};
        qv_writer_free(write_tones("a.aiff", params, 0.5));
        g_autoptr(GMappedFile) file = g_mapped_file_new("a.aiff", FALSE, NULL);
        g_autoptr(GBytes) bytes = g_mapped_file_get_bytes(file);
        const char *start = g_mapped_file_get_contents(file);
        size_t n = g_bytes_get_size(bytes), common = (char *)memmem(start, n, "COMM", 4) - start,
               sound = (char *)memmem(start, n, "SSND", 4) - start;
        g_assert_cmpuint(qv_bytes_big(bytes, common + 10, 4), ==, 4001);
        g_assert_cmpuint(qv_bytes_big(bytes, sound + 4, 4), ==, 8 + 4001 * size);
        g_assert_cmpuint(qv_bytes_big(bytes, 4, 4), ==, n - 8);
        g_assert_cmpuint(n % 2, ==, 0);
    }
}

static void assert_export(const char *from, const char *to, const char *wanted_warning)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvSource) source = qv_source_open(from, &error);
    g_assert_no_error(error);
    g_autoptr(QvProject) project = qv_project_new();
    g_autofree char *warning = NULL;
    qv_export(source, project,
              &(QvExport){.path = to, .format = QV_FORMAT_PCM16, .warning = &warning}, &(double){0},
              &error);
    g_assert_no_error(error);
    g_assert_cmpstr(warning, ==, wanted_warning);
}

static void assert_has(const char *text, const char *part)
{
    if (!strstr(text, part))
        g_error("“%s” is not in:\n%s", part, text);
}

#define TAGS                                                                                       \
    "-metadata title=Größe -metadata album_artist=鳥 -metadata ISRC=DEXX12600001 "              \
    "-metadata FIELD_SITE=Marsh "
#define SILENCE "-f lavfi -t 0.1 -i anullsrc=r=48000:cl=mono "

/* Each export is the source of the next, so a tag that one of them drops is missed at the end. The
 * picture is large enough to take several Ogg pages. */
static void test_tags_go_through_every_kind(void)
{
    static const char *const PATHS[] = {"a.flac", "b.wav", "c.ogg", "d.aiff",
                                        "e.opus", "f.mp3", "g.wav", "h.flac"};
    g_free(run(FFMPEG SILENCE TAGS "a.flac"));
    g_free(
        run(FFMPEG "-f lavfi -i testsrc=s=200x200:d=1 -frames 1 -compression_level 0 cover.png"));
    g_free(run("metaflac --set-tag=ARTIST=Wren --set-tag=ARTIST=Robin "
               "--import-picture-from=cover.png a.flac"));
    for (size_t i = 1; i < G_N_ELEMENTS(PATHS); i++) {
        assert_export(PATHS[i - 1], PATHS[i], NULL);
        g_autofree char *seen =
            run("ffprobe -v error -show_entries format_tags:stream_tags %s", PATHS[i]);
        for (const char *const *value =
                 (const char *[]){"Größe", "鳥", "DEXX12600001", "Marsh", "Wren", NULL};
             *value; value++)
            assert_has(seen, *value);
    }
    g_autofree char *last = run("metaflac --no-utf8-convert --export-tags-to=- "
                                "--export-picture-to=back.png h.flac");
    g_assert_cmpstr(last, ==,
                    "ALBUMARTIST=鳥\nARTIST=Wren\nARTIST=Robin\nFIELD_SITE=Marsh\n"
                    "ISRC=DEXX12600001\nTITLE=Größe\n");
    g_free(run("cmp cover.png back.png"));
}

static void test_tags_that_taglib_cannot_read(void)
{
    g_free(run(FFMPEG SILENCE TAGS "a.caf"));
    assert_export("a.caf", "b.flac", NULL);
    g_autofree char *seen = run("metaflac --no-utf8-convert --export-tags-to=- b.flac");
    g_assert_cmpstr(seen, ==, "ALBUMARTIST=鳥\nFIELD_SITE=Marsh\nISRC=DEXX12600001\nTITLE=Größe\n");
    assert_export("b.flac", "c.caf",
                  "c.caf cannot keep: the tag ALBUMARTIST; the tag FIELD_SITE; the tag ISRC");
}

static void test_tags_of_phones_and_video(void)
{
    static const struct {
        const char *path, *options;
        gboolean takes_any_key;
    } CASES[] = {{"a.m4a", "", FALSE},
                 {"b.mp4", "-movflags use_metadata_tags", TRUE},
                 {"c.mkv", "-c:a flac", TRUE},
                 {"d.mp3", "-id3v2_version 3", TRUE},
                 {"e.oga", "-c:a flac", TRUE}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_free(run(FFMPEG SILENCE TAGS "%s %s", CASES[i].options, CASES[i].path));
        int fd = g_open(CASES[i].path, O_RDONLY | O_CLOEXEC, 0);
        g_autoptr(QvMetadata) metadata =
            qv_metadata_new(CASES[i].path, qv_chunks_read(fd), NULL, NULL);
        g_close(fd, NULL);
        const QvTags *tags = metadata->tags;
        g_assert_cmpstr(qv_tags_get(tags, "TITLE"), ==, "Größe");
        g_assert_cmpstr(qv_tags_get(tags, "ALBUMARTIST"), ==, "鳥");
        g_assert_cmpstr(qv_tags_get(tags, "FIELD_SITE"), ==,
                        CASES[i].takes_any_key ? "Marsh" : NULL);
        guint n_others = 0;
        for (guint t = 0; t < tags->texts->len; t++)
            n_others += !g_str_equal(g_array_index(tags->texts, QvTag, t).key, QV_TAG_ENCODER);
        g_assert_cmpuint(n_others, ==, CASES[i].takes_any_key ? 4 : 2);
    }
}

static void test_printable(void)
{
    g_autofree char *text = qv_printable("Größe 音\n\033[2J\xc2\x9b\x7f\xe2\x80\xa8\xff\xc3");
    g_assert_cmpstr(text, ==, "Größe 音\\n\\x1b[2J\\u009b\\x7f\\u2028\\xff\\xc3");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/formats/lossy-is-in-time-and-in-order", test_lossy_is_in_time_and_in_order);
    test_add("/formats/mp3-mixes-down", test_mp3_mixes_down);
    test_add("/formats/quality-and-overs", test_quality_and_overs);
    test_add("/formats/odd-aiff", test_odd_aiff);
    test_add("/formats/tags-go-through-every-kind", test_tags_go_through_every_kind);
    test_add("/formats/tags-that-taglib-cannot-read", test_tags_that_taglib_cannot_read);
    test_add("/formats/tags-of-phones-and-video", test_tags_of_phones_and_video);
    test_add("/formats/printable", test_printable);
    return g_test_run();
}
