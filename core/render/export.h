/* Renders a project into files. None of them appears until all are complete. */
#pragma once

#include "render/renderer.h"

#include <gio/gio.h>

typedef struct {
    const char *path;         /* NULL for no mix */
    const char *stems_folder; /* NULL for no stems */
    const char *stem_suffix;  /* as in ".flac"; NULL for ".wav" */
    int64_t start, end;       /* the frames to export; an end of 0 is the source's */
    gboolean refuse_clipping; /* fail with QV_ERROR_CLIPS, giving the peak */
    double lower_db;          /* how far the mix and every stem are turned down */
    QvSampleFormat format;    /* of the files that are not lossy, as is `dither` */
    gboolean dither;
    double quality; /* of those that are, as in QvWriterParams */
    QvRenderOptions render;
    GCancellable *cancellable;
    void (*progress)(double fraction, gpointer data);     /* may be NULL */
    void (*started)(int64_t delay_frames, gpointer data); /* may be NULL */
    gpointer data;
    char **warning; /* may be NULL. Gets what the files cannot hold, from qv_writer_warning() */
} QvExport;

/* `clipped_peak` gets the greatest magnitude that had to be clamped, or 0. */
gboolean qv_export(QvSource *source, const QvProject *project, const QvExport *export,
                   double *clipped_peak, GError **error);

/* Renders without writing, for the greatest magnitude in any of the files. Since that would use a
 * stream up, it refuses one. */
gboolean qv_export_find_peak(QvSource *source, const QvProject *project, const QvExport *export,
                             double *peak, GError **error);
/* The `lower_db`, in whole tenths, with which files of that peak do not clip; 0 if none is needed.
 */
double qv_export_fit_db(const QvExport *export, double peak);

gboolean qv_export_has_lossy_file(const QvExport *export);

/* A file name for each stem, the remainder's last: safe, and unique even where case is ignored. */
GStrv qv_export_stem_names(const QvProject *project, const char *suffix);
