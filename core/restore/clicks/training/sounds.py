"""Random excerpts of clean sound, at any rate and through any channel, and clicks to add."""
import fractions
import io
import pathlib
from typing import Any

import numpy as np
import soundfile  # type: ignore
from numpy.typing import NDArray
from scipy import signal  # type: ignore

Array = NDArray[Any]
Random = np.random.Generator

SECONDS = 1.5
RATES = [8000, 11025, 16000, 16000, 22050, 32000] + [44100] * 7 + [48000] * 3 + [96000] * 2
RATES += RATES + [192000]
# By kind: its share of the excerpts, and its files under /usr/share.
SOURCES: dict[str, tuple[float, list[str]]] = {
    "samples": (0.3, ["sonic-pi/samples/*.flac"]),
    "loops": (0.1, ["sonic-pi/samples/loop_*.flac"]),
    "syllables": (0.12, ["klettres/[a-m]*/*/*.ogg"]),
    "speech": (0.15, ["codec2/raw/speech_orig_16k.wav", "sounds/alsa/*_*.wav",
                      "codec2/wav/hts?a.wav", "codec2/wav/?orig.wav", "codec2/wav/big_dog.wav"]),
    "songs": (0.16, ["scummvm/drascula/audio/*.ogg", "games/fretsonfire/data/songs/*/*/*.ogg",
                     "games/frozen-bubble/snd/frozen-mainzik-1p.ogg"]),
    "synthetic": (0.17, []),
}
HAVE_CLICKS = ("vinyl_", "glitch_", "elec_tick", "loop_3d_printer")
KEPT_FOR_JUDGING = ("loop_garzul", "loop_mika", "loop_safari", "guit_e_slide", "ambi_choir",
                    "ambi_lunar_land", "loop_breakbeat", "loop_compus", "guit_harmonics")
FILES = {kind: [path for pattern in patterns
                for path in sorted(pathlib.Path("/usr/share").glob(pattern))
                if not path.name.startswith(HAVE_CLICKS + KEPT_FOR_JUDGING)]
         for kind, (_, patterns) in SOURCES.items()}


def between(random: Random, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def normalised(x: Array) -> Array:
    return np.asarray(x / (x.std() + 1e-9))


def resampled(x: Array, ratio: float) -> Array:
    near = fractions.Fraction(ratio).limit_denominator(24)
    return np.asarray(signal.resample_poly(x, near.numerator, near.denominator))


def resonant(x: Array, hz: float, width_hz: float, rate: int) -> Array:
    radius, angle = np.exp(-np.pi * width_hz / rate), 2 * np.pi * min(hz / rate, 0.45)
    return np.asarray(signal.lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], x))


def synthetic(random: Random, rate: int) -> Array:
    """Tones with corners, a voice of pulses, or struck and plucked notes."""
    t = np.arange(int(SECONDS * rate)) / rate
    turns = np.cumsum(between(random, 55, 500) * (1 + 0.1 * random.random() * np.sin(9 * t)))
    phase = turns / rate % 1
    kind = random.choice([0, 1, 2, 2, 2, 2, 2, 4, 5])
    if kind < 2:
        return np.asarray(phase - 0.5 if kind else np.sign(phase - random.uniform(0.1, 0.5)))
    x = np.zeros(len(t))
    if kind == 2:
        x[1:] = np.diff(phase) < 0
        for low, high in ((300, 900), (900, 2400), (2400, 3800))[:random.choice([1, 2, 3, 3])]:
            x = resonant(x, between(random, low, high), between(random, 50, 300), rate)
        return x
    for at in random.integers(len(t), size=6):
        age, hz = t[:len(t) - at], between(random, 60, 2000)
        note = sum(np.sin(2 * np.pi * k * hz * age + kind % 2 * random.uniform(0, 6)) / k
                   for k in range(1, random.integers(2, 9)) if 2 * k * hz < rate)
        hiss = random.standard_normal(len(age)) * random.choice([0, 0.3, 3])
        x[at:] += (note + hiss) * np.exp(-age / between(random, 0.008, 0.3))
    return x


