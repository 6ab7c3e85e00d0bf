/* A tool turns a drag on the picture into an edit. Tools know no toolkit. */
#pragma once

#include "base/view.h"
#include "edit/project.h"
#include "io/source.h"

#include <cairo.h>

/* What the tool bar sets. */
typedef struct {
    double size; /* the brush's diameter, in pixels */
    double hardness, strength;
    int harmonics;
    gboolean whole_note; /* with its harmonics */
    double feather;      /* in pixels */
    double tolerance_db;
} QvToolOptions;

#define QV_TOOL_OPTIONS_DEFAULT                                                                    \
    ((QvToolOptions){.size = 32,                                                                   \
                     .hardness = 0.6,                                                              \
                     .strength = 1,                                                                \
                     .harmonics = 1,                                                               \
                     .whole_note = TRUE,                                                           \
                     .tolerance_db = 18})

/* A drag so far. Hovering is a drag of one point. */
typedef struct {
    QvSource *source;
    QvView view;
    QvToolOptions options;
    GArray *points;    /* QvPoint, from the press to the pointer */
    GArray *pressures; /* a double for each point from a stylus; otherwise empty */
    gboolean shift, control;
    int layer; /* the selected one */
} QvDrag;

/* Which of the options a tool heeds. */
typedef enum {
    QV_OPTION_SIZE = 1 << 0,
    QV_OPTION_HARDNESS = 1 << 1,
    QV_OPTION_FEATHER = 1 << 2,
    QV_OPTION_TOLERANCE = 1 << 3,
    QV_OPTION_STRENGTH = 1 << 4,
    QV_OPTION_HARMONICS = 1 << 5,
    QV_OPTION_WHOLE_NOTE = 1 << 6,
    QV_OPTION_NOTES = 1 << 7,
    QV_OPTIONS_BRUSH =
        QV_OPTION_SIZE | QV_OPTION_HARDNESS | QV_OPTION_STRENGTH | QV_OPTION_HARMONICS,
    QV_OPTIONS_SHAPE = QV_OPTION_FEATHER | QV_OPTION_STRENGTH | QV_OPTION_HARMONICS,
} QvToolOption;

typedef struct {
    const char *name, *label, *hint, *icon, *key, *cursor;
    unsigned options;
    gboolean makes_layer; /* and so needs none to be selected */
    /* Why it cannot work on the layer, or NULL if it can. May be NULL. */
    const char *(*refusal)(const QvLayer *layer);
    /* Makes the whole drag's edit in `project`, a copy of the one from before the press.
     * Returns FALSE if it has made none. May be NULL. */
    gboolean (*apply)(const QvDrag *drag, QvProject *project);
    /* The same, but once, at the release, and it says why it has made none. May be NULL. */
    gboolean (*finish)(const QvDrag *drag, QvProject *project, GError **error);
    /* Adds to the path what shows under the pointer. May be NULL. */
    void (*outline)(const QvDrag *drag, cairo_t *cr);
    /* A label for the pointer during a drag. May be NULL. */
    char *(*describe)(const QvDrag *drag, const QvProject *before, const QvProject *now);
} QvTool;

extern const QvTool qv_pointer_tool, qv_notes_tool, qv_brush_tool, qv_eraser_tool, qv_box_tool,
    qv_lasso_tool, qv_span_tool, qv_band_tool, qv_wand_tool, qv_partial_tool, qv_attack_tool,
    qv_noise_tool, qv_move_tool;
/* In the tool bar's order, ending with NULL. */
extern const QvTool *const qv_tools[];

const QvTool *qv_tool_find(const char *name);

QvPoint qv_drag_start(const QvDrag *drag);
QvPoint qv_drag_end(const QvDrag *drag);
double qv_drag_pixel_semitones(const QvDrag *drag); /* a pixel's height, where it started */
/* A mark with the drag's strength and harmonics. */
QvMark *qv_drag_new_mark(const QvDrag *drag, QvMarkType type);
/* The drag's points, about `spacing` pixels apart or more, and its end. */
void qv_drag_copy_points(const QvDrag *drag, double spacing, QvMark *mark);
