/* Drags a layer to another pitch or time. */
#include "edit/repair.h"
#include "picture/axis.h"
#include "tools/tool.h"

#include <glib/gi18n.h>

/* A hand that drags along one axis wanders this far along the other without meaning to. */
#define SLACK_PIXELS 10

static const char *refusal(const QvLayer *layer)
{
    if (layer->has_notes)
        return _("Notes are moved with the note tool (D)");
    if (qv_layer_find_repair(layer))
        return _("A repair has no sound to move. The pointer (Q) moves its marks.");
    return layer->heal ? _("A heal layer has no sound to move. The pointer (Q) moves its marks.")
                       : NULL;
}

static gboolean apply_move(const QvDrag *drag, QvProject *project)
{
    QvLayer *layer = qv_project_layer(project, drag->layer);
    QvPoint start = qv_drag_start(drag), end = qv_drag_end(drag);
    if (drag->points->len < 2)
        return FALSE;
    double steps = drag->shift || drag->control ? 100 : 1;
    double interval = 12 * log2(end.hz / start.hz), later_s = end.time_s - start.time_s;
    double across = fabs(later_s) / qv_view_pixel_s(&drag->view);
    double up = fabs(qv_view_y(&drag->view, end.hz) - qv_view_y(&drag->view, start.hz));
    gboolean wanders = steps == 1 && across > 2 * SLACK_PIXELS && up < SLACK_PIXELS;
    if (fabs(interval) >= 0.5 / steps && !wanders)
        layer->semitones = round((layer->semitones + interval) * steps) / steps;
    layer->semitones = CLAMP(layer->semitones, -QV_MAX_SEMITONES, QV_MAX_SEMITONES);
    double slack_s = steps > 1 ? 0 : SLACK_PIXELS * qv_view_pixel_s(&drag->view);
    if (fabs(later_s) > slack_s) {
        double shift_s = round((layer->shift_s + later_s) * 1e4) / 1e4;
        layer->shift_s =
            fabs(shift_s) < slack_s ? 0 : CLAMP(shift_s, -QV_MAX_SHIFT_S, QV_MAX_SHIFT_S);
    }
    return TRUE;
}

/* The note is the one that the pointer took hold of, where it is now. */
static char *describe(const QvDrag *drag, const QvProject *before, const QvProject *now)
{
    const QvLayer *layer = qv_project_layer(now, drag->layer);
    double moved = layer->semitones - qv_project_layer(before, drag->layer)->semitones;
    QvLabel note = qv_label_pitch(qv_note_hz(round(qv_hz_note(qv_drag_start(drag).hz)) + moved));
    if (layer->shift_s == 0)
        return g_strdup_printf(_("%+g semitones · %s"), layer->semitones + 0.0, note.text);
    return g_strdup_printf(_("%+g semitones · %s · %+.3f s"), layer->semitones + 0.0, note.text,
                           layer->shift_s);
}

const QvTool qv_move_tool = {
    .name = "move",
    .label = N_("Move"),
    .hint = N_(
        "Drag the layer’s sound to another pitch or time. Shift frees it from semitones. The arrow "
        "keys step."),
    .icon = "qv-move-symbolic",
    .key = "v",
    .cursor = "move",
    .refusal = refusal,
    .apply = apply_move,
    .describe = describe,
};
