/* Opens what a user names: a recording, or a project and its recording. */
#pragma once

#include "edit/project.h"
#include "io/source.h"

/* `edits_path` may be NULL. If not, that project takes the place of any other, on the recording
 * that `path` leads to. A recording alone gets an empty project. "-" is a WAV stream on
 * standard input. `progress`, which may be NULL, follows the decoding of a compressed file. */
gboolean qv_open(const char *path, const char *edits_path, const QvOpenProgress *progress,
                 QvSource **source, QvProject **project, GError **error);
