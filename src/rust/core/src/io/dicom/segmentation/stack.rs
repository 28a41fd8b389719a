//! The slices that a segmentation's frames lie on, and the step between them.
//!
//! A file may leave out empty frames, so the distance between two slices can be several steps.

use super::super::dataset::missing;
use super::super::fault;
use super::super::placement::{PixelPlane, SAME_PLACE};
use crate::{limits, Point, Result};
use dicom_dictionary_std::tags;

/// Frames that are closer than this along their normal are on one slice, in mm.
const SAME_SLICE: f64 = 0.011;

/// Pixel `(i, j)` at a height lies at `origin + i * steps[0] + j * steps[1] + height * through`.
pub struct Stack {
    pub origin: Point,
    pub steps: [Point; 2],
    /// The normal, plus the sideways slide of a tilted gantry.
    pub through: Point,
    /// The columns and rows that hold all the frames.
    pub size: [usize; 2],
    /// Of the slices, ascending from 0.
    pub heights: Vec<f64>,
    /// For each frame: its first column and row, and its slice.
    pub places: Vec<[usize; 3]>,
}

/// What a file says of its slices, in mm.
#[derive(Clone, Copy)]
pub struct StatedSlices {
    pub spacing: Option<f64>,
    pub thickness: Option<f64>,
}

pub enum Step {
    Even(f64),
    /// The slices fit this step, but those in between are absent so often that it may be wrong.
    Doubtful(f64),
    Uneven,
}

impl Stack {
    /// There is at least one frame.
    pub fn new(frames: &[PixelPlane]) -> Result<Self> {
        let first = frames[0];
        if first.spacing.iter().any(|step| !(1e-6..limits::COORDINATE_MM).contains(step)) {
            return Err(missing(tags::PIXEL_SPACING));
        }
        if frames.iter().any(|frame| frame.origin.amax() > limits::COORDINATE_MM) {
            return Err(missing(tags::IMAGE_POSITION_PATIENT));
        }
        let no_grid = || {
            fault("its frames do not lie on one grid: they differ in spacing or orientation.")
                .hint("Export one segmentation for each image series.")
        };
        if !frames.iter().all(|frame| frame.is_like(&first)) {
            return Err(no_grid());
        }
        let normal = first.normal();
        let by_height = |a: &Point, b: &Point| a.dot(&normal).total_cmp(&b.dot(&normal));
        let origins = || frames.iter().map(|frame| frame.origin);
        let lowest = origins().min_by(by_height).unwrap_or(first.origin);
        let rise = origins().max_by(by_height).unwrap_or(first.origin) - lowest;
        let height = |origin: Point| (origin - lowest).dot(&normal);
        let steps = [0, 1].map(|k| first.directions[k] * first.spacing[k]);

        // Each frame's shift from the lowest, if all are shifted by whole pixels.
        let shifts_along = |through: Point| -> Option<(Point, Vec<[f64; 2]>)> {
            let shift = |origin: Point| {
                let sideways = origin - lowest - through * height(origin);
                let pixels =
                    [0, 1].map(|k| (sideways.dot(&first.directions[k]) / first.spacing[k]).round());
                let rest = sideways - steps[0] * pixels[0] - steps[1] * pixels[1];
                (rest.norm() < SAME_PLACE).then_some(pixels)
            };
            Some((through, origins().map(shift).collect::<Option<_>>()?))
        };
        let tilted = || shifts_along(rise / rise.dot(&normal));
        let (through, shifts) = shifts_along(normal).or_else(tilted).ok_or_else(no_grid)?;
        let least = [0, 1].map(|k| shifts.iter().map(|shift| shift[k]).fold(0.0, f64::min));
        let extent = |k: usize, pixels: usize| {
            let most = shifts.iter().map(|shift| shift[k]).fold(0.0, f64::max);
            limits::AXIS_CELLS.check(most - least[k] + pixels as f64)
        };
        let size = [extent(0, first.size.columns)?, extent(1, first.size.rows)?];
        limits::SLICE_PIXELS.check(size[0] as f64 * size[1] as f64)?;

        let mut heights: Vec<f64> = origins().map(height).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup_by(|next, kept| *next - *kept < SAME_SLICE);
        let place = |(origin, shift): (Point, [f64; 2])| {
            let slice = heights.partition_point(|&slice| slice <= height(origin)).max(1) - 1;
            [(shift[0] - least[0]) as usize, (shift[1] - least[1]) as usize, slice]
        };
        let places = origins().zip(shifts).map(place).collect();
        let origin = lowest + steps[0] * least[0] + steps[1] * least[1];
        Ok(Self { origin, steps, through, size, heights, places })
    }

    /// How many steps lie between each slice and the next, if all are whole numbers of about `step`,
    /// and the step that fits them best.
    fn fit(&self, step: f64) -> Option<(f64, Vec<f64>)> {
        let counts: Vec<f64> = self.distances().map(|distance| (distance / step).round()).collect();
        let (total, span) = (counts.iter().sum::<f64>(), self.heights[self.heights.len() - 1]);
        let tolerance = (0.02 * step).clamp(SAME_SLICE, SAME_PLACE);
        // A stated step is more exact than two rounded positions.
        let best = if (span - total * step).abs() <= SAME_SLICE { step } else { span / total };
        let mut index = 0.0;
        let fits = counts.iter().zip(&self.heights[1..]).all(|(&count, height)| {
            index += count;
            count >= 1.0 && (height - index * best).abs() <= tolerance
        });
        (fits && (best - step).abs() <= tolerance).then_some((best, counts))
    }

    fn distances(&self) -> impl Iterator<Item = f64> + '_ {
        self.heights.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The stated spacing if the slices fit it. Otherwise their least distance, and the thickness
    /// where that is no guide.
    pub fn step(&self, StatedSlices { spacing, thickness }: StatedSlices) -> Result<Step> {
        let least = self.distances().reduce(f64::min);
        let Some(least) = least else {
            return spacing
                .or(thickness)
                .map(Step::Even)
                .ok_or_else(|| missing(tags::SLICE_THICKNESS));
        };
        let candidates = match self.heights.len() {
            2 => [spacing, thickness, Some(least)],
            _ => [spacing, Some(least), thickness],
        };
        let fitted = candidates.into_iter().flatten().find_map(|step| self.fit(step));
        let Some((step, counts)) = fitted else { return Ok(Step::Uneven) };
        let is_gapped = |counts: &[f64]| counts.iter().all(|&count| count > 1.0);
        let is_thinner = |thickness: f64| thickness < 0.75 * step && self.fit(thickness).is_some();
        let doubtful = counts.windows(3).any(is_gapped)
            || (spacing.is_none() && (is_gapped(&counts) || thickness.is_some_and(is_thinner)));
        Ok(if doubtful { Step::Doubtful(step) } else { Step::Even(step) })
    }
}
