/* Drives the real program, $QANVAS, through the screen, under `desktop.sh --window-manager`. Each
 * call aborts on failure, and so does any wait once the program has died, as it does on a GTK
 * warning. Titles are patterns, with * for any text. */
#pragma once

#include "window/song.h"
#include "window/wait.h"

/* Starts the program on song.qanvas, and does not wait for it. */
void driver_start(void);
/* Starts it on a new song, and finds the picture's axes. */
void driver_open_song(void);
/* Waits for the program to end well, once the last keys are sent. */
void driver_end_with(const char *keys);
void driver_kill(void);

void driver_xdotool(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Until a window of that title has the keyboard. */
void driver_wait_for_window(const char *title);
/* Types `text` over what a dialog offers, and presses Return. */
void driver_answer(const char *text);
void driver_drag(QvPoint from, QvPoint to);

/* Presses Ctrl+S once there is a change, and loads what was saved. */
QvProject *driver_save(void);
