#include "base/error.h"

GQuark qv_error_quark(void)
{
    return g_quark_from_static_string("qv-error");
}
