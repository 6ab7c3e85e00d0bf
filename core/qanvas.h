/* libqanvas: an exactly invertible constant-Q transform, whole or as a stream, and the renderer of
 * Qanvas projects. Build with `pkg-config --cflags --libs qanvas`.
 *
 * This header is the whole interface, and later releases keep it: no structure here grows.
 * A frame is one sample of each channel. Names that end in _f are the float twins. A function that
 * takes a GError returns NULL, FALSE or −1 when it fails. The library never prints. */
#pragma once

#include <glib.h>
#include <stdint.h>

G_BEGIN_DECLS

const char *qv_version(void);

/* ---- Errors. A message is a sentence for the user that names the file or key. */

#define QV_ERROR (qv_error_quark())

typedef enum {
    QV_ERROR_IO,     /* a file could not be read or written */
    QV_ERROR_FORMAT, /* a file is not what it should be */
    QV_ERROR_RANGE,  /* a value is outside its range */
    QV_ERROR_LIMIT,  /* the job is past a stated limit, or would not fit in memory */
    QV_ERROR_CLIPS,  /* the sound is too loud for its format */
} QvError;

GQuark qv_error_quark(void);

/* ---- The filter bank (the paper's Table 1) and its canonical dual. */

typedef enum {
    QV_FILTER_HANN,
    QV_FILTER_BLACKMAN_HARRIS,
} QvFilterShape;

typedef enum {
    QV_SCALE_CONSTANT_Q,
    QV_SCALE_VARIABLE_Q, /* the same centres, and wider bands, which sharpens timing in the bass */
    QV_SCALE_ERB,
    QV_SCALE_MEL,
    QV_SCALE_BARK,
} QvFrequencyScale;

/* What a project's "transform" says. */
typedef struct {
    int bins_per_octave; /* in the treble, where every scale is logarithmic */
    double min_hz;
    double max_hz;  /* 0 for Nyquist */
    double overlap; /* multiplies each bandwidth; 1 is the paper's bank */
    QvFilterShape window;
    QvFrequencyScale scale;
    double offset_hz; /* variable-Q: added to each bandwidth; 0 for the default */
} QvTransformSettings;

#define QV_TRANSFORM_SETTINGS_DEFAULT                                                              \
    ((QvTransformSettings){.bins_per_octave = 48, .min_hz = 32.7, .overlap = 2})

typedef enum {
    QV_LAYOUT_RECTANGULAR, /* one column count for all but the plateau bands */
    QV_LAYOUT_RAGGED,      /* the least fast count for each band */
} QvLayout;

typedef struct {
    QvTransformSettings settings;
    double rate_hz;
    double min_bandwidth_hz; /* the bandwidth floor; 0 switches it off */
    QvLayout layout;
} QvBankParams;

/* For signals of one length. Immutable, so threads may share it. */
typedef struct QvBank QvBank;

/* The least even length, at least `n`, that is transformed quickly. Pad a signal to it with zeros:
 * any length works, but a prime one takes ten times as long. */
int64_t qv_fft_fast_length(int64_t n);

/* Fails with QV_ERROR_RANGE, naming the setting, if the settings do not suit the rate. */
QvBank *qv_bank_new(const QvBankParams *params, int64_t n_frames, GError **error);
QvBank *qv_bank_ref(QvBank *bank);
void qv_bank_unref(QvBank *bank);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBank, qv_bank_unref)

int64_t qv_bank_n_frames(const QvBank *bank);
/* Band 0 is the DC plateau and the last band the Nyquist plateau. A band whose filter would cross
 * DC or Nyquist is left out, and the plateau covers its place. */
int qv_bank_n_bands(const QvBank *bank);
double qv_bank_centre_hz(const QvBank *bank, int band);
double qv_bank_bandwidth_hz(const QvBank *bank, int band); /* the whole support */
int64_t qv_bank_n_columns(const QvBank *bank, int band);

/* ---- The CQ-NSGT of a whole signal: Algorithms 1 and 2.
 *
 * Coefficients are the rows of the bank's bands, from the DC band up, one after the other. Each is
 * a sample of its band's analytic signal: a sine of amplitude A at a band's centre gives magnitude
 * A. Column n stands at frame n · n_frames / n_columns. */

/* Owns its scratch memory, so one thread at a time may use it. */
typedef struct QvCqt QvCqt;

QvCqt *qv_cqt_new(QvBank *bank); /* keeps a reference */
void qv_cqt_free(QvCqt *cqt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvCqt, qv_cqt_free)

const QvBank *qv_cqt_bank(const QvCqt *cqt);
int64_t qv_cqt_n_coefficients(const QvCqt *cqt);
int64_t qv_cqt_row_offset(const QvCqt *cqt, int band);

/* signal[the bank's n_frames] → coefficients[n_coefficients], and back. */
void qv_cqt_analyze(QvCqt *cqt, const double *signal, double _Complex *coefficients);
void qv_cqt_analyze_f(QvCqt *cqt, const float *signal, float _Complex *coefficients);
void qv_cqt_synthesize(QvCqt *cqt, const double _Complex *coefficients, double *signal);
void qv_cqt_synthesize_f(QvCqt *cqt, const float _Complex *coefficients, float *signal);

/* ---- sliCQ as a stream: Algorithms 3 and 4.
 *
 * Blocks of any size go in and slices come out. With hop N = slice_frames / 2, slice m covers
 * frames (m − 1)·N … (m + 1)·N − 1, and the first is slice 0. */

