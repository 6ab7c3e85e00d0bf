/* Shared by editor.c and the files of its commands. */
#pragma once

#include "audio/player.h"
#include "canvas/canvas.h"
#include "lanes/overview.h"
#include "lanes/ruler.h"
#include "window/editor.h"

struct _QvEditor {
    AdwBin parent;
    QvDocument *document;
    QvPlayer *player;
    GSimpleActionGroup *actions;

    GtkGrid *grid;
    GtkBox *look_box;
    QvCanvas *canvas;
    QvRuler *time_ruler, *pitch_ruler;
    GtkScrollbar *time_scrollbar, *pitch_scrollbar;
    GtkBox *tool_box;
    GtkAdjustment *size, *hardness, *strength, *harmonics, *feather, *tolerance;
    GtkCheckButton *whole_note;
    GtkWidget *options; /* a child for each QvToolOption, in order */
    GtkLabel *hint;
    QvOverview *overview;
    GtkListBox *layers;
    GtkPopover *layer_popover;
    GtkListView *history;
    GtkWidget *history_pane;
    GtkImage *history_arrow;
    GtkButton *play_button;
    GtkLabel *clock, *readout;
    GtkRevealer *status; /* over the picture */
    GtkLabel *status_label;
    GtkWidget *status_spinner;
    GtkWidget *no_device, *clip_light;
    GtkLevelBar *meter;
    GtkMenuButton *device_button;
};

/* A command without a parameter. */
typedef struct {
    const char *name;
    void (*run)(QvEditor *self);
} QvCommand;

void qv_editor_add_commands(QvEditor *self, const QvCommand *commands, size_t n_commands);
void qv_editor_tell(QvEditor *self, const char *message);

char *qv_editor_channel_name(QvEditor *self, int channel);

void qv_editor_init_actions(QvEditor *self);
void qv_editor_init_lanes(QvEditor *self);
void qv_editor_init_marks(QvEditor *self);
void qv_editor_init_note_tool(QvEditor *self);
void qv_editor_init_notes(QvEditor *self);
void qv_editor_init_repair(QvEditor *self); /* last, since it adds a row to the grid */
void qv_editor_init_forms(QvEditor *self);
void qv_editor_init_history(QvEditor *self);
void qv_editor_init_look(QvEditor *self);
void qv_editor_init_layer_commands(QvEditor *self);
void qv_editor_init_transport(QvEditor *self);
