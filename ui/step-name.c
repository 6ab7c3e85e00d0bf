#include "step-name.h"

#include "notes/note-step-name.h"
#include "repair/repair-step-name.h"

#include <glib/gi18n.h>

QvLabel qv_label_signed(double value)
{
    QvLabel label;
    double rounded = round(value * 1000) / 1000;
    const char *sign = rounded < 0 ? "−" : rounded > 0 ? "+" : "";
    g_snprintf(label.text, sizeof label.text, "%s%g", sign, fabs(rounded));
    return label;
}

/* How many layers of `project` are not in `other`, and the top one of them. */
static int count_own_layers(const QvProject *project, const QvProject *other, const QvLayer **top)
{
    int n_layers = 0;
    for (int l = qv_project_n_layers(project); l-- > 0;) {
        if (!qv_project_layer_with_id(other, qv_project_layer(project, l)->id)) {
            *top = qv_project_layer(project, l);
            n_layers++;
        }
    }
    return n_layers;
}

static char *name_added_layers(const QvProject *before, const QvProject *after)
{
    const QvLayer *layer = NULL;
    int n_layers = count_own_layers(after, before, &layer);
    if (n_layers == 0)
        return NULL;
    if (n_layers == 2 && qv_layer_find_split(layer))
        return g_strdup(_("Split into tonal and transient"));
    return n_layers == 1
               ? g_strdup_printf(_("Add layer “%s”"), layer->name)
               : g_strdup_printf(ngettext("Add %d layer", "Add %d layers", n_layers), n_layers);
}

static char *name_removed_layers(const QvProject *before, const QvProject *after)
{
    const QvLayer *layer = NULL;
    int n_layers = count_own_layers(before, after, &layer);
    if (n_layers == 0)
        return NULL;
    return n_layers == 1 ? g_strdup_printf(_("Remove layer “%s”"), layer->name)
                         : g_strdup_printf(
                               ngettext("Remove %d layer", "Remove %d layers", n_layers), n_layers);
}

static const char *kind_of_shape(const QvMark *mark)
{
    switch (mark->type) {
    case QV_MARK_STROKE:
        return _("Brush stroke");
    case QV_MARK_POLYGON:
        return _("Outline");
    case QV_MARK_RECT:
        return isinf(mark->freq_hz.high)  ? _("Time span")
               : isinf(mark->time_s.high) ? _("Band")
                                          : _("Box");
    case QV_MARK_IMAGE:
        return _("Imported mask");
    case QV_MARK_TONAL:
        return _("Tonal part");
    case QV_MARK_TRANSIENT:
        return _("Transient part");
    case QV_MARK_NOISE:
        return _("Noise");
    default:
        return _("Everything");
    }
}

static char *name_new_mark(const QvMark *mark, const char *layer)
{
    if (mark->mode == QV_MODE_INVERT)
        return g_strdup_printf(_("Invert %s"), layer);
    if (mark->mode == QV_MODE_ERASE && mark->type == QV_MARK_STROKE)
        return g_strdup_printf(_("Eraser stroke on %s"), layer);
    if (mark->mode == QV_MODE_ERASE)
        return g_strdup_printf(_("%s taken from %s"), kind_of_shape(mark), layer);
    if (mark->mode == QV_MODE_INTERSECT)
        return g_strdup_printf(_("%s kept of %s"), kind_of_shape(mark), layer);
    return g_strdup_printf(_("%s on %s"), kind_of_shape(mark), layer);
}

/* Is the shape as long, and as many semitones high, as it was? */
static gboolean has_same_size(const QvMark *was, const QvMark *now)
{
    const double rounding = 1e-6;
    QvRange was_s, was_hz, now_s, now_hz;
    qv_mark_bounds(was, &was_s, &was_hz);
    qv_mark_bounds(now, &now_s, &now_hz);
    /* Where both are without end the difference is NaN, which is not greater. */
    return !(fabs((was_s.high - was_s.low) - (now_s.high - now_s.low)) > rounding) &&
           !(fabs(log(was_hz.high / was_hz.low) - log(now_hz.high / now_hz.low)) > rounding);
}

/* The layer has as many marks as it had. */
static char *name_changed_marks(const QvLayer *was, const QvLayer *now)
{
    const QvMark *old = NULL, *mark = NULL;
    int n_marks = 0;
    for (guint i = 0; was->marks != now->marks && i < now->marks->len; i++) {
        if (was->marks->pdata[i] != now->marks->pdata[i]) {
            old = was->marks->pdata[i];
            mark = now->marks->pdata[i];
            n_marks++;
        }
    }
    if (n_marks == 0)
        return NULL;
    if (old->balance != mark->balance)
        return g_strdup_printf(_("Balance %s on %s"), qv_label_signed(mark->balance).text,
                               now->name);
    gboolean same_edge = old->feather_s == mark->feather_s && old->hardness == mark->hardness &&
                         old->feather_semitones == mark->feather_semitones;
    if (!same_edge)
        return g_strdup_printf(ngettext("Feather %d mark on %s", "Feather %d marks on %s", n_marks),
                               n_marks, now->name);
    if (has_same_size(old, mark))
        return g_strdup_printf(ngettext("Move %d mark on %s", "Move %d marks on %s", n_marks),
                               n_marks, now->name);
    return g_strdup_printf(ngettext("Resize %d mark on %s", "Resize %d marks on %s", n_marks),
                           n_marks, now->name);
}

