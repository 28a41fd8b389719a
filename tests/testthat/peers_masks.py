"""Other programs' surface distances, and their view of the masks that we write."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np


def pairs(files: tuple[str, ...]) -> Iterator[tuple[Any, Any, list[float]]]:
    import nibabel

    for pair in zip(files[::2], files[1::2]):
        a, b = (nibabel.load(file) for file in pair)
        yield a.get_fdata() > 0, b.get_fdata() > 0, [float(x) for x in a.header.get_zooms()]


def medpy(*files: str) -> None:
    """hd, hd95 and msd for each two masks."""
    from medpy.metric import binary

    for a, b, spacing in pairs(files):
        print(*(metric(a, b, spacing) for metric in (binary.hd, binary.hd95, binary.assd)))


def monai(*files: str) -> None:
    """hd, hd95, msd and the surface Dice at 2 mm, for each two masks."""
    import torch
    from monai import metrics

    for a, b, spacing in pairs(files):
        both = [torch.as_tensor(mask)[None, None] for mask in (b, a)]
        options = {"include_background": True, "spacing": spacing}
        values = (
            metrics.compute_hausdorff_distance(*both, **options),
            metrics.compute_hausdorff_distance(*both, percentile=95, **options),
            metrics.compute_average_surface_distance(*both, symmetric=True, **options),
            metrics.compute_surface_dice(*both, [2.0], **options),
        )
        print(*(f"{value.item():.9g}" for value in values))


def make_image(file: str) -> None:
    """An oblique image with its indices swapped and reversed, around the origin."""
    import SimpleITK as sitk

    image = sitk.Image(40, 30, 24, sitk.sitkInt16)
    image.SetSpacing((1.1, 1.5, 2.0))
    image.SetDirection((0.0, -0.8, 0.6, -1.0, 0.0, 0.0, 0.0, 0.6, 0.8))
    image.SetOrigin([-x for x in image.TransformIndexToPhysicalPoint((20, 15, 12))])
    sitk.WriteImage(image, file)


def labels_on_image(image_path: str, *files: str) -> None:
    """Each label's value, volume in cc and centre. SimpleITK fails unless the geometry agrees."""
    import os

    import SimpleITK as sitk

    is_series = os.path.isdir(image_path)
    source = sitk.ImageSeriesReader.GetGDCMSeriesFileNames(image_path) if is_series else image_path
    image = sitk.ReadImage(source)
    for file in files:
        mask = sitk.ReadImage(file)
        for layer in range(mask.GetNumberOfComponentsPerPixel()):
            is_layered = mask.GetNumberOfComponentsPerPixel() > 1
            labels = sitk.VectorIndexSelectionCast(mask, layer) if is_layered else mask
            shapes = sitk.LabelIntensityStatisticsImageFilter()
            shapes.Execute(labels, image)
            for label in sorted(shapes.GetLabels()):
                print(label, shapes.GetPhysicalSize(label) / 1000, *shapes.GetCentroid(label))


def make_nibabel(folder: str) -> None:
    """Labels 1, 2 and 7 on a sheared grid: as NIfTI-2, and rescaled into two integer types."""
    import nibabel

    labels = np.zeros((12, 14, 16))
    labels[1:4, 2:8, 3:9], labels[5:7, 1:9, 2:15], labels[8:11, 5:7, 0:4] = 1, 2, 7
    affine = np.array([[-1, 0, 0, 11], [0, 1.2, 0, -22], [0, 0.4, 2.5, 33], [0, 0, 0, 1]])
    header = nibabel.Nifti2Header(endianness=">")
    nibabel.save(nibabel.Nifti2Image(labels, affine, header), f"{folder}/two.nii.gz")
    for kind in ("int16", "uint8"):
        nibabel.save(nibabel.Nifti1Image(labels, affine, dtype=kind), f"{folder}/{kind}.nii")
    for label in (1, 2, 7):
        voxels = np.argwhere(labels == label)
        print(len(voxels) * abs(np.linalg.det(affine)) / 1000)
        print(*(affine @ [*voxels.mean(axis=0), 1])[:3] * [-1, -1, 1])


def same_nifti(a: str, b: str) -> None:
    """The largest difference between two files' affines, and between their values."""
    import nibabel

    first, second = nibabel.load(a), nibabel.load(b)
    print(abs(first.affine - second.affine).max())
    print(abs(first.get_fdata() - second.get_fdata()).max())


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
