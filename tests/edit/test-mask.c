#include "edit/mask-image.h"
#include "edit/mask.h"
#include "support/fixtures.h"

#include <png.h>

#define N_COLUMNS 100

/* Column n's cell is n/10 … (n + 1)/10 s, in a recording of `duration_s`. */
static void read_row(const QvProject *project, double hz, double duration_s,
                     float weights[N_COLUMNS])
{
    QvMaskExtent extent = {duration_s, {100, 10000}};
    g_autoptr(QvMask) mask =
        qv_mask_new(qv_project_layer(project, 0)->marks, &extent, (QvRange){0, 10});
    float scratch[N_COLUMNS];
    QvFill fill = qv_mask_row(mask, &(QvMaskRow){hz, 0.05, 0.1, N_COLUMNS}, weights, scratch);
    for (int n = 0; fill != QV_FILL_VARYING && n < N_COLUMNS; n++)
        weights[n] = fill == QV_FILL_ZERO ? 0 : weights[0];
}

static void test_weights(void)
{
    static const struct {
        const char *marks;
        double hz;
        int column;
        double wanted;
    } CASES[] = {
        {"{'type': 'all'}", 0, 5, 1},
        {"{'type': 'all', 'strength': 0.25}, {'type': 'all', 'mode': 'invert'}", 500, 1, 0.75},
        {"{'type': 'rect', 'freq_hz': [1, 2]}, {'type': 'all', 'mode': 'invert'}", 500, 1, 1},
        {"{'type': 'rect', 'time_s': [2.05, 6], 'feather_s': 0.6}", 500, 18, 0.25},
        {"{'type': 'rect', 'freq_hz': [400, 4000], 'feather_semitones': 36}", 200, 18, 0.25},
        {"{'type': 'polygon', 'points': [[2.05, 100], [7, 100], [7, 900], [2.05, 900]], "
         "'feather_s': 0.6}",
         300, 17, 0.25},
        {"{'type': 'polygon', 'points': [[2.05, 100], [7, 100], [7, 900], [2.05, 900]], "
         "'feather_s': 0.6}",
         300, 23, 0.75},
        {"{'type': 'stroke', 'points': [[1.05, 440], [5.05, 440]], 'pressures': [0, 1]}", 440, 20,
         0.25},
        {"{'type': 'image', 'path': 'mask.png', 'scale': 'linear', 'negative': true}", 5000, 70,
         0.2},
        {"{'type': 'rect', 'time_s': [2, 1.03]}", 500, 10, 0.7},
        {"{'type': 'rect', 'freq_hz': [400, 600]}", 601, 10, 0},
        {"{'type': 'rect', 'freq_hz': [400, 420], 'harmonics': 3}", 1230, 10, 1},
        {"{'type': 'rect', 'freq_hz': [400, 420], 'harmonics': 3}", 1000, 10, 0},
        {"{'type': 'rect', 'time_s': [7, 8]}", 500, 95, 1}, /* held past the end */
        {"{'type': 'all', 'strength': 0.5}, {'type': 'all', 'strength': 0.5}", 500, 1, 0.75},
        {"{'type': 'all'}, {'type': 'all', 'mode': 'erase', 'strength': 0.25}", 500, 1, 0.75},
        {"{'type': 'all'}, {'type': 'rect', 'time_s': [20, 30], 'mode': 'intersect', 'strength': "
         "0.9}",
         500, 1, 0.1},
        {"{'type': 'polygon', 'points': [[1, 100], [3.1, 100], [1, 400]]}", 200, 20, 0.5},
        {"{'type': 'polygon', 'points': [[1, 100], [3.1, 100], [1, 400]]}", 200, 21, 0},
        {"{'type': 'stroke', 'points': [[2.05, 440]], 'radius_s': 1, 'hardness': 0}", 440, 25, 0.5},
        {"{'type': 'stroke', 'points': [[1, 440], [5, 440], [1, 440]], 'strength': 0.5}", 440, 30,
         0.5},
        {"{'type': 'image', 'path': 'mask.png'}", 5000, 10, 1},
        {"{'type': 'image', 'path': 'mask.png'}", 5000, 70, 0.1},
        {"{'type': 'image', 'path': 'mask.png'}", 200, 10, 0},
        {"{'type': 'image', 'path': 'mask.png', 'scale': 'linear', 'time_s': [0, 2], 'freq_hz': "
         "[100, 400]}",
         300, 15, 0.8},
    };
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = 2, .height = 2, .format = PNG_FORMAT_GRAY};
    g_assert_true(
        png_image_write_to_file(&image, "mask.png", 0, (guint8[]){255, 204, 0, 0}, 0, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(QvProject) project = test_project("'layers': [{'marks': [%s]}]", CASES[i].marks);
        float weights[N_COLUMNS];
        read_row(project, CASES[i].hz, 8, weights);
        g_test_message("%s", CASES[i].marks);
        g_assert_cmpfloat_with_epsilon(weights[CASES[i].column], CASES[i].wanted,
                                       CASES[i].wanted ? 1e-5 : 1e-30);
    }
}

