#include "draft.h"

#include "canvas/off-thread.h"
#include "edit/project-file.h"

#include <fcntl.h>
#include <glib/gi18n.h>
#include <glib/gstdio.h>
#include <sys/file.h>

#define DELAY_MS 1500 /* from a change to its draft: the most work that a crash can take */

typedef struct {
    QvProject *project; /* NULL if there is none */
    char *origin;
} Snapshot;

/* One job at a time is under way, off the main thread, so the files change in the order asked. */
struct QvDraft {
    char *path, *note_path, *origin;
    QvDocument *document;
    guint timer;
    gboolean has_files; /* or will have, after the jobs so far */
    gboolean has_failed, is_busy;

    /* What is still to do, in this order. */
    gboolean must_remove;
    Snapshot next;
    gboolean must_free;

    /* The job's, while there is one. */
    int note; /* the locked descriptor, or −1 while there is no draft */
    Snapshot writing;
    gboolean is_written;
};

static void snapshot_clear(Snapshot *snapshot)
{
    g_clear_pointer(&snapshot->project, qv_project_free);
    g_clear_pointer(&snapshot->origin, g_free);
}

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
            newest->has_files = TRUE;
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

static void write_files(gpointer data)
{
    QvDraft *draft = data;
    g_autofree char *folder = drafts_folder();
    ssize_t length = (ssize_t)strlen(draft->writing.origin);
    draft->is_written = g_mkdir_with_parents(folder, 0700) == 0 && lock_note(draft) &&
                        pwrite(draft->note, draft->writing.origin, length, 0) == length &&
                        ftruncate(draft->note, length) == 0 &&
                        qv_project_save(draft->writing.project, draft->path, NULL);
    snapshot_clear(&draft->writing);
}

static void remove_files(gpointer data)
{
    QvDraft *draft = data;
    if (draft->note < 0)
        return;
    g_unlink(draft->path);
    g_unlink(draft->note_path);
    close(draft->note);
    draft->note = -1;
}

static void draft_free(QvDraft *draft)
{
    if (draft->note >= 0)
        close(draft->note);
    g_free(draft->path);
    g_free(draft->note_path);
    g_free(draft->origin);
    g_free(draft);
}

static void start_next_job(QvDraft *draft);

static void on_job_done(gpointer data)
{
    QvDraft *draft = data;
    draft->is_busy = FALSE;
    start_next_job(draft);
}

static void on_written(gpointer data)
{
    QvDraft *draft = data;
    if (!draft->is_written && !draft->has_failed && draft->document)
        g_signal_emit_by_name(draft->document, "message",
                              _("No draft could be written, so save your work often"));
    draft->has_failed = !draft->is_written;
    on_job_done(draft);
}

static void start_next_job(QvDraft *draft)
{
    if (draft->is_busy)
        return;
    draft->is_busy = draft->must_remove || draft->next.project;
    if (draft->must_remove) {
        draft->must_remove = FALSE;
        qv_run_off_thread(remove_files, on_job_done, draft);
    } else if (draft->next.project) {
        draft->writing = draft->next;
        draft->next = (Snapshot){0};
        qv_run_off_thread(write_files, on_written, draft);
    } else if (draft->must_free) {
        draft_free(draft);
    }
}

static void request_write(QvDraft *draft)
{
    const char *origin = qv_document_path(draft->document);
    snapshot_clear(&draft->next);
    draft->next =
        (Snapshot){qv_document_copy_to_save(draft->document), g_strdup(origin ? origin : "")};
    draft->has_files = TRUE;
}

static void request_removal(QvDraft *draft)
{
    g_clear_handle_id(&draft->timer, g_source_remove);
    snapshot_clear(&draft->next);
    draft->must_remove |= draft->has_files;
    draft->has_files = FALSE;
}

static gboolean on_timer(gpointer data)
{
    QvDraft *draft = data;
    draft->timer = 0;
    request_write(draft);
    start_next_job(draft);
    return G_SOURCE_REMOVE;
}

static void on_state_changed(QvDraft *draft)
{
    if (!qv_document_is_modified(draft->document)) {
        request_removal(draft);
        start_next_job(draft);
    } else if (!draft->timer) {
        draft->timer = g_timeout_add(DELAY_MS, on_timer, draft);
    }
}

void qv_draft_follow(QvDraft *draft, QvDocument *document)
{
    draft->document = g_object_ref(document);
    g_signal_connect_swapped(document, "state-changed", G_CALLBACK(on_state_changed), draft);
    on_state_changed(draft);
}

void qv_draft_discard(QvDraft *draft)
{
    request_removal(draft);
    qv_draft_release(draft);
}

void qv_draft_release(QvDraft *draft)
{
    if (draft->timer)
        request_write(draft);
    g_clear_handle_id(&draft->timer, g_source_remove);
    if (draft->document)
        g_signal_handlers_disconnect_by_data(draft->document, draft);
    g_clear_object(&draft->document);
    draft->must_free = TRUE;
    start_next_job(draft);
}
