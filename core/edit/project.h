/* A project: layers of marks over a recording. Copies are cheap, since they share their marks.
 * A copy that nobody changes is a snapshot, which any thread may read. */
#pragma once

#include "edit/focus.h"
#include "edit/mark.h"
#include "transform/bank.h"
#include "transpose/method.h"

#include <stdint.h>

typedef struct {
    double gain_db;
    gboolean mute, solo;
} QvMix;

typedef struct {
    guint id; /* the same in every copy of the project, and never 0; not saved */
    char *name;
    guint32 colour;   /* 0xRRGGBB */
    GPtrArray *marks; /* QvMark; shared between copies, so replaced and never changed */
    QvFocus focus;
    QvMix mix;
    double semitones;
    QvPhase phase;
    QvTransposeBank bank;
    gboolean keep_formants;
    double shift_s;          /* later, if positive */
    gboolean copy;           /* it takes nothing away, and adds its sound */
    gboolean replace;        /* it silences what lies where its sound lands */
    gboolean hidden, locked; /* in the window: no overlay, and no painting */
    gboolean has_notes;      /* its marks, even if it has none yet, are all QV_MARK_NOTE */
    gboolean heal;           /* it takes no share, and replaces what it covers */
    uint64_t channels;       /* bit c for channel c; QV_ALL_CHANNELS by default */
} QvLayer;

#define QV_ALL_CHANNELS UINT64_MAX
#define QV_MAX_LAYERS 256
#define QV_MAX_MARKS 100000 /* with notes, in all layers together, as are the points */
#define QV_MAX_POINTS 1000000
/* Marks that restore, but for noise with a span; each works on the last. */
#define QV_MAX_REPAIRS 256
#define QV_MAX_SEMITONES 48
#define QV_MAX_SHIFT_S 86400

struct QvProject {
    char *source_path;        /* absolute, or NULL */
    char *source_fingerprint; /* or NULL */
    QvTransformSettings transform;
    GPtrArray *layers; /* QvLayer, owned; the top one, which takes its share first, is 0 */
    QvMix remainder;
    guint last_id;
};

QvProject *qv_project_new(void);
QvProject *qv_project_copy(const QvProject *project);

QvLayer *qv_project_layer(const QvProject *project, int index);
int qv_project_find_layer(const QvProject *project, guint id);         /* its index, or −1 */
QvLayer *qv_project_layer_with_id(const QvProject *project, guint id); /* or NULL */
guint qv_project_n_marks(const QvProject *project); /* with notes, in all layers */

/* Fails with QV_ERROR_LIMIT if it has too many layers, marks or points. */
gboolean qv_project_check_limits(const QvProject *project, GError **error);
/* An empty layer at `index` (−1 for the bottom), with the next colour. Given no name, it gets
 * one that is not in use. */
QvLayer *qv_project_insert_layer(QvProject *project, int index, const char *name);
/* The same for a layer that a user makes, whose focus is auto. */
QvLayer *qv_project_insert_auto_layer(QvProject *project, int index, const char *name);
/* Is its name still one that qv_project_insert_layer() gave it? */
gboolean qv_layer_is_unnamed(const QvLayer *layer);
void qv_project_remove_layer(QvProject *project, int index);
void qv_project_move_layer(QvProject *project, int from, int to);
/* The copy goes above. */
QvLayer *qv_project_duplicate_layer(QvProject *project, int index);
void qv_layer_clear(QvLayer *layer);
void qv_layer_add_mark(QvLayer *layer, QvMark *mark); /* takes a reference of its own */

/* Has it a mark whose weight follows from the sound? */
gboolean qv_layer_listens(const QvLayer *layer);

/* Adds a tonal and a transient layer at the bottom, which divide all that is left within `time_s`.
 */
void qv_project_split(QvProject *project, QvRange time_s);
/* The first tonal or transient mark of a layer, or NULL; and a new balance for all of them. */
const QvMark *qv_layer_find_split(const QvLayer *layer);
void qv_layer_set_balance(QvLayer *layer, double balance);

/* The factor on a stem after gain, mute and every solo. Stems are the layers in order, then the
 * remainder at qv_project_n_layers(). */
double qv_project_stem_gain(const QvProject *project, int stem);
QvMix *qv_project_mix(QvProject *project, int stem);
/* Makes it the only stem that is heard. */
void qv_project_isolate(QvProject *project, int stem);
