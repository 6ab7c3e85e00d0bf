/* Masks as pictures, to edit in an image editor. A mask and the spectrogram are exported over the
 * same view, so they line up, and an import is stretched over that view. */
#pragma once

#include "base/view.h"
#include "edit/project.h"
#include "io/source.h"

/* The whole recording, with a row for each constant-Q band, the plateaus too. */
gboolean qv_mask_image_view(const QvSource *source, const QvTransformSettings *settings,
                            QvView *view, GError **error);

/* 16-bit grey. */
gboolean qv_mask_image_save(const QvLayer *layer, const QvView *view, QvImageScale scale,
                            const char *path, GError **error);

QvMark *qv_mask_image_load(const char *path, const QvView *view, GError **error);
