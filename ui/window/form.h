/* A small dialog of labelled rows, with Cancel and one other button. */
#pragma once

#include <adwaita.h>

/* Once, when the application starts. It prepares every message dialog to come, form or not. */
void qv_form_init(void);

/* When that button is pressed, `accept` gets `parent` and the form. */
GtkWidget *qv_form_new(GtkWidget *parent, const char *heading, const char *button,
                       GCallback accept);

/* `name` finds the control again. These return the control. */
GtkWidget *qv_form_add(GtkWidget *form, const char *name, const char *label, GtkWidget *control);
GtkWidget *qv_form_add_choice(GtkWidget *form, const char *name, const char *label,
                              const char *const *choices);
GtkWidget *qv_form_add_number(GtkWidget *form, const char *name, const char *label, double low,
                              double high, double step);
GtkWidget *qv_form_add_switch(GtkWidget *form, const char *name, const char *label);

gpointer qv_form_control(GtkWidget *form, const char *name);
/* A number, the index of a choice, or 1 for a switch that is on. */
double qv_form_value(GtkWidget *form, const char *name);
void qv_form_set_value(GtkWidget *form, const char *name, double value);
