#include "io/coefficient-folder.h"

#include "base/error.h"
#include "io/json-file.h"
#include "io/npy.h"
#include "io/source-private.h"
#include "transform/cqt.h"
#include "transform/fft.h"
#include "transform/slicing.h"

#include <glib/gi18n-lib.h>
#include <math.h>

enum {
    LOW,
    BANDS,
    HIGH,
    N_PARTS
};
static const char *const PART_NAMES[] = {"low.npy", "bands.npy", "high.npy"};

/* The numbers in transform.json from which the bank is made again. */
enum {
    RATE,
    CHANNELS,
    FRAMES,
    LENGTH,
    FORMAT,
    PER_OCTAVE,
    MIN_HZ,
    MAX_HZ,
    OVERLAP,
    WINDOW,
    SCALE, /* from here on they may be left out */
    OFFSET_HZ,
    N_FACTS
};
static const struct {
    const char *key;
    double low, high;
} FACTS[] = {
    {"rate", QV_MIN_RATE_HZ, QV_MAX_RATE_HZ},
    {"channels", 1, QV_MAX_CHANNELS},
    {"frames", 1, 1e12},
    {"length", 1, 1e12},
    {"sample_format", QV_FORMAT_PCM16, QV_FORMAT_PCM8},
    {"bins_per_octave", 1, QV_MAX_BINS_PER_OCTAVE},
    {"min_hz", 1, 1e7},
    {"max_hz", 0, 1e7},
    {"overlap", 1, QV_MAX_OVERLAP},
    {"window_shape", QV_FILTER_HANN, QV_FILTER_BLACKMAN_HARRIS},
    {"scale", QV_SCALE_CONSTANT_Q, QV_SCALE_BARK},
    {"offset_hz", 0, QV_MAX_OFFSET_HZ},
};

static QvCqt *plan(const double facts[N_FACTS], GError **error)
{
    QvTransformSettings settings = {(int)facts[PER_OCTAVE],
                                    facts[MIN_HZ],
                                    facts[MAX_HZ],
                                    facts[OVERLAP],
                                    (QvFilterShape)facts[WINDOW],
                                    (QvFrequencyScale)facts[SCALE],
                                    facts[OFFSET_HZ]};
    QvBankParams params =
        qv_slicing_bank_params(qv_slicing_default(facts[RATE]), &settings, facts[RATE]);
    /* The widest band sets the columns of all: about overlap · ln 2 of them a frame and octave. */
    double top_hz = facts[MAX_HZ] > 0 ? MIN(facts[MAX_HZ], facts[RATE] / 2) : facts[RATE] / 2;
    double per_frame =
        settings.overlap * G_LN2 * log2(top_hz / settings.min_hz) * 2 * top_hz / facts[RATE];
    if (!qv_check_memory(facts[LENGTH] * (16 * MAX(per_frame, 0) + 16 * facts[CHANNELS] + 100),
                         error))
        return NULL;
    g_autoptr(QvBank) bank = qv_bank_new(&params, (int64_t)facts[LENGTH], error);
    return bank ? qv_cqt_new(bank) : NULL;
}

static int first_band(const QvCqt *cqt, int part)
{
    return part <= BANDS ? part : qv_bank_n_bands(qv_cqt_bank(cqt)) - 1 + part - HIGH;
}

static QvNpyShape part_shape(const QvCqt *cqt, int part, int n_channels)
{
    return (QvNpyShape){n_channels, part == BANDS ? first_band(cqt, HIGH) - 1 : 0,
                        qv_bank_band(qv_cqt_bank(cqt), first_band(cqt, part))->n_columns};
}

static gboolean save_facts(const char *folder, const double facts[N_FACTS], const QvBank *bank,
                           GError **error)
{
    g_autoptr(GString) text = g_string_new("{");
    for (int i = 0; i < N_FACTS; i++) {
        g_string_append_printf(text, "%s\n  \"%s\": ", i ? "," : "", FACTS[i].key);
        qv_json_append_number(text, facts[i]);
    }
    for (int widths = 0; widths < 2; widths++) {
        g_string_append_printf(text, ",\n  \"%s\": [", widths ? "bandwidth_hz" : "centre_hz");
        for (int k = 1; k < qv_bank_n_bands(bank) - 1; k++) {
            const QvBand *band = qv_bank_band(bank, k);
            qv_json_append_number(g_string_append(text, k > 1 ? ", " : ""),
                                  widths ? band->bandwidth_hz : band->centre_hz);
        }
        g_string_append_c(text, ']');
    }
    g_autofree char *path = g_build_filename(folder, "transform.json", NULL);
    return qv_json_save(g_string_append(text, "\n}\n"), path, error);
}

