/* The fits of a project's notes, stretch by stretch. All layers' notes are fitted together, to the
 * sound that the layers of marks above leave. Fits are kept across edits. */
#pragma once

#include "base/workers.h"
#include "edit/project.h"
#include "notes/separate.h"
#include "sense/senses.h"
#include "transform/grid.h"

typedef struct QvNoteFits QvNoteFits;
typedef struct QvNoteFit QvNoteFit;

/* Borrows all four. */
QvNoteFits *qv_note_fits_new(const QvGrid *grid, QvSource *source, QvSenses *senses,
                             QvWorkers *workers);
void qv_note_fits_free(QvNoteFits *fits);

/* About the most that it holds, with so many threads at work. */
double qv_note_fits_n_bytes(int rate_hz, int n_channels, int n_threads);

/* `played` holds the different sounds among the notes, in the order of qv_note_compare(). It
 * borrows the project and the notes until the next call. */
void qv_note_fits_set_project(QvNoteFits *fits, const QvProject *project, GPtrArray *played);

/* Equal keys mean equal fits. */
guint64 qv_note_fits_key(QvNoteFits *fits, int layer, int64_t stretch);
/* Changes if any key of the layer may have. */
guint64 qv_note_fits_digest(const QvNoteFits *fits, int layer);

typedef struct {
    int layer;
    int64_t stretch;
    gpointer data;
} QvNoteFitUse;

/* Calls `use` on any thread for each of the QvNoteFitUses, which it sorts. */
gboolean qv_note_fits_use(QvNoteFits *fits, GArray *uses,
                          void (*use)(const QvNoteFit *fit, gpointer data), GError **error);

/* As qv_separation_add(), for notes that are those of the project or have their sound. */
gboolean qv_note_fit_add(const QvNoteFit *fit, const QvMark *const *notes, int n_notes,
                         float *signals, int64_t stride);
