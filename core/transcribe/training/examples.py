"""Turns passages into what the network sees, and what it should answer."""
import subprocess
import tempfile
import wave

import numpy as np

from passages import RATE, Array, Note

# As in excerpt.h.
COLUMNS_PER_S, CONTEXT, N_KEYS, LOWEST_KEY_BAND, ROW_BANDS = 50, 15, 88, 91, 480
LOWEST_PITCH = 21
COLUMN = np.dtype([("levels", "u1", (3, ROW_BANDS)), ("loudest", "u1"), ("tuning", "i1", N_KEYS),
                   ("audible", "u1", N_KEYS)])
# Where false notes are likely, in semitones from a true one.
LOOKALIKES = np.array([-24, -19, -12, -7, -5, -2, -1, 1, 2, 7, 12, 17, 18, 19, 24, 28, 29, 31, 36])
IN_TUNE = 0.45  # semitones


def columns_of(sound: Array, program: str) -> Array:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        with wave.open(file.name, "wb") as writer:
            writer.setparams((1, 4, RATE, len(sound), "NONE", ""))
            writer.writeframes((np.clip(sound, -0.99, 0.99) * 2 ** 31).astype("<i4").tobytes())
        output = subprocess.run([program, file.name], check=True, capture_output=True).stdout
    return np.frombuffer(output, COLUMN)


def answers_of(columns: Array, notes: list[Note]) -> tuple[Array, Array]:
    """[column, key, (starts here, starts nearby, sounds)], and how often to show each place.

    Both are in 255ths. Most places are plainly empty, and are seldom shown."""
    n = len(columns)
    answers, interest = np.zeros((n, N_KEYS, 3), "u1"), np.full((n, N_KEYS), 12, "u1")
    pitches = LOWEST_PITCH + np.arange(N_KEYS, dtype="f4") + columns["tuning"].astype("f4") / 3
    for note in notes:
        first = round(note.start_s * COLUMNS_PER_S)
        span = slice(max(0, first - 5), min(n, round(note.end_s * COLUMNS_PER_S) + 8))
        t = np.arange(span.start, span.stop) / COLUMNS_PER_S - note.start_s
        off = abs(pitches[span] - note.centre(t)[:, None])
        nearest = (off == off.min(axis=1, keepdims=True)) | (off < IN_TUNE)
        wanted = np.stack([np.clip(1.25 - abs(t - 0.005) / 0.03, 0, 1), abs(t - 0.005) < 0.05,
                           (t >= 0) & (t <= note.end_s - note.start_s + 0.02)], axis=1)
        rows, keys = np.nonzero(nearest)
        at = (rows + span.start, keys)
        answers[at] = np.maximum(answers[at], 255 * wanted[rows])
        interest[at] = np.maximum(interest[at], np.where(t[rows] < 0.12, 255, 90))
        others = round(note.pitch) - LOWEST_PITCH + LOOKALIKES
        start = (slice(max(0, first - 2), first + 4), others[(others >= 0) & (others < N_KEYS)])
        interest[start] = np.maximum(interest[start], 60)
    # A note that sounds on while another starts is easily taken to be struck again.
    busy = answers[:, :, 1].any(axis=1, keepdims=True) & (answers[:, :, 2] > 0)
    interest[busy] = np.maximum(interest[busy], 160)
    interest *= columns["audible"]
    interest[:CONTEXT] = interest[-CONTEXT:] = 0
    return answers, interest
