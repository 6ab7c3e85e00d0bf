/* The marks that are selected in a document. It follows the project: a mark that has left its layer
 * is no longer selected. Emits "changed". */
#pragma once

#include "document.h"

#define QV_TYPE_SELECTION (qv_selection_get_type())
G_DECLARE_FINAL_TYPE(QvSelection, qv_selection, QV, SELECTION, GObject)

/* A mark never changes, so within its layer it is known by its address. */
typedef struct {
    guint layer_id;
    QvMark *mark;
} QvPlacedMark;

/* The document's own, which lives as long as it does. */
QvSelection *qv_selection_of(QvDocument *document);

const GArray *qv_selection_marks(QvSelection *self); /* QvPlacedMark */
/* Call it after the commit that puts the marks there. */
void qv_selection_set(QvSelection *self, const QvPlacedMark *marks, guint n_marks);

/* Around all of them. Returns FALSE if there are none. */
gboolean qv_selection_bounds(QvSelection *self, QvRange *time_s, QvRange *freq_hz);
