/* The values of options that several commands take. */
#include "cli.h"

#include <glib/gi18n.h>

gboolean qv_parse_number(const char *flag, const char *text, QvRange allowed, double *value,
                         GError **error)
{
    if (!text)
        return TRUE;
    char *end = NULL;
    *value = g_ascii_strtod(text, &end);
    return (*text && !*end && *value >= allowed.low && *value <= allowed.high) ||
           qv_wrong_call(error, _("%s is “%s”, but must be from %g to %g"), flag, text, allowed.low,
                         allowed.high);
}

gboolean qv_parse_pair(const char *text, QvRange *pair)
{
    char *end = (char *)text;
    if (*text != ':')
        pair->low = g_ascii_strtod(text, &end);
    if (*end++ != ':')
        return FALSE;
    if (*end)
        pair->high = g_ascii_strtod(end, &end);
    return !*end;
}
