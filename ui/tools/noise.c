/* Learns a noise from a span, and makes a layer that holds it throughout. */
#include "sense/senses.h"
#include "tools/tool.h"

#include <glib/gi18n.h>

#define FIRST_GAIN_DB (-12)

static QvRange span_of(const QvDrag *drag)
{
    double duration_s = qv_source_duration_s(drag->source);
    double from = CLAMP(qv_drag_start(drag).time_s, 0, duration_s),
           to = CLAMP(qv_drag_end(drag).time_s, 0, duration_s);
    return (QvRange){ceil(MIN(from, to) * 1000) / 1000,
                     MAX(floor(MAX(from, to) * 1000), ceil(MIN(from, to) * 1000)) / 1000};
}

static gboolean finish(const QvDrag *drag, QvProject *project, GError **error)
{
    g_autoptr(QvMark) mark = qv_mark_new(QV_MARK_NOISE);
    mark->profile_s = span_of(drag);
    g_autoptr(QvSenses) senses = qv_senses_new(drag->source);
    if (!qv_senses_check(senses, mark, error))
        return FALSE;
    /* On top, so that the other layers get clean sound. */
    QvLayer *layer = qv_project_insert_auto_layer(project, 0, _("Noise"));
    layer->mix.gain_db = FIRST_GAIN_DB;
    qv_layer_add_mark(layer, mark);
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
    .hint = N_("Drag across a time of noise alone. A new layer takes that noise throughout."),
    .icon = "qv-noise-symbolic",
    .key = "u",
    .cursor = "crosshair",
    .makes_layer = TRUE,
    .finish = finish,
    .outline = outline,
    .describe = describe,
};
