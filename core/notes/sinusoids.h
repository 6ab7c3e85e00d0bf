/* Parts partials that share bins, as in octaves and fifths, by their phases. A note's partials all
 * turn in step, so those that stand alone say how a shared one turns. For one or two channels. */
#pragma once

#include "notes/mixture.h"

#include <complex.h>

/* Room for the low bins of all columns. Free it with g_free(). */
QvPair *qv_sinusoids_new_pairs(const QvNoteGrid *grid);
/* Fills a column of them from spectra[n_channels][n_bins]. */
void qv_sinusoids_hear(const QvNoteGrid *grid, int column, const float complex *spectra,
                       int n_channels, QvPair *pairs);

/* Gives fitted models their sinusoids. models[n_models] may hold NULLs. */
void qv_sinusoids_fit(const QvHeard *heard, const QvPair *pairs, QvNoteModel *const *models,
                      int n_models);

/* Adds those of one model, which may be NULL, times `gain` to one channel's spectrum[n_bins]. */
void qv_sinusoids_add(const QvNoteModel *model, int column, int channel, float gain,
                      float complex *spectrum);
