/* JSON files, as people's editors save them. */
#pragma once

#include "io/json-text.h"

JsonNode *qv_json_load(const char *path, GError **error);
/* Atomic. Refuses text that could not be loaded again. */
gboolean qv_json_save(const GString *text, const char *path, GError **error);

/* With the fewest digits that read back exactly, in any locale. */
void qv_json_append_number(GString *text, double value);
void qv_json_append_string(GString *text, const char *value);
