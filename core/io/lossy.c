#include "io/lossy.h"

#include "io/layout.h"
#include <glib/gi18n-lib.h>
#include <math.h>
#include <soxr.h>

#define BLOCK_FRAMES 2048 /* libvorbis copies what one call gives it to the stack */
#define VORBIS_LOWEST_HZ 8000
#define VORBIS_HIGHEST_HZ 192000

struct QvLossy {
    int codec; /* an SF_FORMAT_… subtype */
    double quality;
    int n_in, n_out;          /* channels */
    int *order;               /* [n_out]: the channel that each one takes; or NULL, to mix down */
    double *gains;            /* [n_in][2], to mix down */
    soxr_t resampler;         /* NULL if the rate stays */
    float *block, *resampled; /* [BLOCK_FRAMES][n_out] */
};

/* Bits a second for each channel. libsndfile spreads its compression levels evenly over the range.
 */
#define OPUS_LOWEST_QUALITY_BPS 20000
#define OPUS_RANGE_START_BPS 6000
#define OPUS_RANGE_BPS 250000

static int rate_for(int codec, int rate_hz)
{
    static const int MP3_RATES[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};
    static const int OPUS_RATES[] = {8000, 12000, 16000, 24000};
    if (codec == SF_FORMAT_VORBIS)
        return CLAMP(rate_hz, VORBIS_LOWEST_HZ, VORBIS_HIGHEST_HZ);
    for (size_t i = 0; codec == SF_FORMAT_OPUS && i < G_N_ELEMENTS(OPUS_RATES); i++)
        if (OPUS_RATES[i] == rate_hz)
            return rate_hz;
    for (size_t i = 0; codec != SF_FORMAT_OPUS && i < G_N_ELEMENTS(MP3_RATES); i++)
        if (MP3_RATES[i] >= rate_hz)
            return MP3_RATES[i];
    return codec != SF_FORMAT_OPUS && rate_hz % 44100 == 0 ? 44100 : 48000;
}

/* As ITU-R BS.775 has it: the centre and the surrounds 3 dB down, and no LFE. */
static void add_gains(int place, double gains[2])
{
    QvPan pan = qv_layout_pan(place);
    if (pan.left == 0 && pan.right == 0)
        pan = qv_layout_pan(SF_CHANNEL_MAP_CENTER);
    double gain = place == SF_CHANNEL_MAP_LFE ? 0 : pan.is_behind ? QV_HALF_POWER : 1;
    gains[0] = gain * pan.left;
    gains[1] = gain * pan.right;
}

/* Scaled so that the mix cannot clip. Channels with no places are all heard, in the middle. */
static double *downmix_gains(const QvMetadata *metadata, int n_channels)
{
    const int *layout = metadata ? metadata->layout : NULL;
    double *gains = g_new0(double, 2 * (size_t)n_channels), sums[2] = {0};
    /* The first channel of B-format is the whole sound field. */
    int n_mixed = metadata && metadata->is_ambisonic ? 1 : n_channels;
    for (size_t c = 0; c < (size_t)n_mixed; c++) {
        add_gains(layout ? layout[c] : SF_CHANNEL_MAP_CENTER, gains + 2 * c);
        sums[0] += gains[2 * c];
        sums[1] += gains[2 * c + 1];
    }
    for (int i = 0; i < 2 * n_channels; i++)
        gains[i] /= fmax(1, fmax(sums[0], sums[1]));
    return gains;
}

/* With four to six channels, one pair of surrounds is as good as the other. */
static int place_of(int place, int n_channels)
{
    if (n_channels <= 6 && place == SF_CHANNEL_MAP_SIDE_LEFT)
        return SF_CHANNEL_MAP_REAR_LEFT;
    if (n_channels <= 6 && place == SF_CHANNEL_MAP_SIDE_RIGHT)
        return SF_CHANNEL_MAP_REAR_RIGHT;
    return place;
}

/* Returns FALSE if the codec has other places than `layout`, which may be NULL. */
static gboolean find_order(const int *layout, int n_channels, int *order)
{
    const int *usual = qv_layout_usual(n_channels);
    const int *in_vorbis = qv_layout_vorbis_order(n_channels);
    int n_found = 0;
    for (int c = 0; layout && usual && c < n_channels; c++)
        for (int in = 0; in < n_channels; in++)
            if (place_of(layout[in], n_channels) == usual[c]) {
                order[in_vorbis[c]] = in;
                n_found++;
                break;
            }
    for (int c = 0; n_found < n_channels && c < n_channels; c++)
        order[in_vorbis ? in_vorbis[c] : c] = c;
    return !layout || n_found == n_channels;
}

