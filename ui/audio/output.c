#include "audio/output.h"

#include "base/error.h"

#include <fcntl.h>
#include <glib/gi18n.h>
#include <portaudio.h>
#include <stdatomic.h>
#include <unistd.h>

/* PortAudio's own low latency crackles on PipeWire. */
#define LATENCY_S 0.03
#define DEAD_AFTER_US (3L * G_USEC_PER_SEC)

struct QvOutput {
    PaStream *stream;
    QvDeck *deck;
    gboolean is_initialised; /* only then may PortAudio be terminated */
    _Atomic gint64 last_pull_us;
};

/* ALSA and JACK report every device that they probe, straight to standard error. */
static int hush(void)
{
    int saved = dup(STDERR_FILENO), null = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(null, STDERR_FILENO);
    close(null);
    return saved;
}

static void unhush(int saved)
{
    dup2(saved, STDERR_FILENO);
    close(saved);
}

GStrv qv_output_list_devices(void)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    int saved = hush();
    if (Pa_Initialize() == paNoError) {
        for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++)
            if (Pa_GetDeviceInfo(i)->maxOutputChannels > 0 &&
                g_utf8_validate(Pa_GetDeviceInfo(i)->name, -1, NULL))
                g_strv_builder_add(names, Pa_GetDeviceInfo(i)->name);
        Pa_Terminate();
    }
    unhush(saved);
    return g_strv_builder_end(names);
}

/* Real-time. */
static int pull(G_GNUC_UNUSED const void *in, void *out, unsigned long n_frames,
                G_GNUC_UNUSED const PaStreamCallbackTimeInfo *time,
                G_GNUC_UNUSED PaStreamCallbackFlags flags, void *data)
{
    QvOutput *output = data;
    qv_deck_pull(output->deck, out, (int64_t)n_frames);
    output->last_pull_us = g_get_monotonic_time();
    return paContinue;
}

static PaDeviceIndex find_device(const char *name)
{
    for (PaDeviceIndex i = 0; name && i < Pa_GetDeviceCount(); i++)
        if (Pa_GetDeviceInfo(i)->maxOutputChannels > 0 &&
            g_str_equal(Pa_GetDeviceInfo(i)->name, name))
            return i;
    return Pa_GetDefaultOutputDevice();
}

static PaError start(QvOutput *output, PaDeviceIndex device, QvAudioShape wanted)
{
    if (device == paNoDevice)
        return paDeviceUnavailable;
    int channel_counts[] = {MAX(wanted.n_channels, 2), 2, 1};
    int rates_hz[] = {wanted.rate_hz, (int)Pa_GetDeviceInfo(device)->defaultSampleRate, 48000};
    PaError status = paNoError;
    for (size_t i = 0; i < G_N_ELEMENTS(channel_counts) * G_N_ELEMENTS(rates_hz); i++) {
        int rate_hz = rates_hz[i % G_N_ELEMENTS(rates_hz)];
        PaStreamParameters parameters = {device, channel_counts[i / G_N_ELEMENTS(rates_hz)],
                                         paFloat32, LATENCY_S, NULL};
        PaStream *stream = NULL;
        status = Pa_OpenStream(&stream, NULL, &parameters, rate_hz, paFramesPerBufferUnspecified,
                               paDitherOff, pull, output);
        if (status == paNoError) {
            output->stream = stream;
            output->deck = qv_deck_new(rate_hz, parameters.channelCount);
            output->last_pull_us = g_get_monotonic_time();
            return Pa_StartStream(stream);
        }
    }
    return status;
}

QvOutput *qv_output_open(const char *device, QvAudioShape wanted, GError **error)
{
    QvOutput *output = g_new0(QvOutput, 1);
    int saved = hush();
    /* Starting PortAudio afresh finds the devices that were plugged in since the last time. */
    PaError status = Pa_Initialize();
    output->is_initialised = status == paNoError;
    if (output->is_initialised)
        status = start(output, find_device(device), wanted);
    unhush(saved);
    if (status == paNoError)
        return output;
    g_set_error(error, QV_ERROR, QV_ERROR_IO, _("No sound device to play on (%s)"),
                Pa_GetErrorText(status));
    qv_output_close(output);
    return NULL;
}

void qv_output_close(QvOutput *output)
{
    int saved = hush();
    if (output->stream) {
        Pa_AbortStream(output->stream);
        Pa_CloseStream(output->stream);
    }
    if (output->is_initialised)
        Pa_Terminate();
    unhush(saved);
    g_clear_pointer(&output->deck, qv_deck_free);
    g_free(output);
}

QvDeck *qv_output_deck(const QvOutput *output)
{
    return output->deck;
}

gboolean qv_output_is_alive(const QvOutput *output)
{
    return Pa_IsStreamActive(output->stream) == 1 &&
           g_get_monotonic_time() - output->last_pull_us < DEAD_AFTER_US;
}
