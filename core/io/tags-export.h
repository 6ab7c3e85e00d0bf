/* The part of metadata-export.h that deals with tags and pictures. */
#pragma once

#include "io/metadata-export.h"

/* Then its tag chunks go across as they are, with all that no library knows. */
gboolean qv_tags_export_copies(const QvMetadataExport *job);
/* Does the chunk hold what QvMetadata.tags has? */
gboolean qv_chunk_holds_tags(const QvChunk *chunk);

void qv_tags_export_set_strings(const QvMetadataExport *job, SNDFILE *file);
void qv_tags_export_put(const QvMetadataExport *job, GByteArray *out);
