/* Reads and renders tags with TagLib. Reading never fails: it adds what it finds, under the keys
 * that `tags` does not have yet. */
#pragma once

#include "io/tags.h"

G_BEGIN_DECLS

void qv_tags_read_id3(QvTags *tags, GBytes *id3);
void qv_tags_read_comments(QvTags *tags, GBytes *vorbis_comments);
/* MP3, Ogg, MP4 and the like, known by content. Returns FALSE if the file may have tags that TagLib
 * does not see. */
gboolean qv_tags_read_file(QvTags *tags, const char *path);

/* An ID3v2.4 tag with the texts, the pictures and the rest of `tags->id3`; or NULL if there is
 * nothing to hold. `lost_keys` gets a copy of each key that is left out. */
GBytes *qv_tags_render_id3(const QvTags *tags, GPtrArray *lost_keys);

typedef struct {
    gboolean with_pictures; /* FLAC has them in blocks of their own */
    gboolean with_encoder;
    guint32 channel_mask; /* as WAV has it, or 0 */
} QvCommentParams;

/* Vorbis comments, with no packet header and no framing bit. */
GBytes *qv_tags_render_comments(const QvTags *tags, QvCommentParams params, GPtrArray *lost_keys);

G_END_DECLS
