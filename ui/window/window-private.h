/* Shared by window.c and the files of its commands. */
#pragma once

#include "draft.h"
#include "io/atomic-file.h"
#include "window/editor.h"
#include "window/export-job.h"
#include "window/window.h"

typedef void (*QvWindowStep)(QvWindow *self);

struct _QvWindow {
    AdwApplicationWindow parent;
    AdwWindowTitle *title;
    AdwToastOverlay *toasts;
    GtkStack *pages;
    AdwBin *editor_page, *banner;
    AdwStatusPage *loading_page;
    GtkProgressBar *loading_progress;
    guint loading_timer;
    GtkWidget *export_bar;
    GtkProgressBar *export_progress;
    GtkListBox *recent_list, *recent_menu;
    GtkPopover *recent_popover;

    QvEditor *editor; /* NULL on the start page */
    AdwToast *toast;  /* the last one shown */
    gint64 toast_us;  /* when that came */
    GtkFileChooserNative *chooser;
    void (*on_chosen)(QvWindow *self, const char *path);
    QvWindowStep after_saving;
    char *path_to_open; /* NULL for the demo */
    GCancellable *loading, *exporting;
    gboolean may_close;
    QvExportJob *job; /* being set up, or running while there is `exporting` */
    guint progress_timer;
    QvImageScale import_scale;
    gboolean import_negative;
    QvDraft *draft, *offered_draft;
    gboolean has_offered_draft;
};

QvDocument *qv_window_document(QvWindow *self); /* NULL on the start page */
void qv_window_set_editor(QvWindow *self, QvEditor *editor);
void qv_window_update(QvWindow *self);
void qv_window_close_for_good(QvWindow *self); /* without asking */

/* All take plain text. A toast passes; the others wait to be read. */
void qv_window_tell(QvWindow *self, const char *message);
void qv_window_inform(QvWindow *self, const char *heading, const char *body);
void qv_window_fail(QvWindow *self, const char *heading, const GError *error);

/* window-open.c */
void qv_window_choose_to_open(QvWindow *self);
void qv_window_open_path(QvWindow *self, const char *path);
void qv_window_open_demo(QvWindow *self);
void qv_window_cancel_open(QvWindow *self);
void qv_window_stop_loading(QvWindow *self); /* the same, without touching a widget */
void qv_window_list_recent(QvWindow *self, GtkListBox *list);

/* window-save.c */
void qv_window_choose_to_read(QvWindow *self, const char *title, const char *mime_type,
                              void (*on_chosen)(QvWindow *self, const char *path));
void qv_window_save(QvWindow *self);
void qv_window_save_as(QvWindow *self);
/* Goes on with `then` once the changes are saved or given up. */
void qv_window_guard_changes(QvWindow *self, QvWindowStep then);
/* Offers the document's name with `suffix` for its extension. */
void qv_window_choose_to_write(QvWindow *self, const char *title, const char *suffix,
                               void (*on_chosen)(QvWindow *self, const char *path));

/* window-export.c */
void qv_window_export(QvWindow *self);
void qv_window_cancel_export(QvWindow *self);
/* Takes a snapshot of the document for `work`. Set the job up, then start it with a path. */
QvExportJob *qv_window_new_job(QvWindow *self, QvExportWork work);
void qv_window_start_job(QvWindow *self, const char *path);
void qv_window_drop_job(QvWindow *self);

/* window-midi.c */
void qv_window_export_midi(QvWindow *self);

/* window-pictures.c */
void qv_window_export_spectrogram(QvWindow *self);
void qv_window_export_mask(QvWindow *self);
void qv_window_import_mask(QvWindow *self);
