"""pymedphys's gamma of two doses, each a file of doubles: its shape, its axes and its values."""

import sys

import numpy as np
import pymedphys


def read(file: str) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """The axes z, y and x, without any of a single node, and the dose."""
    numbers = np.fromfile(file)
    shape = numbers[:3].astype(int)
    *axes, values = np.split(numbers[3:], np.cumsum(shape))
    return tuple(axis for axis in axes[::-1] if len(axis) > 1), values.reshape(shape[::-1]).squeeze()


def write_gamma(reference: str, evaluated: str, out: str, *criteria: str) -> None:
    percent, distance, threshold, local = map(float, criteria)
    gamma = pymedphys.gamma(
        *read(reference), *read(evaluated), percent, distance, threshold,
        interp_fraction=10, max_gamma=2, local_gamma=bool(local),
    )
    gamma.astype(float).tofile(out)


if __name__ == "__main__":
    for start in range(1, len(sys.argv), 7):
        write_gamma(*sys.argv[start : start + 7])
