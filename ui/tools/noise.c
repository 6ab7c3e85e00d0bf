/* Learns a noise from a span, and makes a layer that holds it throughout. */
#include "repair/repair-layer.h"
#include "sense/senses.h"
#include "tools/tool.h"

#include <glib/gi18n.h>

static QvRange span_of(const QvDrag *drag)
{
    double duration_s = qv_source_duration_s(drag->source);
    double from = CLAMP(qv_drag_start(drag).time_s, 0, duration_s),
           to = CLAMP(qv_drag_end(drag).time_s, 0, duration_s);
    return (QvRange){ceil(MIN(from, to) * 1000) / 1000,
                     MAX(floor(MAX(from, to) * 1000), ceil(MIN(from, to) * 1000)) / 1000};
}

/* One that has had to find the noise by itself. A second layer would turn it down twice. */
static QvLayer *find_unaided(const QvProject *project)
{
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        QvLayer *layer = qv_project_layer(project, l);
        const QvMark *mark = qv_layer_find_repair(layer);
        if (qv_layer_is_repair(layer) && mark->type == QV_MARK_NOISE &&
            !qv_mark_has_profile(mark) && !layer->heal && !layer->locked &&
            qv_repair_is_on(layer) && !qv_repair_is_confined(layer))
            return layer;
    }
    return NULL;
}

static gboolean finish(const QvDrag *drag, QvProject *project, GError **error)
{
    QvLayer *unaided = find_unaided(project);
    g_autoptr(QvMark) mark =
        unaided ? qv_mark_copy(qv_layer_find_repair(unaided)) : qv_repair_mark_new(QV_REPAIR_NOISE);
    mark->profile_s = span_of(drag);
    g_autoptr(QvSenses) senses = qv_senses_new(drag->source);
    if (!qv_senses_check(senses, mark, error))
        return FALSE;
    if (unaided)
        qv_layer_set_repair(unaided, mark);
    else
        qv_project_add_repair(project, mark, QV_EVERYTHING);
    return TRUE;
}

static void outline(const QvDrag *drag, cairo_t *cr)
{
    const QvPoint ends[] = {qv_drag_start(drag), qv_drag_end(drag)};
    for (size_t i = 0; i < G_N_ELEMENTS(ends); i++) {
        cairo_move_to(cr, floor(qv_view_x(&drag->view, ends[i].time_s)) + 0.5, 0);
        cairo_rel_line_to(cr, 0, drag->view.height);
    }
}

static char *describe(const QvDrag *drag, G_GNUC_UNUSED const QvProject *before,
                      G_GNUC_UNUSED const QvProject *now)
{
    QvRange span_s = span_of(drag);
    return g_strdup_printf(_("%.2f s of noise"), span_s.high - span_s.low);
}

const QvTool qv_noise_tool = {
    .name = "noise",
    .label = N_("Noise"),
    .hint = N_("Drag across a time of noise alone. A layer then takes that noise throughout."),
    .icon = "qv-noise-symbolic",
    .key = "u",
    .cursor = "crosshair",
    .makes_layer = TRUE,
    .finish = finish,
    .outline = outline,
    .describe = describe,
};
