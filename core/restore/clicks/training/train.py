"""Trains the network of verdict.c, and writes weights.inc. See README.md."""
import argparse
import ctypes
import pathlib

import numpy as np

from sounds import Array, Random, example

N_CUES, N_SUMS = 47, 3  # as in cues.h and candidates.c
HIDDEN = [48, 16]
MOST_ROWS = 4000
ROWS_A_SOUND = 60  # of each answer. More are thinned out, or buzz would be most of the examples.
HARM = 2.5  # a false find costs so many times what a missed click of its size does
NOTICED_S = 2e-5  # a candidate with the energy of so much of the sound counts double
MOST_WEIGHT = 30
N_EPOCHS, BATCH, STEP, DECAY = 40, 512, 4e-3, 0.03


def gather(library: str, n_sounds: int, random: Random) -> Array:
    """Rows of the cues, whether to repair, and how much that matters."""
    find, rows = ctypes.CDLL(library).qv_click_candidates, []
    for _ in range(n_sounds):
        sound, truth, rate = example(random)
        sound, truth = sound.astype("f4"), truth.astype("f4")
        found = np.zeros((MOST_ROWS, N_CUES + N_SUMS), "f4")
        n = find(sound.ctypes, truth.ctypes, len(sound), rate, found.ctypes, MOST_ROWS)
        before, _, after = found[:n, N_CUES:].T
        helps = after < 0.8 * before
        size = np.minimum(1 + np.sqrt(abs(before - after) / (NOTICED_S * rate)), MOST_WEIGHT)
        weight = size * np.where(helps, 1, HARM)
        crowding = np.where(helps, helps.sum(), n - helps.sum()) / ROWS_A_SOUND
        kept = random.random(n) * crowding < 1
        weight *= np.maximum(1, crowding) ** 0.25
        rows.append(np.column_stack([found[:n, :N_CUES], helps, weight])[kept])
    return np.asarray(np.concatenate(rows), "f4")


def forward(layers: list[Array], cues: Array) -> list[Array]:
    """Each layer's input, and then the log odds. A layer's last row is its bias."""
    values = [cues]
    for layer in layers:
        sums = values[-1] @ layer[:-1] + layer[-1]
        values.append(sums if layer is layers[-1] else np.maximum(sums, 0))
    return values


def train(rows: Array, random: Random) -> list[Array]:
    """By Adam with weight decay, on the weighted cross entropy."""
    mean, spread = rows[:, :N_CUES].mean(axis=0), rows[:, :N_CUES].std(axis=0)
    cues, helps, weights = (rows[:, :N_CUES] - mean) / spread, rows[:, -2:-1], rows[:, -1:]
    sizes = [N_CUES, *HIDDEN, 1]
    layers = [(random.standard_normal((n + 1, m)) / np.sqrt(n)).astype("f4")
              for n, m in zip(sizes, sizes[1:])]
    means, squares = [0 * layer for layer in layers], [0 * layer + 1 for layer in layers]
    n_steps = N_EPOCHS * len(rows) // BATCH
    for step in range(n_steps):
        batch = random.integers(len(rows), size=BATCH)
        *inputs, odds = forward(layers, cues[batch])
        slope = weights[batch] * (0.5 + 0.5 * np.tanh(odds / 2) - helps[batch])
        for i in reversed(range(len(layers))):
            gradient = np.vstack([inputs[i].T @ slope, slope.sum(axis=0)])
            slope = slope @ layers[i][:-1].T * (inputs[i] > 0)
            means[i] += 0.1 * (gradient - means[i])
            squares[i] += 0.01 * (gradient**2 - squares[i])
            move = means[i] / (np.sqrt(squares[i]) + 1e-6) + DECAY * layers[i]
            layers[i] -= STEP * (1 - step / n_steps) * move
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return layers


def report(name: str, layers: list[Array], rows: Array) -> None:
    odds, helps, weights = forward(layers, rows[:, :N_CUES])[-1][:, 0], rows[:, -2] > 0, rows[:, -1]
    loss = np.average(np.logaddexp(0, np.where(helps, -odds, odds)), weights=weights)
    print(f"{name}: {len(rows)} candidates, loss {loss:.4f}, {np.mean(odds[helps] > 0):.1%} of "
          f"clicks and {np.mean(odds[~helps] > 0):.2%} of the others are taken")


def write(layers: list[Array], path: pathlib.Path) -> None:
    lines = ["/* Written by training/train.py. By input, and then the biases. */"]
    for name, layer in zip(("FIRST", "SECOND", "LAST"), layers):
        lines.append(f"static const float {name}[{len(layer)}][{layer.shape[1]}] = {{")
        lines += ["{" + ",".join(f"{weight:.4f}F" for weight in row) + "}," for row in layer]
        lines.append("};")
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", help="built from candidates.c")
    parser.add_argument("--sounds", type=int, default=13000)
    arguments = parser.parse_args()
    random = np.random.default_rng(1)
    rows = gather(arguments.library, arguments.sounds, random)
    n_trained = len(rows) * 19 // 20
    layers = train(rows[:n_trained], random)
    report("trained on", layers, rows[:n_trained])
    report("other excerpts", layers, rows[n_trained:])
    write(layers, pathlib.Path(__file__).parent.parent / "weights.inc")


if __name__ == "__main__":
    main()
