/* Files, projects and renders that tests share. Each aborts on failure. */
#pragma once

#include "render/renderer.h"
#include "restore/examine.h"
#include "support/signals.h"

/* Starts GLib's tests. Each then runs in an empty working folder of its own. */
void test_init(int *argc, char ***argv);
void test_add(const char *path, GTestFunc test);
void test_add_with_data(const char *path, gconstpointer data, GTestDataFunc test);

void test_remove_folder(const char *path); /* with all that it holds */

/* JSON in tests is written with ' for ". */
void test_write_json(const char *path, const char *json);
/* A project from the keys that follow "qanvas". */
QvProject *test_project(const char *format, ...) G_GNUC_PRINTF(1, 2);

void test_write_sound(const char *path, const double *mono, int64_t n_frames,
                      QvSampleFormat format);
double *test_read_sound(const char *path, int64_t *n_frames);

QvSource *test_source(const double *mono, int64_t n_frames);
/* All of the mix. */
double *test_render(QvSource *source, const QvProject *project, const QvRenderOptions *options);
/* What Repair says of one kind of damage, in all of the source. */
QvFinding test_finding(QvSource *source, QvRepairKind kind);

void test_assert_error_has(const GError *error, const char *words);
