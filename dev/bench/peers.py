"""The Python peers. Each job prints its seconds, then its results, on one line."""

import sys
import time
from pathlib import Path
from typing import Callable

import numpy as np


def best_of(runs: int, job: Callable[[], list[float]]) -> list[float]:
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        results = job()
        seconds.append(time.perf_counter() - start)
    return [min(seconds), *results]


def dvh_volumes(folder: str) -> list[float]:
    """dicompyler-core at its defaults, on files that are already parsed."""
    import pydicom
    from dicompylercore import dvhcalc

    structures = pydicom.dcmread(Path(folder, "rtstruct.dcm"))
    dose = pydicom.dcmread(Path(folder, "rtdose.dcm"))
    numbers = [roi.ROINumber for roi in structures.StructureSetROISequence]
    return best_of(3, lambda: [dvhcalc.get_dvh(structures, dose, n).volume for n in numbers])


def transport(first: str, second: str) -> list[float]:
    """POT's exact solver with its cost matrix, on tables of x, y, z and mass."""
    import ot

    a, b = (np.loadtxt(name, delimiter=",") for name in (first, second))

    def solve() -> list[float]:
        cost = ot.dist(a[:, :3], b[:, :3], metric="euclidean")
        masses = (side[:, 3] / side[:, 3].sum() for side in (a, b))
        return [ot.emd2(*masses, cost, numItermax=10**9)]

    return best_of(1, solve)


if __name__ == "__main__":
    job = {"dvh": dvh_volumes, "transport": transport}[sys.argv[1]]
    print(*(repr(float(value)) for value in job(*sys.argv[2:])))
