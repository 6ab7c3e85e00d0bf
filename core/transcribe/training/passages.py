"""Random passages with known notes: sampled and synthetic instruments, drums, rooms and noise."""
import pathlib
import struct
import subprocess
import tempfile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Random = np.random.Generator
RATE = 16000
SECONDS = 8
FRAMES = RATE * SECONDS
DRUM_CHANNEL = 9
BEND_RANGE = 12  # semitones

# General MIDI program, lowest key, highest key. Those that sound at another octave are left out.
PIANOS = [(0, 24, 103)] * 4 + [(1, 24, 103)]
STRUCK = [(2, 30, 96), (4, 33, 93), (5, 36, 93), (6, 36, 88), (8, 60, 104), (9, 72, 108),
          (10, 65, 100), (11, 53, 89), (12, 48, 96), (13, 65, 104), (45, 40, 84), (46, 33, 96),
          (105, 48, 81), (107, 50, 84), (108, 55, 86)]
GUITARS = [(program, 40, 84) for program in (24, 24, 24, 25, 25, 25, 26, 27, 27, 29)]
BASSES = [(program, 26, 57) for program in (32, 33, 33, 34, 35, 36, 38, 39, 43, 58)]
BOWED = [(40, 55, 98), (40, 55, 91), (41, 48, 84), (42, 36, 74), (42, 36, 64), (48, 36, 91)]
BLOWN = [(56, 54, 84), (57, 40, 72), (60, 41, 77), (64, 56, 87), (65, 49, 84), (66, 44, 76),
         (67, 36, 68), (68, 58, 91), (69, 52, 81), (70, 34, 70), (70, 34, 60), (71, 50, 89),
         (72, 74, 104), (73, 60, 98), (73, 60, 98), (74, 60, 93), (75, 60, 89), (22, 55, 88)]
SUNG = [(52, 43, 81), (53, 43, 81), (54, 45, 84), (80, 40, 90), (81, 40, 90), (21, 48, 84)]
HELD = BOWED * 2 + BLOWN + SUNG
DRUMS = [35, 36, 36, 38, 38, 40, 42, 42, 42, 44, 46, 49, 51, 37, 39, 41, 45, 48, 54, 57, 69]


class Note(NamedTuple):
    start_s: float
    end_s: float
    pitch: float  # as MIDI counts, with the tuning
    velocity: int
    glide: float = 0  # semitones, by its end
    scoop: float = 0  # semitones, at its start
    vibrato: float = 0  # semitones, to each side
    vibrato_hz: float = 0

    def centre(self, t: Array) -> Array:
        """The pitch without vibrato and scoop, at times since the start."""
        x = np.clip(t / (self.end_s - self.start_s) * 1.4 - 0.2, 0, 1)
        return np.asarray(self.pitch + self.glide * x)

    def curve(self, t: Array) -> Array:
        wave = np.sin(2 * np.pi * self.vibrato_hz * t) * np.minimum(1, t / 0.15)
        return np.asarray(self.centre(t) + self.scoop * np.exp(-t / 0.04) + self.vibrato * wave)


class Part(NamedTuple):
    program: int
    notes: list[Note]
    bends: bool = False  # one note at a time, each with a curve of its own


