"""Random sounds and random noises, to be mixed."""
import pathlib
import sys
from typing import Any

import numpy as np
import soundfile  # type: ignore
from numpy.typing import NDArray
from scipy import fft, signal  # type: ignore

sys.path.append(str(pathlib.Path(__file__).parents[3] / "transcribe/training"))
import passages  # noqa: E402

Array = NDArray[Any]
Random = np.random.Generator
RATE = 44100  # of the material
SHARE = pathlib.Path("/usr/share")
BANKS = ("FluidR3_GM.sf2", "MuseScore_General_Full.sf2", "TimGM6mb.sf2")
VOICES = ("codec2/raw/speech_orig_16k.wav", "sounds/alsa/*_*.wav",
          "pocketsphinx/test/data/cards/*.wav", "pocketsphinx/test/data/librivox/*.wav")
# Kept for judging, as are all of introzik.ogg and the second half of frozen-mainzik-2p.ogg.
HELD_OUT = ("loop_garzul", "loop_mika", "loop_safari", "guit_e_slide", "ambi_choir",
            "ambi_lunar_land", "guit_e_fifths", "loop_compus", "loop_electric", "ambi_glass_hum",
            "perc_bell")
NARROWED_SHARE = 0.3  # of the mixes, as by resampling or a codec
OCTAVES = np.arange(0, 13, 1 / 24)  # of a response, from LOWEST_HZ
LOWEST_HZ = 10
HZ = LOWEST_HZ * 2 ** OCTAVES


def unit(x: Array) -> Array:
    return np.asarray(x / (x.std() + 1e-20), "f4")


def read(path: pathlib.Path) -> Array:
    frames, rate = soundfile.read(path, always_2d=True, dtype="float32")
    return unit(signal.resample_poly(frames.mean(axis=1) - frames.mean(), RATE, rate))


def gated(voice: Array) -> Array:
    """Without the noise of its own room, which must not be learnt as sound."""
    cells = signal.stft(voice, nperseg=2048, noverlap=1536)[2]
    power = signal.convolve2d(abs(cells) ** 2, np.ones((3, 3)) / 9, "same")
    floor = 5 * np.quantile(power, 0.12, axis=1, keepdims=True)
    gains = power ** 2 / (power ** 2 + floor ** 2 + 1e-30)
    return unit(signal.istft(cells * gains, nperseg=2048, noverlap=1536)[1])


def play(bank: str, count: int, random: Random) -> Array:
    """Passages that overlap, so that the music never pauses."""
    passages.RATE, passages.FRAMES = RATE, RATE * passages.SECONDS
    scores = []
    for _ in range(count):
        composer = passages.Composer(random)
        scores.append(dict(enumerate(composer.parts())))
        if random.random() < 0.3:
            scores[-1][passages.DRUM_CHANNEL] = passages.Part(0, composer.drums())
    step = int(6.5 * RATE)
    music = np.zeros(count * step + passages.FRAMES, "f4")
    for i, sound in enumerate(passages.play_sampled(scores, str(SHARE / "sounds/sf2" / bank))):
        music[i * step:][:len(sound)] += unit(sound)
    return music[:count * step]


