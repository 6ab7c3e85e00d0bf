/* The spectrogram of a document's edited sound. It follows the project once that has come to rest,
 * and emits "changed" when there is something new to draw. */
#pragma once

#include "canvas/backdrop.h"
#include "document.h"

#define QV_TYPE_RESULT_PICTURE (qv_result_picture_get_type())
G_DECLARE_FINAL_TYPE(QvResultPicture, qv_result_picture, QV, RESULT_PICTURE, GObject)

QvResultPicture *qv_result_picture_new(QvDocument *document, const QvLook *look);

/* What to draw for `view`. The last picture stays until the next is ready, so that nothing
 * flickers; before the first there is NULL. It renders only while this is being called. */
QvBackdrop *qv_result_picture_backdrop(QvResultPicture *self, const QvView *view);
/* Lets go of an outdated picture. */
void qv_result_picture_rest(QvResultPicture *self);