static gboolean write_channels(QvCqt *cqt, QvSource *source, GPtrArray *files, GError **error)
{
    int64_t length = qv_bank_n_frames(qv_cqt_bank(cqt));
    int n_channels = qv_source_n_channels(source);
    g_autofree double *frames = g_new(double, length *n_channels);
    g_autofree double *signal = g_new(double, length);
    g_autofree double complex *values = g_new(double complex, qv_cqt_n_coefficients(cqt));
    gboolean ok = qv_source_read(source, 0, length, frames, error);
    for (int c = 0; ok && c < n_channels; c++) {
        for (int64_t i = 0; i < length; i++)
            signal[i] = frames[i * n_channels + c];
        qv_cqt_analyze(cqt, signal, values);
        for (int part = 0; ok && part < N_PARTS; part++) {
            int64_t start = qv_cqt_row_offset(cqt, first_band(cqt, part));
            int64_t end = qv_cqt_row_offset(cqt, first_band(cqt, part + 1));
            ok = qv_atomic_file_write(files->pdata[part], values + start,
                                      sizeof *values * (end - start), error);
        }
    }
    return ok;
}

gboolean qv_coefficient_folder_save(const char *folder, QvSource *source,
                                    const QvTransformSettings *settings, GError **error)
{
    /* The zeros keep the end of the recording from ringing into its start. */
    int64_t padding = qv_slicing_default(source->rate_hz).transition_frames;
    double facts[N_FACTS] = {
        source->rate_hz,          source->n_channels,
        (double)source->n_frames, (double)qv_fft_fast_length(source->n_frames + padding),
        source->format,           settings->bins_per_octave,
        settings->min_hz,         settings->max_hz,
        settings->overlap,        settings->window,
        settings->scale,          settings->offset_hz};
    g_autoptr(QvCqt) cqt = plan(facts, error);
    if (!cqt)
        return FALSE;
    g_autoptr(QvNewFolder) made = qv_new_folder_make(folder, error);
    if (!made)
        return FALSE;
    g_autoptr(GPtrArray) files =
        g_ptr_array_new_with_free_func((GDestroyNotify)qv_atomic_file_free);
    for (int part = 0; part < N_PARTS; part++) {
        g_autofree char *path = g_build_filename(folder, PART_NAMES[part], NULL);
        QvAtomicFile *file = qv_atomic_file_new(path, error);
        if (!file)
            return FALSE;
        g_ptr_array_add(files, file);
        if (!qv_npy_write_header(file, part_shape(cqt, part, source->n_channels), error))
            return FALSE;
    }
    gboolean ok = write_channels(cqt, source, files, error) &&
                  save_facts(folder, facts, qv_cqt_bank(cqt), error);
    for (int part = 0; ok && part < N_PARTS; part++)
        ok = qv_atomic_file_commit(files->pdata[part], error);
    return ok;
}

static gboolean load_facts(const char *folder, double facts[N_FACTS], GError **error)
{
    g_autofree char *path = g_build_filename(folder, "transform.json", NULL);
    g_autoptr(JsonNode) root = qv_json_load(path, error);
    if (!root)
        return FALSE;
    for (int i = 0; i < N_FACTS; i++) {
        JsonNode *node = JSON_NODE_HOLDS_OBJECT(root)
                             ? json_object_get_member(json_node_get_object(root), FACTS[i].key)
                             : NULL;
        facts[i] = node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_double(node)
                   : !node && i >= SCALE               ? 0
                                                       : NAN;
        double low = i == LENGTH ? facts[FRAMES] : FACTS[i].low;
        if (!(facts[i] >= low && facts[i] <= FACTS[i].high))
            return qv_error_set(error, QV_ERROR_FORMAT, path,
                                _("%s must be a number from %g to %g"), FACTS[i].key, low,
                                FACTS[i].high);
    }
    return TRUE;
}

QvSource *qv_coefficient_folder_load(const char *folder, GError **error)
{
    double facts[N_FACTS] = {0};
    g_autoptr(QvCqt) cqt = load_facts(folder, facts, error) ? plan(facts, error) : NULL;
    if (!cqt)
        return NULL;
    int64_t n_frames = (int64_t)facts[FRAMES];
    int n_channels = (int)facts[CHANNELS];
    g_autofree double *frames = g_new(double, n_frames *n_channels);
    g_autofree double *signal = g_new(double, (int64_t)facts[LENGTH]);
    g_autofree double complex *values = g_new(double complex, qv_cqt_n_coefficients(cqt));
    for (int c = 0; c < n_channels; c++) {
        for (int part = 0; part < N_PARTS; part++) {
            g_autofree char *path = g_build_filename(folder, PART_NAMES[part], NULL);
            g_autoptr(QvNpy) npy = qv_npy_open(path, part_shape(cqt, part, n_channels), error);
            double complex *rows = values + qv_cqt_row_offset(cqt, first_band(cqt, part));
            if (!npy || !qv_npy_read_channel(npy, c, rows, error))
                return NULL;
        }
        qv_cqt_synthesize(cqt, values, signal);
        for (int64_t i = 0; i < n_frames; i++)
            frames[i * n_channels + c] = signal[i];
    }
    QvSource *source = qv_source_new_from_frames(frames, n_frames, n_channels, (int)facts[RATE]);
    source->format = (QvSampleFormat)facts[FORMAT];
    return source;
}
