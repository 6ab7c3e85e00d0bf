/* Renders a recording with one band muted, and writes interleaved doubles to standard output.
 *
 *     ./render-project in.wav >out.f64 */
#include <qanvas.h>
#include <stdio.h>

#define BLOCK_FRAMES 4096L

static const char *const PROJECT = "{\"qanvas\": 1, \"layers\": [{\"mute\": true, \"marks\": ["
                                   "{\"type\": \"rect\", \"freq_hz\": [1000, 20000]}]}]}";

static gboolean render(const char *path, GError **error)
{
    g_autoptr(QvSource) source = qv_source_open(path, error);
    g_autoptr(QvProject) project = source ? qv_project_parse(PROJECT, ".", error) : NULL;
    g_autoptr(QvRenderer) renderer = project ? qv_renderer_new(source, project, NULL, error) : NULL;
    if (!renderer)
        return FALSE;
    g_autofree double *block = g_new(double, BLOCK_FRAMES *qv_source_n_channels(source));
    int64_t n_frames = 0;
    while ((n_frames = qv_renderer_read(renderer, BLOCK_FRAMES, block, NULL, error)) > 0)
        fwrite(block, sizeof(double) * qv_source_n_channels(source), n_frames, stdout);
    return n_frames == 0;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    if (argc == 2 && render(argv[1], &error))
        return 0;
    fprintf(stderr, "%s\n", error ? error->message : "Usage: render-project RECORDING");
    return 1;
}
