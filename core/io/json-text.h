/* JSON as people type it. Beyond the standard it takes comments, a comma before a closing bracket,
 * single and curly quotes, bare keys, a Markdown fence, True and False, and numbers such as +.5 or
 * 010.
 *
 * json-glib's own parser reads 010 as 8, lets the last of two equal keys win, ignores what follows
 * the first value, and recurses without limit. So it only holds the tree. */
#pragma once

#include <json-glib/json-glib.h>

#define QV_MAX_JSON_BYTES (64 << 20)
#define QV_MAX_JSON_DEPTH 32
#define QV_MAX_JSON_VALUES 5000000

/* Takes UTF-8, UTF-16 and UTF-32. An error starts with `name`, the line and the column. */
JsonNode *qv_json_parse(const char *bytes, size_t n_bytes, const char *name, GError **error);
