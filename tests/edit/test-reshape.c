/* A mark that is moved or stretched has the old weights at the new places. */
#include "edit/mask.h"
#include "edit/reshape.h"
#include "support/fixtures.h"

#define N_COLUMNS 200

static void read_row(QvMark *mark, QvMaskRow row, float *weights)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_new();
    g_ptr_array_add(marks, mark);
    g_autoptr(QvMask) mask = qv_mask_new(marks, &(QvMaskExtent){100, {10, 1e5}}, QV_EVERYTHING);
    float scratch[N_COLUMNS];
    QvFill fill = qv_mask_row(mask, &row, weights, scratch);
    for (int n = 0; fill != QV_FILL_VARYING && n < N_COLUMNS; n++)
        weights[n] = fill == QV_FILL_ZERO ? 0 : weights[0];
}

static QvMark *new_mark(QvMarkType type)
{
    static const QvPoint POINTS[] = {{1.2, 220}, {1.8, 250}, {1.5, 380}};
    QvMark *mark = qv_mark_new(type);
    if (type == QV_MARK_STROKE || type == QV_MARK_POLYGON) {
        g_array_append_vals(mark->points, POINTS, G_N_ELEMENTS(POINTS));
        return mark;
    }
    mark->time_s = (QvRange){1.2, 1.8};
    mark->freq_hz = (QvRange){220, 380};
    if (type == QV_MARK_IMAGE) {
        mark->image = g_malloc0(sizeof(QvGreyImage) + 4 * sizeof(guint16));
        mark->image->width = mark->image->height = 2;
        mark->image->pixels[0] = mark->image->pixels[3] = G_MAXUINT16;
    }
    return mark;
}

/* Seconds t go to 3t + 2, and 200 Hz times r to 1000 Hz times r². */
static void test_weights_follow(void)
{
    QvReshape reshape =
        qv_reshape_between((QvBox){{1, 2}, {200, 400}}, (QvBox){{5, 8}, {1000, 4000}});
    for (QvMarkType type = QV_MARK_RECT; type <= QV_MARK_IMAGE; type++) {
        g_autoptr(QvMark) mark = new_mark(type);
        g_autoptr(QvMark) moved = qv_mark_reshaped(mark, &reshape);
        double sum = 0;
        for (int step = 0; step < 20; step++) {
            double ratio = 1.01 + step / 20.0;
            float was[N_COLUMNS], is[N_COLUMNS];
            read_row(mark, (QvMaskRow){200 * ratio, 1, 0.005, N_COLUMNS}, was);
            read_row(moved, (QvMaskRow){1000 * ratio * ratio, 5, 0.015, N_COLUMNS}, is);
            for (int n = 0; n < N_COLUMNS; n++) {
                g_assert_cmpfloat_with_epsilon(is[n], was[n], 1e-3);
                sum += is[n];
            }
        }
        g_assert_cmpfloat(sum, >, 100);
    }
}

static void test_open_sides_stay(void)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_RECT);
    mark->freq_hz = (QvRange){0, 100};
    QvBox to = qv_mark_box(mark);
    to.freq_hz.high = 400;
    QvReshape reshape = qv_reshape_between(qv_mark_box(mark), to);
    g_autoptr(QvMark) moved = qv_mark_reshaped(mark, &reshape);
    g_assert_true(moved->freq_hz.low == 0 && isinf(moved->time_s.low) && isinf(moved->time_s.high));
    g_assert_cmpfloat_with_epsilon(moved->freq_hz.high, 400, 1e-9);
}

static void test_image_outlives_its_mark(void)
{
    QvMark *mark = new_mark(QV_MARK_IMAGE), *copy = qv_mark_copy(mark);
    g_autoptr(QvMark) last = qv_mark_copy(copy);
    g_assert_true(last->image == mark->image);
    qv_mark_unref(mark);
    qv_mark_unref(copy);
    g_assert_cmpuint(last->image->pixels[3], ==, G_MAXUINT16);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/reshape/weights-follow", test_weights_follow);
    test_add("/reshape/open-sides-stay", test_open_sides_stay);
    test_add("/reshape/image-outlives-its-mark", test_image_outlives_its_mark);
    return g_test_run();
}
