/* The spectrogram of a document's edited sound. It follows the project once that has come to rest,
 * and emits "changed" when there is something new to draw. */
#pragma once

#include "canvas/backdrop.h"
#include "document.h"

#define QV_TYPE_RESULT_PICTURE (qv_result_picture_get_type())
G_DECLARE_FINAL_TYPE(QvResultPicture, qv_result_picture, QV, RESULT_PICTURE, GObject)

QvResultPicture *qv_result_picture_new(QvDocument *document, const QvLook *look);
/* As qv_backdrop_look() gives it for the original. */
void qv_result_picture_set_look(QvResultPicture *self, const QvLook *look);

/* Fills pixels[height][width], and starts the rendering if it is due. Only the project as it is now
 * is in colour. Columns that are still to come are grey: the last result there, or `original`. */
void qv_result_picture_draw(QvResultPicture *self, const QvView *view, QvBackdrop *original,
                            guint32 *pixels);
/* How much was final in the last drawing, from 0 to 1; or −1 if it cannot be rendered. */
double qv_result_picture_progress(QvResultPicture *self, GError **error);
/* Of the project as it is now; NULL until its rendering has begun. */
QvBackdrop *qv_result_picture_backdrop(QvResultPicture *self);
