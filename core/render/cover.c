#include "render/cover.h"

/* A cover's id is its layer's with this bit, so it stays the same from edit to edit. */
#define COVER_BIT 0x80000000U

gboolean qv_layer_is_cover(const QvLayer *layer)
{
    return (layer->id & COVER_BIT) != 0;
}

static QvMark *copy_with_image(const QvMark *mark)
{
    QvMark bare = *mark;
    bare.image = NULL;
    bare.path = NULL;
    QvMark *copy = qv_mark_copy(&bare);
    const QvGreyImage *image = mark->image;
    if (image)
        copy->image =
            g_memdup2(image, sizeof *image + sizeof(guint16) * image->width * image->height);
    return copy;
}

static QvMark *landed_mark_new(const QvMark *mark, const QvLayer *layer)
{
    QvMark *landed = copy_with_image(mark);
    double ratio = exp2(layer->semitones / 12);
    landed->time_s =
        (QvRange){mark->time_s.low + layer->shift_s, mark->time_s.high + layer->shift_s};
    landed->freq_hz = (QvRange){mark->freq_hz.low * ratio, mark->freq_hz.high * ratio};
    for (guint i = 0; i < landed->points->len; i++) {
        QvPoint *point = &g_array_index(landed->points, QvPoint, i);
        *point = (QvPoint){point->time_s + layer->shift_s, point->hz * ratio};
    }
    return landed;
}

QvProject *qv_project_copy_with_covers(const QvProject *project)
{
    QvProject *covered = qv_project_copy(project);
    for (int l = qv_project_n_layers(project); l-- > 0;) {
        const QvLayer *layer = qv_project_layer(project, l);
        if (!layer->replace || layer->heal || layer->mix.mute)
            continue;
        int below = l + 1;
        while (below < qv_project_n_layers(covered) && qv_project_layer(covered, below)->copy)
            below++;
        QvLayer *cover = qv_project_insert_layer(covered, below, layer->name);
        cover->id = layer->id | COVER_BIT;
        cover->mix.mute = TRUE;
        cover->focus = layer->focus;
        cover->channels = layer->channels;
        for (guint i = 0; i < layer->marks->len; i++)
            g_ptr_array_add(cover->marks, landed_mark_new(layer->marks->pdata[i], layer));
    }
    return covered;
}
