#include "window/editor-private.h"

void qv_editor_init_note_tool(G_GNUC_UNUSED QvEditor *self)
{
}
