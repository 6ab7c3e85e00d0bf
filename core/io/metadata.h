/* What a recording says about itself, so that an export can say the same. Immutable. */
#pragma once

#include "io/chunks.h"
#include "io/tags.h"

#include <sndfile.h>

typedef struct {
    int64_t frame;
    guint32 id;
    guint32 n_frames;  /* of a region; 0 for a point */
    char *name, *note; /* UTF-8, or NULL */
} QvCue;

typedef struct {
    int64_t start, end;  /* the frames start … end − 1 */
    guint32 id, n_plays; /* 0 plays for ever */
    guint32 direction;   /* as WAV has it: 0 forwards, 1 to and fro, 2 backwards */
    guint32 fraction;
} QvLoop;

typedef struct {
    QvTags *tags;
    GArray *cues, *loops;
    GBytes *sampler; /* the 28 bytes that start WAV's smpl chunk, with the root note; or NULL */
    int *layout;     /* an SF_CHANNEL_MAP_… for each channel, or NULL */
    gboolean is_ambisonic;
    QvChunks chunks; /* all the rest, as it was */
} QvMetadata;

/* Takes `chunks`. `path` and `file` are the same file; either may be NULL. */
QvMetadata *qv_metadata_new(const char *path, QvChunks chunks, SNDFILE *file, const SF_INFO *info);
void qv_metadata_free(QvMetadata *metadata);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMetadata, qv_metadata_free)
