/* A project that loads must also give weights from 0 to 1, and wounds that can be cut into pieces.
 */
#include "edit/mask.h"
#include "edit/project-file.h"
#include "fuzz/fuzz.h"
#include "heal/wounds.h"

#define N_COLUMNS 40

static void draw(const QvLayer *layer)
{
    static const double HZ[] = {0, 100, 440, 1047, 22050};
    g_autoptr(QvMask) mask =
        qv_mask_new(layer->marks, &(QvMaskExtent){3, {32.7, 20000}}, QV_EVERYTHING);
    float weights[N_COLUMNS], scratch[N_COLUMNS];
    for (size_t i = 0; i < G_N_ELEMENTS(HZ); i++) {
        QvFill fill =
            qv_mask_row(mask, &(QvMaskRow){HZ[i], -0.5, 0.1, N_COLUMNS}, weights, scratch);
        for (int n = 0; n < (fill == QV_FILL_VARYING ? N_COLUMNS : fill == QV_FILL_CONSTANT); n++)
            g_assert_true(weights[n] > -0.001 && weights[n] < 1.001);
    }
    g_autoptr(GArray) wounds = qv_wounds_find(layer, 44100);
    g_array_unref(qv_wounds_pieces(wounds, 44100, 200000, (QvFrames){0, 200000}));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t n_bytes)
{
    FuzzFile file = fuzz_file(bytes, n_bytes);
    g_autoptr(GError) error = NULL;
    g_autoptr(QvProject) project = qv_project_load(file.path, &error);
    g_assert_true(project ? !error : g_utf8_validate(error->message, -1, NULL));
    for (int l = 0; project && l < qv_project_n_layers(project); l++)
        draw(qv_project_layer(project, l));
    close(file.fd);
    return 0;
}
