#include "io/wav-stream.h"
#include "render/export.h"
#include "support/fixtures.h"

#include <fcntl.h>
#include <unistd.h>

#define N 3001 /* odd, so that 24-bit mono needs padding */

static const int SURROUND[] = {SF_CHANNEL_MAP_LEFT, SF_CHANNEL_MAP_RIGHT, SF_CHANNEL_MAP_CENTER,
                               SF_CHANNEL_MAP_SIDE_LEFT, SF_CHANNEL_MAP_SIDE_RIGHT};

static void append_chunks(const char *path, const char *bytes, size_t n_bytes)
{
    int fd = open(path, O_RDWR | O_CLOEXEC);
    off_t end = lseek(fd, 0, SEEK_END);
    guint32 size = GUINT32_TO_LE(end + n_bytes - 8);
    g_assert_true(write(fd, bytes, n_bytes) == (ssize_t)n_bytes && pwrite(fd, &size, 4, 4) == 4);
    close(fd);
}

/* Written by libsndfile, but for the cue names, one of which is in Latin-1, and a chunk of its own.
 */
static void write_take(int n_channels)
{
    SF_INFO info = {
        .samplerate = 48000, .channels = n_channels, .format = SF_FORMAT_WAVEX | SF_FORMAT_PCM_24};
    SNDFILE *file = sf_open("take.wav", SFM_WRITE, &info);
    sf_set_string(file, SF_STR_TITLE, "Größe <3> & \"co\"");
    sf_set_string(file, SF_STR_ALBUM, "Fields");
    SF_BROADCAST_INFO broadcast = {.originator = "Unit 7", .time_reference_low = 0xffffff00};
    SF_CUES cues = {2, {{.indx = 7, .sample_offset = 100}, {.indx = 9, .sample_offset = 2000}}};
    SF_INSTRUMENT instrument = {
        .basenote = 62, .loop_count = 1, .loops = {{SF_LOOP_ALTERNATING, 1500, 2500, 0}}};
    sf_command(file, SFC_SET_BROADCAST_INFO, &broadcast, sizeof broadcast);
    sf_command(file, SFC_SET_CUE, &cues, sizeof cues);
    sf_command(file, SFC_SET_INSTRUMENT, &instrument, sizeof instrument);
    if (n_channels == 5)
        sf_command(file, SFC_SET_CHANNEL_MAP_INFO, (void *)SURROUND, sizeof SURROUND);
    g_autofree double *frames = test_noise((int64_t)N * n_channels, 1);
    sf_writef_double(file, frames, N);
    sf_close(file);
    static const char MORE[] = "LIST\x28\0\0\0adtllabl\x09\0\0\0\7\0\0\0door\0\0labl\x09\0\0\0\x09"
                               "\0\0\0M\xf6we\0\0iXML\3\0\0\0<x>";
    append_chunks("take.wav", MORE, sizeof MORE);
}

/* Checks the sound, and returns the warning. */
static char *export(const char *from, const char *to, int64_t start)
{
    g_autoptr(QvSource) source = qv_source_open(from, NULL);
    g_autoptr(QvProject) project = qv_project_new();
    g_autoptr(GError) error = NULL;
    char *warning = NULL;
    qv_export(source, project, &(QvExport){.path = to, .start = start, .warning = &warning},
              &(double){0}, &error);
    g_assert_no_error(error);
    int64_t n_in = 0, n_out = 0, n_channels = qv_source_n_channels(source);
    g_autofree double *in = test_read_sound(from, &n_in), *out = test_read_sound(to, &n_out);
    g_assert_cmpmem(in + start * n_channels, 8 * (n_in - start) * n_channels, out,
                    8 * n_out * n_channels);
    return warning;
}

static GString *contents_of(const char *path)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    return g_string_new_len(g_mapped_file_get_contents(file),
                            (gssize)g_mapped_file_get_length(file));
}

static gboolean file_has(const char *path, const char *text)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    return memmem(g_mapped_file_get_contents(file), g_mapped_file_get_length(file), text,
                  strlen(text)) != NULL;
}

