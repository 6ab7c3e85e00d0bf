#include "audio/output.h"

#include <dlfcn.h>
#include <math.h>
#include <portaudio.h>
#include <stdatomic.h>

#define LATENCY_S 0.03    /* asked for; PortAudio's own low latency crackles on PipeWire */
#define MAX_LATENCY_S 2.0 /* a longer one is a driver's mistake: Bluetooth has about 0.3 s */
#define STALLED_AFTER_US (3L * G_USEC_PER_SEC) /* a sleeping device takes up to 2 s to wake */
#define COMMON_RATE_HZ 48000
/* Outside these, sound servers refuse a stream or take it in very long blocks. */
#define MIN_DEVICE_RATE_HZ 8000
#define MAX_DEVICE_RATE_HZ 192000

struct QvOutput {
    char *device;
    QvAudioShape wanted;
    PaStream *stream; /* the device thread's own */
    double stated_latency_s;

    _Atomic(QvCrossfader *) crossfader;
    _Atomic(const char *) failure;
    _Atomic gint64 last_sign_us; /* of life */
    atomic_bool is_fallback, has_gone, is_stopping;
    atomic_int n_underruns;
};

typedef struct {
    void (*run)(gpointer data);
    gpointer data;
} Job;

/* PortAudio's state belongs to the whole process, and so does this. */
static struct {
    GMutex lock; /* guards this group */
    GCond wake;
    GQueue jobs;
    gboolean has_thread;

    /* The thread's own. */
    gboolean is_initialised;
    GList *outputs;
} host;

/* Real-time. */
static int pull(G_GNUC_UNUSED const void *in, void *out, unsigned long n_frames,
                const PaStreamCallbackTimeInfo *time, PaStreamCallbackFlags flags, void *data)
{
    QvOutput *output = data;
    QvCrossfader *crossfader = output->crossfader;
    if (flags & paOutputUnderflow && qv_crossfader_n_in_device(crossfader) > 0)
        output->n_underruns++;
    double latency_s = time->outputBufferDacTime - time->currentTime;
    if (!(latency_s > 0 && latency_s < MAX_LATENCY_S))
        latency_s = output->stated_latency_s;
    qv_crossfader_set_latency(crossfader,
                              llround(latency_s * qv_crossfader_shape(crossfader).rate_hz) +
                                  (int64_t)n_frames);
    qv_crossfader_pull(crossfader, out, (int64_t)n_frames);
    output->last_sign_us = g_get_monotonic_time();
    return paContinue;
}

static void on_stream_finished(void *data)
{
    QvOutput *output = data;
    if (!output->is_stopping)
        output->has_gone = TRUE;
}

/* From here to run_jobs(), all runs on the device thread. */

static gboolean can_play(PaDeviceIndex device)
{
    const PaDeviceInfo *info = Pa_GetDeviceInfo(device);
    return info->maxOutputChannels > 0 && g_utf8_validate(info->name, -1, NULL);
}

static PaDeviceIndex find_device(const char *name)
{
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++)
        if (can_play(i) && g_str_equal(Pa_GetDeviceInfo(i)->name, name))
            return i;
    return paNoDevice;
}

static PaError open_stream(QvOutput *output, PaDeviceIndex device, QvAudioShape shape)
{
    PaStreamParameters parameters = {device, shape.n_channels, paFloat32, LATENCY_S, NULL};
    PaStream *stream = NULL;
    PaError status = Pa_OpenStream(&stream, NULL, &parameters, shape.rate_hz,
                                   paFramesPerBufferUnspecified, paDitherOff, pull, output);
    if (status == paNoError)
        output->stream = stream;
    return status;
}

/* Gives up the rate before the channels, since resampling loses nothing. */
static PaError open_nearest_stream(QvOutput *output, PaDeviceIndex device, QvAudioShape *shape)
{
    const PaDeviceInfo *info = Pa_GetDeviceInfo(device);
    int rates_hz[] = {output->wanted.rate_hz, (int)info->defaultSampleRate, COMMON_RATE_HZ};
    gboolean is_alsa = Pa_GetHostApiInfo(info->hostApi)->type == paALSA;
    PaError status = paInvalidChannelCount;
    for (int n = output->wanted.n_channels; n > 0; n -= n > 2 ? 2 : 1) {
        for (size_t i = 0; i < G_N_ELEMENTS(rates_hz); i++) {
            if (rates_hz[i] < MIN_DEVICE_RATE_HZ || rates_hz[i] > MAX_DEVICE_RATE_HZ)
                continue;
            *shape = (QvAudioShape){rates_hz[i], n, is_alsa ? qv_speakers_alsa_layout() : NULL};
            status = open_stream(output, device, *shape);
            if (status == paNoError)
                return status;
        }
    }
    return status;
}

/* An output that has played before goes on with the same crossfader. */
static PaError start_stream(QvOutput *output)
{
    PaDeviceIndex device = find_device(output->device);
    output->is_fallback = device == paNoDevice && *output->device;
    if (device == paNoDevice)
        device = Pa_GetDefaultOutputDevice();
    if (device == paNoDevice)
        return paDeviceUnavailable;
    QvAudioShape shape = {0};
    PaError status = output->crossfader
                         ? open_stream(output, device, qv_crossfader_shape(output->crossfader))
                         : open_nearest_stream(output, device, &shape);
    if (status != paNoError)
        return status;
    output->stated_latency_s = Pa_GetStreamInfo(output->stream)->outputLatency;
    output->last_sign_us = g_get_monotonic_time();
    output->is_stopping = FALSE;
    if (!output->crossfader)
        output->crossfader = qv_crossfader_new(shape);
    Pa_SetStreamFinishedCallback(output->stream, on_stream_finished);
    return Pa_StartStream(output->stream);
}

