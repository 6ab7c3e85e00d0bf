#include "repair/repair-step-name.h"

#include "repair/repair-layer.h"

#include <glib/gi18n.h>

static char *name_setting(const QvLayer *was, const QvLayer *now)
{
    const QvMark *old = qv_layer_find_repair(was), *mark = qv_layer_find_repair(now);
    const char *name = now->name;
    if (qv_repair_is_on(was) != qv_repair_is_on(now))
        return g_strdup_printf(qv_repair_is_on(now) ? _("Switch %s on") : _("Switch %s off"), name);
    if (old->sensitivity != mark->sensitivity)
        return g_strdup_printf(_("Sensitivity %.0f %% on %s"), 100 * mark->sensitivity, name);
    if (old->profile_s.low != mark->profile_s.low)
        return g_strdup_printf(_("Point out the noise for %s"), name);
    if (old->hz != mark->hz)
        return mark->hz > 0 ? g_strdup_printf(_("Frequency %g Hz on %s"), mark->hz, name)
                            : g_strdup_printf(_("Mains frequency on %s"), name);
    if (qv_repair_amount(was) != qv_repair_amount(now))
        return g_strdup_printf(_("Amount %.0f %% on %s"), 100 * qv_repair_amount(now), name);
    if (now->mix.mute && !was->mix.mute)
        return g_strdup_printf(_("Remove all of %s"), name);
    if (now->mix.gain_db <= 0 &&
        (was->mix.gain_db != now->mix.gain_db || was->mix.mute != now->mix.mute))
        return g_strdup_printf(_("Reduce %s by %g dB"), name, fabs(now->mix.gain_db));
    return NULL;
}

static char *name_shapes(const QvLayer *was, const QvLayer *now)
{
    g_autoptr(GPtrArray) old = qv_repair_new_shapes(was), shapes = qv_repair_new_shapes(now);
    if (qv_repair_is_confined(was) != qv_repair_is_confined(now))
        return g_strdup_printf(
            qv_repair_is_confined(now) ? _("Confine %s") : _("Let %s act everywhere"), now->name);
    if (shapes->len <= old->len)
        return NULL;
    switch (((const QvMark *)shapes->pdata[shapes->len - 1])->mode) {
    case QV_MODE_ADD:
        return g_strdup_printf(_("Widen %s"), now->name);
    case QV_MODE_INVERT:
        return g_strdup_printf(_("Invert %s"), now->name);
    default:
        return g_strdup_printf(_("Except a part from %s"), now->name);
    }
}

char *qv_repair_step_name(const QvProject *before, const QvProject *after)
{
    char *name = NULL;
    for (int l = 0; !name && l < qv_project_n_layers(after); l++) {
        const QvLayer *now = qv_project_layer(after, l);
        const QvLayer *was = qv_project_layer_with_id(before, now->id);
        if (!was || !qv_layer_is_repair(was) || !qv_layer_is_repair(now))
            continue;
        name = name_setting(was, now);
        name = name ? name : name_shapes(was, now);
    }
    return name;
}
