#include "draft.h"

#include "edit/project-file.h"

#include <fcntl.h>
#include <glib/gi18n.h>
#include <glib/gstdio.h>
#include <sys/file.h>

#define DELAY_MS 1500

struct QvDraft {
    char *path, *note_path, *origin;
    int note; /* the locked descriptor, or −1 while there is no draft */
    QvDocument *document;
    guint timer;
    gboolean has_failed;
};

static char *drafts_folder(void)
{
    return g_build_filename(g_get_user_state_dir(), "qanvas", "drafts", NULL);
}

static QvDraft *draft_named(const char *name)
{
    g_autofree char *folder = drafts_folder();
    QvDraft *draft = g_new0(QvDraft, 1);
    draft->path = g_build_filename(folder, name, NULL);
    draft->note_path = g_strconcat(draft->path, ".origin", NULL);
    draft->note = -1;
    return draft;
}

static gboolean lock_note(QvDraft *draft)
{
    if (draft->note < 0)
        draft->note = g_open(draft->note_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    return draft->note >= 0 && flock(draft->note, LOCK_EX | LOCK_NB) == 0;
}

QvDraft *qv_draft_new(void)
{
    g_autofree char *name =
        g_strdup_printf("%" G_GINT64_FORMAT "-%d.qanvas", g_get_real_time(), getpid());
    return draft_named(name);
}

QvDraft *qv_draft_find_abandoned(void)
{
    g_autofree char *folder = drafts_folder();
    g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);
    QvDraft *newest = NULL;
    for (const char *name; files && (name = g_dir_read_name(files));) {
        QvDraft *draft = draft_named(name);
        if (g_str_has_suffix(name, ".qanvas") &&
            (!newest || strcmp(draft->path, newest->path) > 0) && lock_note(draft)) {
            g_clear_pointer(&newest, qv_draft_release);
            newest = draft;
        } else {
            qv_draft_release(draft);
        }
    }
    if (newest)
        g_file_get_contents(newest->note_path, &newest->origin, NULL, NULL);
    return newest;
}

const char *qv_draft_path(const QvDraft *draft)
{
    return draft->path;
}

const char *qv_draft_origin(const QvDraft *draft)
{
    return draft->origin && *draft->origin ? draft->origin : NULL;
}

static gboolean write_draft(gpointer data)
{
    QvDraft *draft = data;
    g_autofree char *folder = drafts_folder();
    g_autoptr(QvProject) project = qv_document_copy_to_save(draft->document);
    const char *origin = qv_document_path(draft->document) ? qv_document_path(draft->document) : "";
    ssize_t length = (ssize_t)strlen(origin);
    gboolean ok = g_mkdir_with_parents(folder, 0700) == 0 && lock_note(draft) &&
                  pwrite(draft->note, origin, length, 0) == length &&
                  ftruncate(draft->note, length) == 0 &&
                  qv_project_save(project, draft->path, NULL);
    if (!ok && !draft->has_failed)
        g_signal_emit_by_name(draft->document, "message",
                              _("No draft could be written, so save your work often"));
    draft->has_failed = !ok;
    draft->timer = 0;
    return G_SOURCE_REMOVE;
}

static void remove_files(QvDraft *draft)
{
    g_clear_handle_id(&draft->timer, g_source_remove);
    if (draft->note < 0)
        return;
    g_unlink(draft->path);
    g_unlink(draft->note_path);
    close(draft->note);
    draft->note = -1;
}

static void on_state_changed(QvDraft *draft)
{
    if (!qv_document_is_modified(draft->document))
        remove_files(draft);
    else if (!draft->timer)
        draft->timer = g_timeout_add(DELAY_MS, write_draft, draft);
}

void qv_draft_follow(QvDraft *draft, QvDocument *document)
{
    draft->document = g_object_ref(document);
    g_signal_connect_swapped(document, "state-changed", G_CALLBACK(on_state_changed), draft);
    on_state_changed(draft);
}

void qv_draft_discard(QvDraft *draft)
{
    remove_files(draft);
    qv_draft_release(draft);
}

void qv_draft_release(QvDraft *draft)
{
    g_clear_handle_id(&draft->timer, g_source_remove);
    if (draft->document)
        g_signal_handlers_disconnect_by_data(draft->document, draft);
    g_clear_object(&draft->document);
    if (draft->note >= 0)
        close(draft->note);
    g_free(draft->path);
    g_free(draft->note_path);
    g_free(draft->origin);
    g_free(draft);
}
