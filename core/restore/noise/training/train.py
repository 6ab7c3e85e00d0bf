"""Trains the network of floor-network.c, and writes its weights.

usage: train.py WEIGHTS.inc STEPS EXAMPLES.npz...
"""
import pathlib
import sys
import textwrap

import numpy as np

from examples import FLOORS, N_CUES, RATES
from mixes import Array

WIDTH, REACHES, N_KINDS = 24, (1, 2, 4, 8, 1), 3  # as in floor-network.c
SURE, LIKELY, AMPLE = range(N_KINDS)
LEVEL_PER_OUTPUT = 2
WEIGHT_UNIT = 2 ** -12
BATCH, LEARNING_RATE, WEIGHT_DECAY = 48, 3e-3, 0.03

# The loss is the logarithm of the error over the noise: of the whole, and of each band, since a
# faint hiss is heard above a loud bass.
UNHEARD, UNHEARD_IN_BAND = 1e-5, 3e-7  # shares of the mix's energy
DEEPEST_REDUCTION = 0.002  # of a band's noise; more gains nothing
BAND_WEIGHT = 0.5
HARM_WEIGHT = 4  # is added where the error grows, so that doubt errs towards too little
# Each kind is also drawn to a quantile of the true floor.
QUANTILES, QUANTILE_WEIGHTS = np.array([0.15, 0.5, 0.4]), np.array([0.1, 0.1, 0.03])

Examples = dict[str, Array]


def shifted(x: Array, by: int) -> Array:
    """x[example, band + by], or 0 past the ends."""
    y, n = np.zeros_like(x), max(x.shape[1] - abs(by), 0)
    y[:, max(-by, 0):][:, :n] = x[:, max(by, 0):][:, :n]
    return y


def flat(x: Array) -> Array:
    return x.reshape(-1, x.shape[-1])


class Network:
    def __init__(self, random: np.random.Generator) -> None:
        shapes = [(N_CUES, WIDTH), *[(4 * WIDTH, WIDTH)] * len(REACHES), (WIDTH, N_KINDS)]
        # The last row of a layer is its bias.
        self.layers = [random.normal(0, 0.5 / np.sqrt(n), (n + 1, m)).astype("f4")
                       for n, m in shapes]
        self.inputs: list[Array] = []

    def apply(self, layer: Array, x: Array) -> Array:
        self.inputs.append(x)
        return np.asarray(flat(x) @ layer[:-1] + layer[-1]).reshape(*x.shape[:2], -1)

    def forward(self, cues: Array) -> Array:
        self.inputs = []
        state = self.apply(self.layers[0], cues)
        for layer, reach in zip(self.layers[1:], REACHES):
            on = np.maximum(state, 0)
            mean = np.broadcast_to(on.mean(axis=1, keepdims=True), on.shape)
            seen = np.dstack([on, shifted(on, -reach), shifted(on, reach), mean])
            state += self.apply(layer, seen)
        return LEVEL_PER_OUTPUT * self.apply(self.layers[-1], state)

    def backward(self, slope: Array) -> list[Array]:
        gradients = []

        def back(i: int, slope: Array) -> Array:
            gradients.append(np.vstack([flat(self.inputs[i]).T @ flat(slope), flat(slope).sum(0)]))
            return np.asarray(flat(slope) @ self.layers[i][:-1].T).reshape(self.inputs[i].shape)

        slope = back(-1, LEVEL_PER_OUTPUT * slope)
        for i in range(len(REACHES), 0, -1):
            own, below, above, mean = np.dsplit(back(i, slope), 4)
            own = own + shifted(below, REACHES[i - 1]) + shifted(above, -REACHES[i - 1])
            slope += (own + mean.mean(axis=1, keepdims=True)) * (self.inputs[i][..., :WIDTH] > 0)
        back(0, slope)
        return gradients[::-1]


def judge(floors: Array, batch: Examples) -> tuple[Array, Array]:
    """Each example's fall of the error in dB, and the slope of the loss."""
    step = FLOORS[1] - FLOORS[0]
    at = np.clip((floors[..., AMPLE] - FLOORS[0]) / step, 0, len(FLOORS) - 1.001)
    low, high = (np.take_along_axis(batch["errors"], at.astype(int)[..., None] + i, 2)[..., 0]
                 for i in (0, 1))
    errors, n_bands = low + at % 1 * (high - low), floors.shape[1]
    whole = errors.sum(axis=1, keepdims=True) + UNHEARD
    growth = whole / (batch["noise"].sum(axis=1, keepdims=True) + UNHEARD)
    in_bands = errors + DEEPEST_REDUCTION * batch["noise"] + UNHEARD_IN_BAND
    weights = (1 + HARM_WEIGHT * (growth > 1)) / whole + BAND_WEIGHT / n_bands / in_bands
    over = floors - np.clip(batch["truth"], FLOORS[0], FLOORS[-1])[..., None]
    slope = QUANTILE_WEIGHTS * (np.clip(0.5 + 4 * over, 0, 1) - QUANTILES) * 2 / n_bands
    slope[..., AMPLE] += weights * (high - low) / step * (at > 0) * (at < len(FLOORS) - 1.01)
    return -10 * np.log10(growth[:, 0]), slope.astype("f4") / len(floors)


def load(paths: tuple[str, ...]) -> list[Examples]:
    """For each rate, since they differ in their bands."""
    files = [np.load(path) for path in paths]
    return [{name: np.concatenate([file[f"{name} {rate}"] for file in files])
             for name in ("cues", "truth", "noise", "errors")} for rate in RATES]


def train(groups: list[Examples], n_steps: int) -> Network:
    random = np.random.default_rng(1)
    network, falls = Network(random), []
    means, squares = ([np.zeros_like(layer) for layer in network.layers] for _ in range(2))
    for step, g in enumerate(random.choice(len(groups), n_steps, p=list(RATES.values())), 1):
        rows = random.integers(len(groups[g]["cues"]), size=BATCH)
        batch = {name: values[rows] for name, values in groups[g].items()}
        fall_db, slope = judge(network.forward(batch["cues"]), batch)
        gradients = network.backward(slope)
        norm = float(np.sqrt(sum((gradient ** 2).sum() for gradient in gradients)))
        rate = LEARNING_RATE * min(step / 200, 1 - step / n_steps)
        for layer, gradient, mean, square in zip(network.layers, gradients, means, squares):
            mean += 0.1 * (gradient / max(norm, 1) - mean)  # AdamW
            square += max(0.005, 1 / step) * ((gradient / max(norm, 1)) ** 2 - square)
            layer -= rate * (mean / (np.sqrt(square) + 1e-8) + WEIGHT_DECAY * layer)
        falls.append(fall_db)
        if step % 2000 == 0:
            last = np.concatenate(falls[-2000:])
            print(f"{step}: {last.mean():.2f} dB, {(last < -0.5).mean():.1%} harmed", flush=True)
    return network


def main(output: str, n_steps: str, *paths: str) -> None:
    weights = np.concatenate([layer.ravel() for layer in train(load(paths), int(n_steps)).layers])
    numbers = " ".join(f"{round(weight / WEIGHT_UNIT)}," for weight in weights)
    pathlib.Path(output).write_text(
        f"/* Written by training/train.py. */\n#define WEIGHT_UNIT {WEIGHT_UNIT}F\n"
        f"static const gint16 WEIGHTS[] = {{\n{textwrap.fill(numbers, 100)}\n}};\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