class Composer:
    """Parts that share a key, a beat and chords, so that octaves and fifths coincide."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.beat_s = random.uniform(0.3, 0.8)
        self.lead_s = random.uniform(0.05, 0.5)
        self.slack_s = random.choice([0.005, 0.02, 0.04])
        self.tuning = random.uniform(-0.5, 0.5) if random.random() < 0.5 else 0.0
        steps = [0, 2, 4, 5, 7, 9, 11] if random.random() < 0.7 else [0, 2, 3, 5, 7, 8, 11]
        self.scale = (12 * np.arange(10)[:, None] + steps).ravel() + random.integers(12)
        self.roots = random.integers(7, size=32)

    def choose(self, instruments: list[tuple[int, int, int]]) -> tuple[int, int, int]:
        return instruments[self.random.integers(len(instruments))]

    def rhythm(self, beats: list[float]) -> list[tuple[float, float, int]]:
        """Start, length and the chord's root."""
        events, beat, usual = [], 0.0, self.random.choice(beats)
        while (start_s := self.lead_s + beat * self.beat_s) < SECONDS - 0.9:
            step = usual if self.random.random() < 0.7 else self.random.choice(beats)
            if self.random.random() < 0.92:
                events.append((start_s, step * self.beat_s, int(self.roots[int(beat / 2)])))
            beat += step
        return events

    def note(self, start_s: float, length_s: float, key: int, touch: float) -> Note:
        start_s += self.random.uniform(0, self.slack_s)
        velocity = int(np.clip(self.random.normal(touch, 9), 25, 127))
        return Note(start_s, min(start_s + length_s, SECONDS - 0.4), key + self.tuning, velocity)

    def line(self, instrument: tuple[int, int, int], beats: list[float], bends: bool) -> Part:
        program, low, high = instrument
        random, notes = self.random, []
        keys = np.flatnonzero((self.scale >= low) & (self.scale <= high))
        degree, touch = int(random.choice(keys)), random.uniform(65, 105)
        held = random.choice([0.5, 0.85, 0.93, 1, 1] if bends else [0.4, 0.9, 1, 1.2, 2.5])
        depth = random.uniform(0.1, 0.9) if bends and random.random() < 0.35 else 0
        for start_s, length_s, root in self.rhythm(beats):
            degree += random.choice([-4, -2, -1, -1, 0, 1, 1, 2, 4])
            while length_s > 0.6 and (degree - root) % 7 not in (0, 2, 4):
                degree += random.choice([-1, 1])
            degree = int(np.clip(degree, keys[0], keys[-1]))
            key = self.scale[degree] + (random.random() < 0.06)
            note = self.note(start_s, length_s * held, key, touch)
            if depth:
                glides = length_s > 0.5 and random.random() < 0.2
                note = note._replace(pitch=note.pitch + random.normal(0, 0.15),
                                     glide=random.uniform(-4, 4) * glides,
                                     scoop=random.normal(-0.3, 0.7),
                                     vibrato=depth * random.random(),
                                     vibrato_hz=random.uniform(4.5, 7))
            notes.append(note)
        return Part(program, untangled(notes, bends), bends)

    def chords(self, instrument: tuple[int, int, int]) -> Part:
        program, low, high = instrument
        random, notes = self.random, []
        bottom = random.uniform(low, max(low, min(high - 16, 66)))
        touch, held = random.uniform(45, 100), random.choice([0.4, 0.85, 0.95, 1])
        spread_s = random.choice([0, 0, 0, 0.015, 0.03, self.beat_s / 4, self.beat_s / 2])
        for start_s, length_s, root in self.rhythm([2, 3, 4] if spread_s > 0.05 else [.5, 1, 2, 3]):
            tones = (0, 2, 4, 6) if random.random() < 0.2 else (0, 2, 4)
            keys = [key for degree, key in enumerate(self.scale)
                    if (degree - root) % 7 in tones and bottom <= key <= min(high, bottom + 26)]
            keys = [key for key in keys if random.random() < (0.7 if key > 47 else 0.5)]
            for i, key in enumerate(keys[:random.integers(2, 7)]):
                late_s = i * spread_s
                if start_s + late_s < SECONDS - 0.7:
                    notes.append(self.note(start_s + late_s, max(0.1, length_s * held - late_s),
                                           key, touch))
        return Part(program, untangled(notes, False))

    def song(self) -> list[Note]:
        line = self.line((0, 41, 81), [0.5, 0.5, 1, 1, 2, 3], True).notes
        starts_s = [note.start_s for note in line[1:]] + [2.0 * SECONDS]
        return [note._replace(end_s=next_s - 0.003 if next_s - note.end_s < 0.15 else note.end_s,
                              scoop=self.random.normal(-0.7, 1))
                for note, next_s in zip(line, starts_s)]

    def drums(self) -> list[Note]:
        touch = self.random.uniform(60, 120)
        return [self.note(start_s, 0.05, key, touch)._replace(pitch=key)
                for key in self.random.choice(DRUMS, 5)
                for start_s, _, _ in self.rhythm([0.5, 1, 2])]

    def parts(self) -> list[Part]:
        quick, slow = [0.25, 0.5, 0.5, 1, 2], [1.0, 2, 2, 3]
        kind = self.random.random()
        if kind < 0.3:
            piano = self.choose(PIANOS)
            hands = [self.chords(piano), self.line((piano[0], 55, 100), quick, False),
                     self.line((piano[0], 26, 62), quick[1:] + slow, False)]
            notes = [note for hand in hands if self.random.random() < 0.8 for note in hand.notes]
            return [Part(piano[0], untangled(notes, False))]
        if kind < 0.4:
            return [self.chords(self.choose(GUITARS))]
        if kind < 0.6:
            family = [BOWED, BLOWN, HELD][self.random.integers(3)]
            beats = slow if self.random.random() < 0.5 else [self.random.choice([2.0, 3.0])]
            return [self.line(self.choose(family), beats, True)
                    for _ in range(self.random.integers(3, 5))]
        if kind < 0.67:
            return [self.line(self.choose(HELD), quick[1:] + slow, True)]
        if kind < 0.73:
            return [self.line(self.choose(STRUCK + GUITARS), quick, False)]
        band = [self.chords(self.choose(PIANOS * 3 + GUITARS + STRUCK + BOWED)),
                self.line(self.choose(BASSES), quick[1:], True),
                self.line(self.choose(HELD), quick[1:], True),
                self.line(self.choose(STRUCK + GUITARS), quick, False)]
        return [part for part, chance in zip(band, (0.8, 0.7, 0.8, 0.25))
                if self.random.random() < chance]


