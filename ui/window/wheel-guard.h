/* Keeps the wheel from changing a slider or a number that lacks the focus, in every window, dialog
 * and popover of the program. What lies around the control scrolls instead. */
#pragma once

/* Once, before such controls are shown. */
void qv_wheel_guard_install(void);
