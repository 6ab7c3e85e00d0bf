/* The note tool makes no mark. The canvas hands its drags to note-tool/note-tool.h. */
#include "tools/tool.h"

#include <glib/gi18n.h>

const QvTool qv_notes_tool = {
    .name = "notes",
    .label = N_("Notes"),
    .hint = N_("Drag a note to another pitch or time. Shift frees it, and Alt or Ctrl copies it. "
               "Double-click a missed note to add it."),
    .icon = "qv-note-symbolic",
    .key = "d",
    .cursor = "default",
    .options = QV_OPTION_NOTES,
};
