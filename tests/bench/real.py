"""Prints Qanvas beside Rubber Band's R3 on real recordings. Scores are in dB; higher is better.

Arguments, if any, name the recordings to use.
"""
import json
import os
import subprocess
import sys
import tempfile
from typing import Callable

import numpy as np
from numpy.typing import NDArray

Sound = NDArray[np.float64]
Measure = Callable[[Sound, Sound, float], float]

RATE_HZ = 44100
STEP_FRAMES = 128
SEMITONES = (2, -5, 12, -12, 0.3)
LOUDNESS = 0.3  # the power of power that loudness follows
RAW = ["-t", "f64", "-r", str(RATE_HZ), "-c", "1"]


def load(path: str, *effects: str) -> Sound:
    return np.frombuffer(subprocess.check_output(["sox", "-V1", path, *RAW, "-", *effects]))


def db(signal: Sound, error: Sound) -> float:
    return float(10 * np.log10(np.sum(signal**2) / (np.sum(error**2) + 1e-30)))


def band_powers(sound: Sound, centres_hz: Sound, octaves: float, n_window: int) -> Sound:
    """By step and band, in triangular bands that reach `octaves` to each side."""
    steps = np.lib.stride_tricks.sliding_window_view(np.pad(sound, n_window // 2), n_window)
    windowed = steps[::max(STEP_FRAMES, n_window // 8)] * np.hanning(n_window)
    hz = np.fft.rfftfreq(2 * n_window, 1 / RATE_HZ)[1:]
    weights = np.maximum(0, 1 - abs(np.log2(hz[:, None] / centres_hz)) / octaves)
    return np.asarray(abs(np.fft.rfft(windowed, 2 * n_window)[:, 1:]) ** 2 @ weights)


def loudness_pair(source: Sound, moved: Sound, ratio: float, octaves: float,
                  n_window: int) -> tuple[Sound, Sound]:
    """Each band of the source, and the band that it should have moved to, at the same level."""
    hz = 100 * 2 ** np.arange(0, 6, octaves)
    wanted = band_powers(source, hz, octaves, n_window) ** LOUDNESS
    got = band_powers(moved, hz * ratio, octaves, n_window) ** LOUDNESS
    return wanted, got * wanted.sum() / got.sum()


def timing(source: Sound, moved: Sound, ratio: float) -> float:
    """How well each half octave keeps its envelope."""
    wanted, got = loudness_pair(source, moved, ratio, 1 / 2, 1024)
    return db(wanted, got - wanted)


def partials(source: Sound, moved: Sound, ratio: float) -> float:
    """The same for each quarter tone."""
    wanted, got = loudness_pair(source, moved, ratio, 1 / 24, 8192)
    return db(wanted, got - wanted)


def pre_echo(source: Sound, moved: Sound, ratio: float) -> float:
    """What follows each attack, over what is added before it."""
    wanted, got = (x ** (0.5 / LOUDNESS) for x in loudness_pair(source, moved, ratio, 1, 512))
    lead = round(0.03 * RATE_HZ / STEP_FRAMES)
    before_attack = wanted[lead:] > 5 * wanted[:-lead]
    return db(wanted[lead:][before_attack], np.maximum(got - wanted, 0)[:-lead][before_attack])


def vowels(source: Sound, moved: Sound, _: float) -> float:
    """With formants kept, how well each octave stays as loud as it was."""
    wanted, got = (band_powers(x, 400 * 2.0 ** np.arange(4), 1, 2048) ** 0.5
                   for x in (source, moved))
    return db(wanted, got - wanted)


RECORDINGS: dict[str, tuple[str, int, list[Measure]]] = {  # path, start in seconds, measures
    "male speech": ("pocketsphinx/test/data/cards/005.wav", 0, [timing, vowels]),
    "female speech": ("sounds/alsa/Front_Center.wav", 0, [timing, vowels]),
    "drums": ("sonic-pi/samples/loop_breakbeat.flac", 0, [timing, pre_echo]),
    "song": ("games/frozen-bubble/snd/introzik.ogg", 40, [timing, partials, pre_echo]),
    "guitar": ("sonic-pi/samples/guit_e_fifths.flac", 0, [timing, partials]),
    "piano": ("sonic-pi/samples/ambi_piano.flac", 0, [timing, partials]),
}


def with_qanvas(semitones: float, keep_formants: bool) -> Sound:
    layer = {"semitones": semitones, "keep_formants": keep_formants, "marks": [{"type": "all"}]}
    with open("edits.qanvas", "w", encoding="utf-8") as file:
        json.dump({"qanvas": 1, "layers": [layer]}, file)
    subprocess.run([os.environ["QANVAS_CLI"], "render", "in.wav", "--edits", "edits.qanvas",
                    "-o", "out.wav"], check=True, capture_output=True)
    return load("out.wav")


def with_r3(source: Sound, semitones: float, keep_formants: bool) -> Sound:
    """Forgiven a constant delay of up to 40 ms."""
    subprocess.run(["rubberband", "-3", "-p", str(semitones), *["-F"] * keep_formants, "in.wav",
                    "out.wav"], check=True, capture_output=True)
    n_frames = len(source)
    moved = load("out.wav", "pad", "0", "1")[:n_frames]
    ours, theirs = (np.fft.rfft(np.diff(np.convolve(np.diff(x) ** 2, np.hanning(512)) ** 0.5),
                                n_frames) for x in (source, moved))
    lags = np.arange(-RATE_HZ // 25, RATE_HZ // 25)
    return np.roll(moved, lags[np.fft.irfft(ours * theirs.conj(), n_frames)[lags].argmax()])


def print_rows(name: str) -> None:
    path, start_s, measures = RECORDINGS[name]
    clip = load("/usr/share/" + path, "trim", str(start_s), "4", "fade", "0.002", "-0", "0.05")
    source = np.pad(0.25 * clip / abs(clip).max(), RATE_HZ // 2)
    subprocess.run(["sox", *RAW, "-", "-b", "32", "in.wav"], input=source.tobytes(), check=True)
    results = {(semitones, keep): (with_qanvas(semitones, keep), with_r3(source, semitones, keep))
               for semitones in SEMITONES for keep in {each is vowels for each in measures}}
    for measure in measures:
        cells = (" / ".join(f"{measure(source, moved, 2 ** (semitones / 12)):.1f}"
                            for moved in results[semitones, measure is vowels])
                 for semitones in SEMITONES)
        print(f"| {name}, {measure.__name__.replace('_', '-')} |", " | ".join(cells), "|")


if __name__ == "__main__":
    print("\n| Qanvas / R3, dB |", " | ".join(f"{each:+}" for each in SEMITONES), "|")
    print("|---" * (1 + len(SEMITONES)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for recording in sys.argv[1:] or RECORDINGS:
            print_rows(recording)
