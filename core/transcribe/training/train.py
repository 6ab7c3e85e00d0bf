"""Trains the network of network.c, and writes weights.inc. See README.md."""
import argparse
import itertools
import pathlib

import numpy as np

from examples import COLUMN, LOWEST_KEY_BAND, N_KEYS, ROW_BANDS, answers_of, columns_of
from passages import Array, Random, passages

BANKS = [f"/usr/share/sounds/sf2/{name}.sf2"
         for name in ("FluidR3_GM", "MuseScore_General_Full", "TimGM6mb")]
PASSAGES_A_SET = 100
N_PLAYED_SETS, N_SUNG_SETS = 9, 2
HIDDEN = [128, 128, 64]
BATCH = 1024
NARROW, QUICK, BROAD = range(3)
RANGE_LEVELS, UNIT_LEVELS = 100, 32  # as in network.c
BAR = 2.76  # a bar's second partial


def taps() -> Array:
    """The levels that the network reads: [tap, (columns later, row, bands higher)]."""
    low = [1.0, 2, 3, 4]
    rest = [1 / 5.4, 1 / 5, 1 / 4, 1 / 3, 1 / BAR, 1 / 2, 2 / 3, 3 / 4, 4 / 3, 3 / 2, 5 / 2,
            5, 6, 7, 8, 9, 10]
    groups: list[tuple[int, list[float], list[int], list[int]]] = [
        (NARROW, low, [0], [-15, -9, -6, -4, -2, 0, 2, 4, 6, 9, 15]),
        (NARROW, low, [-3, -1, 1, 3], [-4, 1, 6]),
        (NARROW, [1], [-9, -6, -4, -2, 2, 4, 6, 9], [-4, 1, 6]),
        (NARROW, rest, [0], [-8, -3, 1, 4, 9]),
        (NARROW, [1 / BAR, 1 / 2, 3 / 2, 5, 6, 7, 8], [-1, 1], [4]),
        (NARROW, [1 / 5.4, 1 / BAR, 1 / 2, 5, 6], [-2, 2], [4]),
        (QUICK, low, [0], [-5, -3, -2, -1, 0, 1, 2, 3, 5]),
        (QUICK, [1 / 3, 1 / 2, 3 / 2, 5, 6, 7, 8], [0], [-3, -1, 0, 1, 3]),
        (QUICK, [1, 2], [-4, 4], [-2, 0, 2]),
        (BROAD, [1 / 2, 2, 8], [0], [-6, -3, -2, -1, 0, 1, 2, 3, 6]),
    ]
    return np.array(sorted({(later, row, round(36 * np.log2(ratio)) + aside)
                            for row, ratios, asides, times in groups
                            for ratio, aside, later in itertools.product(ratios, asides, times)}))


def make_sets(folder: pathlib.Path, program: str) -> list[pathlib.Path]:
    """Sets that are there already are kept."""
    paths = [folder / f"set-{seed}.npz" for seed in range(N_PLAYED_SETS + N_SUNG_SETS)]
    for seed, path in enumerate(paths):
        if not path.exists():
            bank = BANKS[seed % len(BANKS)]
            sound, notes = passages(PASSAGES_A_SET, bank, seed >= N_PLAYED_SETS,
                                    np.random.default_rng(seed))
            columns = columns_of(sound, program)
            answers, interest = answers_of(columns, notes)
            np.savez(path, columns=columns, answers=answers, interest=interest)
    return paths