def excerpt(random: Random, rate: int) -> Array:
    kind = random.choice(list(SOURCES), p=[share for share, _ in SOURCES.values()])
    if kind == "synthetic":
        return synthetic(random, rate)
    with soundfile.SoundFile(FILES[kind][random.integers(len(FILES[kind]))]) as file:
        speed = between(random, 0.7, 1.5) if random.random() < 0.6 else 1
        ratio = rate / file.samplerate / speed
        n = int(SECONDS * rate / ratio)
        start = max(0, int(random.integers(-n // 2, max(1, file.frames - n))))
        file.seek(start)
        x = file.read(n, always_2d=True)
    x = resampled(x.mean(axis=1) if random.random() < 0.5 else x[:, 0], ratio)
    if start == 0 and kind == "samples":  # its attack, out of silence
        x = np.pad(x, (rate // 20, 0))
    return normalised(x)


def clean(random: Random, rate: int) -> Array:
    """It may have every kind of damage but clicks. Its RMS is about 1."""
    x = excerpt(random, rate)
    x /= x.std() + 1e-9
    if random.random() < 0.25:
        x, other = sorted((x, excerpt(random, rate)), key=len)
        x = x + other[:len(x)] / (other.std() + 1e-9) * between(random, 0.1, 3)
    if random.random() < 0.4:
        pole = random.choice([0, 0.9, 0.99])
        hiss = signal.lfilter([1], [1, -pole], random.standard_normal(len(x)))
        x += hiss / hiss.std() * between(random, 0.0005, 0.3)
    if random.random() < 0.1:
        top = np.quantile(abs(x), 1 - between(random, 0.002, 0.3))
        x = x.clip(-top * random.uniform(0.7, 1.3), top)
    return normalised(x)


def click(random: Random, kind: str, rate: int) -> Array:
    if kind == "glitch":
        return np.ones(random.choice([1, 1, 1, 2, 3]))
    shortest_ms, longest_ms = {"pop": (0.1, 2), "tick": (0.03, 0.3), "mouth": (0.7, 3.5),
                               "thump": (0.2, 3), "scratch": (1.5, 5)}[kind]
    n = max(1, round(between(random, shortest_ms, longest_ms) * rate / 1000))
    t = (np.arange(n) + 0.5) / n
    decay = np.exp(-random.uniform(0 if kind == "scratch" else 2.5, 6) * t)
    if kind == "mouth":
        turns = min(between(random, 1200, 8000) / rate, 0.45) * np.arange(1, n + 1)
        return np.asarray(np.sin(2 * np.pi * turns + random.choice([0, 0, 1])) * decay)
    if kind == "thump":
        return np.asarray([decay, np.sin(np.pi * t), np.sin(2 * np.pi * t) * decay,
                           np.ones(n)][random.integers(4)])
    burst = random.standard_normal(n) + random.choice([0, 1, 1])
    return np.asarray(signal.lfilter([1], [1, -random.choice([0, 0, 0, 0.7])], burst) * decay)


def clicks(random: Random, n_frames: int, rate: int) -> Array:
    x = np.zeros(n_frames)
    for kind in random.choice(["pop", "pop", "tick", "tick", "mouth", "mouth", "glitch", "thump",
                               "scratch"], random.integers(1, 3)):
        per_s = between(random, 10, 300) if kind == "tick" else between(random, 2, 20)
        loudest = between(random, 0.5, 4 if kind in ("tick", "mouth") else 20)
        for at in random.integers(n_frames, size=round(per_s * n_frames / rate)):
            shape = click(random, kind, rate)[:n_frames - at]
            peak = loudest * between(random, 0.1, 1) * random.choice([-1, 1])
            x[at:at + len(shape)] += peak * shape / (abs(shape).max() + 1e-9)
    return x


def groove(random: Random, n_frames: int, rate: int) -> Array:
    """Dust of every size, often in clumps, through a pickup that rings and overshoots."""
    x = np.zeros(n_frames)
    for at in random.integers(n_frames, size=round(between(random, 10, 200) * n_frames / rate)):
        n = random.choice([1, 1, 2, 3, 6])
        places = at + random.exponential(between(random, 1e-4, 1e-2) * rate, n).astype(int)
        sizes = min(random.pareto(1.3), 15) * random.standard_normal(n)
        x[places % n_frames] += sizes
    x = resonant(x, between(random, 3000, 16000), between(random, 2000, 12000), rate)
    x = signal.lfilter([1], [1, -np.exp(-2 * np.pi * between(random, 1500, 12000) / rate)], x)
    x = signal.lfilter([1, -1], [1, -np.exp(-2 * np.pi * between(random, 50, 1500) / rate)], x)
    return np.asarray(x / (abs(x).max() + 1e-9) * between(random, 0.5, 20))


def record(random: Random, n_frames: int, rate: int) -> Array:
    """Real crackle with its hiss. The first half of the sample is kept for judging."""
    x, made_rate = soundfile.read("/usr/share/sonic-pi/samples/vinyl_hiss.flac", start=4 * 44100)
    x = x[random.integers(len(x) // 2):, random.integers(2)]
    x = signal.sosfilt(signal.butter(1, 300, "high", fs=made_rate, output="sos"), x)
    x = resampled(x, rate / made_rate * between(random, 0.7, 1.3))[:n_frames]
    return np.pad(x, (0, n_frames - len(x))) / float(x.std()) * between(random, 0.03, 3)


def coded(x: Array, rate: int) -> Array:
    file, scale = io.BytesIO(), 2 * abs(x).max() + 1e-9
    soundfile.write(file, x / scale, rate, format="OGG")
    file.seek(0)
    return np.asarray(soundfile.read(file)[0] * scale)


def example(random: Random) -> tuple[Array, Array, int]:
    """A sound, the clicks that are in it, and its rate."""
    rate = made_rate = int(random.choice(RATES))
    if random.random() < 0.25:
        made_rate = int(random.choice([16000, 32000, 44100, 44100, 48000]))
    x = clean(random, made_rate)
    damage = np.zeros(len(x))
    if random.random() < 0.6:
        damage = [clicks, groove, record][random.choice(3, p=[0.65, 0.25, 0.1])](
            random, len(x), made_rate)
    if made_rate != rate:
        x, damage = resampled(x, rate / made_rate), resampled(damage, rate / made_rate)
    x = x + damage
    if rate <= 48000 and random.random() < 0.06:
        x = coded(x, rate)
    if random.random() < 0.4:
        step = between(random, 0.0002, 0.003)  # 16 bits, at usual levels
        x = np.round(x / step) * step
    return x, damage, rate