/* As libsndfile reads it. */
static void test_wav_keeps_all(void)
{
    write_take(5);
    for (int start = 0; start <= 1000; start += 1000) {
        g_assert_null(export("take.wav", "out.wav", start));
        SNDFILE *file = sf_open("out.wav", SFM_READ, &(SF_INFO){0});
        SF_BROADCAST_INFO broadcast = {0};
        SF_CUES cues = {0};
        SF_INSTRUMENT instrument = {0};
        int layout[5] = {0};
        sf_command(file, SFC_GET_BROADCAST_INFO, &broadcast, sizeof broadcast);
        sf_command(file, SFC_GET_CUE, &cues, sizeof cues);
        sf_command(file, SFC_GET_INSTRUMENT, &instrument, sizeof instrument);
        sf_command(file, SFC_GET_CHANNEL_MAP_INFO, layout, sizeof layout);
        g_assert_cmpstr(sf_get_string(file, SF_STR_TITLE), ==, "Größe <3> & \"co\"");
        g_assert_cmpstr(broadcast.originator, ==, "Unit 7");
        g_assert_cmpuint((guint64)broadcast.time_reference_high << 32 |
                             broadcast.time_reference_low,
                         ==, 0xffffff00UL + start);
        g_assert_cmpuint(cues.cue_count, ==, start ? 1 : 2);
        g_assert_cmpuint(cues.cue_points[cues.cue_count - 1].sample_offset, ==, 2000 - start);
        g_assert_cmpstr(cues.cue_points[cues.cue_count - 1].name, ==, "Möwe");
        g_assert_true(instrument.basenote == 62 && instrument.loops[0].mode == SF_LOOP_ALTERNATING);
        g_assert_true(instrument.loops[0].start == 1500U - start &&
                      instrument.loops[0].end == 2500U - start);
        g_assert_cmpmem(layout, sizeof layout, SURROUND, sizeof SURROUND);
        g_assert_true(file_has("out.wav", "<x>"));
        sf_close(file);
    }
}

