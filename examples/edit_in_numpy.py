#!/usr/bin/python3
"""Takes all above 1 kHz out of a recording, by editing its coefficients in NumPy.

    ./edit_in_numpy.py IN OUT
"""
import json
import pathlib
import subprocess
import sys
import tempfile

import numpy as np


def mute_treble(folder: pathlib.Path) -> None:
    centre_hz = np.array(json.loads((folder / "transform.json").read_text())["centre_hz"])
    bands = np.load(folder / "bands.npy")  # channels, bands, columns
    bands[:, centre_hz > 1000, :] = 0
    np.save(folder / "bands.npy", bands)
    np.save(folder / "high.npy", np.zeros_like(np.load(folder / "high.npy")))


def main(source: str, target: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["qanvas-cli", "analyze", source, "-o", folder], check=True)
        mute_treble(pathlib.Path(folder))
        subprocess.run(["qanvas-cli", "synthesize", folder, "-o", target], check=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
