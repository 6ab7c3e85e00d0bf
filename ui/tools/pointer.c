/* The pointer makes no mark. The canvas hands its drags to select/pointer.h. */
#include "tools/tool.h"

#include <glib/gi18n.h>

const QvTool qv_pointer_tool = {
    .name = "pointer",
    .label = N_("Pointer"),
    .hint = N_("Click a mark or drag around several. Drag to move them, or a handle to resize. "
               "Shift adds."),
    .icon = "qv-pointer-symbolic",
    .key = "q",
    .cursor = "default",
};
