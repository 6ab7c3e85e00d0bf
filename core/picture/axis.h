/* Ticks and labels for time and frequency. */
#pragma once

#include "base/view.h"

typedef struct {
    char text[32];
} QvLabel;

typedef struct {
    double position; /* x or y in the view */
    QvLabel label;   /* empty for a minor tick */
    QvLabel detail;  /* a note's frequency */
} QvTick;

/* Arrays of QvTick whose labels are at least `spacing` pixels apart. */
GArray *qv_axis_time_ticks(const QvView *view, double spacing);
GArray *qv_axis_note_ticks(const QvView *view, double spacing); /* for the log axis */
/* At the roundest frequencies that fit, on any axis, and in no order. */
GArray *qv_axis_hz_ticks(const QvView *view, double spacing);

QvLabel qv_label_time(double time_s, int n_decimals); /* 1:02.50 */
QvLabel qv_label_hz(double hz);                       /* 440 Hz, 1.76 kHz */
QvLabel qv_label_note(int note);                      /* A4 for MIDI's 69 */
QvLabel qv_label_pitch(double hz);                    /* A4 +12¢ */

double qv_note_hz(double note);
double qv_hz_note(double hz);
