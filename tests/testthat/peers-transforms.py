"""Transforms written by SimpleITK, and what SimpleITK makes of points and a dose through them."""

import sys
from pathlib import Path

import numpy as np
import SimpleITK as sitk


def linear_transforms() -> dict[str, sitk.Transform]:
    """One of each class, with every parameter away from its default."""
    random = np.random.default_rng(1)
    in_xyz_order = sitk.Euler3DTransform()
    in_xyz_order.SetComputeZYX(True)
    transforms = {
        "translation": sitk.TranslationTransform(3),
        "scale": sitk.ScaleTransform(3),
        "euler": sitk.Euler3DTransform(),
        "euler-xyz": in_xyz_order,
        "versor": sitk.VersorTransform(),
        "versor-rigid": sitk.VersorRigid3DTransform(),
        "quaternion": sitk.Transform(3, sitk.sitkQuaternionRigid),
        "similarity": sitk.Similarity3DTransform(),
        "scale-versor": sitk.ScaleVersor3DTransform(),
        "scale-skew-versor": sitk.ScaleSkewVersor3DTransform(),
        "composed-scale-skew-versor": sitk.ComposeScaleSkewVersor3DTransform(),
        "affine": sitk.AffineTransform(3),
    }
    for name, transform in transforms.items():
        fixed = transform.GetFixedParameters()
        transform.SetFixedParameters([4.0, -7.0, 9.0][: len(fixed)] + list(fixed[3:]))
        usual = transform.GetParameters()
        values = usual + random.uniform(-0.2, 0.2, len(usual))
        if name == "quaternion":
            values[:4] /= np.linalg.norm(values[:4])
        transform.SetParameters(values.tolist())
    parts = [transforms[name] for name in ("euler", "scale", "translation")]
    return transforms | {"composite": sitk.CompositeTransform(parts)}


def oblique_field() -> sitk.Image:
    k, j, i = np.mgrid[:16, :18, :20]
    vectors = np.stack([3 * np.sin(j / 3), 2 * np.cos(k / 2) + i / 9, np.sin(i / 4) - 2], axis=-1)
    field = sitk.GetImageFromArray(vectors, isVector=True)
    cosine, sine = np.cos(0.3), np.sin(0.3)
    field.SetDirection([cosine, -sine, 0, sine, cosine, 0, 0, 0, -1])
    field.SetSpacing([6, 7, 8])
    field.SetOrigin([-35, -70, 60])
    return field


def write_all(folder: str) -> None:
    """Beside each transform's file go its images of points.txt, and dose.mha pulled back."""
    files = {}
    for name, transform in linear_transforms().items():
        files[Path(folder, name + ".tfm")] = transform
        sitk.WriteTransform(transform, Path(folder, name + ".tfm"))
    for name in ("field.nii.gz", "field.nrrd", "field.mhd"):
        files[Path(folder, name)] = sitk.DisplacementFieldTransform(oblique_field())
        sitk.WriteImage(oblique_field(), Path(folder, name))
    points, dose = np.loadtxt(Path(folder, "points.txt")), sitk.ReadImage(Path(folder, "dose.mha"))
    for file, transform in files.items():
        np.savetxt(f"{file}.points", [transform.TransformPoint(point) for point in points])
        moved = sitk.Resample(dose, transform, sitk.sitkLinear, np.nan)
        sitk.WriteImage(moved, f"{file}.dose.mha")


if __name__ == "__main__":
    write_all(sys.argv[1])