/* Lets the sound fade out first, unless the device has stopped taking it. */
static void stop_stream(QvOutput *output)
{
    if (!output->stream)
        return;
    qv_crossfader_set_held(output->crossfader, TRUE);
    while (qv_crossfader_n_in_device(output->crossfader) > 0 &&
           qv_output_state(output) == QV_OUTPUT_OPEN)
        g_usleep((gulong)(LATENCY_S * G_USEC_PER_SEC));
    output->is_stopping = TRUE;
    Pa_AbortStream(output->stream);
    Pa_CloseStream(g_steal_pointer(&output->stream));
    qv_crossfader_set_held(output->crossfader, FALSE);
}

static void terminate(void)
{
    for (GList *link = host.outputs; link; link = link->next)
        stop_stream(link->data);
    if (host.is_initialised)
        Pa_Terminate();
    host.is_initialised = FALSE;
}

/* PortAudio looks for devices only as it starts. */
static PaError initialise_afresh(void)
{
    terminate();
    PaError status = Pa_Initialize();
    host.is_initialised = status == paNoError;
    for (GList *link = host.outputs; link; link = link->next) {
        QvOutput *output = link->data;
        if (!output->has_gone && (!host.is_initialised || start_stream(output) != paNoError))
            output->has_gone = TRUE;
    }
    return status;
}

static void open_job(gpointer data)
{
    QvOutput *output = data;
    gboolean is_known =
        host.is_initialised && (!*output->device || find_device(output->device) != paNoDevice);
    PaError status = is_known ? paNoError : initialise_afresh();
    if (status == paNoError)
        status = start_stream(output);
    if (status == paNoError) {
        host.outputs = g_list_prepend(host.outputs, output);
    } else {
        output->failure = Pa_GetErrorText(status);
        stop_stream(output);
    }
}

static void close_job(gpointer data)
{
    QvOutput *output = data;
    stop_stream(output);
    host.outputs = g_list_remove(host.outputs, output);
    if (output->crossfader)
        qv_crossfader_unref(output->crossfader);
    g_free(output->device);
    g_free(output);
}

static void list_job(gpointer data)
{
    g_autoptr(GTask) task = data;
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    if (initialise_afresh() == paNoError)
        for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++)
            if (can_play(i))
                g_strv_builder_add(names, Pa_GetDeviceInfo(i)->name);
    g_task_return_pointer(task, g_strv_builder_end(names), (GDestroyNotify)g_strfreev);
}

static void say_nothing(void)
{
}

/* ALSA and JACK print a line for each device that they probe. PortAudio may have either or none. */
static void silence_drivers(void)
{
    static const char *const SETTERS[] = {"snd_lib_error_set_handler", "jack_set_error_function",
                                          "jack_set_info_function"};
    void *program = dlopen(NULL, RTLD_LAZY);
    for (size_t i = 0; i < G_N_ELEMENTS(SETTERS); i++) {
        void (*set_printer)(void (*printer)(void));
        *(void **)&set_printer = dlsym(program, SETTERS[i]);
        if (set_printer)
            set_printer(say_nothing);
    }
    dlclose(program);
}

/* It lasts as long as the process, which does not wait for it. */
static gpointer run_jobs(G_GNUC_UNUSED gpointer data)
{
    silence_drivers();
    for (;;) {
        g_mutex_lock(&host.lock);
        while (g_queue_is_empty(&host.jobs))
            g_cond_wait(&host.wake, &host.lock);
        g_autofree Job *job = g_queue_pop_head(&host.jobs);
        g_mutex_unlock(&host.lock);
        job->run(job->data);
        if (!host.outputs)
            terminate();
    }
    return NULL;
}

static void queue_job(Job job)
{
    g_mutex_lock(&host.lock);
    if (!host.has_thread)
        g_thread_unref(g_thread_new("qv-device", run_jobs, NULL));
    host.has_thread = TRUE;
    g_queue_push_tail(&host.jobs, g_memdup2(&job, sizeof job));
    g_cond_signal(&host.wake);
    g_mutex_unlock(&host.lock);
}

void qv_output_list_devices(gpointer object, GAsyncReadyCallback done)
{
    queue_job((Job){list_job, g_task_new(object, NULL, done, NULL)});
}

GStrv qv_output_list_devices_finish(GAsyncResult *result)
{
    return g_task_propagate_pointer(G_TASK(result), NULL);
}

QvOutput *qv_output_open(const char *device, QvAudioShape wanted)
{
    QvOutput *output = g_new0(QvOutput, 1);
    output->device = g_strdup(device);
    output->wanted = wanted;
    output->last_sign_us = g_get_monotonic_time();
    queue_job((Job){open_job, output});
    return output;
}

void qv_output_close(QvOutput *output)
{
    queue_job((Job){close_job, output});
}

QvOutputState qv_output_state(const QvOutput *output)
{
    if (output->failure || output->has_gone)
        return QV_OUTPUT_FAILED;
    gboolean has_opened = output->crossfader != NULL;
    if (g_get_monotonic_time() - output->last_sign_us > STALLED_AFTER_US)
        return QV_OUTPUT_STALLED;
    return has_opened ? QV_OUTPUT_OPEN : QV_OUTPUT_OPENING;
}

QvCrossfader *qv_output_crossfader(const QvOutput *output)
{
    return output->crossfader;
}

gboolean qv_output_is_fallback(const QvOutput *output)
{
    return output->is_fallback;
}

const char *qv_output_failure(const QvOutput *output)
{
    return output->failure;
}

int qv_output_n_underruns(const QvOutput *output)
{
    return output->n_underruns;
}
