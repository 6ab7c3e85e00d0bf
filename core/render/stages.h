/* A layer's marks over one slice, sorted by the bank that they are applied on.
 *
 * Marks keep their order wherever it matters. Where it does not, those on the wide bank go last, so
 * that nothing rings into the gap that a short mark leaves. */
#pragma once

#include "edit/project.h"

/* Marks on the project's bank, and then marks on the wide one. Either list may be empty. */
typedef struct {
    GPtrArray *by_pitch, *by_time;
} QvStage;

/* QvStages, from the marks that can matter within `time_s`; or NULL if none of those is on the wide
 * bank. `params` are those of the project's. */
GArray *qv_stages_new(const QvLayer *layer, const QvBankParams *params, QvRange time_s);

/* What the marks on the wide bank leave of a mask away from their shapes: less than 1 if any
 * intersects. */
double qv_stage_background(const QvStage *stage);

/* The marks that give the mask of the first `n_stages` away from the shapes on the wide bank. */
GPtrArray *qv_stages_new_pitch_marks(const GArray *stages, guint n_stages);

guint64 qv_stages_digest(const GArray *stages);
