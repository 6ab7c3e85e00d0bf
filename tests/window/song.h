/* The recording that most window tests open, and what they hear of it. */
#pragma once

#include "support/fixtures.h"

#define SONG_RATE 48000L
#define SONG_FRAMES (8 * SONG_RATE)
#define SONG_LOW_HZ 300
#define SONG_HIGH_HZ 1000
#define SONG_LEVEL 0.2 /* of each of those two steady tones */

/* Writes song.wav, in mono, and song.qanvas on it. `more` is more keys, each after a comma. */
void song_write(const char *more);
/* As test_amplitude(), for mono at SONG_RATE. */
double song_amplitude(const double *sound, int64_t n_frames, double hz);

/* Bounds on a tone's amplitude. Make a list of them with TONES(). */
typedef struct {
    double hz, least, most;
} Tone;

#define TONES(...) ((const Tone[]){__VA_ARGS__, {.hz = 0}})
#define TONE_HEARD(hz)                                                                             \
    {                                                                                              \
        hz, 0.9 * SONG_LEVEL, 1.1 * SONG_LEVEL                                                     \
    }
#define TONE_GONE(hz)                                                                              \
    {                                                                                              \
        hz, 0, SONG_LEVEL / 100                                                                    \
    }

gboolean song_has_tones(const double *sound, int64_t n_frames, const Tone *tones);

/* Starts to record the sound card of desktop.sh. */
void speaker_record(void);
/* Waits until `n_tenths` more tenths of a second have had these tones. Whatever else comes before
 * or between them is passed over, so a late start or a dropout on a busy machine does no harm. */
void speaker_expect(int n_tenths, const Tone *tones);
/* Does nothing if it is not recording. */
void speaker_stop(void);
