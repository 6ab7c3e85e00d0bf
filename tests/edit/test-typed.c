/* Projects as people type and save them. */
#include "edit/project-file.h"
#include "support/fixtures.h"

#include <glib/gstdio.h>

#define PLAIN                                                                                      \
    "{\"qanvas\": 1,\r\n\"layers\": [{\"name\": \"Flöte 🎵\", \"gain_db\": -10, \"mute\": true}]}"

static void check(const char *bytes, size_t n_bytes)
{
    g_assert_true(g_file_set_contents("typed.txt", bytes, (gssize)n_bytes, NULL));
    g_autoptr(GError) error = NULL;
    g_autoptr(QvProject) project = qv_project_load("typed.txt", &error);
    g_assert_no_error(error);
    g_assert_true(qv_project_file_detect("typed.txt"));
    const QvLayer *layer = qv_project_layer(project, 0);
    g_assert_cmpstr(layer->name, ==, "Flöte 🎵");
    g_assert_true(layer->mix.gain_db == -10 && layer->mix.mute);
}

static void test_encodings(void)
{
    static const char *const ENCODINGS[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(ENCODINGS); i++) {
        gsize n_bytes = 0;
        g_autofree char *bytes = g_convert(i % 2 ? "\xef\xbb\xbf" PLAIN : PLAIN, -1,
                                           ENCODINGS[i / 2], "UTF-8", NULL, &n_bytes, NULL);
        check(bytes, n_bytes);
    }
}

static void test_habits(void)
{
    static const char *const TEXTS[] = {
        "// mine\n/* \" [ */ " PLAIN " # done",
        "```json\n" PLAIN "\n```\n\x1a",
        "{qanvas: 1.0, source: null, transform: {window: ' Hann'}, layers: [{name: 'Fl\\u00f6te "
        "\\ud83c\\udfb5', gain_db: -010, mute: "
        "True,},],}",
        ("{“qanvas”:\u00a0+1,\u200b„layers“: [{‘name’: “Flöte 🎵”, \"gain_db\": −.1E+2, "
         "\"mute\": TRUE}]}"),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++)
        check(TEXTS[i], strlen(TEXTS[i]));
}

static void test_mistakes(void)
{
    static const char *const CASES[][2] = {
        {"{\"qanvas\": 1\r\n  \"layers\": []}", "line 2, column 3: expected a comma or }"},
        {"{'ö': 1,\r'a' 2}", "line 2, column 5: expected a colon"},
        {"{'qanvas': 1, 'layers': [", "column 26: the file ends"},
        {"{'qanvas': 1, 'layers': [{'name': 'a}]}", "column 35: this text has no closing quote"},
        {"{'qanvas': 1, 'remainder': {'gain_db': -3,5}}", "decimals with a point"},
        {"{'qanvas': 1, 'remainder': {'gain_db': NaN}}", "“NaN” is not a number"},
        {"{'qanvas': 1, 'remainder': {'gain_db': 1e999}}", "too large"},
        {"{'qanvas': 1, 'remainder': {'gain_db': '-3 dB'}}", "without quotes"},
        {"{'qanvas': 1, 'layers': [], 'layers': []}", "column 29: the key “layers” is given twice"},
        {"{'qanvas': 1} {'qanvas': 1}", "expected the end of the file"},
        {"{'qanvas': 1, 'source': {'path': 'C:\\Music'}}", "backslash must be doubled"},
        {"{'qanvas': 1,\n'layers': [{'name': 'Fl\xf6te'}]}",
         "line 2, column 24: this is not UTF-8"},
        {"{'Qanvas': 1}", "Did you mean “qanvas”?"},
        {"{'qanvas': 1, 'layers': [{'gain': 1}]}", "Did you mean “gain_db”?"},
        {"{'qanvas': 1, 'layers': [{'color': '#ffffff'}]}", "Did you mean “colour”?"},
        {"{'qanvas': 1, 'layers': [{'keepFormants': true}]}", "Did you mean “keep_formants”?"},
        {"{'qanvas': 1, 'layers': [{'marks': [{'type': 'stroke', 'pionts': []}]}]}",
         "Did you mean “points”?"},
        {"{'qanvas': 1, 'layers': [{'marks': [{'type': 'Rectangle'}]}]}", "Did you mean “rect”?"},
        {"{'qanvas': 1, 'zebra': 1}", "Its keys are: qanvas, source"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(qv_project_parse(CASES[i][0], ".", &error));
        test_assert_error_has(error, CASES[i][1]);
    }
}

static void test_windows_path(void)
{
    g_mkdir("takes", 0777);
    test_write_json("takes/a.wav", "");
    g_autoptr(QvProject) project = test_project("'source': {'path': 'takes\\\\a.wav'}");
    g_assert_true(g_str_has_suffix(qv_project_source_path(project), "/takes/a.wav"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/typed/encodings", test_encodings);
    test_add("/typed/habits", test_habits);
    test_add("/typed/mistakes", test_mistakes);
    test_add("/typed/windows-path", test_windows_path);
    return g_test_run();
}
