/* The dialog that asks what sound to export, and as what kind of file. */
#pragma once

#include "window/window.h"

/* Opens it with the span on the ruler chosen. */
void qv_window_export_span(QvWindow *self);
