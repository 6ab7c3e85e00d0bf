#include "edit/spelling.h"

#include <glib.h>
#include <string.h>

#define LONGEST 32

/* Lower-case letters and digits alone, so that gainDb and gain-db are gain_db. */
static size_t reduce(const char *word, char letters[LONGEST + 1])
{
    size_t n = 0;
    for (; *word && n < LONGEST; word++)
        if (g_ascii_isalnum(*word))
            letters[n++] = g_ascii_tolower(*word);
    letters[n] = 0;
    return n;
}

/* In letters added, dropped, changed or swapped. A word that only lacks or adds an ending is near.
 */
static size_t distance(const char *typed, const char *word)
{
    char a[LONGEST + 1], b[LONGEST + 1];
    size_t n = reduce(typed, a), m = reduce(word, b), steps[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= n; i++) {
        for (size_t j = 0; j <= m; j++) {
            steps[i][j] = MAX(i, j);
            if (i == 0 || j == 0)
                continue;
            steps[i][j] = MIN(MIN(steps[i - 1][j], steps[i][j - 1]) + 1,
                              steps[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                steps[i][j] = MIN(steps[i][j], steps[i - 2][j - 2] + 1);
        }
    }
    if (MIN(n, m) >= 3 && strncmp(a, b, MIN(n, m)) == 0)
        return steps[n][m];
    return steps[n][m] <= MAX(1, m / 3) ? steps[n][m] : G_MAXSIZE;
}

const char *qv_spelling_suggest(const char *typed, const char *const *words)
{
    const char *nearest = NULL;
    for (size_t least = G_MAXSIZE; *words; words++) {
        if (distance(typed, *words) < least) {
            least = distance(typed, *words);
            nearest = *words;
        }
    }
    return nearest;
}
