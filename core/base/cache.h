/* Work that is kept by its digest, up to a number of bytes. What was used longest ago goes first.
 * Threads may share it. */
#pragma once

#include <glib.h>

typedef struct QvCache QvCache;

QvCache *qv_cache_new(void);
QvCache *qv_cache_ref(QvCache *cache);
void qv_cache_unref(QvCache *cache);

/* From now on it keeps at least this much in memory. */
void qv_cache_reserve(QvCache *cache, double n_bytes);

GBytes *qv_cache_find(QvCache *cache, guint64 digest); /* a reference, or NULL */
/* What is `precious` goes to a file when memory is full, as long as the disk has room. */
void qv_cache_add(QvCache *cache, guint64 digest, GBytes *bytes, gboolean is_precious);

/* Opens a file without a name, which goes when it is closed; or returns −1 and sets errno. */
int qv_scratch_file_open(void);