class Examples:
    def __init__(self, paths: list[pathlib.Path]) -> None:
        columns, answers, self.interest = (
            np.concatenate([np.load(path)[name].view("u1").ravel() for path in paths])
            for name in ("columns", "answers", "interest"))
        self.columns, self.answers = columns.view(COLUMN), answers.reshape(-1, 3)
        self.offsets = taps() @ [COLUMN.itemsize, ROW_BANDS, 1]
        self.waiting = np.zeros(0, int)

    def batch(self, random: Random) -> tuple[Array, Array, Array]:
        """Inputs, answers, and weights that partly make up for what is seldom shown."""
        if len(self.waiting) < BATCH:
            dice = random.integers(255, size=len(self.interest), dtype="u1")
            self.waiting = random.permutation(np.flatnonzero(dice < self.interest))
        places, self.waiting = self.waiting[:BATCH], self.waiting[BATCH:]
        column, key = np.divmod(places, N_KEYS)
        band = LOWEST_KEY_BAND + 3 * key + self.columns["tuning"][column, key]
        at = (column * COLUMN.itemsize + band)[:, None] + self.offsets
        levels = self.columns.view("u1").take(at, mode="wrap")
        top = levels.max(axis=1)
        inputs = np.empty((BATCH, len(self.offsets) + 2), "f4")
        inputs[:, :-2] = np.minimum(top[:, None] - levels, RANGE_LEVELS)
        inputs[:, -2] = self.columns["loudest"][column].astype("f4") - top + RANGE_LEVELS / 2
        inputs[:, -1] = key
        inputs -= RANGE_LEVELS / 2
        inputs *= -1 / UNIT_LEVELS
        weights = np.sqrt(255 / self.interest[places].astype("f4"))
        return inputs, self.answers[places].astype("f4") / 255, weights[:, None] / weights.sum()


def orthogonalised(step: Array) -> Array:
    """Brings the singular values of a tall matrix near 1, as the Muon optimiser does."""
    step = step / (float(np.linalg.norm(step)) + 1e-12)
    for _ in range(5):
        gram = step.T @ step
        step = 3.4445 * step + step @ (2.0315 * gram @ gram - 4.775 * gram)
    return step


def untrained(random: Random) -> list[Array]:
    """Each layer's weights [input, output], with its biases as one more input."""
    return [random.normal(0, n ** -0.5, (n + 1, m)).astype("f4")
            for n, m in itertools.pairwise([len(taps()) + 2, *HIDDEN, 3])]


def train(layers: list[Array], examples: Examples, n_steps: int, first_rate: float,
          random: Random) -> None:
    momenta, mean_loss = [np.zeros_like(layer) for layer in layers], 0.0
    for step in range(n_steps):
        inputs, answers, weights = examples.batch(random)
        values = [inputs]
        for layer in layers[:-1]:
            sums = values[-1] @ layer[:-1]
            sums += layer[-1]
            values.append(np.maximum(sums, 0, out=sums))
        logits = np.clip(values[-1] @ layers[-1][:-1] + layers[-1][-1], -20, 20)
        mean_loss += float((weights * (np.logaddexp(0, logits) - answers * logits)).sum()) / 500
        slope = weights * (1 / (1 + np.exp(-logits)) - answers)
        rate = first_rate * min((step + 1) / 50, 1 - step / n_steps)
        for layer, momentum, value in zip(layers[::-1], momenta[::-1], values[::-1]):
            gradient = np.vstack([value.T @ slope, slope.sum(axis=0)])
            if value is not inputs:
                slope = slope @ layer[:-1].T
                slope *= value > 0
            momentum *= 0.95
            momentum += gradient
            layer *= 1 - 0.02 * rate
            layer -= rate * orthogonalised(gradient + 0.95 * momentum)
        if step % 500 == 499:
            print(f"step {step + 1}: loss {mean_loss:.4f}", flush=True)
            mean_loss = 0


def as_c(layers: list[Array]) -> str:
    def rows(table: Array) -> str:
        return "".join(",".join(map(str, row)) + ",\n" for row in table.tolist())

    unit = 1 / 256
    sizes = [len(layers[0]) - 1] + [layer.shape[1] for layer in layers]
    weights = "".join(rows(np.rint(layer / unit).astype(int)) for layer in layers)
    return ("/* Written by training/train.py. */\n"
            f"#define WEIGHT_UNIT {unit}F\n"
            f"static const int SIZES[] = {{{', '.join(map(str, sizes))}}};\n"
            f"static const gint8 TAPS[] = {{\n{rows(taps())}}};\n"
            f"static const gint16 WEIGHTS[] = {{\n{weights}}};\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built note-columns")
    parser.add_argument("folder", type=pathlib.Path, help="for the examples, 80 MB a set")
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    sets, random = make_sets(options.folder, options.program), np.random.default_rng(0)
    layers = untrained(random)
    train(layers, Examples(sets[:N_PLAYED_SETS]), 15000, 0.012, random)
    train(layers, Examples(sets), 4000, 0.003, random)  # then singers too
    (pathlib.Path(__file__).resolve().parent.parent / "weights.inc").write_text(as_c(layers))


if __name__ == "__main__":
    main()
