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
static Stream stream;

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
    stream.has_started = FALSE;
    stream.finished(stream.data);
}

QvOutput *fake_playing_output(void)
{
    LOCK;
    return stream.has_started ? stream.data : NULL;
}

int fake_playing_device(void)
{
    LOCK;
    return stream.has_started ? stream.device : paNoDevice;
}

void fake_pull(float *out, int64_t n_frames, gboolean has_run_dry)
{
    LOCK;
    PaStreamCallbackTimeInfo time = {.currentTime = 1, .outputBufferDacTime = 1 + card.latency_s};
    if (stream.has_started && !is_stalled)
        stream.pull(NULL, out, n_frames, &time, has_run_dry ? paOutputUnderflow : 0, stream.data);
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
    g_assert_null(stream.pull);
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

const PaStreamInfo *Pa_GetStreamInfo(G_GNUC_UNUSED PaStream *handle)
{
    static const PaStreamInfo INFO = {0};
    return &INFO;
}

PaError Pa_OpenStream(PaStream **handle, G_GNUC_UNUSED const PaStreamParameters *in,
                      const PaStreamParameters *out, double rate_hz,
                      G_GNUC_UNUSED unsigned long block_frames, G_GNUC_UNUSED PaStreamFlags flags,
                      PaStreamCallback *pull, void *data)
{
    LOCK;
    ask_server();
    g_assert_null(stream.pull);
    if (out->channelCount > card.n_channels)
        return paInvalidChannelCount;
    if (rate_hz != card.rate_hz)
        return paInvalidSampleRate;
    stream = (Stream){.pull = pull, .data = data, .device = out->device};
    *handle = &stream;
    return paNoError;
}

PaError Pa_SetStreamFinishedCallback(G_GNUC_UNUSED PaStream *handle,
                                     PaStreamFinishedCallback *finished)
{
    LOCK;
    stream.finished = finished;
    return paNoError;
}

PaError Pa_StartStream(G_GNUC_UNUSED PaStream *handle)
{
    LOCK;
    ask_server();
    stream.has_started = TRUE;
    return paNoError;
}

PaError Pa_AbortStream(G_GNUC_UNUSED PaStream *handle)
{
    LOCK;
    ask_server();
    stream.has_started = FALSE;
    stream.finished(stream.data);
    return paNoError;
}

PaError Pa_CloseStream(G_GNUC_UNUSED PaStream *handle)
{
    LOCK;
    stream = (Stream){0};
    return paNoError;
}
