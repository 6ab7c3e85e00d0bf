#include "qanvas.h"

const char *qv_version(void)
{
    return QV_VERSION;
}
