/* How a picture trades detail in pitch for detail in time. It has no effect on the sound. */
#pragma once

#include "transform/bank.h"

typedef enum {
    QV_DETAIL_FINE = -1,
    QV_DETAIL_NORMAL, /* the project's own transform */
    QV_DETAIL_CRISP,
    QV_DETAIL_SPEECH,
    QV_DETAIL_SHARP,
} QvDetail;

QvTransformSettings qv_detail_apply(QvDetail detail, const QvTransformSettings *project);
/* The same, but it is `project` if the recording's rate leaves room for no other. */
QvTransformSettings qv_detail_transform(QvDetail detail, const QvTransformSettings *project,
                                        int rate_hz);
