/* Drives the real program as a user does, under desktop.sh. Each call aborts on failure, and a GTK
 * warning ends the program, which fails the test. */
#pragma once

#include "support/fixtures.h"

#include <gio/gio.h>

typedef struct {
    GSubprocess *program, *recorder;
    /* The window's point (x, y) is at origin_s + x·pixel_s, and origin_hz·2^(y·pixel_octaves). */
    double origin_s, pixel_s, origin_hz, pixel_octaves;
} Driver;

/* Opens song.qanvas, a project on `signal` with the keys `more`, and finds the picture's axes. */
Driver driver_open(const double *signal, int64_t n_frames, const char *more);
/* Starts the program on that project, and does not wait for it. */
void driver_start(Driver *driver);
/* Quits with Ctrl+Q, which must end the program. */
void driver_quit(Driver *driver);

void driver_xdotool(const char *format, ...) G_GNUC_PRINTF(1, 2);
void driver_wait_for_window(const char *title_pattern);
/* Types `text` over what the dialog offers, and presses Return. */
void driver_answer_dialog(const char *title_pattern, const char *text);
/* Presses Return in a dialog. */
void driver_accept_dialog(const char *title_pattern);
void driver_wait_for_file(const char *path);
void driver_drag(const Driver *driver, QvPoint from, QvPoint to);

/* Presses Ctrl+S once there is a change, and loads what was saved. */
QvProject *driver_save(void);

void driver_start_recording(Driver *driver);
/* Waits until the recording holds `n_frames` from where sound began. */
void driver_wait_for_sound(int64_t n_frames);
/* The mono recording so far, from where sound began. */
double *driver_heard(int64_t *n_frames);
