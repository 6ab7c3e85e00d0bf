/* A file for the window to write in the background. */
#pragma once

#include "render/export.h"

typedef struct QvExportJob QvExportJob;
typedef gboolean (*QvExportWork)(QvExportJob *job, GError **error);

struct QvExportJob {
    QvExportWork work; /* runs on a thread of its own */
    QvSource *source;
    QvProject *project;
    int layer; /* the selected one */
    char *path, *warning;
    QvExport export;
    QvImageScale scale;
    const char *suffix; /* of the kind of sound file; NULL for any other file */
    gboolean stems;
    gboolean is_part;  /* a span, a layer or a solo, and not all of the mix */
    gboolean is_stale; /* the document has been edited since `project` was copied */
    gboolean has_replaced_source;
    double clipped_peak;
    int permille; /* atomic */
};
