/* Which bank a layer's marks are applied on. The project's own parts low notes, but rings for
 * longer than a knock lasts; the wide bank follows a knock, but cannot part the notes. */
#pragma once

#include "edit/mark.h"
#include "transform/bank.h"

typedef enum {
    QV_FOCUS_PITCH, /* the project's bank */
    QV_FOCUS_TIME,  /* the wide bank */
    QV_FOCUS_AUTO,  /* for each mark, the one that blurs it less */
} QvFocus;

/* Is `mark` applied on the wide bank, where `params` are those of the project's? */
gboolean qv_focus_is_on_time(QvFocus focus, const QvMark *mark, const QvBankParams *params);
