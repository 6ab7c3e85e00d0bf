/* The spectrogram as pixels, for the main thread. Emits "changed" as more of it becomes ready. */
#pragma once

#include "picture/colour-map.h"
#include "picture/picture.h"

#include <glib-object.h>

#define QV_TYPE_BACKDROP (qv_backdrop_get_type())
G_DECLARE_FINAL_TYPE(QvBackdrop, qv_backdrop, QV, BACKDROP, GObject)

typedef struct {
    QvColourScale scale;
    double tilt_db; /* added for each octave above 1 kHz */
    int channel;    /* −1 for all, mixed */
} QvLook;

QvBackdrop *qv_backdrop_new(QvSource *source, const QvLook *look,
                            const QvTransformSettings *settings, GError **error);
/* These two change what it shows and keep its pixel buffers, since fresh ones take a frame's time
 * to touch. It gets the look and the transform of `model`. */
void qv_backdrop_show_like(QvBackdrop *self, QvSource *source, QvBackdrop *model);
void qv_backdrop_clear(QvBackdrop *self);
QvPicture *qv_backdrop_picture(QvBackdrop *self); /* NULL once it is cleared */

/* pixels[height][width], which last until the next call. `complete` says whether they are final. */
const guint32 *qv_backdrop_pixels(QvBackdrop *self, const QvView *view, gboolean *complete);
/* As qv_picture_progress(), of the last pixels. */
double qv_backdrop_progress(QvBackdrop *self, gboolean *is_made, GError **error);
/* The channel stays what it was. */
void qv_backdrop_set_look(QvBackdrop *self, const QvLook *look);