def untangled(notes: list[Note], one_at_a_time: bool) -> list[Note]:
    """Each note ends before its key, or any, is played again."""
    kept, next_s = [], dict[float, float]()
    for note in sorted(notes, reverse=True):
        key = 0 if one_at_a_time else note.pitch
        end_s = min(note.end_s, next_s.get(key, SECONDS) - 0.003)
        if end_s - note.start_s > 0.05:
            kept.append(note._replace(end_s=end_s))
            next_s[key] = note.start_s
    return kept[::-1]


def midi_events(part: Part, channel: int) -> list[tuple[float, list[int]]]:
    events = [(0.0, [0xC0 + channel, part.program])]
    events += [(0.0, [0xB0 + channel, *pair]) for pair in ((101, 0), (100, 0), (6, BEND_RANGE))]
    for note in part.notes:
        key = round(note.pitch)
        times = np.arange(0, note.end_s - note.start_s, 0.01 if note.vibrato else SECONDS)
        for t, pitch in zip(times, note.curve(times)):
            bend = int(8192 + 8191 * (pitch - key) / BEND_RANGE)
            events.append((note.start_s + t, [0xE0 + channel, bend & 127, bend >> 7]))
        events.append((note.start_s, [0x90 + channel, key, note.velocity]))
        events.append((note.end_s, [0x80 + channel, key, 0]))
    return events + [(SECONDS - 0.02, [0xB0 + channel, 120, 0])]


def play_sampled(scores: list[dict[int, Part]], bank: str) -> Array:
    """[passage, frame], from the part on each channel of each passage."""
    events = [(round(1000 * (i * SECONDS + t)), message) for i, score in enumerate(scores)
              for channel, part in score.items() for t, message in midi_events(part, channel)]
    events.append((1000 * SECONDS * len(scores), [0xFF, 0x2F, 0]))
    track, now = bytearray(), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        wait, now = tick - now, tick
        track += bytes([wait >> 14 | 128, wait >> 7 & 127 | 128, wait & 127, *message])
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = pathlib.Path(folder, "in.mid"), pathlib.Path(folder, "out.raw")
        header = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track))
        midi.write_bytes(header + track)  # a tick is a millisecond
        subprocess.run(["fluidsynth", "-niq", "-R0", "-C0", "-r", str(RATE), "-O", "float",
                        "-T", "raw", "-o", "synth.default-soundfont=", "-F", raw, bank, midi],
                       check=True, capture_output=True)
        stereo = np.fromfile(raw, "f4", 2 * FRAMES * len(scores))
    return np.asarray(stereo[::2] + stereo[1::2]).reshape(-1, FRAMES)


