//! A segmentation's segments as labelmaps on one grid, each cropped to its own box.

use super::super::fault;
use super::super::file::{File, Opened};
use super::read::{Segment, Segmentation};
use super::stack::{Stack, Step};
use crate::io::masks::{about_floor, Mask};
use crate::solid::{Labelmap, FULL};
use crate::space::VoxelGrid;
use crate::{limits, Matrix, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use std::path::Path;

/// A file's segments, and the UID of their frame of reference. With a threshold, fractional
/// segments become binary.
pub fn read_segmentation(
    path: &Path,
    threshold: Option<f64>,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<(Vec<Mask>, String)> {
    let Opened::Wanted(file) = File::open(path, |modality| modality == "SEG", monitor)? else {
        return Err(fault("it is not a DICOM segmentation (SEG).")
            .hint("read.DICOM.RT() reads structure sets, doses and images."));
    };
    let data = file.dataset()?;
    let Segmentation { stack, stated, segments, is_fractional } =
        Segmentation::read(&file, &data, warnings, monitor)?;
    let as_contours = "read.DICOM.RT() reads it as contours, best together with its images.";
    let step = match stack.step(stated)? {
        Step::Even(step) => step,
        Step::Doubtful(step) => {
            let message = format!("its slice spacing is unclear; {step:.4} mm is used.");
            warnings.push(fault(message).hint(as_contours));
            step
        }
        Step::Uneven => {
            let message = "its slices are unevenly spaced, so they fit no labelmap.";
            return Err(fault(message).hint(as_contours));
        }
    };
    let index_of = |height: &f64| limits::AXIS_CELLS.check((height / step).round());
    let slices: Vec<usize> = stack.heights.iter().map(index_of).collect::<Result<_>>()?;
    let steps = Matrix::from_columns(&[stack.steps[0], stack.steps[1], stack.through * step]);
    let size = [stack.size[0], stack.size[1], slices[slices.len() - 1] + 1];
    let grid = VoxelGrid::maybe_sheared(stack.origin, steps, size)?;
    let threshold = threshold.filter(|_| is_fractional);
    let mut painter = Painter { stack: &stack, slices, grid, threshold, voxels: 0.0 };

    let is_probability = data.text(tags::SEGMENTATION_FRACTIONAL_TYPE) == "PROBABILITY";
    let mut masks = Vec::new();
    for (number, segment) in segments {
        monitor.check()?;
        let map = painter.paint(&segment)?;
        let doubt = (is_probability && threshold.is_none()).then(|| about_floor(&map)).flatten();
        warnings.extend(doubt.map(|doubt| doubt.about("segment", &number.to_string())));
        masks.push(Mask { name: segment.name, label: Some(number.into()), map });
    }
    if masks.is_empty() {
        masks.push(Mask { name: None, label: None, map: Labelmap::empty(painter.grid) });
    }
    Ok((masks, data.text(tags::FRAME_OF_REFERENCE_UID)))
}

struct Painter<'a> {
    stack: &'a Stack,
    /// The grid's index of each slice of the stack.
    slices: Vec<usize>,
    grid: VoxelGrid,
    threshold: Option<f64>,
    /// Of all the maps so far.
    voxels: f64,
}

impl Painter<'_> {
    fn paint(&mut self, segment: &Segment) -> Result<Labelmap> {
        let byte_of = |value: u8| match self.threshold {
            Some(least) => FULL * u8::from(f64::from(value) / f64::from(FULL) >= least),
            None => value,
        };
        let runs = || {
            let on_grid = |([i, j, slice], length, value): ([usize; 3], usize, u8)| {
                ([i, j, self.slices[slice]], length, byte_of(value))
            };
            segment.placed_runs(self.stack).map(on_grid).filter(|run| run.2 > 0)
        };
        let (mut low, mut high) = ([usize::MAX; 3], [0; 3]);
        for (first, length, _) in runs() {
            for (k, extent) in [length, 1, 1].into_iter().enumerate() {
                (low[k], high[k]) = (low[k].min(first[k]), high[k].max(first[k] + extent));
            }
        }
        if high[0] == 0 {
            return Ok(Labelmap::empty(self.grid.clone()));
        }
        let shape = [0, 1, 2].map(|k| high[k] - low[k]);
        let voxels: f64 = shape.iter().map(|&count| count as f64).product();
        limits::VOXELS.check(self.voxels + voxels)?;
        let mut map = Labelmap::new(self.grid.clone(), low, shape, vec![0; voxels as usize])?;
        for (first, length, value) in runs() {
            if let Some(start) = map.position(first) {
                map.values[start..][..length].iter_mut().for_each(|slot| *slot = value.max(*slot));
            }
        }
        self.voxels += voxels;
        Ok(map)
    }
}
