/* The power that one note is expected to have in each bin of a short-time spectrum. */
#pragma once

#include "edit/mark.h"

#define QV_NOTE_RING_S 1.0  /* how long after its end a note may still sound */
#define QV_NOTE_LEAD_S 0.03 /* and how long before its start */
#define QV_NOTE_PAD_BINS 64 /* rows of bins can be written this far beyond each end */
#define QV_NOTE_MAX_PARTIALS 256
#define QV_NOTE_MAX_MODES 8
#define QV_NOTE_STRIKE_COLUMNS                                                                     \
    3 /* from a note's first column to one that is centred past its start */

/* Columns are Hann windows, a quarter of their length apart. */
typedef struct {
    int n_columns, n_bins;
    double first_s, hop_s; /* the middle of column 0, and from there to the next */
    double bin_hz;
} QvNoteGrid;

/* A symmetric matrix over two channels. */
typedef struct {
    float left, right, cross;
} QvStereo;

typedef struct {
    float pitch_bins; /* of the fundamental */
    float level;      /* log2 of the power that its start and end alone would lead one to expect */
    float attack;     /* 0 to 1: how much of the start the window holds */
    float width_bins, spread; /* a partial's width: at 0 Hz, and the growth with frequency */
} QvNoteColumn;

/* A bin of two channels: left real and imaginary, then right. */
typedef float QvPair __attribute__((vector_size(4 * sizeof(float))));

/* A sinusoid in one column, with its phase at the window's middle. */
typedef struct {
    QvPair value;
    float bin;
} QvSinusoid;

typedef struct {
    int first, n_columns; /* of the grid */
    int n_held;           /* the first so many columns come before its end */
    int n_modes;          /* inharmonic partials, which come first */
    int n_partials;       /* those, and then the harmonics in order */
    int stride;
    QvNoteColumn *columns; /* [n_columns] */
    float *ratios;         /* [stride]: to the fundamental */
    float *powers;         /* [n_columns][stride]: at the peak */
    QvStereo place;        /* its covariance between the channels; left + right is 2 */
    int n_sinusoids;
    QvSinusoid *sinusoids; /* [n_sinusoids][n_columns] */
} QvNoteModel;

/* With harmonic partials of no power. NULL if the note lies outside the grid. */
QvNoteModel *qv_note_model_new(const QvMark *note, const QvNoteGrid *grid, int max_partials);
void qv_note_model_free(QvNoteModel *model);

static inline gboolean qv_note_model_sounds(const QvNoteModel *model, int column)
{
    return model && column >= model->first && column < model->first + model->n_columns;
}

static inline float qv_note_width_bins(const QvNoteColumn *column, float bin)
{
    const float most_bins = 12, more = column->spread * bin;
    float width = sqrtf(column->width_bins * column->width_bins + more * more);
    return MIN(width, most_bins);
}

/* Close to the power of a Hann window's main lobe, so many widths from its middle. */
static inline float qv_note_lobe(float widths)
{
    float x = 1 - widths * widths / 6.25F;
    x = MAX(x, 0);
    x *= x;
    x *= x;
    return x * x;
}

/* Sets row[n_bins], which is padded, to the note's power in a column of the grid where it sounds.
 */
void qv_note_model_draw(const QvNoteModel *model, int column, int n_bins, float *row);
