/* The choices that a user has of how sound is transposed. */
#pragma once

typedef enum {
    QV_PHASE_LOCKED,
    QV_PHASE_PLAIN, /* the paper's shift */
} QvPhase;
