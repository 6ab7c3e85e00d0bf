/* Shared by editor.c and the files of its commands. */
#pragma once

#include "audio/player.h"
#include "canvas/canvas.h"
#include "canvas/ruler.h"
#include "window/editor.h"

struct _QvEditor {
    AdwBin parent;
    QvDocument *document;
    QvPlayer *player;
    GSimpleActionGroup *actions;

    QvCanvas *canvas;
    QvRuler *time_ruler, *pitch_ruler;
    GtkScrollbar *time_scrollbar, *pitch_scrollbar;
    GtkBox *tool_box;
    GtkAdjustment *size, *hardness, *strength, *harmonics;
    GtkListBox *layers;
    GtkButton *play_button;
    GtkLabel *clock, *readout;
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

void qv_editor_init_layer_commands(QvEditor *self);
void qv_editor_init_transport(QvEditor *self);
