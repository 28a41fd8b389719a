"""The Python peers. Each job prints its seconds, its peak megabytes and its results, on one line."""

import multiprocessing
import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def best_of(runs: int, job: Callable[[], list[float]]) -> list[float]:
    # This resets the kernel's record of the peak.
    Path("/proc/self/clear_refs").write_text("5")
    held = megabytes("VmRSS")
    seconds, peaks = [], []
    for _ in range(runs):
        start = time.perf_counter()
        results = job()
        seconds.append(time.perf_counter() - start)
        peaks.append(megabytes("VmHWM") - held)
        # Slow jobs vary least, but a first run may also load or compile code.
        if len(seconds) > 1 and sum(seconds) > 3:
            break
    return [min(seconds), peaks[0], *results]


def read(folder: str) -> list[float]:
    """pydicom 3, with each contour as an array and the dose in Gy. Gives the sums of both."""
    import pydicom

    pydicom.config.DS_numpy(True)
    decoded = {}

    def decode() -> list[float]:
        structures = pydicom.dcmread(Path(folder, "rtstruct.dcm"))
        decoded["contours"] = [
            contour.ContourData.reshape(-1, 3)
            for roi in structures.ROIContourSequence
            for contour in roi.get("ContourSequence", [])
        ]
        dose = pydicom.dcmread(Path(folder, "rtdose.dcm"))
        decoded["dose"] = dose.pixel_array * float(dose.DoseGridScaling)
        return []

    usage = best_of(15, decode)
    return usage + [np.abs(np.concatenate(decoded["contours"])).sum(), decoded["dose"].sum()]


def scan(folder: str) -> list[float]:
    """pydicom, stopping before the pixels. Gives the number of distinct objects."""
    import pydicom

    def identify(file: Path) -> tuple[str, str, str]:
        header = pydicom.dcmread(file, stop_before_pixels=True)
        return header.PatientID, header.Modality, header.SOPInstanceUID

    return best_of(3, lambda: [len(set(map(identify, Path(folder).iterdir())))])


def gamma(*files: str) -> list[float]:
    """pymedphys's 3%/2 mm gamma of two doses, at its default step. Gives the pass rate."""
    import pymedphys
    import SimpleITK as sitk

    def axes_and_dose(name: str) -> tuple[Any, Any]:
        image = sitk.ReadImage(name)
        geometry = zip(image.GetOrigin(), image.GetSpacing(), image.GetSize())
        axes = [first + step * np.arange(count) for first, step, count in geometry]
        return tuple(axes[::-1]), sitk.GetArrayFromImage(image).astype(float)

    reference, evaluated = map(axes_and_dose, files)

    def pass_rate() -> list[float]:
        found = pymedphys.gamma(*reference, *evaluated, 3, 2, 10, max_gamma=2)
        return [100 * np.mean(found[~np.isnan(found)] <= 1)]

    # Its interpolation is compiled before the clock starts.
    axes, flat = (np.arange(3.0),) * 3, np.ones((3, 3, 3))
    pymedphys.gamma(axes, flat, axes, flat * 1.01, 3, 2)
    return best_of(1, pass_rate)


def exact_emd(a: Any, b: Any) -> float:
    """POT's exact solver with its cost matrix, on tables of x, y, z and mass."""
    import ot

    cost = ot.dist(a[:, :3], b[:, :3], metric="euclidean")
    masses = (side[:, 3] / side[:, 3].sum() for side in (a, b))
    return ot.emd2(*masses, cost, numItermax=10**9)


def transport(*files: str, runs: int = 1) -> list[float]:
    """The exact EMD of each two tables."""
    import ot  # Before the clock starts.

    tables = [np.loadtxt(name, delimiter=",") for name in files]
    return best_of(runs, lambda: list(map(exact_emd, tables[::2], tables[1::2])))


def transport_levels(*files: str) -> list[float]:
    """The same, for tables that are small enough to solve several times."""
    return transport(*files, runs=5)


