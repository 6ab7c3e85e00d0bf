#include "render/cover.h"

#include "edit/reshape.h"

/* A cover's id is its layer's with this bit, so it stays the same from edit to edit. */
#define COVER_BIT 0x80000000U

gboolean qv_layer_is_cover(const QvLayer *layer)
{
    return (layer->id & COVER_BIT) != 0;
}

QvProject *qv_project_copy_with_covers(const QvProject *project)
{
    QvProject *covered = qv_project_copy(project);
    for (int l = qv_project_n_layers(project); l-- > 0;) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (!layer->replace || layer->heal || layer->has_notes || layer->mix.mute)
            continue;
        int below = l + 1;
        while (below < qv_project_n_layers(covered) && qv_project_layer(covered, below)->copy)
            below++;
        QvLayer *cover = qv_project_insert_layer(covered, below, layer->name);
        cover->id = layer->id | COVER_BIT;
        cover->mix.mute = TRUE;
        cover->focus = layer->focus;
        cover->channels = layer->channels;
        QvReshape landing = qv_reshape_shift(layer->shift_s, layer->semitones / 12);
        for (guint i = 0; i < layer->marks->len; i++)
            g_ptr_array_add(cover->marks, qv_mark_reshaped(layer->marks->pdata[i], &landing));
    }
    return covered;
}
