//! A volume as its file stores it: its geometry, its voxels, and what its header says of them.

use super::run_lengths::run_length;
use super::storage::{Content, Voxels};
use crate::io::bytes::Sample;
use crate::io::fault;
use crate::space::VoxelGrid;
use crate::{Error, Kind, Warning};

/// A structure that Slicer's .seg.nrrd names.
pub struct Segment {
    pub name: String,
    pub layer: usize,
    /// Early files state none, since each segment had a layer to itself.
    pub label: Option<i64>,
}

/// A volume that has been read. Its voxels stay in the file's own order and type.
pub struct Volume {
    /// In patient coordinates. It may be sheared: see [`VoxelGrid::is_sheared`].
    pub grid: VoxelGrid,
    /// How many numbers each voxel holds: the volumes of a stack, or a vector's components.
    pub layers: usize,
    /// Free text: NIfTI's `descrip`, NRRD's `content` or MetaImage's `Comment`.
    pub note: String,
    /// NIfTI's `intent_code`, and 0 in the other formats.
    pub intent: i32,
    pub segments: Vec<Segment>,
    /// How many of the grid's indices run faster than the layers do.
    pub(super) layer_axis: usize,
    /// A value is the stored number times the slope, plus the intercept.
    pub(super) slope: f64,
    pub(super) intercept: f64,
    pub(super) voxels: Voxels,
}

/// What the header of a new file must say.
pub struct Description<'a> {
    pub grid: &'a VoxelGrid,
    /// Unsigned of one, two or four bytes, or floating-point.
    pub sample: Sample,
    /// Only NRRD is written with more than one. They run fastest.
    pub layers: usize,
    pub note: &'a str,
    /// NRRD's `key:=value` lines.
    pub pairs: &'a [(String, String)],
}

impl Volume {
    /// The values of slice `k` of a layer, first index fastest. `out` holds one slice.
    pub fn slice(&self, layer: usize, k: usize, out: &mut [f64]) {
        let (width, size) = (self.grid.size[0], self.voxels.sample.size());
        let Content::Plain(bytes) = &self.voxels.content else {
            return self.runs(layer, k, |[i, j, _], length, value| {
                out[j * width + i..][..length].fill(value);
            });
        };
        let mut scratch = Vec::new();
        for (j, out) in out.chunks_mut(width).enumerate() {
            let row = self.row(bytes, layer, [j, k], &mut scratch);
            for (out, stored) in out.iter_mut().zip(row.chunks_exact(size)) {
                *out = self.value(stored);
            }
        }
    }

    /// Visits runs of equal values along the first index, each with its first voxel and its length.
    pub fn runs(&self, layer: usize, k: usize, mut visit: impl FnMut([usize; 3], usize, f64)) {
        let [width, height, depth] = self.grid.size;
        let bytes = match &self.voxels.content {
            Content::Plain(bytes) => bytes,
            Content::Runs(runs) => {
                let first = (layer * depth + k) * height;
                return runs.in_rows(first..first + height, width, |[i, j], length, stored| {
                    visit([i, j, k], length, self.value(stored));
                });
            }
        };
        let (size, mut scratch) = (self.voxels.sample.size(), Vec::new());
        for j in 0..height {
            let (row, mut i) = (self.row(bytes, layer, [j, k], &mut scratch), 0);
            while i < width {
                let rest = &row[i * size..];
                let length = run_length(rest, size);
                visit([i, j, k], length, self.value(rest));
                i += length;
            }
        }
    }

    /// The step between two values, if the file holds whole numbers that it rescales; else 0.
    pub fn rescaled_step(&self) -> f64 {
        match self.voxels.sample {
            Sample::Float(_) => 0.0,
            _ if self.slope.fract() == 0.0 => 0.0,
            _ => self.slope.abs(),
        }
    }

    #[inline]
    fn value(&self, stored: &[u8]) -> f64 {
        self.voxels.sample.value(stored, self.voxels.big_endian) * self.slope + self.intercept
    }

    /// The stored bytes of a row. Where the layers alternate, they are gathered in `scratch`.
    fn row<'a>(
        &self,
        bytes: &'a [u8],
        layer: usize,
        [j, k]: [usize; 2],
        scratch: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        let (width, size) = (self.grid.size[0], self.voxels.sample.size());
        let faster = |axis: usize| self.grid.size[..axis].iter().product::<usize>();
        let stride = |axis| faster(axis) * if axis < self.layer_axis { 1 } else { self.layers };
        let start = layer * faster(self.layer_axis) + j * stride(1) + k * stride(2);
        let bytes = &bytes[start * size..];
        if stride(0) == 1 {
            return &bytes[..width * size];
        }
        scratch.clear();
        let voxels = bytes.chunks(stride(0) * size).take(width);
        match size {
            1 => scratch.extend(voxels.map(|voxel| voxel[0])),
            _ => scratch.extend(voxels.flat_map(|voxel| &voxel[..size])),
        }
        scratch
    }
}

pub(super) fn no_orientation() -> Warning {
    let message = "it states no orientation; its axes are taken as the patient's x, y and z.";
    Warning::new(Kind::Frame, message).hint("Check it against the images with plotSlice().")
}

pub(super) fn no_voxel_size() -> Error {
    fault("it states no voxel size, so it has no volume.")
}

pub(super) fn not_a_volume(dimension: usize) -> Error {
    fault(format!("it has {dimension} dimensions, but a volume has 3."))
}
