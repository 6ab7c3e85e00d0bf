/* JSON files, as people's editors save them. */
#pragma once

#include <json-glib/json-glib.h>

#define QV_MAX_JSON_BYTES (64 << 20)
#define QV_MAX_JSON_DEPTH 32

/* Takes UTF-8, with or without a byte-order mark, and UTF-16. */
JsonNode *qv_json_load(const char *path, GError **error);
/* Atomic. Refuses text that could not be loaded again. */
gboolean qv_json_save(const GString *text, const char *path, GError **error);

/* With the fewest digits that read back exactly, in any locale. */
void qv_json_append_number(GString *text, double value);
void qv_json_append_string(GString *text, const char *value);
