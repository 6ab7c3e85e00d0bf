/* The banner over the demo. It leads to a first edit, plays the result, and then goes. */
#pragma once

#include "window/editor.h"

#define QV_TYPE_LESSON (qv_lesson_get_type())
G_DECLARE_FINAL_TYPE(QvLesson, qv_lesson, QV, LESSON, AdwBin)

GtkWidget *qv_lesson_new(QvEditor *editor);
