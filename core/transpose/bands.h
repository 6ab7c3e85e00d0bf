/* The transposer's own two filter banks, which have the same bands and differ in how soft the edges
 * between them are. Sharp edges make the long bank, which parts low notes. Soft edges make the
 * short one, which follows speech and drums. Each edge can be anywhere between the two at any
 * moment, since what one band gains over an edge its neighbour loses: the bands always sum to the
 * sound. Immutable. */
#pragma once

#include "transform/grid.h"

/* Over the bins of a block's spectrum. */
typedef struct {
    int64_t first_bin, n_bins;
    float *values;
} QvFilter;

typedef struct {
    double centre_hz;
    double width_hz;    /* the whole support, in the short bank */
    QvFilter filter;    /* in the long bank */
    QvFilter softening; /* what it gains from the band above, when their edge is soft */
    /* Times a magnitude, these give a noise the same sum over the bands in either bank. */
    float long_weight, short_weight;
    /* Zones are broad, overlapping groups of bands. A band is in `zone`, and in the next one by
     * this share. */
    int zone;
    float next_share;
} QvMovingBand;

/* Block j makes hop j, the frames from j·hop_frames on, out of two hops of sound around it. */
typedef struct {
    int rate_hz, n_channels;
    int64_t hop_frames;
    int64_t tail_frames; /* how far its sound reaches to each side of its hop */
    float *window;       /* [2·hop_frames]: 1 over the hop */
    int n_bands;         /* band 0, below all hearing, does not move */
    int n_soft;          /* the first bands, whose edges differ between the banks */
    QvMovingBand *bands;
    int n_zones, n_soft_zones;
    float *contrast; /* [n_zones]: log2 of how much sparser a sine is in the long bank */
} QvBands;

/* A short slice, which a stream asks for to be prompt, shortens the hop and widens the bands. */
int64_t qv_bands_hop_frames(const QvGrid *grid);
int64_t qv_bands_tail_frames(const QvGrid *grid);

QvBands *qv_bands_new(const QvGrid *grid);
void qv_bands_free(QvBands *bands);
