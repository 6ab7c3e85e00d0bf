/* Renders a project into files. None of them appears until all are complete. */
#pragma once

#include "render/renderer.h"

#include <gio/gio.h>

typedef struct {
    const char *path;         /* NULL for no mix */
    const char *stems_folder; /* NULL for no stems */
    gboolean stems_as_flac;
    int64_t start, end;       /* the frames to export; an end of 0 is the source's */
    gboolean refuse_clipping; /* fail with QV_ERROR_CLIPS, giving the peak */
    QvSampleFormat format;
    gboolean dither;
    QvRenderOptions render;
    GCancellable *cancellable;
    void (*progress)(double fraction, gpointer data);     /* may be NULL */
    void (*started)(int64_t delay_frames, gpointer data); /* may be NULL */
    gpointer data;
    char *
        *warning; /* may be NULL. Gets what the files cannot hold, as qv_writer_warning() has it */
} QvExport;

/* `clipped_peak` gets the greatest magnitude that had to be clamped, or 0. */
gboolean qv_export(QvSource *source, const QvProject *project, const QvExport *export,
                   double *clipped_peak, GError **error);

/* A file name for each stem, the remainder's last: safe, and unique even where case is ignored. */
GStrv qv_export_stem_names(const QvProject *project, const char *suffix);