typedef struct {
    int64_t slice_frames;      /* 2N; even */
    int64_t transition_frames; /* M < N */
} QvSlicing;

/* The editor's: about 6 s (262144 frames at 44.1 kHz), a quarter of it transition. */
QvSlicing qv_slicing_default(double rate_hz);
/* A rectangular bank for `settings` whose floor is 16 bins of such a slice. */
QvBankParams qv_slicing_bank_params(QvSlicing slicing, const QvTransformSettings *settings,
                                    double rate_hz);

/* One thread at a time may use it, in one precision. */
typedef struct QvSlicq QvSlicq;

QvSlicq *qv_slicq_new(const QvBankParams *params, QvSlicing slicing, GError **error);
void qv_slicq_free(QvSlicq *slicq);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSlicq, qv_slicq_free)

const QvCqt *qv_slicq_cqt(const QvSlicq *slicq); /* of one slice */

/* A frame has left qv_slicq_synthesize() by the time this many more have gone in. */
int64_t qv_slicq_delay_frames(const QvSlicq *slicq);

/* Takes frames from block[*n_frames] until a slice is complete, and moves both arguments past
 * them. Returns TRUE, with that slice's coefficients, or FALSE when the block is used up.
 * To end a stream, give it the delay in zeros. */
gboolean qv_slicq_analyze(QvSlicq *slicq, const double **block, int64_t *n_frames,
                          double _Complex *coefficients);
gboolean qv_slicq_analyze_f(QvSlicq *slicq, const float **block, int64_t *n_frames,
                            float _Complex *coefficients);

/* Takes slice m and gives hop[slice_frames / 2], the frames that end at its centre. Those of
 * slice 0 lie before the signal. */
void qv_slicq_synthesize(QvSlicq *slicq, const double _Complex *coefficients, double *hop);
void qv_slicq_synthesize_f(QvSlicq *slicq, const float _Complex *coefficients, float *hop);

/* ---- A recording to read frames from. Any thread may read at any time. */

typedef struct QvSource QvSource;

/* A sound file, or the sound of a video; the channels come in WAV's order. Returns quickly, even
 * for hours of PCM or FLAC; other compressed files are first decoded to a nameless file on disk.
 * Where FFmpeg's libraries are needed, their log, which is the whole program's, is set to quiet. */
QvSource *qv_source_open(const char *path, GError **error);
/* Copies frames[n_frames][n_channels]: at least one frame, of up to 64 channels, at 1 to 768 kHz.
 */
QvSource *qv_source_new_from_frames(const double *frames, int64_t n_frames, int n_channels,
                                    int rate_hz);
QvSource *qv_source_ref(QvSource *source);
void qv_source_unref(QvSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSource, qv_source_unref)

int qv_source_rate_hz(const QvSource *source);
int qv_source_n_channels(const QvSource *source);
int64_t qv_source_n_frames(const QvSource *source);

/* Fills frames[n_frames][n_channels] from frame `start`, exactly, with full scale at ±1.
 * Before frame 0 and past the end there are zeros. Never gives NaN or infinity. */
gboolean qv_source_read(QvSource *source, int64_t start, int64_t n_frames, double *frames,
                        GError **error);

/* ---- A project: layers of marks. It is made and changed as text, in the .qanvas format. */

typedef struct QvProject QvProject;

QvProject *qv_project_load(const char *path, GError **error);
/* The same from text. Paths in it are relative to `folder`. */
QvProject *qv_project_parse(const char *text, const char *folder, GError **error);
/* Atomic: on failure an earlier file is as it was. */
gboolean qv_project_save(const QvProject *project, const char *path, GError **error);
void qv_project_free(QvProject *project);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvProject, qv_project_free)

int qv_project_n_layers(const QvProject *project);
const char *qv_project_source_path(const QvProject *project); /* NULL if it names none */

/* ---- The renderer. It gives source + synthesis(edited − original coefficients), so what no layer
 * touches is bit-exact. One thread at a time may call it; it runs workers of its own. */

typedef enum {
    QV_ENGINE_SLICED,
    QV_ENGINE_WHOLE, /* the whole-file rectangular CQ-NSGT */
} QvEngine;

/* All zero is the default. */
typedef struct {
    QvEngine engine;
    int n_threads;        /* 0 for one a processor */
    QvSlicing slicing;    /* zeros for qv_slicing_default() */
    gboolean interactive; /* keep work near the position, so that edits and seeks are quick */
    gboolean
        rectangular; /* apply masks on the reference grid itself, as the whole-file engine does */
} QvRenderOptions;

typedef struct QvRenderer QvRenderer;

/* Keeps a reference to `source` and a copy of `project`. `options` may be NULL. */
QvRenderer *qv_renderer_new(QvSource *source, const QvProject *project,
                            const QvRenderOptions *options, GError **error);
void qv_renderer_free(QvRenderer *renderer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRenderer, qv_renderer_free)

/* The next read follows a copy of `project`. On failure the old one stays. */
gboolean qv_renderer_set_project(QvRenderer *renderer, const QvProject *project, GError **error);

void qv_renderer_seek(QvRenderer *renderer, int64_t frame);

/* Fills mix[n_frames][n_channels] and moves on. Returns the frames given, fewer only at the end
 * or where a stream would have to be waited for, or −1 on error. `stems` is NULL, or one array like
 * `mix` for each layer and one for the remainder; they are after gain, mute and solo, and sum to
 * `mix`. */
int64_t qv_renderer_read(QvRenderer *renderer, int64_t n_frames, double *mix, double *const *stems,
                         GError **error);

G_END_DECLS
