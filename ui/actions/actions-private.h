/* Shared by the commands that act on a selection, their bar and their menu. */
#pragma once

#include "actions/edits.h"
#include "notes/note-edits.h"
#include "window/editor-private.h"

/* From QV_DIAL_TUNE on they are for notes alone. */
typedef enum {
    QV_DIAL_GAIN,
    QV_DIAL_PITCH,
    QV_DIAL_TUNE,
    QV_DIAL_VIBRATO,
    QV_DIAL_DRIFT,
    QV_N_DIALS
} QvDialKind;

/* A button of the bar, with its slider and field. */
typedef struct {
    GtkMenuButton *button;
    GtkAdjustment *amount;
    GtkWidget *field;
    double applied;
} QvDial;

/* One for each editor, which owns it. */
typedef struct {
    QvEditor *editor;
    gboolean span_is_newer; /* than the selected marks */
    QvProject *copied;      /* an excerpt, or NULL */
    GArray *copied_notes; /* QvPlacedMark, with references; NULL unless they are the latest copy */

    GtkWidget *floating, *span_buttons, *remove_button, *heal_button;
    QvDial dials[QV_N_DIALS];
    QvProject *dialled_project; /* these two as they were when a dial opened on notes; or NULL */
    GArray *dialled_notes;
    guint dial_gesture;     /* 0 unless a dial is open */
    graphene_rect_t anchor; /* of the bar; it holds still under an open dial */
    gboolean is_drawing;
    QvBox area; /* of the selection, kept so that a pan does not go through its marks */
    gboolean area_is_stale;

    GtkPopover *menu;
    gboolean has_pointer; /* over the picture */
    graphene_point_t pointer, right_press;
    gboolean pastes_at_menu; /* since the pointer has left the picture for the menu */
} QvActions;

QvActions *qv_actions_of(QvEditor *editor);
gboolean qv_actions_on_span(QvActions *self);
QvProject *qv_actions_new_excerpt(QvActions *self); /* NULL if nothing is selected */
/* The same, but it tells the user why there is none, or that it is locked. */
QvProject *qv_actions_new_excerpt_to_edit(QvActions *self);
void qv_actions_treat(QvActions *self, QvTreatment treatment, double amount, guint gesture);

/* Is the selection notes? The calls that follow are only for then. */
gboolean qv_actions_on_notes(QvActions *self);
gboolean qv_actions_notes_all_have(QvActions *self, QvNoteSetting setting);
gboolean qv_actions_notes_have_curve(QvActions *self); /* any of them */
QvProject *qv_actions_new_note_audition(QvActions *self, QvRange *time_s);
void qv_actions_silence_notes(QvActions *self); /* or brings them back, if all are silent */
void qv_actions_copy_notes(QvActions *self);
double qv_actions_open_note_dial(QvActions *self, QvDialKind kind); /* gives where it stands */
void qv_actions_turn_note_dial(QvActions *self, QvDialKind kind, double amount);

void qv_actions_close_note_dial(QvActions *self);
void qv_actions_paste_notes(QvActions *self);
void qv_actions_forget_notes(QvActions *self); /* the copied ones */

void qv_actions_init_notes(QvActions *self);
void qv_actions_init_menu(QvActions *self);
void qv_actions_init_bar(QvActions *self); /* after the menu */
