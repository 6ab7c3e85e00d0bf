/* Shared by the commands that act on a selection, their bar and their menu. */
#pragma once

#include "actions/edits.h"
#include "window/editor-private.h"

/* The slider and field of Gain or of Pitch. */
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

    GtkWidget *floating, *span_buttons;
    QvDial gain, pitch;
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

void qv_actions_init_menu(QvActions *self);
void qv_actions_init_bar(QvActions *self); /* after the menu */