/* Against the nearest of many dabs along the line. */
static void test_random_strokes(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 40; trial++) {
        double s[2], octave[2];
        for (int p = 0; p < 2; p++) {
            s[p] = g_rand_double_range(random, 1, 9);
            octave[p] = g_rand_double_range(random, -0.4, 0.4);
        }
        g_autoptr(QvProject) project =
            test_project("'layers': [{'marks': [{'type': 'stroke', 'points': [[%f, %f], [%f, %f]], "
                         "'radius_s': 2, 'radius_semitones': 6, 'hardness': 0.2}]}]",
                         s[0], 1000 * exp2(octave[0]), s[1], 1000 * exp2(octave[1]));
        float weights[N_COLUMNS];
        read_row(project, 1000, 20, weights);
        for (int n = 1; n < N_COLUMNS; n++) {
            double distance = 1;
            for (int i = 0; i <= 1000; i++)
                distance =
                    MIN(distance, hypot((s[0] + i * (s[1] - s[0]) / 1000 - (n + 0.5) / 10) / 2,
                                        (octave[0] + i * (octave[1] - octave[0]) / 1000) * 2));
            g_assert_cmpfloat_with_epsilon(
                weights[n], 0.5 + 0.5 * cos(G_PI * MAX(0, distance - 0.2) / 0.8), 0.005);
        }
    }
}

static void test_kinds_of_png(void)
{
    static const guint8 RGBA[] = {204, 204, 204, 255}, HALF_CLEAR[] = {255, 204}, INDEX[] = {0};
    static const guint16 DEEP[] = {52428, 52428, 52428, 65535};
    static const struct {
        png_uint_32 format;
        const void *pixel;
    } CASES[] = {{PNG_FORMAT_GRAY, RGBA},
                 {PNG_FORMAT_GA, HALF_CLEAR},
                 {PNG_FORMAT_RGB, RGBA},
                 {PNG_FORMAT_RGBA, RGBA},
                 {PNG_FORMAT_RGB_COLORMAP, INDEX},
                 {PNG_FORMAT_LINEAR_Y, DEEP},
                 {PNG_FORMAT_LINEAR_RGB_ALPHA, DEEP}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        png_image png = {.version = PNG_IMAGE_VERSION,
                         .width = 1,
                         .height = 1,
                         .format = CASES[i].format,
                         .colormap_entries = 1};
        g_assert_true(png_image_write_to_file(&png, "a.png", 0, CASES[i].pixel, 0, RGBA));
        g_autofree QvGreyImage *image = qv_grey_image_load("a.png", NULL);
        g_assert_cmpuint(image->pixels[0], ==, 52428);
    }
}

static void test_export_then_import(void)
{
    int64_t n = 4 * TEST_RATE;
    g_autofree double *signal = test_noise(n, 1);
    g_autoptr(QvSource) source = test_source(signal, n);
    g_autoptr(QvProject) project =
        test_project("'layers': [{'solo': true, 'marks': [{'type': 'rect', 'time_s': [0.3123, "
                     "1.0771], 'strength': 0.6},"
                     "{'type': 'stroke', 'points': [[1, 300], [3, 9000]], 'radius_s': 0.2, "
                     "'radius_semitones': 3},"
                     "{'type': 'polygon', 'points': [[2, 100], [3.9, 300], [3.5, 4000]]}]}]");
    g_autofree double *wanted = test_render(source, project, NULL);
    QvView view;
    g_assert_true(qv_mask_image_view(source, &project->transform, &view, NULL));
    for (QvImageScale scale = QV_SCALE_DB; scale <= QV_SCALE_LINEAR; scale++) {
        g_assert_true(
            qv_mask_image_save(qv_project_layer(project, 0), &view, scale, "mask.png", NULL));
        g_autoptr(QvMark) mark = qv_mask_image_load("mask.png", &view, NULL);
        mark->scale = scale;
        g_autoptr(QvProject) imported = qv_project_copy(project);
        qv_layer_clear(qv_project_layer(imported, 0));
        qv_layer_add_mark(qv_project_layer(imported, 0), mark);
        g_autofree double *got = test_render(source, imported, NULL);
        g_test_message("%.1f dB", test_snr_db(wanted, got, n));
        g_assert_cmpfloat(test_snr_db(wanted, got, n), >=, 40);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/mask/weights", test_weights);
    test_add("/mask/random-strokes", test_random_strokes);
    test_add("/mask/kinds-of-png", test_kinds_of_png);
    test_add("/mask/export-then-import", test_export_then_import);
    return g_test_run();
}
