"""Other programs' view of our files, and files of theirs for us to read."""

import sys
from typing import Any

import numpy as np


def measure_mask(file: str) -> None:
    """Volume in cc and centre of mass in LPS: by SimpleITK, then by nibabel's sform and qform."""
    import nibabel
    import SimpleITK as sitk

    image = sitk.ReadImage(file)
    shares = sitk.GetArrayFromImage(image).T.astype(float)
    index = [(shares * along).sum() / shares.sum() for along in np.indices(shares.shape)]
    print(shares.sum() * np.prod(image.GetSpacing()) / 1000)
    print(*image.TransformContinuousIndexToPhysicalPoint(index))
    if ".nii" in file:
        other = nibabel.load(file)
        for affine in (other.get_sform(), other.get_qform()):
            print(other.get_fdata().sum() * abs(np.linalg.det(affine)) / 1000)
            print(*(affine @ [*index, 1])[:3] * [-1, -1, 1])


def make_mask(file: str, variant: str) -> None:
    """Labels 3 and 7 on an oblique grid."""
    import nibabel
    import SimpleITK as sitk

    labels = np.zeros((9, 10, 11), np.int16)
    labels[1:4, 2:8, 3:5] = 3
    labels[6:9, 0:2, 0:11] = 7
    image = sitk.GetImageFromArray(labels.T)
    image.SetSpacing((0.8, 1.5, 3.0))
    image.SetOrigin((11.0, -22.0, 33.0))
    image.SetDirection((0.0, 0.8, -0.6, 1.0, 0.0, 0.0, 0.0, 0.6, 0.8))
    sitk.WriteImage(image, file, variant == "compressed")
    if variant in ("qform", "sform"):
        header = nibabel.Nifti1Header(endianness=">")
        other = nibabel.Nifti1Image(labels.astype(np.float64), None, header)
        getattr(other, f"set_{variant}")(nibabel.load(file).affine, code=1)
        nibabel.save(other, file)
    print(*image.TransformContinuousIndexToPhysicalPoint((2.0, 4.5, 3.5)))


def mesh_io(file: str, role: str) -> Any:
    from vtkmodules import vtkIOGeometry, vtkIOPLY

    kind = file[-3:].upper()
    handler = getattr(vtkIOPLY if kind == "PLY" else vtkIOGeometry, f"vtk{kind}{role}")()
    handler.SetFileName(file)
    return handler


def print_volume(source: Any) -> None:
    from vtkmodules.vtkFiltersCore import vtkMassProperties

    properties = vtkMassProperties()
    properties.SetInputConnection(source.GetOutputPort())
    print(properties.GetVolume() / 1000, *source.GetOutput().GetBounds())


def measure_mesh(file: str) -> None:
    print_volume(mesh_io(file, "Reader"))


def make_mesh(file: str, variant: str) -> None:
    from vtkmodules.vtkFiltersSources import vtkSphereSource

    sphere = vtkSphereSource()
    sphere.SetRadius(10)
    sphere.SetCenter(1, 2, 3)
    writer = mesh_io(file, "Writer")
    writer.SetInputConnection(sphere.GetOutputPort())
    if variant != "plain":
        getattr(writer, f"SetFileTypeTo{variant}")()
    writer.Write()
    print_volume(sphere)


def staple(*files: str) -> None:
    """The consensus's volume in cc, then each mask's sensitivity, then each one's specificity."""
    import SimpleITK as sitk

    masks = [sitk.ReadImage(file) > 0 for file in files]
    method = sitk.STAPLEImageFilter()
    chances = sitk.GetArrayFromImage(method.Execute(masks))
    print((chances > 0.5).sum() * np.prod(masks[0].GetSpacing()) / 1000)
    print(*method.GetSensitivity(), *method.GetSpecificity())


def surface_metrics(*files: str) -> None:
    """hd, hd95, msd and the surface Dice at 2 mm, for each two masks on one grid."""
    import SimpleITK as sitk
    from surface_distance import metrics

    for pair in zip(files[::2], files[1::2]):
        images = [sitk.ReadImage(file) for file in pair]
        masks = [sitk.GetArrayFromImage(image).T > 0 for image in images]
        found = metrics.compute_surface_distances(*masks, images[0].GetSpacing())
        areas = [found[f"surfel_areas_{side}"].sum() for side in ("gt", "pred")]
        print(*(metrics.compute_robust_hausdorff(found, share) for share in (100, 95)))
        print(np.average(metrics.compute_average_surface_distance(found), weights=areas))
        print(metrics.compute_surface_dice_at_tolerance(found, 2))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
