#include "document.h"
#include "io/demo.h"
#include "support/fixtures.h"

static QvProject *with_more(QvDocument *document, int n_marks, int n_points_each)
{
    QvProject *project = qv_document_copy(document);
    g_autoptr(QvMark) mark = qv_mark_new(n_points_each ? QV_MARK_STROKE : QV_MARK_ALL);
    for (int i = 0; i < n_points_each; i++)
        g_array_append_val(mark->points, ((QvPoint){1, 440}));
    QvLayer *layer = qv_project_insert_layer(project, 0, NULL);
    for (int i = 0; i < n_marks; i++)
        g_ptr_array_add(layer->marks, qv_mark_ref(mark));
    return project;
}

/* So many marks reach a limit exactly. */
static void check_limit(int n_marks, int n_points_each)
{
    g_autoptr(QvSource) source = qv_demo_new();
    g_autoptr(QvDocument) document = qv_document_new(source, qv_project_new(), NULL);
    g_autoptr(GString) told = g_string_new(NULL);
    g_signal_connect_swapped(document, "message", G_CALLBACK(g_string_append), told);
    g_assert_true(qv_document_commit(document, with_more(document, n_marks, n_points_each), 0));
    g_assert_cmpstr(told->str, ==, "");

    QvProject *too_large = with_more(document, 1, MIN(1, n_points_each));
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_project_save(too_large, "a.qanvas", &error));
    test_assert_error_has(error, "holds up to");
    g_assert_false(qv_document_commit(document, too_large, 0));
    g_assert_nonnull(strstr(told->str, "holds up to"));

    g_assert_true(qv_document_save(document, "a.qanvas", NULL));
    g_autoptr(QvProject) saved = qv_project_load("a.qanvas", NULL);
    g_assert_nonnull(saved);
    g_assert_cmpint(qv_project_layer(saved, 0)->marks->len, ==, n_marks);
}

static void test_edit_past_a_limit(void)
{
    check_limit(QV_MAX_MARKS, 0);
    check_limit(4, QV_MAX_POINTS / 4);
}

static void test_layer_past_the_limit(void)
{
    g_autoptr(QvSource) source = qv_demo_new();
    g_autoptr(QvDocument) document = qv_document_new(source, qv_project_new(), NULL);
    for (int n_layers = 2; n_layers <= QV_MAX_LAYERS; n_layers++)
        g_assert_true(qv_document_commit(document, with_more(document, 0, 0), 0));
    g_assert_false(qv_document_commit(document, with_more(document, 0, 0), 0));
    g_assert_cmpint(qv_project_n_layers(qv_document_project(document)), ==, QV_MAX_LAYERS);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/document/edit-past-a-limit", test_edit_past_a_limit);
    test_add("/document/layer-past-the-limit", test_layer_past_the_limit);
    return g_test_run();
}