def play_synthetic(part: Part, random: Random) -> Array:
    """Timbres that no bank has: bars, stiff strings, vowels and plain tones."""
    sound = np.zeros(FRAMES, "f4")
    is_bar = not part.bends and min((n.pitch for n in part.notes), default=0) > 52
    is_bar = is_bar and random.random() < 0.6
    n_partials, slope = random.choice([1, 3, 6, 10, 14, 14]), random.uniform(0.4, 1.8)
    roughness_db, formants_hz = random.choice([0, 3, 7]), random.uniform([300, 900], [900, 2500])
    decay_s = random.uniform(0.2, 2) if is_bar or not part.bends and random.random() < 0.7 else 50
    attack_s = random.uniform(0.005, 0.07) if decay_s > 2 else 0.002
    release_s, sung = random.uniform(0.01, 0.08), part.bends and random.random() < 0.6
    for note in part.notes:
        at, length_s = round(note.start_s * RATE), note.end_s - note.start_s
        t = np.arange(min(FRAMES - at, int((length_s + 5 * release_s) * RATE)), dtype="f4") / RATE
        hz = 440 * 2 ** ((note.curve(t) - 69) / 12)
        phase = (2 * np.pi / RATE * np.cumsum(hz, dtype="f8")).astype("f4")
        h = np.arange(1.0, n_partials + 1)
        gains = h ** -slope * 10 ** (random.normal(0, roughness_db, len(h)) / 20)
        if is_bar:
            h = np.array([1, random.uniform(2.68, 2.92), random.uniform(5.1, 5.6), 8.9])
            gains = np.append(1, 10 ** random.uniform(-1.3, 0.4, 3))
        elif sung:
            gains *= 1 + (6 / (1 + ((h[:, None] * hz[0] - formants_hz) / 120) ** 2)).sum(axis=1)
        elif decay_s <= 2:
            h *= np.sqrt(1 + 3e-4 * (hz[0] / 260) * random.random() * h * h)
        tone = np.zeros_like(t)
        for ratio, gain in zip(h.tolist(), (gains / np.linalg.norm(gains)).tolist()):
            if ratio * hz.max() < RATE / 2:
                fall = np.exp(t * (-ratio ** 0.6 / decay_s))
                tone += gain * fall * np.sin(ratio * phase + random.uniform(0, 7))
        if decay_s <= 2:
            tone[:400] += random.normal(0, random.random() / 2, 400) * np.exp(-t[:400] / 0.005)
        shape = np.minimum(1, t / attack_s) * np.exp(-np.maximum(0, t - length_s) / release_s)
        sound[at:at + len(t)] += 0.03 * (note.velocity / 100) ** 2 * shape * tone
    return sound