def lazy_transport(first: str, second: str, most_seconds: str) -> list[float]:
    """POT's exact solver without a cost matrix, which would not fit into memory. If it is stopped
    at the time limit, that is its time, and its result is NaN."""
    import ot

    a, b = (np.loadtxt(name, delimiter=",") for name in (first, second))
    answers, sender = multiprocessing.Pipe(duplex=False)

    def solve() -> list[float]:
        return [ot.lp.emd2_lazy(a, b, metric="euclidean", numItermax=10**12, return_matrix=False)]

    # Only a process of its own can be stopped inside the solver.
    forks = multiprocessing.get_context("fork")
    solver = forks.Process(target=lambda: sender.send(best_of(1, solve)), daemon=True)
    solver.start()
    # With this end closed, a solver that dies is an error and not a slow run.
    sender.close()
    if answers.poll(float(most_seconds)):
        return answers.recv()
    return [float(most_seconds), np.nan, np.nan]


def vertex_distance(first: str, second: str) -> list[float]:
    """The mean distance from each point of either table to the nearest of the other, by SciPy."""
    from scipy.spatial import cKDTree

    a, b = (np.loadtxt(name, delimiter=",") for name in (first, second))

    def measure(workers: int) -> list[float]:
        def nearest(points: Any, among: Any) -> Any:
            tree = cKDTree(among, balanced_tree=False, compact_nodes=True)
            return tree.query(points, workers=workers)[0]

        return [np.concatenate([nearest(a, b), nearest(b, a)]).mean()]

    # On one thread or on all, whichever is faster.
    return min(best_of(31, lambda: measure(workers)) for workers in (1, -1))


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


def even_odd(rings: list[Any], low: Any, shape: Any) -> Any:
    """Which centres of 1 mm pixels, from `low` on, lie inside the rings."""
    start = np.concatenate(rings) - low
    end = np.concatenate([np.roll(ring, 1, axis=0) for ring in rings]) - low
    rows = np.arange(shape[1])
    edge, row = np.nonzero((start[:, 1:] <= rows) != (end[:, 1:] <= rows))
    run = end[edge] - start[edge]
    column = np.ceil(start[edge, 0] + (row - start[edge, 1]) * run[:, 0] / run[:, 1]).astype(int)
    flips = np.zeros(shape, np.uint8)
    np.add.at(flips, (column, row), 1)
    return flips.cumsum(axis=0, dtype=np.uint8) & 1


def masks(first: str, second: str, step: str, out: str) -> list[float]:
    """Each pair of structures as slabs on 1 mm voxels, over the pair's own box."""
    import SimpleITK as sitk

    tables = [np.loadtxt(name, delimiter=",") for name in (first, second)]
    made = {}

    def rasterise() -> list[float]:
        for number in np.unique(tables[0][:, 0]).astype(int):
            pair = [table[table[:, 0] == number] for table in tables]
            points = np.concatenate(pair)[:, 2:]
            low = points.min(axis=0) - 3.1
            shape = np.ceil(points.max(axis=0) - low + 4).astype(int)
            for side, rows in enumerate(pair):
                mask = made[f"{number:02}-{side}.mha"] = np.zeros(shape, np.uint8)
                rings = np.split(rows[:, 2:], np.flatnonzero(np.diff(rows[:, 1])) + 1)
                for z in {ring[0, 2] for ring in rings}:
                    own = [ring[:, :2] for ring in rings if ring[0, 2] == z]
                    slab = np.abs(low[2] + np.arange(shape[2]) - z) < float(step) / 2
                    mask[:, :, slab] = even_odd(own, low[:2], shape[:2])[:, :, None]
        return []

    usage = best_of(3, rasterise)
    for name, mask in made.items():
        sitk.WriteImage(sitk.GetImageFromArray(mask.T), Path(out, name))
    return usage


