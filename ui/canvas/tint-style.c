#include "canvas/tint-style.h"

#include "repair/repair-layer.h"

/* Opacities out of 255, chosen by eye so that the picture shows through. */
enum {
    FILL = 48,
    SELECTED_FILL = 72,
    FAINT_FILL = 12, /* of and below a layer that is selected by sound */
    HATCH = 110,
    SELECTED_HATCH = 160,
    EDGE = 140,
    SELECTED_EDGE = 240,
    RESULT_EDGE = 200,
};
enum {
    GONE = 255
};

/* By the root of the gain, which is near to how loudness goes: −12 dB is half way. */
static guint8 shade_of(const QvProject *project, int stem)
{
    return (guint8)lround(GONE * (1 - sqrt(MIN(qv_project_stem_gain(project, stem), 1))));
}

guint8 qv_tint_remainder_shade(const QvTintScene *scene)
{
    return scene->over_result ? 0 : shade_of(scene->project, qv_project_n_layers(scene->project));
}

static gboolean is_moved(const QvLayer *layer)
{
    return !layer->heal && (layer->semitones != 0 || layer->shift_s != 0);
}

/* A repair is hatched, like a patch. One that is switched off is only a dashed line. */
static QvTintStyle heal_style(const QvLayer *layer, int index, gboolean selected)
{
    return (QvTintStyle){
        .layer = index,
        .colour = layer->colour,
        .fill = layer->mix.mute ? 0
                : selected      ? SELECTED_HATCH
                                : HATCH,
        .edge = selected ? SELECTED_EDGE : EDGE,
        .is_dashed = layer->mix.mute,
        .is_hatched = TRUE,
        .sound = layer->mix.solo && !layer->mix.mute ? QV_SOUND_ADDED : QV_SOUND_LEFT,
    };
}

/* A layer is filled where it sounds, unless it is lowered there: then it is shaded. The place that
 * it has been moved from is dashed. What is selected by sound has no edge, which would be
 * everywhere. */
static void add_layer(GArray *styles, const QvTintScene *scene, int index, gboolean is_broad)
{
    const QvLayer *layer = qv_project_layer(scene->project, index);
    gboolean selected = index == scene->selected;
    guint8 shade = shade_of(scene->project, index);
    guint8 fill = selected ? SELECTED_FILL : is_broad ? FAINT_FILL : FILL;
    gboolean replaces = layer->replace && !layer->mix.mute;
    QvTintStyle heard = {
        .layer = index,
        .is_moved = is_moved(layer),
        .colour = layer->colour,
        .fill = shade > 0 ? 0 : fill,
        .edge = qv_layer_listens(layer) ? 0
                : selected              ? SELECTED_EDGE
                                        : EDGE,
        .sound = (is_moved(layer) || layer->copy) && !replaces ? QV_SOUND_ADDED : QV_SOUND_TAKEN,
        .shade = shade,
    };
    if (heard.sound == QV_SOUND_ADDED) /* it darkens nothing, so its fill fades instead */
        heard.fill = fill * (GONE - shade) / GONE;
    g_array_append_val(styles, heard);
    QvTintStyle origin = {
        .layer = index,
        .colour = layer->colour,
        .edge = heard.edge,
        .is_dashed = TRUE,
        .sound = layer->copy ? QV_SOUND_LEFT : QV_SOUND_TAKEN,
        .shade = GONE,
    };
    if (heard.is_moved)
        g_array_append_val(styles, origin);
}

/* A hidden layer shows nothing, but keeps the shade of those below it off its share. */
static void add_hidden_layer(GArray *styles, const QvProject *project, int index)
{
    const QvLayer *layer = qv_project_layer(project, index);
    gboolean is_over_shade = FALSE;
    for (int stem = index + 1; stem <= qv_project_n_layers(project); stem++)
        is_over_shade |= shade_of(project, stem) > 0 || (stem < qv_project_n_layers(project) &&
                                                         is_moved(qv_project_layer(project, stem)));
    QvTintStyle style = {.layer = index, .sound = QV_SOUND_TAKEN};
    if (is_over_shade && !layer->heal && !layer->copy)
        g_array_append_val(styles, style);
}

/* What it takes has no edge, so the shapes that confine it or except from it have one. */
static void add_repair_outline(GArray *styles, const QvTintScene *scene, int index)
{
    const QvLayer *layer = qv_project_layer(scene->project, index);
    if (layer->hidden || !qv_layer_is_repair(layer) ||
        (scene->over_result && index != scene->selected))
        return;
    g_autoptr(GPtrArray) shapes = qv_repair_new_shapes(layer);
    QvTintStyle style = {
        .layer = index,
        .is_outline = TRUE,
        .colour = layer->colour,
        .edge = index == scene->selected ? SELECTED_EDGE : EDGE,
        .is_dashed = !qv_repair_is_on(layer),
    };
    if (shapes->len > 1 || qv_repair_is_confined(layer))
        g_array_append_val(styles, style);
}

/* The result shows for itself what has happened, so only the selected layer is outlined. */
static void add_over_result(GArray *styles, const QvLayer *layer, int index)
{
    QvTintStyle style = {
        .layer = index, .is_moved = is_moved(layer), .colour = layer->colour, .edge = RESULT_EDGE};
    if (!layer->hidden && !qv_layer_listens(layer))
        g_array_append_val(styles, style);
}

GArray *qv_tint_styles(const QvTintScene *scene)
{
    GArray *styles = g_array_new(FALSE, FALSE, sizeof(QvTintStyle));
    gboolean is_broad = FALSE; /* then even a light tint would veil the picture */
    for (int l = 0; l < qv_project_n_layers(scene->project); l++) {
        const QvLayer *layer = qv_project_layer(scene->project, l);
        if (layer->marks->len == 0 || layer->has_notes)
            continue;
        add_repair_outline(styles, scene, l);
        if (qv_layer_is_repair(layer) && (layer->heal || !qv_repair_is_on(layer)))
            continue;
        if (scene->over_result) {
            if (l == scene->selected)
                add_over_result(styles, layer, l);
        } else if (layer->hidden) {
            add_hidden_layer(styles, scene->project, l);
        } else if (layer->heal) {
            QvTintStyle style = heal_style(layer, l, l == scene->selected);
            g_array_append_val(styles, style);
        } else {
            is_broad |= qv_layer_listens(layer);
            add_layer(styles, scene, l, is_broad);
        }
    }
    return styles;
}
