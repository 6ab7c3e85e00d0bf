/* The part of carry.h that deals with tags and pictures. */
#pragma once

#include "io/carry.h"

/* Then its tag chunks go across as they are, with all that no library knows. */
gboolean qv_carry_copies_tags(const QvCarry *carry);
/* Does the chunk hold what QvMetadata.tags has? */
gboolean qv_chunk_holds_tags(const QvChunk *chunk);

void qv_carry_set_strings(const QvCarry *carry, SNDFILE *file);
void qv_carry_put_tags(const QvCarry *carry, GByteArray *out);