def surfaces(*files: str) -> list[float]:
    """surface-distance's five metrics of each two masks. Gives the Hausdorff distances."""
    import SimpleITK as sitk
    from surface_distance import metrics

    images = [sitk.GetArrayFromImage(sitk.ReadImage(name)) > 0 for name in files]

    def measure(a: Any, b: Any) -> float:
        found = metrics.compute_surface_distances(a, b, (1, 1, 1))
        metrics.compute_dice_coefficient(a, b)
        metrics.compute_robust_hausdorff(found, 95)
        metrics.compute_average_surface_distance(found)
        metrics.compute_surface_dice_at_tolerance(found, 2)
        return metrics.compute_robust_hausdorff(found, 100)

    return best_of(3, lambda: list(map(measure, images[::2], images[1::2])))


def write_study(out: str, count: str) -> list[float]:
    """Two folders of masks of 512 x 512 x 200 voxels. Their 20 labels are lumpy ellipsoids from
    0.5 to 1,500 cc, which the second folder has moved, scaled and dented."""
    import SimpleITK as sitk

    spacing = np.array([2.0, 0.98, 0.98])
    random = np.random.default_rng(1)
    radii = np.geomspace(71, 5, 20)
    # The large organs lie in one layer, and the small ones in two others.
    places = [(110, y, x) for y in (160, 340) for x in (85, 250, 415)]
    places += [(z, y, x) for z in (250, 340) for y in (190, 310) for x in (100, 200, 300, 400)]
    for case in range(int(count)):
        volumes = np.zeros((2, 200, 512, 512), np.uint8)
        for label, (radius, place) in enumerate(zip(radii, places), 1):
            axes = radius * random.uniform(0.85, 1.15, 3)
            phase = random.uniform(0, 6, 3)
            for side, volume in enumerate(volumes):
                centre = place + random.normal(0, 1.5, 3)
                low = np.maximum((centre - 1.3 * axes) / spacing, 0).astype(int)
                high = np.minimum((centre + 1.3 * axes) / spacing + 2, volume.shape).astype(int)
                box = tuple(map(slice, low, high))
                lattice = zip(np.ogrid[box], spacing, centre, axes)
                z, y, x = ((index * step - at) / axis for index, step, at, axis in lattice)
                lumps = 0.2 * np.sin(3 * z + phase[0]) * np.sin(4 * y + phase[1])
                dents = 0.1 * side * np.sin(7 * x + phase[2]) * np.sin(6 * z)
                size = random.uniform(0.95, 1.05)
                volume[box][z**2 + y**2 + x**2 < size + lumps + dents] = label
        for side, volume in zip(("reference", "test"), volumes):
            image = sitk.GetImageFromArray(volume)
            image.SetSpacing(spacing[::-1])
            image.SetOrigin((-250, -410, 830))
            Path(out, side).mkdir(exist_ok=True)
            sitk.WriteImage(image, Path(out, side, f"case{case:02}.nii.gz"))
    return [0, 0]


def study(folder: str) -> list[float]:
    """The usual loop over files and labels. Gives DSC, HD95 and surface DSC of each pair."""
    import SimpleITK as sitk
    from surface_distance import metrics

    def measure() -> list[float]:
        results = []
        for file in sorted(Path(folder, "reference").iterdir()):
            images = [sitk.ReadImage(name) for name in (file, Path(folder, "test", file.name))]
            volumes = [sitk.GetArrayViewFromImage(image) for image in images]
            for label in range(1, 21):
                a, b = (volume == label for volume in volumes)
                found = metrics.compute_surface_distances(a, b, images[0].GetSpacing()[::-1])
                metrics.compute_robust_hausdorff(found, 100)
                metrics.compute_average_surface_distance(found)
                results += [
                    metrics.compute_dice_coefficient(a, b),
                    metrics.compute_robust_hausdorff(found, 95),
                    metrics.compute_surface_dice_at_tolerance(found, 2),
                ]
        return results

    return best_of(1, measure)


