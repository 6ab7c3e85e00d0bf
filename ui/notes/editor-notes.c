#include "window/editor-private.h"

void qv_editor_init_notes(G_GNUC_UNUSED QvEditor *self)
{
}
