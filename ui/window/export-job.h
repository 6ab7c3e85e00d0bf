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
    gboolean stems;
    double clipped_peak;
    int permille; /* atomic */
};