def mask_pairs(program: str, *files: str) -> list[float]:
    """DSC, HD95 and surface Dice at 2 mm of each two masks, which are read beforehand."""
    import SimpleITK as sitk
    from meshmetrics import DistanceMetrics
    from surface_distance import metrics

    images = [sitk.ReadImage(name) > 0 for name in files]
    arrays = [sitk.GetArrayFromImage(image) > 0 for image in images]

    def on_voxels(a: Any, b: Any) -> list[float]:
        found = metrics.compute_surface_distances(a, b, images[0].GetSpacing()[::-1])
        return [
            metrics.compute_dice_coefficient(a, b),
            metrics.compute_robust_hausdorff(found, 95),
            metrics.compute_surface_dice_at_tolerance(found, 2),
        ]

    def on_meshes(a: Any, b: Any) -> list[float]:
        found = DistanceMetrics(verbose=False)
        found.set_input(a, b)
        return [found.dsc(), found.hd(95.0), found.nsd(2.0)]

    runs, measure, masks = {
        "surface-distance": (5, on_voxels, arrays),
        "MeshMetrics": (1, on_meshes, images),
    }[program]
    return best_of(runs, lambda: sum(map(measure, masks[::2], masks[1::2]), []))


def write_dose(folder: str, out: str, repeats: str) -> list[float]:
    """The case's dose, with each frame repeated."""
    import pydicom

    dose = pydicom.dcmread(Path(folder, "rtdose.dcm"))
    frames = dose.pixel_array.repeat(int(repeats), axis=0)
    dose.GridFrameOffsetVector = [index / 4 for index in range(len(frames))]
    dose.NumberOfFrames, dose.PixelData = len(frames), frames.tobytes()
    dose.save_as(Path(out, "dose.dcm"))
    return [0, 0]


def repeat_slice(file: str, out: str, count: str) -> list[float]:
    """A series of copies of one slice, 1 mm apart."""
    import pydicom

    image = pydicom.dcmread(file)
    for index in range(int(count)):
        image.SOPInstanceUID = pydicom.uid.generate_uid()
        image.ImagePositionPatient = [0, 0, index]
        image.save_as(Path(out, f"{index}.dcm"))
    return [0, 0]


def read_images(folder: str) -> list[float]:
    """pydicom 3, with a series as one array in HU. Gives its sum."""
    import pydicom
    from pydicom.pixels import pixel_array

    def decode() -> list[float]:
        images = [pydicom.dcmread(file) for file in Path(folder).iterdir()]
        images.sort(key=lambda image: image.ImagePositionPatient[2])
        is_jpeg_ls = images[0].file_meta.TransferSyntaxUID in pydicom.uid.JPEGLSTransferSyntaxes
        volume = np.empty((len(images), images[0].Rows, images[0].Columns))
        for plane, image in zip(volume, images):
            stored = pixel_array(image, decoding_plugin="pyjpegls" if is_jpeg_ls else "pylibjpeg")
            np.multiply(stored, float(image.RescaleSlope), out=plane)
            plane += float(image.RescaleIntercept)
        return [volume.sum()]

    return best_of(1, decode)


def write_ct(folder: str, out: str, count: str) -> list[float]:
    """A series of 256 x 256 slices of noise, in the case's study."""
    import pydicom

    image = pydicom.dcmread(Path(folder, "rtdose.dcm"))
    del image.NumberOfFrames, image.GridFrameOffsetVector, image.DoseGridScaling
    image.Modality = "CT"
    image.SOPClassUID = image.file_meta.MediaStorageSOPClassUID = pydicom.uid.CTImageStorage
    image.Rows, image.Columns, image.RescaleSlope, image.RescaleIntercept = 256, 256, 1, -1024
    image.BitsAllocated, image.BitsStored, image.HighBit = 16, 16, 15
    image.PixelData = np.random.default_rng(1).integers(0, 4096, 256 * 256, np.uint16).tobytes()
    for index in range(int(count)):
        image.SOPInstanceUID = pydicom.uid.generate_uid()
        image.ImagePositionPatient = [0, 0, index]
        image.save_as(Path(out, f"{index}.dcm"))
    return [0, 0]


if __name__ == "__main__":
    print(*(repr(float(value)) for value in globals()[sys.argv[1]](*sys.argv[2:])))
