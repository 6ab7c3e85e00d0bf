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
    char *output, *out_dir, *edits, *stems, *format, *engine, *type, *quality_text;
    char *range, *colours, *span, *detail; /* of a picture */
    char *sensitivity;
    char **only, **skip, **force, *project, *hum, *noise_span, *noise_reduction; /* of a repair */
    gboolean dither, json, fit;
    int n_inputs, n_threads, slice_frames, transition_frames, width, height;
    QvSampleFormat sample_format; /* what `format` says */
    char suffix[sizeof ".flac"];  /* what `type` says, or empty */
    double quality;               /* what `quality_text` says, or 0 */
} QvCall;

/* An error whose message is several lines, each of them printable already. */
#define QV_LIST_ERROR g_quark_from_static_string("qv-list-error")

/* An error in G_OPTION_ERROR is a wrong call. */
gboolean qv_command_info(const QvCall *call, GError **error);
gboolean qv_command_render(const QvCall *call, GError **error);
gboolean qv_command_repair(const QvCall *given, GError **error);
gboolean qv_command_notes(const QvCall *call, GError **error);
gboolean qv_command_spectrogram(const QvCall *call, GError **error);
gboolean qv_command_analyze(const QvCall *call, GError **error);
gboolean qv_command_synthesize(const QvCall *call, GError **error);

/* As qv_open(), with a progress bar while a compressed file is decoded. Ctrl+C stops it. */
gboolean qv_open_showing_progress(const char *path, const char *edits_path, QvSource **source,
                                  QvProject **project, GError **error);
/* The same, with the call's input and edits. It warns if the recording has changed. */
gboolean qv_open_input(const QvCall *call, QvSource **source, QvProject **project, GError **error);
/* The same for edits that are loaded already, or NULL. */
gboolean qv_open_with_edits(const char *input, const QvProject *edits, QvSource **source,
                            QvProject **project, GError **error);

/* To call->output, with the call's options. It prints the warnings. */
gboolean qv_write_sound(const QvCall *call, QvSource *source, const QvProject *project,
                        GError **error);
/* The same, but where the sound would clip, the project is turned down until it fits. A stream
 * cannot be tried first, and only gets the warning. */
gboolean qv_write_sound_unclipped(const QvCall *call, QvSource *source, QvProject *project,
                                  GError **error);
/* With the recording's fingerprint. */
gboolean qv_save_project(const char *path, QvSource *source, QvProject *project, GError **error);
/* To be asked before a long wait. Opening a pipe would end it, so that is left alone. */
gboolean qv_check_writable(const char *path, GError **error);
void qv_print_info_json(const QvSource *source, const QvProject *project, int n_bands);

#define QV_PERCENTS ((QvRange){0, 100})
/* Leaves `value` as it is if `text` is NULL. */
gboolean qv_parse_number(const char *flag, const char *text, QvRange allowed, double *value,
                         GError **error);
/* "LOW:HIGH". A side that is left out stays as it is. */
gboolean qv_parse_pair(const char *text, QvRange *pair);

/* Sets such an error, and returns FALSE. */
gboolean qv_wrong_call(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* A line on standard error, after the program's name, with control characters escaped. */
void qv_say(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Tells standard error what is wrong with `source`, if anything is. */
void qv_warn_about(const QvSource *source);
