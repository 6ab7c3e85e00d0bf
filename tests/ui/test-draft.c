/* Each case is the life of an application: it ends when nothing holds it, as after the last window
 * has closed. */
#include "draft.h"
#include "edit/project-file.h"
#include "io/demo.h"
#include "support/fixtures.h"

#include <gio/gio.h>

#define N_MARKS 20000 /* so that writing them is still under way when the next thing happens */

static void live(void (*work)(void))
{
    g_autoptr(GApplication) application = g_application_new(NULL, G_APPLICATION_NON_UNIQUE);
    g_application_set_default(application);
    g_signal_connect(application, "activate", work, NULL);
    g_assert_cmpint(g_application_run(application, 0, NULL), ==, 0);
}

static void add_layer(QvDocument *document)
{
    QvProject *project = qv_document_copy(document);
    QvLayer *layer = qv_project_insert_layer(project, 0, NULL);
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_ALL);
    for (int i = 0; i < N_MARKS; i++)
        g_ptr_array_add(layer->marks, qv_mark_ref(mark));
    g_assert_true(qv_document_commit(document, project, 0));
}

static QvDocument *new_document(void)
{
    g_autoptr(QvSource) source = qv_demo_new();
    return qv_document_new(source, qv_project_new(), "song.qanvas");
}

/* Returns as soon as the first write has begun. */
static QvDraft *start_writing(QvDocument *document)
{
    QvDraft *draft = qv_draft_new();
    qv_draft_follow(draft, document);
    add_layer(document);
    while (!g_file_test("qanvas/drafts", G_FILE_TEST_EXISTS)) {
        g_main_context_iteration(NULL, FALSE);
        g_usleep(200);
    }
    return draft;
}

static void discard_while_writing(void)
{
    g_autoptr(QvDocument) document = new_document();
    qv_draft_discard(start_writing(document));
}

static void test_discard_leaves_nothing(void)
{
    live(discard_while_writing);
    g_autoptr(GDir) folder = g_dir_open("qanvas/drafts", 0, NULL);
    g_assert_null(g_dir_read_name(folder));
}

static void undo_edit_and_release_while_writing(void)
{
    g_autoptr(QvDocument) document = new_document();
    QvDraft *draft = start_writing(document);
    qv_document_undo(document); /* to what is saved, so the draft is to go */
    add_layer(document);
    add_layer(document);
    qv_draft_release(draft);
}

static void test_last_change_is_kept(void)
{
    live(undo_edit_and_release_while_writing);
    QvDraft *draft = qv_draft_find_abandoned();
    g_assert_nonnull(draft);
    g_assert_cmpstr(qv_draft_origin(draft), ==, "song.qanvas");
    g_autoptr(QvProject) project = qv_project_load(qv_draft_path(draft), NULL);
    g_assert_cmpint(qv_project_n_layers(project), ==, 3);
    qv_draft_release(draft);
}

int main(int argc, char **argv)
{
    g_setenv("XDG_STATE_HOME", ".", TRUE);
    test_init(&argc, &argv);
    test_add("/draft/discard-leaves-nothing", test_discard_leaves_nothing);
    test_add("/draft/last-change-is-kept", test_last_change_is_kept);
    return g_test_run();
}
