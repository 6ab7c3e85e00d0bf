/* The clicks and clipped peaks that a document's layers have found. They are searched for in the
 * background, which also makes their repairs ready for the player and for export. After an edit
 * the old ones stay until the new ones are there. Emits "changed". */
#pragma once

#include "document.h"
#include "edit/repair.h"

#define QV_TYPE_FINDS (qv_finds_get_type())
G_DECLARE_FINAL_TYPE(QvFinds, qv_finds, QV, FINDS, GObject)

/* The document's own, which lives as long as it does. */
QvFinds *qv_finds_of(QvDocument *document);
void qv_finds_stop(QvFinds *self); /* for good */

/* What is searched first: the playhead while it plays, and then the view. */
typedef struct {
    QvRange view_s;
    double playhead_s;
    gboolean is_playing;
} QvFindFocus;

void qv_finds_set_focus(QvFinds *self, QvFindFocus focus);

typedef struct {
    int64_t n_repaired, n_spared;
    double progress; /* 0 to 1 */
} QvFindCount;

QvFindCount qv_finds_count(QvFinds *self, guint layer_id);

/* One find; or, where only their number matters, all within a short time. */
typedef struct {
    guint layer_id;
    QvRange time_s;
    int n_repaired, n_spared;
} QvFindGroup;

/* Calls `visit` for those that meet `time_s`, in order. No group is longer than `blur_s`. */
void qv_finds_visit(QvFinds *self, guint layer_id, QvRange time_s, double blur_s,
                    void (*visit)(const QvFindGroup *group, gpointer data), gpointer data);
