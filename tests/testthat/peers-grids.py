"""Other programs' view of our grids, and grids of theirs for us to read."""

import sys

import numpy as np
import pydicom
import SimpleITK as sitk


def by_simpleitk(file: str) -> None:
    """The position and the value of each voxel."""
    image = sitk.ReadImage(file)
    for index in np.ndindex(image.GetSize()):
        print(*image.TransformIndexToPhysicalPoint(index), image[index])


def by_pydicom(file: str) -> None:
    """The same for an axial RTDOSE."""
    data = pydicom.dcmread(file)
    x, y, z = (float(part) for part in data.ImagePositionPatient)
    down, across = (float(part) for part in data.PixelSpacing)
    for (plane, row, column), stored in np.ndenumerate(data.pixel_array):
        height = z + float(data.GridFrameOffsetVector[plane])
        print(x + column * across, y + row * down, height, stored * float(data.DoseGridScaling))


def make(file: str, degrees: str) -> None:
    """A linear dose, on axes that are swapped, flipped and turned about z."""
    image = sitk.Image([7, 6, 5], sitk.sitkFloat32)
    cosine, sine = np.cos(np.radians(float(degrees))), np.sin(np.radians(float(degrees)))
    image.SetDirection([cosine, -sine, 0, sine, cosine, 0, 0, 0, -1])
    image.SetSpacing([2, 3, 4])
    image.SetOrigin([30, -60, 20])
    for index in np.ndindex(image.GetSize()):
        x, y, z = image.TransformIndexToPhysicalPoint(index)
        image[index] = 40 + 0.5 * x - 0.3 * y + 0.2 * z
    sitk.WriteImage(image, file)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
