"""SimpleITK's side of transforms.R. Each job prints as in peers.py, and saves its result."""

import sys
from typing import Callable

import numpy as np
import SimpleITK as sitk
from peers import best_of


def saving(out: str, job: Callable[[], sitk.Image]) -> list[float]:
    sitk.WriteImage(job(), out)
    return best_of(3, lambda: [job().GetNumberOfPixels()])


def add(first_file: str, second_file: str, out: str) -> list[float]:
    """The second dose is resampled onto the first, which is then added in place."""
    first, second = sitk.ReadImage(first_file), sitk.ReadImage(second_file)

    def job() -> sitk.Image:
        total = sitk.Resample(second, first)
        total += first
        return total

    return saving(out, job)


def write_field(dose_file: str, out: str) -> list[float]:
    """Smooth displacements of up to 8 mm, every 3 mm over the dose."""
    dose = sitk.ReadImage(dose_file)
    lengths = np.array(dose.GetSize()) * dose.GetSpacing()
    z, y, x = np.ix_(*(np.arange(0, length + 6, 3.0) for length in lengths[::-1]))
    parts = 8 * np.sin(y / 40 + z / 70), 6 * np.cos(x / 50 - z / 45), 5 * np.sin(x / 35 + y / 60)
    field = sitk.GetImageFromArray(np.stack(np.broadcast_arrays(*parts), axis=-1), isVector=True)
    field.SetSpacing([3, 3, 3])
    field.SetOrigin([part - 2 for part in dose.GetOrigin()])
    sitk.WriteImage(field, out)
    return [0, 0]


def warp(dose_file: str, field_file: str, out: str) -> list[float]:
    """The faster of its two filters for this."""
    dose, field = sitk.ReadImage(dose_file), sitk.ReadImage(field_file)
    transform = sitk.DisplacementFieldTransform(sitk.Image(field))
    warper = sitk.WarpImageFilter()
    warper.SetOutputParameteresFromImage(dose)
    by_warp = best_of(3, lambda: [warper.Execute(dose, field).GetNumberOfPixels()])
    return min(by_warp, saving(out, lambda: sitk.Resample(dose, transform)))


if __name__ == "__main__":
    print(*(repr(float(value)) for value in globals()[sys.argv[1]](*sys.argv[2:])))
