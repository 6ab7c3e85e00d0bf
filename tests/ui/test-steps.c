/* The history's names, and jumps across it. */
#include "document.h"
#include "io/demo.h"
#include "support/fixtures.h"

#include <gtk/gtk.h>

static QvDocument *new_document(void)
{
    g_autoptr(QvSource) source = qv_demo_new();
    return qv_document_new(source, qv_project_new(), NULL);
}

/* Commits `*project`, and leaves a fresh copy there. */
static void check_name(QvDocument *document, QvProject **project, const char *name)
{
    g_assert_true(qv_document_commit(document, *project, 0));
    GtkStringList *steps = GTK_STRING_LIST(qv_document_steps(document));
    g_assert_cmpstr(gtk_string_list_get_string(steps, qv_document_step(document)), ==, name);
    *project = qv_document_copy(document);
}

static void add_box(QvLayer *layer, QvRange time_s)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_RECT);
    mark->time_s = time_s;
    mark->freq_hz = (QvRange){100, 200};
    qv_layer_add_mark(layer, mark);
}

static void test_names(void)
{
    g_autoptr(QvDocument) document = new_document();
    g_autoptr(QvProject) project = qv_document_copy(document);
    add_box(qv_project_layer(project, 0), (QvRange){1, 2});
    check_name(document, &project, "Box on Layer 1");
    qv_layer_clear(qv_project_layer(project, 0));
    add_box(qv_project_layer(project, 0), (QvRange){1.1, 2.1});
    check_name(document, &project, "Move 1 mark on Layer 1");
    qv_layer_clear(qv_project_layer(project, 0));
    add_box(qv_project_layer(project, 0), (QvRange){1.1, 3});
    check_name(document, &project, "Resize 1 mark on Layer 1");
    qv_project_layer(project, 0)->mix.gain_db = -6;
    check_name(document, &project, "Gain −6 dB on Layer 1");
    qv_project_layer(project, 0)->semitones = 2.5;
    check_name(document, &project, "Pitch +2.5 st on Layer 1");
    qv_project_insert_layer(project, 0, "<b>%s");
    check_name(document, &project, "Add layer “<b>%s”");
    qv_layer_add_mark(qv_project_layer(project, 0), qv_project_layer(project, 1)->marks->pdata[0]);
    qv_layer_clear(qv_project_layer(project, 1));
    check_name(document, &project, "Send 1 mark to <b>%s");
    qv_project_move_layer(project, 0, 1);
    check_name(document, &project, "Reorder the layers");
    qv_layer_clear(qv_project_layer(project, 1));
    check_name(document, &project, "Discard 1 mark");
    qv_project_remove_layer(project, 0);
    check_name(document, &project, "Remove layer “Layer 1”");
    project->remainder.mute = TRUE;
    check_name(document, &project, "Mute Remainder");
    qv_project_split(project, QV_EVERYTHING);
    check_name(document, &project, "Split into tonal and transient");
    project->transform.scale = QV_SCALE_ERB;
    check_name(document, &project, "Transform settings");
}

/* Some marks of the layer give way to some new ones. */
static void splice_at_random(QvLayer *layer)
{
    g_autoptr(GPtrArray) old = g_ptr_array_ref(layer->marks);
    int n_old = (int)old->len, place = g_test_rand_int_range(0, n_old + 1);
    int end = place + g_test_rand_int_range(0, 3);
    qv_layer_clear(layer);
    for (int i = 0; i < place; i++)
        qv_layer_add_mark(layer, old->pdata[i]);
    for (int n_new = g_test_rand_int_range(0, 4); n_new > 0; n_new--)
        add_box(layer, (QvRange){0, 1});
    for (int i = end; i < n_old; i++)
        qv_layer_add_mark(layer, old->pdata[i]);
}

static void edit_at_random(QvProject *project)
{
    int n_layers = qv_project_n_layers(project), layer = g_test_rand_int_range(0, n_layers);
    int kind = g_test_rand_int_range(0, 12);
    if (kind == 0)
        qv_project_duplicate_layer(project, layer);
    else if (kind == 1 && n_layers > 1)
        qv_project_remove_layer(project, layer);
    else if (kind == 2)
        qv_project_move_layer(project, layer, 0);
    else
        splice_at_random(qv_project_layer(project, layer));
}

/* Its layers and marks, by address. */
static char *describe(const QvProject *project)
{
    GString *text = g_string_new(NULL);
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        g_string_append_printf(text, "\n%u:", layer->id);
        for (guint i = 0; i < layer->marks->len; i++)
            g_string_append_printf(text, " %p", layer->marks->pdata[i]);
    }
    return g_string_free(text, FALSE);
}

/* Each jump reaches the state that was there, and changes no snapshot from before it. */
static void test_jumps(void)
{
    enum {
        N_STEPS = 300
    };
    g_autoptr(QvDocument) document = new_document();
    g_autoptr(GPtrArray) states = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(states, describe(qv_document_project(document)));
    for (int i = 0; i < N_STEPS; i++) {
        QvProject *project = qv_document_copy(document);
        edit_at_random(project);
        g_ptr_array_add(states, describe(project));
        qv_document_commit(document, project, 0);
    }
    for (int i = 0; i < N_STEPS; i++) {
        g_autoptr(QvProject) snapshot = qv_document_copy(document);
        int from = qv_document_step(document), to = g_test_rand_int_range(0, N_STEPS + 1);
        qv_document_go_to_step(document, to);
        g_autofree char *reached = describe(qv_document_project(document));
        g_autofree char *left = describe(snapshot);
        g_assert_cmpstr(reached, ==, states->pdata[to]);
        g_assert_cmpstr(left, ==, states->pdata[from]);
        g_assert_cmpint(qv_document_is_modified(document), ==, to != 0);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_add("/steps/names", test_names);
    test_add("/steps/jumps", test_jumps);
    return g_test_run();
}