static char *name_gained_marks(const QvProject *before, const QvProject *after)
{
    for (int l = 0; l < qv_project_n_layers(after); l++) {
        const QvLayer *now = qv_project_layer(after, l),
                      *was = qv_project_layer_with_id(before, now->id);
        if (!was || now->marks->len <= was->marks->len)
            continue;
        guint n_marks = now->marks->len - was->marks->len;
        if (qv_project_n_marks(after) < qv_project_n_marks(before) + n_marks)
            return g_strdup_printf(ngettext("Send %u mark to %s", "Send %u marks to %s", n_marks),
                                   n_marks, now->name);
        if (n_marks == 1)
            return name_new_mark(now->marks->pdata[was->marks->len], now->name);
        return g_strdup_printf(ngettext("%u mark on %s", "%u marks on %s", n_marks), n_marks,
                               now->name);
    }
    return NULL;
}

static char *name_discarded_marks(const QvProject *before, const QvProject *after)
{
    if (qv_project_n_marks(after) >= qv_project_n_marks(before))
        return NULL;
    guint n_marks = qv_project_n_marks(before) - qv_project_n_marks(after);
    return g_strdup_printf(ngettext("Discard %u mark", "Discard %u marks", n_marks), n_marks);
}

static char *name_mix(const QvMix *was, const QvMix *now, const char *stem)
{
    if (was->gain_db != now->gain_db)
        return g_strdup_printf(_("Gain %s dB on %s"), qv_label_signed(now->gain_db).text, stem);
    if (was->solo != now->solo)
        return g_strdup_printf(now->solo ? _("Solo %s") : _("End the solo of %s"), stem);
    if (was->mute != now->mute)
        return g_strdup_printf(now->mute ? _("Mute %s") : _("Unmute %s"), stem);
    return NULL;
}

static char *name_move(const QvLayer *was, const QvLayer *now)
{
    QvLabel semitones = qv_label_signed(now->semitones), shift = qv_label_signed(now->shift_s);
    if (was->semitones != now->semitones && was->shift_s != now->shift_s)
        return g_strdup_printf(_("Move %s to %s st, %s s"), now->name, semitones.text, shift.text);
    if (was->semitones != now->semitones)
        return g_strdup_printf(_("Pitch %s st on %s"), semitones.text, now->name);
    if (was->shift_s != now->shift_s)
        return g_strdup_printf(_("Shift %s s on %s"), shift.text, now->name);
    return NULL;
}

static char *name_setting(const QvLayer *was, const QvLayer *now)
{
    const char *name = now->name;
    if (!g_str_equal(was->name, name))
        return g_strdup_printf(_("Rename “%s” to “%s”"), was->name, name);
    if (was->heal != now->heal)
        return g_strdup_printf(now->heal ? _("Heal %s") : _("Stop healing %s"), name);
    if (was->hidden != now->hidden)
        return g_strdup_printf(now->hidden ? _("Hide %s") : _("Show %s"), name);
    if (was->locked != now->locked)
        return g_strdup_printf(now->locked ? _("Lock %s") : _("Unlock %s"), name);
    if (was->copy != now->copy)
        return g_strdup_printf(
            now->copy ? _("Keep the original of %s") : _("Drop the original of %s"), name);
    if (was->replace != now->replace)
        return g_strdup_printf(now->replace ? _("Let %s replace") : _("Let %s mix"), name);
    if (was->keep_formants != now->keep_formants)
        return g_strdup_printf(
            now->keep_formants ? _("Keep the formants of %s") : _("Move the formants of %s"), name);
    if (was->colour != now->colour || was->channels != now->channels || was->focus != now->focus ||
        was->bank != now->bank || was->phase != now->phase)
        return g_strdup_printf(_("Properties of %s"), name);
    return NULL;
}

/* From here on both projects have the same layers. */
static char *name_order(const QvProject *before, const QvProject *after)
{
    for (int l = 0; l < qv_project_n_layers(after); l++)
        if (qv_project_layer(before, l)->id != qv_project_layer(after, l)->id)
            return g_strdup(_("Reorder the layers"));
    return NULL;
}

/* From here on they are in the same order too. */
static char *name_changed_stem(const QvProject *before, const QvProject *after)
{
    char *name = NULL;
    for (int l = 0; !name && l < qv_project_n_layers(after); l++) {
        const QvLayer *was = qv_project_layer(before, l), *now = qv_project_layer(after, l);
        name = name_setting(was, now);
        name = name ? name : name_move(was, now);
        name = name ? name : name_mix(&was->mix, &now->mix, now->name);
        name = name ? name : name_changed_marks(was, now);
    }
    return name ? name : name_mix(&before->remainder, &after->remainder, _("Remainder"));
}

char *qv_step_name(const QvProject *before, const QvProject *after)
{
    /* The chief kinds of change first. Each may count on those before it having found nothing. */
    static char *(*const NAMERS[])(const QvProject *, const QvProject *) = {
        qv_note_step_name,   name_added_layers,    qv_repair_step_name, name_gained_marks,
        name_removed_layers, name_discarded_marks, name_order,          name_changed_stem,
    };
    for (size_t i = 0; i < G_N_ELEMENTS(NAMERS); i++) {
        char *name = NAMERS[i](before, after);
        if (name)
            return name;
    }
    gboolean same_transform = qv_transform_settings_equal(&before->transform, &after->transform);
    return g_strdup(same_transform ? _("Edit") : _("Transform settings"));
}
