/* The spectrogram as pixels, for the main thread. Emits "changed" as more of it becomes ready,
 * and "look-changed" when it has fitted its range, or another channel or detail takes over. */
#pragma once

#include "picture/colour-map.h"
#include "picture/detail.h"
#include "picture/picture.h"

#include <glib-object.h>

#define QV_TYPE_BACKDROP (qv_backdrop_get_type())
G_DECLARE_FINAL_TYPE(QvBackdrop, qv_backdrop, QV, BACKDROP, GObject)

typedef struct {
    QvColourScale scale;
    double tilt_db; /* added for each octave above 1 kHz */
    int channel;    /* −1 for all, mixed */
    QvDetail detail;
    gboolean fits_range; /* the recording sets the scale's range; nothing shows until it has */
} QvLook;

/* `settings` are the project's. */
QvBackdrop *qv_backdrop_new(QvSource *source, const QvLook *look,
                            const QvTransformSettings *settings, GError **error);
/* These two change what it shows and keep its pixel buffers, since fresh ones take a frame's time
 * to touch. It gets the look and the transform of `model`. */
void qv_backdrop_show_like(QvBackdrop *self, QvSource *source, QvBackdrop *model);
void qv_backdrop_clear(QvBackdrop *self);
QvPicture *qv_backdrop_picture(QvBackdrop *self); /* NULL once it is cleared */
/* The centres of the project's outer bands, at every detail. Not for one that shows like another.
 */
QvRange qv_backdrop_extent_hz(QvBackdrop *self);

/* pixels[height][width], which last until the next call. `complete` says whether they are final. */
const guint32 *qv_backdrop_pixels(QvBackdrop *self, const QvView *view, gboolean *complete);
/* As qv_picture_progress(), of the last pixels. */
double qv_backdrop_progress(QvBackdrop *self, gboolean *is_made, GError **error);

/* The picture of another channel or detail is made in the background, and the old one stays until
 * that is ready. One that shows like another takes only the colours. */
void qv_backdrop_set_look(QvBackdrop *self, const QvLook *look);
/* What is on show now. Its `fits_range` is set only while the range is still to come. */
QvLook qv_backdrop_look(QvBackdrop *self);
/* The view that such a picture must fill. Asking for pixels sets it too. */
void qv_backdrop_follow_view(QvBackdrop *self, const QvView *view);
/* How far the picture of another channel or detail has got, from 0 to 1; 1 if none is due. */
double qv_backdrop_next_progress(QvBackdrop *self);
