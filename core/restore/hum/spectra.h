/* The short spectra from which hum is measured. They are a block's summary, so each is made once
 * and serves every block that is near. They are kept whole, and not only at the harmonics, because
 * a block in which the hum is covered cannot tell where those lie. */
#pragma once

#include "restore/method.h"

/* A column is one spectrum, under a Hann window of two hops. Over a segment of columns (0.64 s for
 * the mains) the hum's frequency is taken to be steady. */
#define QV_HUM_SEGMENT 16
#define QV_HUM_MAX_SEGMENTS 3 /* in a block, which is then 1.92 s */
#define QV_HUM_NEIGHBOURS 2   /* so hum is measured over about 10 s */
#define QV_HUM_MAX_COLUMNS ((2 * QV_HUM_NEIGHBOURS + 1) * QV_HUM_MAX_SEGMENTS * QV_HUM_SEGMENT)
#define QV_HUM_MAX_COMBS 2
/* A speed is a fundamental's ratio to its nominal frequency. One step of it moves the highest
 * harmonic that is searched for by a third of what a segment resolves. */
#define QV_HUM_SPEED_STEP 1.5e-4

typedef struct {
    int rate_hz, hop_frames;
    int n_segments; /* in a block */
    int n_bins;
    double hop_s, bin_hz;
    gboolean is_mains;
    int n_combs;  /* 0 if the rate is too low for the fundamental */
    int n_speeds; /* odd, with the nominal frequency in the middle */
    struct {
        double hz;
        int n_harmonics, n_searched;
    } combs[QV_HUM_MAX_COMBS];
} QvHumGrid;

/* One bin through one segment. A sine of amplitude 1 at the bin's centre gives its phasor at the
 * centre of each column. */
typedef struct {
    float re[QV_HUM_SEGMENT], im[QV_HUM_SEGMENT];
} QvHumBin;

/* One channel of one segment. */
typedef struct {
    double unit;                  /* the bins are in units of this, so that no power overflows */
    float power;                  /* the sound's mean square, in that unit */
    float usable[QV_HUM_SEGMENT]; /* 0 where a column meets digital silence or an end, else 1 */
    QvHumBin bins[];
} QvHumSpectra;

QvHumGrid qv_hum_grid(const QvMark *mark, int rate_hz);

static inline double qv_hum_grid_hz(const QvHumGrid *grid, int comb, double speed)
{
    return grid->combs[comb].hz * (1 + (speed - 0.5 * (grid->n_speeds - 1)) * QV_HUM_SPEED_STEP);
}

size_t qv_hum_spectra_size(const QvHumGrid *grid);
/* Fills `spectra`, which is zeroed, for a segment of the job's block. */
void qv_hum_spectra_measure(QvHumSpectra *spectra, const QvHumGrid *grid, const QvRestoreJob *job,
                            int channel, int segment);
/* The phasors of a sine at `hz`, which lies between bins, in units of `unit`. */
void qv_hum_spectra_read(const QvHumSpectra *spectra, const QvHumGrid *grid, double hz, double unit,
                         float re[QV_HUM_SEGMENT], float im[QV_HUM_SEGMENT]);

/* The first run of digital silence within `frames`, or none, at their end. */
QvFrames qv_hum_find_silence(const float *sound, QvFrames frames, int rate_hz);
