#include "base/error.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <sys/resource.h>
#include <unistd.h>

GQuark qv_error_quark(void)
{
    return g_quark_from_static_string("qv-error");
}

gboolean qv_error_set(GError **error, QvError code, const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *name = g_filename_display_name(path);
    g_set_error(error, QV_ERROR, (int)code, "%s: %s", name, cause);
    return FALSE;
}

gboolean qv_error_set_errno(GError **error, const char *path)
{
    return qv_error_set(error, QV_ERROR_IO, path, "%s", g_strerror(errno));
}

gboolean qv_check_memory(double n_bytes, GError **error)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit cap;
    if (getrlimit(RLIMIT_AS, &cap) == 0)
        installed = MIN(installed, (double)cap.rlim_cur);
    if (n_bytes <= installed / 2)
        return TRUE;
    g_autofree char *needed = g_format_size((guint64)MIN(n_bytes, 1e19));
    g_autofree char *allowed = g_format_size((guint64)installed / 2);
    g_set_error(error, QV_ERROR, QV_ERROR_LIMIT,
                _("This would need %s of memory, and the limit is half of what there is, %s"),
                needed, allowed);
    return FALSE;
}
