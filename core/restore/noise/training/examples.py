"""Makes examples for train.py: the cues of random mixes, and what each floor would cost in them.

usage: examples.py LIBRARY OUTPUT.npz SEED COUNT
"""
import ctypes
import sys
from collections import defaultdict

import numpy as np

from mixes import Array, Material, Mixer

RATES = {2000: 0.03, 8000: 0.12, 16000: 0.25, 22050: 0.1, 44100: 0.35, 48000: 0.11, 96000: 0.04}
MIXES_PER_SOUND = 4
MAX_BANDS, N_CUES = 64, 26  # as in tiles.h and cues.h
LEVELS = np.arange(80) / 2 - 20 + 0.25  # of measure.c's histogram
FLOORS = np.arange(-16, 4.1, 0.5)  # that are costed, as levels over the plateau

# A model of wiener.c: its gain by the power over the floor's.
RATIOS = 2 ** (LEVELS[:, None] - FLOORS)
GAINS = 1 / (1 + 1.25 / RATIOS + (2.2 / RATIOS) ** 4)


def measure(library: ctypes.CDLL, sound: Array, noise: Array, rate: int) -> dict[str, Array]:
    """Empty if the mix has too few tiles. Energies are shares of the mix's."""
    widths = np.zeros(MAX_BANDS, "i4")
    n_bands = library.measure_bands(rate, widths.ctypes)
    found, mix = np.zeros(MAX_BANDS * (2 + N_CUES), "f4"), sound + noise
    if not library.measure_cues(mix.ctypes, len(mix), rate, found.ctypes):
        return {}
    energies = np.zeros((n_bands, 2, len(LEVELS)), "f4")
    library.measure_energies(sound.ctypes, noise.ctypes, len(mix), rate, found.ctypes,
                             energies.ctypes)
    truth = np.log2(energies[:, 1].sum(axis=1) / widths[:n_bands] + 1e-30) - found[:n_bands]
    energies /= energies.sum() + 1e-30
    return {"cues": found[2 * MAX_BANDS:].reshape(-1, N_CUES)[:n_bands], "truth": truth,
            "sound": energies[:, 0].sum(axis=1), "noise": energies[:, 1].sum(axis=1),
            "errors": energies[:, 0] @ (1 - GAINS) ** 2 + energies[:, 1] @ GAINS ** 2}


def main(library_path: str, output: str, seed: str, count: str) -> None:
    library, random = ctypes.CDLL(library_path), np.random.default_rng(int(seed))
    material, examples = Material(random), defaultdict(list)
    for _ in range(int(count) // MIXES_PER_SOUND):
        rate = int(random.choice(list(RATES), p=list(RATES.values())))
        seconds = random.choice([1, 2, 3.5, 5, 7, 10.2], p=[0.04, 0.06, 0.1, 0.3, 0.2, 0.3])
        mixer = Mixer(material, random, rate, int(seconds * rate))
        sound = mixer.sound()
        for _ in range(MIXES_PER_SOUND):
            snr_db = random.uniform(*((0, 42) if mixer.chance(0.76) else (42, 100)))
            noise = mixer.noise() * np.float32(10 ** (-snr_db / 20))
            mix = mixer.channel(sound * mixer.chance(0.96), noise)
            for name, values in measure(library, *mix, rate).items():
                examples[f"{name} {rate}"].append(values)
    np.savez(output, **{name: np.array(rows, "f4") for name, rows in examples.items()})


if __name__ == "__main__":
    main(*sys.argv[1:])
