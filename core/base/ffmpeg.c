#include "base/ffmpeg.h"

#include <dlfcn.h>
#include <glib.h>

/* The versions that the headers describe. The first also finds the codecs and the utilities. */
#define FORMAT_LIBRARY "libavformat.so." G_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR)
#define RESAMPLE_LIBRARY "libswresample.so." G_STRINGIFY(LIBSWRESAMPLE_VERSION_MAJOR)

static void *find(void *const libraries[2], const char *name, gboolean *has_all)
{
    void *function = dlsym(libraries[g_str_has_prefix(name, "swr_")], name);
    *has_all &= function != NULL;
    return function;
}

static gpointer load(gpointer data)
{
    QvFfmpeg *ffmpeg = data;
    void *const libraries[] = {dlopen(FORMAT_LIBRARY, RTLD_LAZY),
                               dlopen(RESAMPLE_LIBRARY, RTLD_LAZY)};
    if (!libraries[0] || !libraries[1])
        return NULL;
    gboolean has_all = TRUE;
#define FIND(name) ffmpeg->name = find(libraries, #name, &has_all);
    QV_FFMPEG_FUNCTIONS(FIND)
    if (!has_all)
        return NULL;
    ffmpeg->av_log_set_level(AV_LOG_QUIET);
    return ffmpeg;
}

const QvFfmpeg *qv_ffmpeg(void)
{
    static QvFfmpeg ffmpeg;
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, load, &ffmpeg);
}
