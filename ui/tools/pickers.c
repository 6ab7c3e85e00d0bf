/* The wand, the partial picker and the attack picker. */
#include "pick/pick.h"
#include "repair/repair-layer.h"
#include "tools/tool.h"

#include <glib/gi18n.h>

static QvClick click_of(const QvDrag *drag, double slack_pixels)
{
    return (QvClick){drag->source, qv_drag_start(drag), slack_pixels * qv_view_pixel_s(&drag->view),
                     slack_pixels * qv_drag_pixel_semitones(drag)};
}

static gboolean add_found(const QvDrag *drag, QvProject *project, QvMark *mark)
{
    if (!mark)
        return FALSE;
    mark->strength = drag->options.strength;
    mark->mode = drag->control ? QV_MODE_ERASE : QV_MODE_ADD;
    qv_layer_paint(qv_project_layer(project, drag->layer), mark);
    return TRUE;
}

static gboolean finish_wand(const QvDrag *drag, QvProject *project, GError **error)
{
    QvClick click = click_of(drag, 2);
    g_autoptr(QvMark) mark = qv_pick_region(&click, drag->options.tolerance_db, error);
    return add_found(drag, project, mark);
}

static int unused_group(const QvProject *project)
{
    int last = 0;
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const GPtrArray *marks = qv_project_layer(project, l)->marks;
        for (guint i = 0; i < marks->len; i++)
            last = MAX(last, ((const QvMark *)marks->pdata[i])->group);
    }
    return last < G_MAXINT ? last + 1 : 0;
}

static gboolean finish_note(const QvDrag *drag, QvProject *project, GError **error)
{
    QvClick click = click_of(drag, 5);
    g_autoptr(GPtrArray) strokes = qv_pick_note(&click, drag->options.whole_note, error);
    int group = unused_group(project);
    for (guint i = 0; strokes && i < strokes->len; i++) {
        QvMark *partial = strokes->pdata[i];
        partial->group = group;
        add_found(drag, project, partial);
    }
    return strokes != NULL;
}

static gboolean finish_attack(const QvDrag *drag, QvProject *project, GError **error)
{
    QvClick click = click_of(drag, 12);
    gboolean by_time = qv_project_layer(project, drag->layer)->focus != QV_FOCUS_PITCH;
    g_autoptr(QvMark) mark =
        by_time ? qv_pick_attack_by_time(&click, error) : qv_pick_attack(&click, error);
    return add_found(drag, project, mark);
}

const QvTool qv_wand_tool = {
    .name = "wand",
    .label = N_("Wand"),
    .hint = N_("Click a sound to take all that is joined to it. Ctrl subtracts."),
    .icon = "qv-wand-symbolic",
    .key = "w",
    .cursor = "crosshair",
    .options = QV_OPTION_TOLERANCE | QV_OPTION_STRENGTH,
    .finish = finish_wand,
};

const QvTool qv_partial_tool = {
    .name = "note",
    .label = N_("Partial Picker"),
    .hint = N_("Click a partial or a beep to take it from onset to end. Ctrl subtracts."),
    .icon = "qv-partial-symbolic",
    .key = "g",
    .cursor = "crosshair",
    .options = QV_OPTION_WHOLE_NOTE | QV_OPTION_STRENGTH,
    .finish = finish_note,
};

const QvTool qv_attack_tool = {
    .name = "attack",
    .label = N_("Attack Picker"),
    .hint = N_("Click near an onset to take its attack. Ctrl subtracts."),
    .icon = "qv-attack-symbolic",
    .key = "x",
    .cursor = "crosshair",
    .options = QV_OPTION_STRENGTH,
    .finish = finish_attack,
};
