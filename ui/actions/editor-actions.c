#include "window/editor-private.h"

void qv_editor_init_actions(G_GNUC_UNUSED QvEditor *self)
{
}
