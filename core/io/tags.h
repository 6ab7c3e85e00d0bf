/* Text tags and cover art, in one form for every kind of file. Keys are in capitals, as TagLib and
 * Vorbis comments name them: TITLE, ALBUMARTIST, ISRC. A key may come several times. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* The program that made the file, under whichever key the file has it. */
#define QV_TAG_ENCODER "ENCODER"

typedef struct {
    char *key, *value; /* UTF-8, and never empty */
} QvTag;

typedef struct {
    GArray *texts;       /* QvTag */
    GPtrArray *pictures; /* GBytes, each as a FLAC picture block */
    GBytes *id3;         /* the recording's own ID3v2 tag, whole; or NULL */
    gboolean has_more_in_id3, has_more_elsewhere; /* tags that are neither text nor picture */
} QvTags;

QvTags *qv_tags_new(void);
void qv_tags_free(QvTags *tags);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvTags, qv_tags_free)

/* Leaves out what is empty, and what only describes the encoding of one file. */
void qv_tags_add(QvTags *tags, const char *key, const char *value);
/* The first value, or NULL. */
const char *qv_tags_get(const QvTags *tags, const char *key);

/* The tags that libsndfile knows. */
typedef struct {
    const char *key;
    const char *info_id; /* in WAV's INFO list, or NULL */
    int string;          /* SF_STR_… */
    gboolean is_in_aiff; /* it has a chunk of its own */
} QvCommonTag;
#define QV_N_COMMON_TAGS 10
extern const QvCommonTag QV_COMMON_TAGS[QV_N_COMMON_TAGS];

/* An INFO entry that lists the tags for which INFO has no field, as "KEY=value" lines. The ID3
 * chunk holds them properly, but FFmpeg ignores that in a WAV which has any other tag. */
#define QV_INFO_ID_OF_THE_REST "ITXT"

G_END_DECLS