class Material:
    def __init__(self, random: Random) -> None:
        songs = SHARE / "games/frozen-bubble/snd"
        second = read(songs / "frozen-mainzik-2p.ogg")
        self.songs = [read(songs / "frozen-mainzik-1p.ogg"), second[:len(second) // 2]]
        self.played = [play(bank, 36, random) for bank in BANKS]
        self.voices = [gated(np.concatenate([read(path) for path in sorted(SHARE.glob(pattern))]))
                       for pattern in VOICES]
        samples = {path.stem: read(path) for path in sorted(SHARE.glob("sonic-pi/samples/*.flac"))
                   if path.stem not in HELD_OUT}
        self.vinyl = samples.pop("vinyl_hiss")
        self.samples = list(samples.values())
        self.loops = [x for name, x in samples.items()
                      if name.startswith(("loop", "ambi", "guit")) or len(x) > 3 * RATE]


class Mixer:
    """Makes signals of `n` frames at `rate`, with a variance of 1."""

    def __init__(self, material: Material, random: Random, rate: int, n: int) -> None:
        self.material, self.random, self.rate, self.n = material, random, rate, n
        self.size = fft.next_fast_len(n + rate // 4, True)
        hz = np.maximum(fft.rfftfreq(self.size, 1 / rate), LOWEST_HZ)
        self.places = np.minimum(24 * np.log2(hz / LOWEST_HZ), len(HZ) - 1).astype(int)

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def pick(self, signals: list[Array]) -> Array:
        return signals[self.random.integers(len(signals))]

    def excerpt(self, x: Array, n: int) -> Array:
        if len(x) > n:
            return x[self.random.integers(len(x) - n):][:n]
        return np.resize(x, n)

    def bumps_db(self, spread_db: float, apart_octaves: float = 1.5) -> Array:
        knots = np.arange(-self.random.random(), 15, apart_octaves)
        return np.asarray(np.interp(OCTAVES, knots, self.random.normal(0, spread_db, len(knots))))

    def edge_db(self, low_hz: float, high_hz: float, order: float) -> Array:
        """A Butterworth low-pass, or a high-pass if the order is negative."""
        hz = low_hz * (high_hz / low_hz) ** self.random.random()
        return np.asarray(-10 * np.log10(1 + np.minimum((HZ / hz) ** order, 1e5) ** 2))

    def shaped(self, spectrum: Array, response_db: Array) -> Array:
        gains = (10 ** (response_db / 20)).astype("f4")[self.places]
        return unit(fft.irfft(spectrum * gains, self.size)[-self.n:])

    def room(self, longest_s: float) -> Array:
        """The spectrum of an echo."""
        decay_s = self.random.uniform(0.15, longest_s)
        t = np.arange(min(int(decay_s * self.rate), self.size), dtype="f4") / self.rate
        echo = self.random.standard_normal(len(t), "f4") * np.exp(t * (-7 / decay_s))
        echo *= 10 ** self.random.uniform(-0.7, 0.5) / np.linalg.norm(echo)
        echo[0] = 1
        return np.asarray(fft.rfft(echo, self.size))

    def resampled(self, x: Array) -> Array:
        """The spectrum of `x`, were it to last as long as a signal."""
        spectrum = fft.rfft(x)[:len(self.places)]
        return np.pad(spectrum, (0, len(self.places) - len(spectrum)))

    def sequence(self, n: int) -> Array:
        x = np.zeros(n, "f4")
        for _ in range(self.random.integers(1, 5)):
            sample = self.pick(self.material.samples)
            step = int(RATE * self.random.uniform(0.15, 2.5))
            for at in range(self.random.integers(min(step, n // 2)), n, step):
                x[at:at + len(sample)] += self.random.uniform(0.3, 1) * sample[:n - at]
        return x

    def tones(self, n: int) -> Array:
        """Plain synthetic notes: held, struck, or spoken like syllables."""
        random, x = self.random, np.zeros(n, "f4")
        k = np.arange(1, random.choice([2, 8, 17, 40, 60]))
        phases = np.outer(np.arange(4096) / 4096, k) + random.random(len(k))
        wave = (np.sin(2 * np.pi * phases) @ k ** -random.uniform(0.7, 2)).astype("f4")
        is_held, step_s = self.chance(0.25), random.uniform(0.15, 0.9)
        is_spoken = not is_held and self.chance(0.5)
        length_s = 20 if is_held else step_s * random.uniform(0.3, 0.9) if is_spoken else 2
        t = np.arange(min(n, int(length_s * RATE))) / RATE
        shape = np.exp(-t / (20 if is_held or is_spoken else random.uniform(0.1, 0.7)))
        shape *= np.minimum(1, np.minimum(t / 0.005, (length_s - t) / 0.05))
        for at in [0] * random.integers(1, 5) if is_held else range(0, n, int(step_s * RATE)):
            glide = random.normal(0, 0.2) * is_spoken
            turns = 90 * 4 ** random.random() * (t + glide * t * t)
            x[at:at + len(t)] += (wave[(4096 * turns).astype(int) & 4095] * shape)[:n - at]
        return x

    def hum(self) -> Array:
        k = np.arange(1, self.random.choice([4, 12, 50]))
        hz = self.random.choice([50, 60]) + self.random.uniform(-0.2, 0.2)
        k = k[k * hz < self.rate / 2]
        gains = k ** -self.random.uniform(0.4, 1.3) * self.random.uniform(0.3, 1, len(k))
        phases = np.outer(np.arange(8192) / 8192, k) + self.random.random(len(k))
        wave = np.sin(2 * np.pi * phases) @ gains
        return unit(wave[(np.arange(self.n) * (8192 * hz / self.rate)).astype(int) & 8191])

    def sound(self) -> Array:
        material, random = self.material, self.random
        speed = 2 ** random.uniform(-0.5, 0.4) if self.chance(0.7) else 1
        n = fft.next_fast_len(int(self.size * speed * RATE / self.rate), True)
        kind = random.choice(["songs", "played", "voices", "loops", "sequence", "tones", "single"],
                             p=[0.19, 0.19, 0.18, 0.17, 0.07, 0.11, 0.09])
        if kind in ("sequence", "tones"):
            x = sum(getattr(self, kind)(n) for _ in range(random.choice([1, 1, 3])))
        elif kind == "single":
            sample = self.pick(material.samples)[:n * self.n // self.size]
            self.n = max(len(sample) * self.size // n, min(self.n, self.rate // 2))
            x = np.roll(np.pad(sample, (0, n - len(sample))), n - self.n * n // self.size)
        else:
            x = self.excerpt(self.pick(getattr(material, kind)), n)
        if kind != "single" and self.chance(0.15):
            under = self.excerpt(self.pick(material.played + material.loops), n)
            x = unit(x) + unit(under) * random.uniform(0.1, 1)
        elif kind != "single" and self.chance(0.12):  # a pause at either end
            x = x * (np.arange(n) > n * random.uniform(0.1, 0.8))[::random.choice([-1, 1])]
        spectrum = self.resampled(x)
        if self.chance({"played": 0.8, "voices": 0.25, "tones": 0.4, "single": 0}.get(kind, 0.25)):
            spectrum *= self.room(0.8 if kind == "voices" else 2.5)
        response_db = self.bumps_db(random.uniform(0, 5)) + random.normal(0, 1) * OCTAVES
        if self.chance(0.15):
            response_db += self.edge_db(3000, 16000, random.choice([2, 4, 30]))
        sound = self.shaped(spectrum, response_db * self.chance(0.75))
        if self.chance(0.1):
            sound = unit(sound + self.hum() * 10 ** random.uniform(-1.5, 0.7))
        return sound

    def noise(self) -> Array:
        random = self.random
        kind = random.choice(["white", "pink", "tape", "any", "vinyl", "room"],
                             p=[0.22, 0.15, 0.15, 0.2, 0.16, 0.12])
        response_db: Array = self.bumps_db(random.uniform(0, 2)) * self.chance(0.5)
        if kind == "vinyl":
            speed = 2 ** random.uniform(-0.5, 0.5) if self.chance(0.6) else 1
            n = fft.next_fast_len(int(self.size * speed * RATE / self.rate), True)
            vinyl = np.roll(self.material.vinyl, random.integers(len(self.material.vinyl)))
            spectrum = self.resampled(np.resize(vinyl, n))
        else:
            spectrum = (random.random(2 * len(self.places), "f4") - 0.5).view("c8")
        if kind == "pink":
            response_db -= 3 * np.maximum(OCTAVES, 1)
        elif kind == "tape":
            response_db += self.edge_db(5000, 20000, random.uniform(0.5, 2))
            response_db -= self.edge_db(50, 1000, -random.uniform(0.3, 1))
        elif kind in ("any", "room"):
            response_db += self.bumps_db(random.uniform(0, 5), random.uniform(0.7, 2.5))
            response_db += random.uniform(-6.5, 1.5 if kind == "any" else -1) * OCTAVES
        if kind == "room":
            spectrum *= self.room(0.9)
        if self.chance({"white": 0.1, "pink": 0.2}.get(kind, 0.6)):
            response_db += self.edge_db(25, 300 if self.chance(0.25) else 80, -4)
        return self.shaped(spectrum, response_db)

    def channel(self, sound: Array, noise: Array) -> tuple[Array, Array]:
        """What befalls both: a narrow band, and fades."""
        if self.chance(NARROWED_SHARE):
            random, shares = self.random, np.linspace(0, 1, self.size // 2 + 1, dtype="f4")
            edge = 0.08 * 12 ** random.random() ** 0.7
            fall_db = np.log2(np.maximum(shares / edge, 1)) * (24 * 200 ** random.random())
            gains = 10 ** (np.minimum(fall_db, random.uniform(15, 110)) / -20)
            noise = fft.irfft(fft.rfft(noise, self.size) * gains, self.size)[:self.n]
            if self.chance(0.8):
                sound = fft.irfft(fft.rfft(sound, self.size) * gains, self.size)[:self.n]
            if self.chance(0.5):  # dither
                noise += (random.random(self.n, "f4") - 0.5) * 10 ** random.uniform(-4.5, -2.5)
        t = np.linspace(0, 1, self.n, dtype="f4")
        if self.chance(0.2):
            noise = noise * np.exp((t - 0.5) * self.random.normal(0, 0.2))
        if self.chance(0.1):
            ends = np.minimum(t, 1 - t) if self.chance(0.5) else t
            fade = np.minimum(1, ends / self.random.uniform(0.03, 0.3))
            sound, noise = sound * fade, noise * fade
        return sound, noise
