/* A command on many inputs, which goes on past those that fail. */
#pragma once

#include "cli.h"

typedef struct QvBatch QvBatch;

/* `batch` is there for qv_batch_claim(). */
typedef gboolean (*QvBatchJob)(QvBatch *batch, const char *input, gpointer data, GError **error);

/* Makes --out-dir, and runs the job on each input. The error lists those that failed, under
 * `heading`, which says how many of how many. */
gboolean qv_batch_run(const QvCall *call, QvBatchJob job, gpointer data,
                      char *(*heading)(int n_failed, int n_inputs), GError **error);

/* For an output that nobody has named: fails if it would replace an input or another output. */
gboolean qv_batch_claim(QvBatch *batch, const char *output, const QvSource *source, GError **error);

/* `folder`/NAME`ending`, where NAME is the input's without its folder and extension. */
char *qv_path_named_after(const char *folder, const char *input, const char *ending);
/* The extension of an input's sound file. Without --type, a lossless kind of file stays that kind,
 * and any other becomes WAV. */
const char *qv_output_suffix(const QvCall *call, const char *input);

/* Puts the input's name before the message. Returns FALSE. */
gboolean qv_blame_input(const char *input, GError **error);
