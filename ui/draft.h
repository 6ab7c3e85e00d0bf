/* A copy of unsaved work, in qanvas/drafts under the user's state folder. Beside each draft lies a
 * note of its project's path, which its owner keeps locked. So a draft whose note can be locked was
 * left by a crash. */
#pragma once

#include "document.h"

typedef struct QvDraft QvDraft;

QvDraft *qv_draft_new(void);
/* The newest that was left by a crash, now owned by the caller; or NULL. */
QvDraft *qv_draft_find_abandoned(void);

const char *qv_draft_path(const QvDraft *draft);   /* a project file */
const char *qv_draft_origin(const QvDraft *draft); /* the path of its project, or NULL */

/* Once. From now on it is written within seconds of a change, and removed when that is saved,
 * both off the main thread. */
void qv_draft_follow(QvDraft *draft, QvDocument *document);

/* Both free it, once what is being written has been; the application runs on until then. A draft
 * that is released gets the last changes, and is offered again. */
void qv_draft_discard(QvDraft *draft);
void qv_draft_release(QvDraft *draft);
