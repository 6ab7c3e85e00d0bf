#include "notes/note-step-name.h"

#include "notes/note-edits.h"
#include "step-name.h"

#include <glib/gi18n.h>

char *qv_name_notes(const QvMark *first, guint n_notes)
{
    if (n_notes == 1)
        return g_strdup(qv_label_note((int)lround(qv_hz_note(qv_note_heard_hz(first)))).text);
    return g_strdup_printf(ngettext("%u note", "%u notes", n_notes), n_notes);
}

/* The notes of `project` that are not in the same layer of `other`. */
typedef struct {
    guint n_notes;
    const QvMark *first;
    const QvLayer *layer; /* of the first */
} Own;

static Own find_own(const QvProject *project, const QvProject *other)
{
    Own own = {0};
    for (int l = 0; l < qv_project_n_layers(project); l++) {
        const QvLayer *layer = qv_project_layer(project, l);
        int index = qv_project_find_layer(other, layer->id);
        const GPtrArray *others = index >= 0 ? qv_project_layer(other, index)->marks : NULL;
        if (!layer->has_notes || others == layer->marks)
            continue;
        g_autoptr(GHashTable) shared = g_hash_table_new(NULL, NULL);
        for (guint i = 0; others && i < others->len; i++)
            g_hash_table_add(shared, others->pdata[i]);
        for (guint i = 0; i < layer->marks->len; i++)
            if (!g_hash_table_contains(shared, layer->marks->pdata[i]) && own.n_notes++ == 0)
                own = (Own){1, layer->marks->pdata[i], layer};
    }
    return own;
}

static char *name_change(Own was, Own now)
{
    g_autofree char *old = qv_name_notes(was.first, was.n_notes);
    g_autofree char *notes = qv_name_notes(now.first, now.n_notes);
    double semitones = now.first->note.semitones - was.first->note.semitones;
    double later_s = now.first->note.shift_s - was.first->note.shift_s;
    if (was.layer->id != now.layer->id)
        return g_strdup_printf(_("Send %s to %s"), old, now.layer->name);
    if (!g_str_equal(old, notes))
        return g_strdup_printf(_("Move %s to %s"), old, notes);
    if (semitones != 0)
        return g_strdup_printf(_("Move %s by %s st"), old, qv_label_signed(semitones).text);
    if (later_s != 0)
        return g_strdup_printf(_("Move %s by %s s"), old, qv_label_signed(later_s).text);
    if (was.first->time_s.low != now.first->time_s.low ||
        was.first->time_s.high != now.first->time_s.high)
        return g_strdup_printf(_("Resize %s"), old);
    return g_strdup_printf(_("Edit %s"), old);
}

char *qv_note_step_name(const QvProject *before, const QvProject *after)
{
    Own was = find_own(before, after), now = find_own(after, before);
    if (was.n_notes > 0 && qv_project_find_layer(after, was.layer->id) < 0)
        return NULL;
    if (was.n_notes > 0 && was.n_notes == now.n_notes)
        return name_change(was, now);
    if (was.n_notes > 0 && now.n_notes == 0) {
        g_autofree char *notes = qv_name_notes(was.first, was.n_notes);
        return g_strdup_printf(_("Discard %s"), notes);
    }
    if (was.n_notes > 0 || now.n_notes == 0)
        return NULL;
    gboolean is_new_layer = qv_project_find_layer(before, now.layer->id) < 0;
    if (is_new_layer && now.n_notes > 1) /* a duplicate */
        return NULL;
    g_autofree char *notes = qv_name_notes(now.first, now.n_notes);
    return g_strdup_printf(now.first->note.copy ? _("Add %s as a copy") : _("Add %s"), notes);
}
