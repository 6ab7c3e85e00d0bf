/* Where the renderer's slices lie, and the bank that each is analysed with. Immutable.
 *
 * Hop j is the frames from the centre of slice j to the centre of slice j + 1. The whole-file
 * engine is the case in which the recording lies within the flat part of slice 0. */
#pragma once

#include "base/frames.h"
#include "transform/slicing.h"

typedef struct {
    QvTransformSettings settings;
    int rate_hz, n_channels;
    QvSlicing slicing;     /* checked */
    int64_t whole_frames;  /* the recording's length for the whole-file engine; otherwise 0 */
    gboolean is_reference; /* masks are applied on the rectangular grid, without thinning */
} QvGridParams;

int64_t qv_grid_slice_frames_for(const QvGridParams *params);

typedef struct {
    QvBank *bank;
    QvSlicing slicing;
    int64_t slice_frames, hop_frames;
    int64_t origin; /* the frame at the centre of slice 0 */
    int rate_hz, n_channels;
    gboolean is_reference;
    float *window, *synthesis_window; /* [slice_frames] */
    float *inverse_filter_sum; /* [hop_frames + 1]: 1 over the sum of the filters at each bin */
    int64_t margin_frames;     /* at each end of a slice, where `window` is 0 */
    /* Arrays of a slice for each channel lie this many elements apart, which keeps them aligned. */
    int64_t signal_stride, spectrum_stride;
    QvBank *wide_bank; /* NULL until qv_grid_wide_bank() */
} QvGrid;

QvGrid *qv_grid_new(const QvGridParams *params, GError **error);
void qv_grid_free(QvGrid *grid);

/* For marks that are applied by time. Made when first asked for, by any thread. */
const QvBank *qv_grid_wide_bank(const QvGrid *grid);

int64_t qv_grid_hop_at(const QvGrid *grid, int64_t frame);
int64_t qv_grid_hop_start(const QvGrid *grid, int64_t hop);
int64_t qv_grid_slice_start(const QvGrid *grid, int64_t slice);
/* The frames of all the slices that `frames` lie in. */
QvFrames qv_grid_slices_over(const QvGrid *grid, QvFrames frames);

/* Zeroed, one for each channel. Free them with qv_fft_free(). */
float *qv_grid_new_signals(const QvGrid *grid);
float _Complex *qv_grid_new_spectra(const QvGrid *grid);

/* The end of Algorithm 4 for one channel: destroys `spectrum`, and leaves in `signal` what is
 * to be overlap-added. */
void qv_grid_synthesize(const QvGrid *grid, float _Complex *spectrum, float *signal);

/* Adds what a slice's part[slice_frames] has within `frames` to sum[end − start]. */
void qv_grid_overlap_add(const QvGrid *grid, int64_t slice, const float *part, QvFrames frames,
                         float *sum);
