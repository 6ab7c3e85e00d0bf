/* The window's export dialogs: solos, clipping, kinds of file, and exports onto the recording. */
#include "window/harness.h"

#include <unistd.h>

/* A layer on the song's high tone, with these keys. */
#define HIGH_LAYER(keys)                                                                           \
    ", 'layers': [{'name': '<b>High & dry', " keys                                                 \
    ", 'marks': [{'type': 'rect', 'freq_hz': [700, 1400]}]}]"

static void open_options(void)
{
    window_activate("win.export");
    window_dialog("Export Options");
}

static void export_as(const char *path)
{
    window_click("Export…");
    window_choose_file(path);
}

static void assert_levels(const char *path, double low_db, double high_db)
{
    int64_t n_frames = 0;
    g_autofree double *sound = test_read_sound(path, &n_frames);
    g_assert_cmpfloat_with_epsilon(song_amplitude(sound, n_frames, SONG_LOW_HZ),
                                   SONG_LEVEL * pow(10, low_db / 20), 0.002);
    g_assert_cmpfloat_with_epsilon(song_amplitude(sound, n_frames, SONG_HIGH_HZ),
                                   SONG_LEVEL * pow(10, high_db / 20), 0.002);
}

static void test_solo(void)
{
    window_open_song(HIGH_LAYER("'solo': true"));
    open_options();
    g_assert_true(window_shows("“<b>High & dry”"));
    export_as("solo.wav");
    WAIT_UNTIL(window_shows("Exported “solo.wav”"));
    assert_levels("solo.wav", -INFINITY, 0);

    open_options();
    window_click("Export without the solo");
    export_as("all.wav");
    WAIT_UNTIL(window_shows("Exported “all.wav”"));
    assert_levels("all.wav", 0, 0);
    g_assert_true(window_layer(0)->mix.solo);
}

/* The layer's stem peaks at 0.2 · 10^(20/20), or +6.02 dB, and a little more where it starts. */
static void test_lower_to_fit(void)
{
    window_open_song(HIGH_LAYER("'gain_db': 20"));
    open_options();
    window_select("Export", "All stems");
    window_select("Samples", "16-bit");
    export_as("stems");
    const char *body =
        adw_message_dialog_get_body(ADW_MESSAGE_DIALOG(window_dialog("The Sound Would Clip")));
    double lower_db = g_ascii_strtod(strstr(body, "lowered by ") + strlen("lowered by "), NULL);
    g_assert_cmpfloat_with_epsilon(lower_db, 6.6, 0.5);
    g_assert_false(g_file_test("stems", G_FILE_TEST_EXISTS));
    window_click("Lower to Fit");
    WAIT_UNTIL(window_shows("dB lower"));
    assert_levels("stems/_b_High & dry.wav", -INFINITY, 20 - lower_db);
    assert_levels("stems/remainder.wav", -lower_db, -INFINITY);
}

static void test_kind_of_file(void)
{
    window_open_song("");
    open_options();
    g_assert_true(window_lookup("Samples") && !window_lookup("Quality"));
    g_assert_null(window_lookup("Export without the solo"));
    window_select("File type", "Opus");
    WAIT_UNTIL(window_lookup("Quality") && !window_lookup("Samples") && !window_lookup("Dither"));
    window_click("Export…");
    g_autofree char *name = gtk_file_chooser_get_current_name(window_chooser());
    g_assert_cmpstr(name, ==, "song (edited).opus");
    window_choose_file(NULL);

    test_write_json("bare.flac", "earlier");
    open_options();
    window_select("File type", "FLAC");
    export_as("bare");
    window_dialog("Replace the File?");
    window_click("Replace");
    WAIT_UNTIL(window_shows("Exported “bare.flac”"));
    assert_levels("bare.flac", 0, 0);
}

static void replace_recording(const char *path)
{
    open_options();
    export_as(path);
    window_dialog("Replace the Recording?");
    g_assert_true(window_shows("“song.qanvas” stays"));
}

static void test_onto_the_recording(void)
{
    window_open_song(HIGH_LAYER("'gain_db': -6"));
    g_assert_cmpint(symlink("song.wav", "link.wav"), ==, 0);
    replace_recording("link.wav");
    window_click("Replace");
    WAIT_UNTIL(!qv_document_path(window_document()));
    g_assert_true(window_shows("now has the edits"));
    open_options();
    export_as("again.wav");
    WAIT_UNTIL(window_shows("Exported “again.wav”"));
    assert_levels("again.wav", 0, -6);
}

/* The export parts the link from the recording, which thus still needs its layers. */
static void test_onto_a_hard_link(void)
{
    window_open_song(HIGH_LAYER("'gain_db': -6"));
    g_assert_cmpint(link("song.wav", "link.wav"), ==, 0);
    replace_recording("link.wav");
    window_click("Replace");
    WAIT_UNTIL(window_shows("Exported “link.wav”"));
    assert_levels("song.wav", 0, 0);
    g_assert_cmpfloat(window_layer(0)->mix.gain_db, ==, -6);
}

static void test_edit_during_the_export(void)
{
    window_open_song(HIGH_LAYER("'gain_db': -6"));
    replace_recording("song.wav");
    g_autoptr(QvDocument) before = g_object_ref(window_document());
    QvProject *project = qv_document_copy(before);
    qv_project_insert_layer(project, 0, "Late");
    qv_document_commit(before, project, 0);
    window_click("Replace");
    window_dialog("Keep the Layers?");
    window_click("Keep Layers");
    WAIT_UNTIL(window_document() != before);
    g_assert_cmpstr(window_layer(0)->name, ==, "Late");
}

static void test_picture_onto_the_recording(void)
{
    window_open_song("");
    window_activate("win.export-spectrogram");
    window_choose_file("song.wav");
    window_dialog("Could Not Export");
    assert_levels("song.wav", 0, 0);
}

static void test_midi(void)
{
    window_open_song(", 'layers': [{'name': 'Tune', 'notes': [{'time_s': [1, 2], 'hz': 440, "
                     "'semitones': 3}]}]");
    window_activate("win.export-midi");
    window_choose_file("tune.mid");
    WAIT_UNTIL(window_shows("Exported “tune.mid”"));
    g_autofree char *bytes = NULL;
    gsize n_bytes = 0;
    g_assert_true(g_file_get_contents("tune.mid", &bytes, &n_bytes, NULL));
    /* After 1920 ticks, key 72 is struck. */
    g_assert_nonnull(memmem(bytes, n_bytes, "Tune\x8F\x00\x90\x48", 8));
}

static void test_midi_without_notes(void)
{
    window_open_song("");
    window_activate("win.export-midi");
    window_dialog("No Notes to Export");
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/window-export/solo", test_solo);
    window_test_add("/window-export/lower-to-fit", test_lower_to_fit);
    window_test_add("/window-export/kind-of-file", test_kind_of_file);
    window_test_add("/window-export/onto-the-recording", test_onto_the_recording);
    window_test_add("/window-export/onto-a-hard-link", test_onto_a_hard_link);
    window_test_add("/window-export/edit-during-the-export", test_edit_during_the_export);
    window_test_add("/window-export/picture-onto-the-recording", test_picture_onto_the_recording);
    window_test_add("/window-export/midi-without-notes", test_midi_without_notes);
    window_test_add("/window-export/midi", test_midi);
    return window_test_run();
}
