/* A sound as the sum of notes and a background, each of them Gaussian in every bin, with a power
 * and a covariance between the channels (Duong, Vincent and Gribonval, 2010). */
#pragma once

#include "notes/note-model.h"

/* Rows are columns of the grid. Anything but stereo is heard as two equal, unrelated channels. */
typedef struct {
    QvNoteGrid grid;
    float *left, *right, *cross; /* [n_columns][n_bins]: the covariance heard, at most about 1 */
    float *floor;                /* [n_columns][n_bins]: the power between the peaks */
} QvHeard;

void qv_heard_init(QvHeard *heard, const QvNoteGrid *grid);
void qv_heard_clear(QvHeard *heard);
/* Once the covariances are filled in. */
void qv_heard_find_floor(QvHeard *heard);

static inline float qv_heard_power(const QvHeard *heard, int column, int bin)
{
    size_t at = (size_t)column * heard->grid.n_bins + bin;
    return (heard->left[at] + heard->right[at]) / 2;
}

/* One column of the sum. Its covariance Σ is `power` times a matrix whose trace is 2. */
typedef struct {
    float *power;                /* [n_bins] */
    float *left, *right, *cross; /* [n_bins]: the inverse of that matrix */
    float *row;                  /* padded scratch */
} QvMixture;

void qv_mixture_init(QvMixture *mixture, int n_bins);
void qv_mixture_clear(QvMixture *mixture);

/* These two leave the plain sum of covariances in left, right and cross. */
void qv_mixture_zero(QvMixture *mixture, int n_bins);
void qv_mixture_add(QvMixture *mixture, const QvNoteModel *model, int column, int n_bins);

/* Sums the first n_bins of a column. models[n_models] may hold NULLs. Once they are `fitted`, what
 * they are far from explaining counts as background. */
void qv_mixture_sum(QvMixture *mixture, const QvHeard *heard, QvNoteModel *const *models,
                    int n_models, int column, int n_bins, gboolean fitted);
