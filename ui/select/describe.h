#pragma once

#include "document.h"

/* The selected marks in words, for a screen reader: what they are, and where. */
char *qv_describe_selection(QvDocument *document);
