/* How each layer is drawn, so that the picture tells what the layer does to the sound. */
#pragma once

#include "canvas/tint.h"

/* What becomes of the sound under a mask. */
typedef enum {
    QV_SOUND_LEFT,  /* to the other layers */
    QV_SOUND_TAKEN, /* from the layers below */
    QV_SOUND_ADDED, /* to what is there */
} QvTintSound;

typedef struct {
    int layer;
    gboolean is_moved;   /* the mask is where the layer sounds, and not where it was painted */
    gboolean is_outline; /* the mask is where a repair may act, and not what it takes */
    guint32 colour;
    guint8 fill, edge; /* opacities */
    gboolean is_dashed, is_hatched;
    QvTintSound sound;
    guint8 shade; /* of the sound that is taken or added: from 0, as loud as it was, to 255, gone */
} QvTintStyle;

/* QvTintStyle, the top one first. A layer that is moved has two, and so may a repair. */
GArray *qv_tint_styles(const QvTintScene *scene);
guint8 qv_tint_remainder_shade(const QvTintScene *scene);
