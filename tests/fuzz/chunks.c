/* The chunks of each kind of file, on their way into each kind of export; and the WAV stream. */
#include "decode/salvage.h"
#include "fuzz/fuzz.h"
#include "io/metadata-export.h"
#include "io/wav-stream.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t n_bytes)
{
    static const int CONTAINERS[] = {SF_FORMAT_WAV, SF_FORMAT_AIFF, SF_FORMAT_FLAC, SF_FORMAT_MPEG,
                                     SF_FORMAT_OGG};
    FuzzFile file = fuzz_file(bytes, n_bytes);
    g_autoptr(QvSource) stream = qv_wav_stream_open(file.fd, NULL);
    double frames[8 * QV_MAX_CHANNELS];
    if (stream && qv_source_advance(stream, 0, 8, NULL))
        qv_source_read(stream, 0, 8, frames, NULL);

    g_autoptr(QvMetadata) metadata = qv_metadata_new(NULL, qv_chunks_read(file.fd), NULL, NULL);
    qv_salvage(&metadata->chunks, NULL, &(SF_INFO){0});
    g_autoptr(GPtrArray) losses = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < G_N_ELEMENTS(CONTAINERS); i++)
        g_bytes_unref(qv_metadata_export_chunks(&(QvMetadataExport){
            metadata, {(int64_t)n_bytes % 3, 1 << 20}, CONTAINERS[i], 2, losses}));
    for (guint i = 0; i < metadata->cues->len; i++) {
        const char *name = g_array_index(metadata->cues, QvCue, i).name;
        g_assert_true(!name || g_utf8_validate(name, -1, NULL));
    }
    close(file.fd);
    return 0;
}
