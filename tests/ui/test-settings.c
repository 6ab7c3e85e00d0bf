#include "settings.h"
#include "support/fixtures.h"

#include <gtk/gtk.h>

static double value_of(const char *key)
{
    g_autoptr(GtkAdjustment) adjustment =
        g_object_ref_sink(gtk_adjustment_new(0, -1e3, 1e3, 1, 1, 0));
    qv_settings_bind(adjustment, "value", key);
    return gtk_adjustment_get_value(adjustment);
}

static void test_key_file_of_version_0_1(void)
{
    g_autofree char *folder = g_get_current_dir();
    g_autofree char *take = g_build_filename(folder, "a take.wav", NULL),
                    *uri = g_filename_to_uri(take, NULL, NULL);
    g_autofree char *text = g_strdup_printf("[qanvas]\nbrush-size=57.5\nbrush-hardness=900\nlight-"
                                            "style=1\nunknown=3\nrecent=%s;file:///gone.wav;\n",
                                            uri);
    g_setenv("XDG_CONFIG_HOME", folder, TRUE);
    g_assert_cmpint(g_mkdir_with_parents("qanvas", 0700), ==, 0);
    g_assert_true(g_file_set_contents("qanvas/settings.ini", text, -1, NULL));
    g_assert_true(g_file_set_contents(take, "", 0, NULL));

    g_autoptr(GApplication) application = g_application_new(NULL, G_APPLICATION_NON_UNIQUE);
    g_assert_cmpfloat(value_of("brush-size"), ==, 57.5);
    g_assert_cmpfloat(value_of("brush-hardness"), ==, 60); /* the default, for one out of range */
    g_autoptr(GSimpleAction) light = g_simple_action_new("light", NULL);
    g_simple_action_set_enabled(light, FALSE);
    qv_settings_bind(light, "enabled", "light-style");
    g_assert_true(g_action_get_enabled(G_ACTION(light)));
    g_auto(GStrv) recent = qv_settings_recent_files();
    g_assert_cmpstrv(recent, ((const char *[]){take, NULL}));
    g_assert_false(g_file_test("qanvas/settings.ini", G_FILE_TEST_EXISTS));
}

static void test_sound_device(void)
{
    int n_speakers;
    for (int run = 0; run < 2; run++) {
        g_autoptr(GApplication) application = g_application_new(NULL, G_APPLICATION_NON_UNIQUE);
        g_autofree char *name = qv_settings_sound_device(&n_speakers);
        g_assert_cmpstr(name, ==, run == 0 ? "" : "USB (hw:1,0)");
        g_assert_cmpint(n_speakers, ==, run == 0 ? 2 : 6);
        qv_settings_set_sound_device("USB (hw:1,0)", 6);
    }
}

int main(int argc, char **argv)
{
    g_setenv("GSETTINGS_BACKEND", "memory", TRUE);
    test_init(&argc, &argv);
    test_add("/settings/key-file-of-version-0.1", test_key_file_of_version_0_1);
    test_add("/settings/sound-device", test_sound_device);
    return g_test_run();
}
