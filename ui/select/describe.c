#include "select/describe.h"

#include "notes/note-edits.h"
#include "picture/axis.h"
#include "select/selection.h"

#include <glib/gi18n.h>

static const char *name_of(const QvMark *mark)
{
    static const char *const NAMES[] = {
        [QV_MARK_ALL] = N_("Everything"),
        [QV_MARK_RECT] = N_("Box"),
        [QV_MARK_STROKE] = N_("Stroke"),
        [QV_MARK_POLYGON] = N_("Lasso"),
        [QV_MARK_IMAGE] = N_("Image"),
        [QV_MARK_TONAL] = N_("Tonal part"),
        [QV_MARK_TRANSIENT] = N_("Transient part"),
        [QV_MARK_NOISE] = N_("Noise"),
        [QV_MARK_CLICKS] = N_("Clicks"),
        [QV_MARK_CLIPPED] = N_("Clipping"),
        [QV_MARK_HUM] = N_("Hum"),
    };
    if (mark->mode == QV_MODE_ERASE)
        return _("Erasure");
    if (mark->mode == QV_MODE_INVERT)
        return _("Inversion");
    if (mark->type == QV_MARK_RECT && isinf(mark->freq_hz.high))
        return _("Time span");
    if (mark->type == QV_MARK_RECT && isinf(mark->time_s.high))
        return _("Frequency band");
    return _(NAMES[mark->type]);
}

static char *describe_note(const QvMark *mark)
{
    const QvNote *note = &mark->note;
    QvRange time_s = qv_note_heard_s(mark);
    GString *text = g_string_new(NULL);
    g_string_printf(text, note->copy ? _("Copied note %s selected") : _("Note %s selected"),
                    qv_label_pitch(qv_note_heard_hz(mark)).text);
    g_string_append_printf(text, _(", from %s to %s"), qv_label_time(MAX(time_s.low, 0), 3).text,
                           qv_label_time(MAX(time_s.high, 0), 3).text);
    if (note->semitones != 0)
        g_string_append_printf(text, _(", played as %s"), qv_label_pitch(note->hz).text);
    if (note->shift_s != 0)
        g_string_append_printf(text, _(", moved by %+.3f s"), note->shift_s);
    if (note->gain_db != 0)
        g_string_append_printf(text, _(", gain %+g dB"), note->gain_db);
    if (note->mute)
        g_string_append(text, _(", silenced"));
    return g_string_free(text, FALSE);
}

char *qv_describe_selection(QvDocument *document)
{
    QvSelection *selection = qv_selection_of(document);
    const GArray *marks = qv_selection_marks(selection);
    if (marks->len == 0)
        return g_strdup(_("No mark is selected"));
    const QvProject *project = qv_document_project(document);
    QvPlacedMark first = g_array_index(marks, QvPlacedMark, 0);
    gboolean are_notes = first.mark->type == QV_MARK_NOTE;
    if (are_notes && marks->len == 1)
        return describe_note(first.mark);
    int layer = qv_project_find_layer(project, first.layer_id);
    GString *text = g_string_new(NULL);
    if (are_notes)
        g_string_printf(text, ngettext("%u note selected", "%u notes selected", marks->len),
                        marks->len);
    else if (layer >= 0 && (marks->len == 1 || qv_selection_is_note(selection)))
        g_string_printf(text, _("%s selected on %s"),
                        marks->len == 1 ? name_of(first.mark) : _("Note"),
                        qv_project_layer(project, layer)->name);
    else
        g_string_printf(text, ngettext("%u mark selected", "%u marks selected", marks->len),
                        marks->len);
    QvBox box = qv_selection_box(selection);
    if (isfinite(box.time_s.high - box.time_s.low))
        g_string_append_printf(text, _(", from %s to %s"),
                               qv_label_time(MAX(box.time_s.low, 0), 3).text,
                               qv_label_time(MAX(box.time_s.high, 0), 3).text);
    if (isfinite(box.freq_hz.high - box.freq_hz.low))
        g_string_append_printf(text, _(", between %s and %s"), qv_label_hz(box.freq_hz.low).text,
                               qv_label_hz(box.freq_hz.high).text);
    return g_string_free(text, FALSE);
}
