/* The choices that a user has of how sound is transposed. */
#pragma once

typedef enum {
    QV_PHASE_LOCKED,
    QV_PHASE_PLAIN, /* the paper's shift */
} QvPhase;

/* The bands that a locked transposition works in. */
typedef enum {
    QV_BANK_AUTO,  /* as the sound asks, moment by moment */
    QV_BANK_LONG,  /* narrow in the bass, which parts low notes */
    QV_BANK_SHORT, /* wide in the bass, which keeps speech and drums dry */
} QvTransposeBank;
