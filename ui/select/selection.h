/* The marks that are selected in a document. It follows the project: a mark that is changed in its
 * place stays selected, and one that has left its layer, or is hidden or locked, does not.
 * Emits "changed". */
#pragma once

#include "document.h"
#include "edit/reshape.h"

#define QV_TYPE_SELECTION (qv_selection_get_type())
G_DECLARE_FINAL_TYPE(QvSelection, qv_selection, QV, SELECTION, GObject)

/* A mark never changes, so within its layer it is known by its address. */
typedef struct {
    guint layer_id;
    QvMark *mark;
} QvPlacedMark;

GArray *qv_placed_marks_new(void); /* it holds no references */

/* Are they one mark, or partials of one picked note? */
static inline gboolean qv_placed_marks_grouped(QvPlacedMark a, QvPlacedMark b)
{
    return a.layer_id == b.layer_id &&
           (a.mark == b.mark || (a.mark->group != 0 && a.mark->group == b.mark->group));
}

static inline gboolean qv_layer_is_selectable(const QvLayer *layer)
{
    return !layer->hidden && !layer->locked;
}

/* The document's own, which lives as long as it does. */
QvSelection *qv_selection_of(QvDocument *document);

const GArray *qv_selection_marks(QvSelection *self); /* QvPlacedMark */
gboolean qv_selection_has(QvSelection *self, QvPlacedMark placed);
/* Call it after the commit that puts the marks there. A mark given twice counts once. */
void qv_selection_set(QvSelection *self, const QvPlacedMark *marks, guint n_marks);

/* Around all of them. Returns FALSE if there are none. */
gboolean qv_selection_bounds(QvSelection *self, QvRange *time_s, QvRange *freq_hz);
/* A mark's qv_mark_box(), or the place where a note is heard. */
QvBox qv_selection_box_of(const QvMark *mark);
const QvBox *qv_selection_boxes(QvSelection *self); /* that of each */
/* Around the boxes of those that can be moved. */
QvBox qv_selection_box(QvSelection *self);
/* Is it the partials of one picked note, which a stretch in pitch would pull off their places? */
gboolean qv_selection_is_note(QvSelection *self);