static void test_through_other_kinds(void)
{
    static const struct {
        const char *path, *warning;
        gboolean keeps_positions;
    } CASES[] = {
        {"a.rf64", NULL, TRUE},
        {"a.aiff", "a.aiff cannot keep: the broadcast chunk; the “iXML” chunk", TRUE},
        {"a.flac",
         "a.flac cannot keep: the broadcast chunk; the “iXML” chunk; cue points; loop points",
         FALSE},
        {"a.caf",
         "a.caf cannot keep: the broadcast chunk; the “iXML” chunk; cue points; loop points",
         FALSE},
    };
    write_take(1);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *warning = export("take.wav", CASES[i].path, 0),
                        *again = g_strconcat("b", CASES[i].path, NULL);
        g_assert_cmpstr(warning, ==, CASES[i].warning);
        g_assert_null(export(CASES[i].path, again, 0));
        g_assert_null(export(again, "back.wav", 0));
        g_autoptr(QvSource) back = qv_source_open("back.wav", NULL);
        const QvMetadata *metadata = qv_source_metadata(back);
        g_assert_cmpstr(qv_tags_get(metadata->tags, "TITLE"), ==, "Größe <3> & \"co\"");
        g_assert_cmpuint(metadata->loops->len, ==, CASES[i].keeps_positions);
        if (CASES[i].keeps_positions) {
            g_assert_cmpstr(g_array_index(metadata->cues, QvCue, 1).name, ==, "Möwe");
            g_assert_cmpint(g_array_index(metadata->cues, QvCue, 1).frame, ==, 2000);
            g_assert_cmpint(g_array_index(metadata->loops, QvLoop, 0).end, ==, 2500);
        }
    }
    write_take(5);
    g_autofree char *warning = export("take.wav", "five.flac", 0);
    g_assert_null(strstr(warning, "the channel layout"));
    g_assert_true(file_has("five.flac", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0607"));
}

static void test_flac_keeps_its_pictures(void)
{
    write_take(2);
    g_free(export("take.wav", "plain.flac", 0));
    g_autoptr(GString) bytes = contents_of("plain.flac");
    static const char PICTURE[] =
        "\6\0\0\x25\0\0\0\3\0\0\0\0\0\0\0\0\0\0\0\1\0\0\0\1\0\0\0\x08\0\0\0\0\0\0\0\5cover";
    g_string_insert_len(bytes, 42, PICTURE, sizeof PICTURE - 1);
    g_assert_true(g_file_set_contents("cover.flac", bytes->str, (gssize)bytes->len, NULL));
    g_assert_null(export("cover.flac", "out.flac", 0));
    g_assert_true(file_has("out.flac", "cover") && file_has("out.flac", "Fields"));
    g_autofree char *warning = export("out.flac", "out.caf", 0);
    g_assert_cmpstr(warning, ==, "out.caf cannot keep: pictures");
}

static void write_tagged(const char *path, int format)
{
    SF_INFO info = {.samplerate = 48000, .channels = 1, .format = format};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    sf_set_string(file, SF_STR_TITLE, "Dawn");
    sf_set_string(file, SF_STR_ARTIST, "Wren");
    sf_set_string(file, SF_STR_ALBUM, "Fields");
    g_autofree double *frames = test_noise(N, 1);
    sf_writef_double(file, frames, N);
    sf_close(file);
}

static void assert_warning(const char *from, const char *to, const char *wanted)
{
    g_autofree char *warning = export(from, to, 0);
    g_assert_cmpstr(warning, ==, wanted);
}

static void test_leading_id3_tag(void)
{
    static const char TAG[] = "ID3\4\0\0\0\0\0\x10TCOM\0\0\0\6\0\0\3Robin";
    write_tagged("plain.flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_16);
    SNDFILE *file = sf_open("plain.mp3", SFM_WRITE,
                            &(SF_INFO){.samplerate = 48000,
                                       .channels = 1,
                                       .format = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III});
    g_autofree double *frames = test_noise(N, 1);
    sf_writef_double(file, frames, N);
    sf_close(file);
    for (int is_flac = 0; is_flac <= 1; is_flac++) {
        g_autoptr(GString) bytes = contents_of(is_flac ? "plain.flac" : "plain.mp3");
        g_string_prepend_len(bytes, TAG, sizeof TAG - 1);
        g_assert_true(g_file_set_contents("tagged", bytes->str, (gssize)bytes->len, NULL));
        assert_warning("tagged", "out.wav", NULL);
        g_assert_true(file_has("out.wav", "Robin"));
        assert_warning("tagged", "out.caf", "out.caf cannot keep: the tag COMPOSER");
    }
    assert_warning("tagged", "out.flac", NULL);
    g_assert_true(file_has("out.flac", "COMPOSER=Robin"));
    g_assert_true(file_has("out.flac", "Fields"));
}

static void test_stream_keeps_its_header(void)
{
    write_take(5);
    int fd = open("take.wav", O_RDONLY | O_CLOEXEC);
    g_autoptr(QvSource) stream = qv_wav_stream_open(fd, NULL);
    g_autoptr(QvProject) project = qv_project_new();
    g_autofree char *warning = NULL;
    g_assert_true(qv_export(stream, project, &(QvExport){.path = "out.wav", .warning = &warning},
                            &(double){0}, NULL));
    close(fd);
    g_assert_null(warning);
    g_autoptr(QvSource) back = qv_source_open("out.wav", NULL);
    const QvMetadata *metadata = qv_source_metadata(back);
    g_assert_cmpint(qv_source_n_frames(back), ==, N);
    g_assert_cmpstr(qv_tags_get(metadata->tags, "ALBUM"), ==, "Fields");
    g_assert_true(metadata->cues->len == 2 && metadata->loops->len == 1);
    g_assert_true(file_has("out.wav", "Unit 7"));
    g_assert_cmpmem(metadata->layout, sizeof SURROUND, SURROUND, sizeof SURROUND);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/metadata/wav-keeps-all", test_wav_keeps_all);
    test_add("/metadata/through-other-kinds", test_through_other_kinds);
    test_add("/metadata/flac-keeps-its-pictures", test_flac_keeps_its_pictures);
    test_add("/metadata/leading-id3-tag", test_leading_id3_tag);
    test_add("/metadata/stream-keeps-its-header", test_stream_keeps_its_header);
    return g_test_run();
}
