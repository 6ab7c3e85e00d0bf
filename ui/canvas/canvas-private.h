/* Shared by canvas.c, which draws, canvas-input.c, select/pointer.c and note-tool/note-tool.c. */
#pragma once

#include "canvas/alarm.h"
#include "canvas/backdrop.h"
#include "canvas/canvas.h"
#include "canvas/overlay.h"
#include "canvas/result-picture.h"

#define QV_CLICK_PIXELS 3 /* a press that strays no further is a click, and not a drag */

typedef struct QvPointer QvPointer;
typedef struct QvNoteTool QvNoteTool;

struct _QvCanvas {
    GtkWidget parent;
    QvDocument *document;
    QvViewport viewport;
    QvBackdrop *backdrop;
    QvResultPicture *result;
    QvShowing showing;
    QvLook look;
    QvTransformSettings transform; /* of the backdrop */
    QvAlarm *status_alarm;         /* since no widget may change while another is drawn */
    QvOverlay *overlay;
    GdkTexture *texture; /* of the backdrop or the result; NULL when out of date */
    gboolean overlay_outdated;
    double playhead_s;
    QvRange span_s;

    const QvTool *tool;
    QvDrag drag;           /* has no points while the pointer is elsewhere */
    QvProject *before;     /* the project at the press; NULL between drags */
    QvPointer *pointer;    /* the state of select/pointer.c */
    QvNoteTool *note_tool; /* and of note-tool/note-tool.c, whose drags have no `before` */
    guint gesture;
    gboolean applying;            /* the tool is committing */
    double x, y;                  /* of the pointer */
    double pan_x, pan_y, pinched; /* how far those gestures had got */
};

void qv_canvas_init_input(QvCanvas *self);
void qv_canvas_snapshot_selection(QvCanvas *self, const QvView *view, GtkSnapshot *snapshot);
