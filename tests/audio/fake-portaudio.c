#include "audio/fake-portaudio.h"

#include <portaudio.h>

typedef struct {
    PaStreamCallback *pull;
    PaStreamFinishedCallback *finished;
    void *data;
    int device;
    gboolean has_started;
} Stream;

static GMutex lock; /* guards all below */
static GCond thawed;
static gboolean is_stalled;
static FakeCard card;
static PaDeviceInfo devices[] = {{.name = "built-in"}, {.name = "usb"}};
static int n_devices, n_initialised;
static Stream opened;

#define LOCK g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock)

static void ask_server(void)
{
    while (is_stalled)
        g_cond_wait(&thawed, &lock);
}

void fake_set_card(FakeCard new_card)
{
    LOCK;
    card = new_card;
}

void fake_set_stalled(gboolean stalled)
{
    LOCK;
    is_stalled = stalled;
    g_cond_broadcast(&thawed);
}

void fake_unplug(void)
{
    LOCK;
    opened.has_started = FALSE;
    opened.finished(opened.data);
}

QvOutput *fake_playing_output(void)
{
    LOCK;
    return opened.has_started ? opened.data : NULL;
}

int fake_playing_device(void)
{
    LOCK;
    return opened.has_started ? opened.device : paNoDevice;
}

void fake_pull(float *out, int64_t n_frames, gboolean has_run_dry)
{
    LOCK;
    PaStreamCallbackTimeInfo time = {.currentTime = 1, .outputBufferDacTime = 1 + card.latency_s};
    if (opened.has_started && !is_stalled)
        opened.pull(NULL, out, n_frames, &time, has_run_dry ? paOutputUnderflow : 0, opened.data);
}

PaError Pa_Initialize(void)
{
    LOCK;
    ask_server();
    if (n_initialised++ > 0)
        return paNoError;
    n_devices = card.n_devices;
    for (int i = 0; i < n_devices; i++) {
        devices[i].maxOutputChannels = card.n_channels;
        devices[i].defaultSampleRate = card.rate_hz;
    }
    return paNoError;
}

PaError Pa_Terminate(void)
{
    LOCK;
    g_assert_null(opened.pull);
    g_assert_cmpint(n_initialised, >, 0);
    n_initialised--;
    return paNoError;
}

PaDeviceIndex Pa_GetDeviceCount(void)
{
    return n_devices;
}

PaDeviceIndex Pa_GetDefaultOutputDevice(void)
{
    return n_devices > 0 ? 0 : paNoDevice;
}

const PaDeviceInfo *Pa_GetDeviceInfo(PaDeviceIndex device)
{
    return &devices[device];
}

const PaHostApiInfo *Pa_GetHostApiInfo(G_GNUC_UNUSED PaHostApiIndex hostApi)
{
    static const PaHostApiInfo ALSA = {.type = paALSA};
    return &ALSA;
}

const PaStreamInfo *Pa_GetStreamInfo(G_GNUC_UNUSED PaStream *stream)
{
    static const PaStreamInfo INFO = {0};
    return &INFO;
}

PaError Pa_OpenStream(PaStream **stream, G_GNUC_UNUSED const PaStreamParameters *inputParameters,
                      const PaStreamParameters *outputParameters, double sampleRate,
                      G_GNUC_UNUSED unsigned long framesPerBuffer,
                      G_GNUC_UNUSED PaStreamFlags streamFlags, PaStreamCallback *streamCallback,
                      void *userData)
{
    LOCK;
    ask_server();
    if (opened.pull)
        return paDeviceUnavailable;
    if (outputParameters->channelCount > card.n_channels)
        return paInvalidChannelCount;
    if (sampleRate != card.rate_hz)
        return paInvalidSampleRate;
    opened = (Stream){.pull = streamCallback, .data = userData, .device = outputParameters->device};
    *stream = &opened;
    return paNoError;
}

PaError Pa_SetStreamFinishedCallback(G_GNUC_UNUSED PaStream *stream,
                                     PaStreamFinishedCallback *streamFinishedCallback)
{
    LOCK;
    opened.finished = streamFinishedCallback;
    return paNoError;
}

PaError Pa_StartStream(G_GNUC_UNUSED PaStream *stream)
{
    LOCK;
    ask_server();
    opened.has_started = TRUE;
    return paNoError;
}

PaError Pa_AbortStream(G_GNUC_UNUSED PaStream *stream)
{
    LOCK;
    ask_server();
    opened.has_started = FALSE;
    opened.finished(opened.data);
    return paNoError;
}

PaError Pa_CloseStream(G_GNUC_UNUSED PaStream *stream)
{
    LOCK;
    opened = (Stream){0};
    return paNoError;
}
