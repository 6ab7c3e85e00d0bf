#include "support/signals.h"
#include "window/harness.h"

#include <stdio.h>

#define N_COPIES 4000 /* of a few seconds: far more than is decoded before the test cancels */

static void write_long_mp3(const char *path)
{
    g_autofree double *silence = g_new0(double, 4 * TEST_RATE);
    SF_INFO info = {.samplerate = TEST_RATE,
                    .channels = 1,
                    .format = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III};
    SNDFILE *part = sf_open(path, SFM_WRITE, &info);
    sf_writef_double(part, silence, 4 * TEST_RATE);
    sf_close(part);
    g_autofree char *bytes = NULL;
    size_t n_bytes = 0;
    g_assert_true(g_file_get_contents(path, &bytes, &n_bytes, NULL));
    FILE *file = fopen(path, "abe");
    g_assert_nonnull(file);
    for (int i = 1; i < N_COPIES; i++)
        g_assert_cmpuint(fwrite(bytes, 1, n_bytes, file), ==, n_bytes);
    fclose(file);
}

static void test_progress_and_cancel(void)
{
    write_long_mp3("long <&>.mp3");
    window_start("long <&>.mp3");
    GtkProgressBar *bar = GTK_PROGRESS_BAR(window_find("loading_progress"));
    WAIT_UNTIL(gtk_progress_bar_get_fraction(bar) > 0 && window_shows("long <&>.mp3"));
    window_click("Cancel");
    window_find("Try the Demo");
    g_assert_false(window_shows("Could Not Open"));
}

int main(int argc, char **argv)
{
    window_test_init(&argc, &argv);
    window_test_add("/opening/progress-and-cancel", test_progress_and_cancel);
    return window_test_run();
}
