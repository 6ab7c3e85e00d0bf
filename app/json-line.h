/* JSON for scripts, built up as text and printed on one line. */
#pragma once

#include <glib.h>

/* Each adds a member to the object that `text` has open. After a key, its value must follow. */
GString *qv_json_add_key(GString *text, const char *key);
void qv_json_add_number(GString *text, const char *key, double value);
void qv_json_add_flag(GString *text, const char *key, gboolean value);
/* NULL gives null. Bytes that are not UTF-8, which a path may hold, become U+FFFD. */
void qv_json_add_text(GString *text, const char *key, const char *value);

void qv_json_print(const GString *text);
