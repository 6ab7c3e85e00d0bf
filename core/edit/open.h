/* Opens what a user names: a recording, or a project and its recording. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

/* `edits_path` may be NULL. If not, that project takes the place of any other, on the recording
 * that `path` leads to. A recording alone gets an empty project. "-" is a WAV stream on
 * standard input. */
gboolean qv_open(const char *path, const char *edits_path, QvSource **source, QvProject **project,
                 GError **error);
/* The same, for a caller that shows how far a compressed file has been decoded, or may cancel. */
gboolean qv_open_with_progress(const char *path, const char *edits_path,
                               const QvOpenProgress *progress, QvSource **source,
                               QvProject **project, GError **error);