def sing(notes: list[Note], random: Random) -> Array:
    """One breath runs through notes that touch: the pitch slides, wavers, and is never struck."""
    t = np.arange(SECONDS * 1000) / 1000

    def smooth(x: Array, width_s: float) -> Array:
        window = np.hanning(2 * int(500 * width_s) + 3)
        return np.convolve(np.pad(x, len(window) // 2, "edge"), window / window.sum(), "valid")

    def wander(width_s: float) -> Array:
        x = smooth(random.standard_normal(len(t) + 1000), width_s)[500:-500]
        return np.asarray(x / x.std())

    def at_rate(x: Array) -> Array:
        return np.repeat(x.astype("f4"), RATE // 1000)

    pitch, level, hiss = np.full(len(t), notes[0].pitch), np.zeros(len(t)), np.zeros(len(t))
    formants_hz, end = np.tile([[500.0], [1500], [2700]], len(t)), -1000
    for note in notes:
        at = round(1000 * note.start_s)
        joined, end = at - end < 30, round(1000 * note.end_s)
        since = np.minimum(t[at:] - t[at], note.end_s - note.start_s)
        pitch[at if joined else max(0, at - 30):] = note.pitch + note.scoop * (not joined)
        pitch[at:] = note._replace(scoop=0).curve(since)
        pitch[at:] += note.scoop * (not joined) * np.exp(-since / 0.07)
        pitch[at:end] += random.normal(0, 0.25) * np.linspace(-1, 1, end - at)
        level[at:end + 25] = (note.velocity / 100) ** 2
        if not joined or random.random() < 0.5 or abs(pitch[at - 40] - note.pitch) < 0.8:
            consonant = slice(max(0, at - random.integers(30, 70)), at)
            level[consonant] *= random.uniform(0, 0.3)
            hiss[consonant] = random.uniform(0, 0.3) * random.integers(2)
            formants_hz[:, at:] = random.uniform([280, 800, 2300], [850, 2200, 3200])[:, None]
    pitch = smooth(pitch, random.uniform(0.05, 0.18))
    pitch += random.uniform(0.03, 0.2) * wander(0.25) + random.uniform(0, 0.08) * wander(0.03)
    level = smooth(level, random.uniform(0.02, 0.08)) * np.exp(0.2 * wander(0.3))
    formants_hz = np.array([smooth(row, 0.08) for row in formants_hz])
    hz = 440 * 2 ** ((pitch - 69) / 12)
    phase = (2 * np.pi * (np.cumsum(at_rate(hz), dtype="f8") / RATE % 1)).astype("f4")
    h = np.arange(1, min(30, int(5000 / hz.mean())) + 1)[:, None]
    peaks = sum(8 / (1 + ((h * hz - row) / 110) ** 2) for row in formants_hz)
    gains = (1 + peaks) * h ** -random.uniform(0.9, 2.2) * (h * hz < RATE / 2)
    gains *= level / np.linalg.norm(gains, axis=0)
    sound = random.standard_normal(FRAMES, "f4") * at_rate(hiss + random.uniform(0, 0.04) * level)
    for i, gain in enumerate(gains):
        sound += at_rate(gain) * np.sin((i + 1) * phase + random.uniform(0, 7))
    return np.asarray(random.uniform(0.02, 0.07) * sound)


def recorded(sound: Array, random: Random) -> Array:
    """As through some room and microphone, with noise."""
    n = 147456  # the passage and its echo
    octaves = np.log2(np.fft.rfftfreq(n, 1 / RATE) / 20 + 1)

    def colour(spread_db: float, tilt_db: float) -> Array:
        curve = np.interp(octaves, np.arange(10), random.normal(0, spread_db, 10))
        return np.asarray(np.exp((curve + tilt_db * octaves) * (np.log(10) / 20)))

    spectrum = np.fft.rfft(sound, n) * colour(random.uniform(0, 5), random.normal(-0.3, 1.2))
    if random.random() < 0.7:
        t = np.arange(RATE) / RATE
        echo = random.standard_normal(RATE) * 1e-3 ** (t / random.uniform(0.2, 1.8))
        echo *= 10 ** random.uniform(-0.8, 0.3) / np.linalg.norm(echo)
        echo[0] = 1
        spectrum *= np.fft.rfft(echo, n)
    if random.random() < 0.1:
        spectrum *= octaves < random.uniform(7.5, 8.5)  # a low rate
    spectrum /= np.linalg.norm(spectrum) + 1e-9
    if random.random() < 0.75 or not sound.any():
        noise = random.standard_normal(2 * len(octaves), "f4").view("c8")
        noise = noise * colour(random.uniform(0, 6), random.uniform(-6, 0))
        spectrum += noise * (10 ** random.uniform(-3, -0.7) / np.linalg.norm(noise))
    sound = np.fft.irfft(spectrum)[:FRAMES]
    return np.asarray(sound * (10 ** random.uniform(-2, -1.1) / sound.std()), "f4")


def passages(count: int, bank: str, with_singer: bool,
             random: Random) -> tuple[Array, list[Note]]:
    """Passages end to end, and their notes."""
    scores, notes, synthetic = [], [], np.zeros((count, FRAMES), "f4")
    for i in range(count):
        composer, score = Composer(random), {}
        parts = composer.parts() if random.random() < (0.45 if with_singer else 0.96) else []
        chance = random.choice([0, 0.5, 1], p=[0.75, 0.1, 0.15])
        for channel, part in enumerate(parts):
            if random.random() < chance:
                synthetic[i] += play_synthetic(part, random)
            else:
                score[channel] = part
        song = composer.song() if with_singer and random.random() < 0.85 else []
        if song:
            synthetic[i] += sing(song, random)
        notes += [n._replace(start_s=n.start_s + i * SECONDS, end_s=n.end_s + i * SECONDS)
                  for n in [n for part in parts for n in part.notes] + song]
        if random.random() < (0.25 if parts else 0.6):
            score[DRUM_CHANNEL] = Part(random.choice([0, 8, 16, 24, 25, 32]), composer.drums())
        scores.append(score)
    dry = play_sampled(scores, bank) + synthetic
    return np.concatenate([recorded(sound, random) for sound in dry]), notes
