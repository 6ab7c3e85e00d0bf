/* What a misspelt word may have been meant as. */
#pragma once

/* The nearest of `words`, which end with NULL, or NULL if none is near. */
const char *qv_spelling_suggest(const char *typed, const char *const *words);
