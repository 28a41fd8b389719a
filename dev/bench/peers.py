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


def stencil(*files: str) -> list[float]:
    """VTK's binary stencil of each mesh, on 1 x 1 x 2.5 mm voxels over its own box."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkImagingStencil import vtkImageStencilToImage, vtkPolyDataToImageStencil
    from vtkmodules.vtkIOGeometry import vtkSTLReader

    spacing = (1.0, 1.0, 2.5)
    readers = [vtkSTLReader() for _ in files]
    for reader, name in zip(readers, files):
        reader.SetFileName(name)
        reader.Update()
    images = {}

    def rasterise() -> list[float]:
        for index, reader in enumerate(readers):
            cut, image = vtkPolyDataToImageStencil(), vtkImageStencilToImage()
            bounds = reader.GetOutput().GetBounds()
            cut.SetInputData(reader.GetOutput())
            cut.SetOutputSpacing(spacing)
            cut.SetOutputWholeExtent([round(at / spacing[k // 2]) for k, at in enumerate(bounds)])
            image.SetInputConnection(cut.GetOutputPort())
            image.Update()
            images[index] = image.GetOutput()
        return []

    seconds = best_of(3, rasterise)
    counts = [vtk_to_numpy(image.GetPointData().GetScalars()).sum() for image in images.values()]
    return seconds + [count * np.prod(spacing) / 1000 for count in counts]


if __name__ == "__main__":
    job = {"dvh": dvh_volumes, "stencil": stencil, "transport": transport}[sys.argv[1]]
    print(*(repr(float(value)) for value in job(*sys.argv[2:])))
