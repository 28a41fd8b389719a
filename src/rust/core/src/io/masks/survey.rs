//! One pass over a layer of a volume, to learn what its values stand for and where they lie.

use crate::io::fault;
use crate::io::volumes::Volume;
use crate::solid::FULL;
use crate::{limits, Monitor, Result};
use std::collections::BTreeMap;

/// A value this near to 0 or 1 is the same byte.
pub const BYTE_ROUNDING: f64 = 0.49 / FULL as f64;
/// Labels that were once rescaled, and then saved as floats, are at most this far from whole.
const LABEL_ROUNDING: f64 = 0.05;
/// Spline interpolation of a mask rings past 0 and 1, but by less than this.
const OVERSHOOT: f64 = 0.5;
/// Doubles count exactly well past this.
const LARGEST_LABEL: f64 = 1e15;

/// The first and the last voxel of a box, along each index.
#[derive(Clone, Copy)]
pub struct Window {
    pub first: [usize; 3],
    pub last: [usize; 3],
}

impl Window {
    const EMPTY: Self = Self { first: [usize::MAX; 3], last: [0; 3] };

    #[inline]
    fn add_run(&mut self, [i, j, k]: [usize; 3], length: usize) {
        let (first, last) = ([i, j, k], [i + length - 1, j, k]);
        self.first = [0, 1, 2].map(|axis| self.first[axis].min(first[axis]));
        self.last = [0, 1, 2].map(|axis| self.last[axis].max(last[axis]));
    }

    pub fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|k| (self.last[k] + 1).saturating_sub(self.first[k]))
    }
}

/// What the values of a layer stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// Each whole number above 0 marks one structure.
    Labels,
    /// The fraction of the voxel that is inside one structure.
    Fractions,
    /// The voxels at or above this value are inside one structure.
    Threshold(f64),
}

impl Meaning {
    /// The label that a value belongs to, and the voxel's byte in that label's map.
    #[inline]
    pub fn voxel(self, value: f64) -> (i64, u8) {
        match self {
            Self::Labels => (value.round() as i64, FULL),
            Self::Fractions => (1, (value * f64::from(FULL)).round() as u8),
            // A file in single precision holds 0.7 as a little less.
            Self::Threshold(least) => (1, FULL * u8::from(value >= least - 1e-7 * least.abs())),
        }
    }
}

pub struct Survey {
    pub meaning: Meaning,
    /// The box around each label. Fractions and thresholds have only the label 1.
    pub windows: BTreeMap<i64, Window>,
    pub lowest: f64,
    pub highest: f64,
    /// How many voxels hold NaN. They count as outside.
    pub unknown: usize,
}

impl Survey {
    /// A threshold above 0 and up to 1 is a fraction, so it leaves whole labels as they are.
    pub fn of(
        volume: &Volume,
        layer: usize,
        threshold: Option<f64>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let otherwise = threshold.map_or(Meaning::Fractions, Meaning::Threshold);
        let (mut labels, mut inside) = (BTreeMap::<i64, Window>::new(), Window::EMPTY);
        let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut from_whole, mut unknown) = (0.0, 0);
        let zero_is_outside = otherwise.voxel(0.0).1 == 0;
        let most_labels = limits::LABELS.most() as usize;
        for k in 0..volume.grid.size[2] {
            monitor.check()?;
            volume.runs(layer, k, |start, length, value| {
                // Most runs are background, which can tell nothing more once it has been seen.
                if value == 0.0 && lowest <= 0.0 && highest >= 0.0 && zero_is_outside {
                    return;
                }
                if value.is_nan() {
                    unknown += length;
                    return;
                }
                (lowest, highest) = (lowest.min(value), highest.max(value));
                from_whole = f64::max(from_whole, (value - value.round()).abs());
                if otherwise.voxel(value).1 > 0 {
                    inside.add_run(start, length);
                }
                if value >= 0.5 && labels.len() <= most_labels {
                    let window = labels.entry(value.round() as i64).or_insert(Window::EMPTY);
                    window.add_run(start, length);
                }
            });
        }

        // nibabel spreads floats over an integer type's range, which moves each by half a step.
        let rounding = if highest < 1.0 + OVERSHOOT { BYTE_ROUNDING } else { LABEL_ROUNDING };
        let whole = from_whole <= rounding.max(0.501 * volume.rescaled_step()).min(0.45);
        let in_range = lowest > -OVERSHOOT && highest < LARGEST_LABEL;
        let hint = "If this is a soft mask or an image, pass `threshold`.";
        let (meaning, windows) = if whole
            && in_range
            && threshold.is_none_or(|least| least > 0.0 && least <= 1.0)
        {
            limits::LABELS.check(labels.len() as f64).map_err(|error| {
                error.hint("An image is not a labelmap; check that this is the right file.")
            })?;
            (Meaning::Labels, labels)
        } else if threshold.is_some() || in_range && highest < 1.0 + OVERSHOOT {
            (otherwise, [(1, inside)].into_iter().filter(|_| inside.shape()[0] > 0).collect())
        } else if in_range {
            let message = format!(
                    "its values, up to {highest:.4}, are neither whole labels nor fractions from 0 to 1."
                );
            return Err(fault(message).hint(hint));
        } else {
            let value = if lowest < 0.0 { lowest } else { highest } as f32;
            let message =
                format!("it holds values such as {value}, which are neither labels nor fractions.");
            return Err(fault(message).hint(hint));
        };
        Ok(Self { meaning, windows, lowest, highest, unknown })
    }
}
