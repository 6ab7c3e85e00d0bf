/* Runs the window inside the test's own process, under desktop.sh, and uses it as a user would.
 * A call waits for what it needs, and aborts on failure. A GTK warning is a failure too, and every
 * failure leaves a screenshot. Keys and searches go to the dialog in front, if there is one. */
#pragma once

#include "canvas/canvas.h"
#include "window/editor.h"
#include "window/song.h"
#include "window/wait.h"
#include "window/window.h"

/* In place of test_init(), test_add() and g_test_run(). Each case starts with the default settings
 * and no drafts, and whatever it leaves open is closed. */
void window_test_init(int *argc, char ***argv);
void window_test_add(const char *path, GTestFunc test);
int window_test_run(void);
/* For the whole program, so before window_test_run(). */
void window_test_remove_sound_card(void);

/* Starts as `qanvas PATH` does, or without a file for NULL, and does not wait for the file. */
void window_start(const char *path);
/* The same, and waits for the editor. */
void window_open(const char *path);
/* Opens the song of song_write(). */
void window_open_song(const char *more);
/* All of them, without asking or saving. Settings and drafts stay, for the next window. */
void window_destroy(void);

QvWindow *window_get(void);    /* the newest; NULL once all have closed */
int window_count(void);        /* not counting dialogs */
int window_count_drafts(void); /* that are written, and that no window holds */
QvEditor *window_editor(void);
QvCanvas *window_canvas(void);
QvDocument *window_document(void);
/* These three last until the next edit. */
const QvProject *window_project(void);
const QvLayer *window_layer(int layer);
const QvMark *window_mark(int layer, guint index);
/* Presses Ctrl+S on a changed project that has a file, and loads what was saved. */
QvProject *window_save(void);

/* An action, such as "win.export", "editor.tool::brush" or "editor.nudge((1.0, 0.0))". */
void window_activate(const char *detailed_name);
/* Shortcuts, with spaces between: "m <Control><Shift>z Return". Each must be taken. */
void window_keys(const char *keys);
/* One shortcut. Returns whether anything took it. */
gboolean window_try_key(const char *key);

/* The first button on the canvas. The modifiers stay down until others are given, or 0. */
void window_hold(GdkModifierType modifiers);
void window_press(QvPoint at);
void window_move(QvPoint to);
void window_release(void);
/* All three, by a slightly bent path, so that a lasso has an inside. */
void window_drag(QvPoint from, QvPoint to);
void window_tap(QvPoint at);
/* Selects a span on the time ruler; or seeks, if the times are the same. */
void window_drag_ruler(double from_s, double to_s);
/* A drag on any widget, in its own pixels. */
void window_drag_pixels(GtkWidget *widget, double x0, double y0, double x1, double y1);

/* A widget on the screen, by its id in a .ui file, its tooltip or its text (without the _). For the
 * text of a button it is the button, and for a caption it is the control beside that. */
GtkWidget *window_find(const char *name);
GtkWidget *window_lookup(const char *name); /* does not wait, and may give NULL */
GtkWidget *window_find_type(GType type);    /* in the main window */
/* Whether a label in any window, a toast or a dialog's body for one, has these words in it. */
gboolean window_shows(const char *words);
/* Waits for the dialog of that heading or title to be in front. */
GtkWindow *window_dialog(const char *title);
GtkWindow *window_front(void);

/* These find a control as window_find() does, and wait for it to be sensitive. */
void window_click(const char *name); /* a button, check box, switch, menu item or row */
void window_type(const char *name, const char *text);
void window_set_number(const char *name, double value); /* a spin button or a slider */
void window_select(const char *name, const char *choice);

/* A file chooser is never shown. These wait for one, and answer it; NULL cancels. */
GtkFileChooser *window_chooser(void);
void window_choose_file(const char *path);
