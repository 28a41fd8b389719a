"""highdicom's side of test-reference-segmentation.R. It needs pydicom 3.

For each segment of each file it prints the file's name, the segment's number, its voxels and its
centroid. With `--write IMAGES FOLDER`, it first writes those files itself.
"""

import sys
from pathlib import Path

import highdicom as hd
import numpy as np
import pydicom
from pydicom import uid
from pydicom.sr.codedict import codes


def report(file: Path) -> None:
    segmentation = hd.seg.segread(file)
    for number in segmentation.segment_numbers:
        volume = segmentation.get_volume(segment_numbers=[number])
        weights = volume.array[..., 0].astype(float)
        index = np.tensordot(np.indices(weights.shape), weights, 3) / weights.sum()
        print(file.name, number, weights.sum(), *(volume.affine @ [*index, 1])[:3])


def write(images: Path, folder: Path) -> list[Path]:
    series = [pydicom.dcmread(file) for file in sorted(images.glob("ct*.dcm"))[:8]]
    masks = np.zeros((len(series), series[0].Rows, series[0].Columns, 2), np.uint8)
    masks[[1, 2, 5], 3:12, 5:9, 0] = 1
    masks[2:4, 14:20, 2:30:3, 1] = 1
    tissue = codes.SCT.Tissue
    segments = [hd.seg.SegmentDescription(n, f"S{n}", tissue, tissue, "MANUAL") for n in (1, 2)]
    choices = [
        ("BINARY", uid.ExplicitVRLittleEndian),
        ("BINARY", uid.JPEG2000Lossless),
        ("FRACTIONAL", uid.JPEGLSLossless),
        ("FRACTIONAL", uid.JPEG2000Lossless),
        ("LABELMAP", uid.RLELossless),
        ("LABELMAP", uid.JPEGLSLossless),
    ]
    files = [folder / f"{kind}-{syntax.keyword}.dcm" for kind, syntax in choices]
    for file, (kind, syntax) in zip(files, choices):
        hd.seg.Segmentation(
            source_images=series,
            pixel_array=0.6 * masks if kind == "FRACTIONAL" else masks,
            segmentation_type=kind,
            segment_descriptions=segments,
            series_instance_uid=hd.UID(),
            series_number=1,
            sop_instance_uid=hd.UID(),
            instance_number=1,
            manufacturer="test",
            manufacturer_model_name="test",
            software_versions="1",
            device_serial_number="1",
            transfer_syntax_uid=syntax,
        ).save_as(file)
    return files


if __name__ == "__main__":
    paths = [Path(argument) for argument in sys.argv[1:] if argument != "--write"]
    for path in write(*paths) if "--write" in sys.argv else paths:
        report(path)
