/* The spans of time that a heal layer covers, cut into pieces that are healed one by one. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

typedef struct {
    QvFrames frames;
    /* Under marks that flare (flare.h), the sound says how much of `frames` is damaged. Each has a
     * burst within `waist`, which may ring on. For other wounds `n_flares` is 0. */
    QvFrames waist;
    int n_flares;
} QvWound;

typedef struct {
    QvFrames frames;    /* what it may change */
    QvFrames fades;     /* how many of those fade in at its start, and out at its end */
    QvFrames context;   /* what it reads */
    int64_t fft_frames; /* the length of its short-time spectra */
    gboolean is_short;  /* it is predicted sample by sample */
    /* NULL unless it is a wound that flares. Those like it that lie near are flare[neighbours]. */
    const QvWound *flare;
    QvFrames neighbours;
} QvPiece;

/* Returns QvWounds in order, none touching another. */
GArray *qv_wounds_find(const QvLayer *layer, int rate_hz);

/* Returns the QvPieces that may change any of `frames`, in a recording of `n_frames`. Their fades
 * sum to 1. */
GArray *qv_wounds_pieces(const GArray *wounds, int rate_hz, int64_t n_frames, QvFrames frames);

/* A piece that changes `frames` alone, which are a part of one that flares. */
QvPiece qv_wounds_part(const QvPiece *piece, QvFrames frames, int rate_hz, int64_t n_frames);

/* No piece reads further than this from a frame that it changes. */
int64_t qv_wounds_reach_frames(int rate_hz);
