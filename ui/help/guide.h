/* Help: the guide, as a page for the user's web browser. */
#pragma once

#include "window/window.h"

/* If it cannot be opened, a dialog says why, and where it is. */
void qv_guide_open(QvWindow *window);