QvLossy *qv_lossy_new(const QvWriterParams *params, SF_INFO *info, GPtrArray *losses)
{
    QvLossy *self = g_new0(QvLossy, 1);
    const QvMetadata *metadata = params->metadata;
    self->codec = info->format & SF_FORMAT_SUBMASK;
    self->quality = params->quality > 0
                        ? CLAMP(params->quality, QV_QUALITY_LOWEST, QV_QUALITY_HIGHEST)
                        : QV_QUALITY_DEFAULT;
    self->n_in = self->n_out = params->n_channels;
    if (self->codec == SF_FORMAT_MPEG_LAYER_III && self->n_in > 2) {
        self->n_out = 2;
        self->gains = downmix_gains(metadata, self->n_in);
        g_ptr_array_add(
            losses, g_strdup_printf(_("%d channels, which are mixed down to stereo"), self->n_in));
    } else {
        self->order = g_new(int, self->n_out);
        if (!find_order(metadata ? metadata->layout : NULL, self->n_out, self->order) ||
            (metadata && metadata->is_ambisonic))
            g_ptr_array_add(losses, g_strdup(_("the channel layout")));
    }
    self->block = g_new(float, (size_t)BLOCK_FRAMES * self->n_out);
    self->resampled = g_new(float, (size_t)BLOCK_FRAMES * self->n_out);
    info->channels = self->n_out;
    info->samplerate = rate_for(self->codec, params->rate_hz);
    if (info->samplerate == params->rate_hz)
        return self;
    g_ptr_array_add(losses,
                    g_strdup_printf(_("the sample rate, which becomes %d Hz"), info->samplerate));
    self->resampler =
        soxr_create(params->rate_hz, info->samplerate, self->n_out, NULL, NULL, NULL, NULL);
    if (!self->resampler)
        g_clear_pointer(&self, qv_lossy_free);
    return self;
}

void qv_lossy_free(QvLossy *self)
{
    g_clear_pointer(&self->resampler, soxr_delete);
    g_free(self->order);
    g_free(self->gains);
    g_free(self->block);
    g_free(self->resampled);
    g_free(self);
}

/* From 0, the best, to 1. At the default quality all three sound about alike. */
static double compression_level(const QvLossy *self)
{
    if (self->codec == SF_FORMAT_VORBIS) /* oggenc's own scale */
        return 1 - self->quality / QV_QUALITY_HIGHEST;
    if (self->codec == SF_FORMAT_OPUS) { /* three steps double the bit rate */
        double bps = OPUS_LOWEST_QUALITY_BPS * exp2((self->quality - QV_QUALITY_LOWEST) / 3);
        return 1 - (bps - OPUS_RANGE_START_BPS) / OPUS_RANGE_BPS;
    }
    /* A tenth of LAME's -V, from 9 to 0. The square puts the default near its usual -V 2. */
    return 0.9 *
           pow((QV_QUALITY_HIGHEST - self->quality) / (QV_QUALITY_HIGHEST - QV_QUALITY_LOWEST), 2);
}

void qv_lossy_set_up(const QvLossy *self, SNDFILE *file)
{
    if (self->codec == SF_FORMAT_MPEG_LAYER_III)
        sf_command(file, SFC_SET_BITRATE_MODE, &(int){SF_BITRATE_MODE_VARIABLE}, sizeof(int));
    sf_command(file, SFC_SET_COMPRESSION_LEVEL, &(double){compression_level(self)}, sizeof(double));
}

static void fit_frame(const QvLossy *self, const double *in, float *out)
{
    for (int c = 0; c < self->n_out; c++) {
        double sample = self->order ? in[self->order[c]] : 0;
        for (int from = 0; !self->order && from < self->n_in; from++)
            sample += self->gains[2 * from + c] * in[from];
        out[c] = (float)fmin(fmax(sample, -1), 1);
    }
}

/* soxr makes up for its own delay. NULL drains it. */
static gboolean resample(QvLossy *self, SNDFILE *file, const float *frames, size_t n_frames)
{
    size_t done = 0, n_taken = 0, n_made = 0;
    do {
        if (soxr_process(self->resampler, frames ? frames + done * self->n_out : NULL,
                         n_frames - done, &n_taken, self->resampled, BLOCK_FRAMES, &n_made) ||
            sf_writef_float(file, self->resampled, (sf_count_t)n_made) != (sf_count_t)n_made)
            return FALSE;
        done += n_taken;
    } while (frames ? done < n_frames : n_made > 0);
    return TRUE;
}

gboolean qv_lossy_write(QvLossy *self, SNDFILE *file, const double *frames, int64_t n_frames)
{
    for (int64_t done = 0; done < n_frames; done += BLOCK_FRAMES) {
        int64_t n = MIN(BLOCK_FRAMES, n_frames - done);
        for (int64_t i = 0; i < n; i++)
            fit_frame(self, frames + (done + i) * self->n_in, self->block + i * self->n_out);
        if (self->resampler ? !resample(self, file, self->block, n)
                            : sf_writef_float(file, self->block, n) != n)
            return FALSE;
    }
    return TRUE;
}

gboolean qv_lossy_finish(QvLossy *self, SNDFILE *file)
{
    return !self->resampler || resample(self, file, NULL, 0);
}
