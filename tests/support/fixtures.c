#include "support/fixtures.h"

#include "edit/project-file.h"
#include "io/writer.h"

#include <ftw.h>
#include <glib/gstdio.h>

void test_init(int *argc, char ***argv)
{
    /* Meson's setting stays in force here, but the programs that a test starts would fill the whole
     * of their reserved heap with it. */
    g_unsetenv("MALLOC_PERTURB_");
    g_test_init(argc, argv, NULL);
}

static int remove_entry(const char *path, G_GNUC_UNUSED const struct stat *status,
                        G_GNUC_UNUSED int kind, G_GNUC_UNUSED struct FTW *place)
{
    return remove(path);
}

void test_remove_folder(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

typedef struct {
    GTestDataFunc test;
    gconstpointer data;
} Case;

/* GLib's own isolation of folders leaks memory, which the sanitizer would report. */
static void run_in_own_folder(gconstpointer data)
{
    const Case *each = data;
    g_autofree char *folder = g_dir_make_tmp("qanvas-test-XXXXXX", NULL);
    g_assert_cmpint(g_chdir(folder), ==, 0);
    each->test(each->data);
    g_assert_cmpint(g_chdir("/"), ==, 0);
    test_remove_folder(folder);
}

void test_add_with_data(const char *path, gconstpointer data, GTestDataFunc test)
{
    static GSList *cases; /* GLib would not free one that it skips */
    cases = g_slist_prepend(cases, g_memdup2(&(Case){test, data}, sizeof(Case)));
    g_test_add_data_func(path, cases->data, run_in_own_folder);
}

static void run_without_data(gconstpointer test)
{
    ((GTestFunc)test)();
}

void test_add(const char *path, GTestFunc test)
{
    test_add_with_data(path, test, run_without_data);
}

void test_write_json(const char *path, const char *json)
{
    g_autofree char *text = g_strdelimit(g_strdup(json), "'", '"');
    g_assert_true(g_file_set_contents(path, text, -1, NULL));
}

QvProject *test_project(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *keys = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *json = g_strdup_printf("{'qanvas': 1, %s}", keys);
    test_write_json("test.qanvas", json);
    g_autoptr(GError) error = NULL;
    QvProject *project = qv_project_load("test.qanvas", &error);
    g_assert_no_error(error);
    return project;
}

void test_write_sound(const char *path, const double *mono, int64_t n_frames, QvSampleFormat format)
{
    QvWriterParams params = {.rate_hz = TEST_RATE, .n_channels = 1, .format = format};
    g_autoptr(QvWriter) writer = qv_writer_new(path, &params, NULL);
    g_assert_true(writer && qv_writer_write(writer, mono, n_frames, NULL) &&
                  qv_writer_commit(writer, NULL));
}

double *test_read_sound(const char *path, int64_t *n_frames)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvSource) source = qv_source_open(path, &error);
    g_assert_no_error(error);
    *n_frames = qv_source_n_frames(source);
    double *frames = g_new(double, *n_frames *qv_source_n_channels(source));
    g_assert_true(qv_source_read(source, 0, *n_frames, frames, NULL));
    return frames;
}

QvSource *test_source(const double *mono, int64_t n_frames)
{
    return qv_source_new_from_frames(mono, n_frames, 1, TEST_RATE);
}

double *test_render(QvSource *source, const QvProject *project, const QvRenderOptions *options)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvRenderer) renderer = qv_renderer_new(source, project, options, &error);
    g_assert_no_error(error);
    int64_t n_frames = qv_source_n_frames(source);
    double *mix = g_new(double, n_frames *qv_source_n_channels(source));
    g_assert_cmpint(qv_renderer_read(renderer, n_frames, mix, NULL, NULL), ==, n_frames);
    return mix;
}

QvFinding test_finding(QvSource *source, QvRepairKind kind)
{
    g_autoptr(QvMark) mark = qv_repair_mark_new(kind);
    QvExamination examination = {.time_s = QV_EVERYTHING};
    examination.marks[kind] = mark;
    QvFindings findings;
    g_assert_true(qv_examine(source, &examination, &findings, NULL));
    return findings.kinds[kind];
}

void test_assert_error_has(const GError *error, const char *words)
{
    if (!error || !strstr(error->message, words))
        g_error("Expected an error with “%s”, not: %s", words, error ? error->message : "success");
}
