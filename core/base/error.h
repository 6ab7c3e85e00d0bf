/* The errors of libqanvas. A message is a sentence for the user that names the file or key. */
#pragma once

#include <glib.h>

#define QV_ERROR (qv_error_quark())

typedef enum {
    QV_ERROR_IO,     /* a file could not be read or written */
    QV_ERROR_FORMAT, /* a file is not what it should be */
    QV_ERROR_RANGE,  /* a value is outside its range */
    QV_ERROR_LIMIT,  /* the job is past a stated limit, or would not fit in memory */
} QvError;

GQuark qv_error_quark(void);
