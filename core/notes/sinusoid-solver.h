/* The most likely sinusoids in a sound. Each is a Gaussian process: its amplitude is expected to
 * follow a given course, and its phase to turn by given angles, which it slowly forgets. */
#pragma once

#include "notes/note-model.h"

#define QV_LOBE_BINS 4 /* of a Hann window's main lobe */

/* One sinusoid in one column. */
typedef struct {
    QvPair value;             /* as found, over `amplitude` */
    float lobe[QV_LOBE_BINS]; /* the window's response in its bins */
    int at;                   /* the first of those, among the system's */
    float amplitude;
    float turn_re, turn_im; /* its correlation with the column before */
} QvCell;

typedef struct {
    QvCell *cells; /* [n_cells] */
    int n_cells;
    QvStereo place;
} QvTrack;

/* Only the bins that some sinusoid touches, of all columns. */
typedef struct {
    int n_bins, n_tracks;
    QvTrack *tracks;   /* [n_tracks] */
    QvPair *sound;     /* [n_bins] */
    QvStereo *rest;    /* [n_bins]: the covariance of all that is no sinusoid */
    QvStereo *inverse; /* [n_bins]: of the covariance of everything */
    QvPair *weights;   /* [n_bins]: the solution so far, from which a solve goes on; at first 0 */
    QvPair *shared;    /* [n_bins]: `inverse` times what the sinusoids leave of the sound */
} QvSinusoidSystem;

static inline QvPair qv_stereo_times(QvStereo matrix, QvPair x)
{
    return (QvPair){matrix.left, matrix.left, matrix.right, matrix.right} * x +
           matrix.cross * (QvPair){x[2], x[3], x[0], x[1]};
}

static inline QvPair qv_pair_times_i(QvPair x)
{
    return (QvPair){x[1], x[0], x[3], x[2]} * (QvPair){-1, 1, -1, 1};
}

static inline float qv_pair_sum(QvPair x)
{
    return (x[0] + x[1]) + (x[2] + x[3]);
}

/* Takes steps of preconditioned conjugate gradients. Sets the cells' values, and `shared`. */
void qv_sinusoid_system_solve(QvSinusoidSystem *system, int n_steps);
