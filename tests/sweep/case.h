/* One point in the space of recordings and settings, drawn from a seed: a steady tone, in any
 * shape of recording, under any transform that the window offers. */
#pragma once

#include "support/fixtures.h"

#define CASE_AMPLITUDE 0.25

typedef struct {
    GRand *random;
    int rate_hz, n_channels;
    int64_t n_frames;
    double duration_s;
    QvTransformSettings settings;
    double hz;           /* of the tone: a band's centre */
    double bandwidth_hz; /* of that band */
    double *frames;      /* [n_frames][n_channels]; each channel has its own phase */
    QvSource *source;
} Case;

/* Runs `check` on a few cases, or on as many as QANVAS_SWEEP says, which then reach the stated
 * limits too. QANVAS_SWEEP_FROM is the first seed. `check` returns FALSE if the case was too short
 * or too odd to have a known answer, and only had to be survived; not all may. */
void case_sweep(gboolean (*check)(Case *self));

double case_between(Case *self, double low, double high);
double case_log_between(Case *self, double low, double high);

/* An empty project with the case's transform. */
QvProject *case_project(const Case *self);
/* A rect, stroke or polygon, anywhere near the recording. */
QvMark *case_shape(Case *self);
/* Asserts that all of it is finite. */
double *case_render(Case *self, const QvProject *project);

/* Of a sine at `hz` in the middle third of the last channel of frames[n_frames][n_channels]. */
double case_amplitude(const Case *self, const double *frames, double hz);
