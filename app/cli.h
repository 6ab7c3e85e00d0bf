/* What the commands of qanvas-cli share. */
#pragma once

#include "edit/open.h"

#include <glib.h>

enum {
    QV_EXIT_OK,
    QV_EXIT_FAILED,
    QV_EXIT_WRONG_CALL
};

/* The command line, parsed. */
typedef struct {
    char **inputs, *input; /* the first of them */
    char *output, *out_dir, *edits, *stems, *format, *engine;
    gboolean dither, json;
    int n_inputs, n_threads, slice_frames, transition_frames, width, height;
    QvSampleFormat sample_format; /* what `format` says */
} QvCall;

/* An error in G_OPTION_ERROR is a wrong call. */
gboolean qv_command_info(const QvCall *call, GError **error);
gboolean qv_command_render(const QvCall *call, GError **error);
gboolean qv_command_spectrogram(const QvCall *call, GError **error);
gboolean qv_command_analyze(const QvCall *call, GError **error);
gboolean qv_command_synthesize(const QvCall *call, GError **error);

gboolean qv_render_batch(const QvCall *call, GError **error);
/* To call->output, with the call's options. It prints the warnings. */
gboolean qv_write_sound(const QvCall *call, QvSource *source, const QvProject *project,
                        GError **error);
void qv_print_info_json(const QvSource *source, const QvProject *project, int n_bands);

/* Sets such an error, and returns FALSE. */
gboolean qv_wrong_call(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Tells standard error what is wrong with `source`, if anything is. */
void qv_warn_about(const QvSource *source);
