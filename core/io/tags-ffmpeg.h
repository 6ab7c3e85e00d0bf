/* Reads with FFmpeg the tags that TagLib does not see: those of Matroska, CAF, AVI and QuickTime.
 */
#pragma once

#include "io/tags.h"

/* Never fails: it adds what it finds, unless `tags` has that key or that text already. */
void qv_tags_read_container(QvTags *tags, const char *path);
