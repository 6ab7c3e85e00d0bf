/* How `replace` is rendered. A cover is a muted layer whose marks lie where those of a replacing
 * layer land. Only the renderer sees covers. */
#pragma once

#include "edit/project.h"

/* Each cover goes under its layer, and under the copy layers that follow that one, so that they
 * still find the sound that they copy. */
QvProject *qv_project_copy_with_covers(const QvProject *project);
gboolean qv_layer_is_cover(const QvLayer *layer);
