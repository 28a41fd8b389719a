//! The DVH metrics of one structure in one scenario.
//!
//! They are read off the stratified sample. Where that has too few points in a tail of the DVH,
//! the fine points of that tail are searched instead.

use super::cloud::{Block, BLOCK};
use super::order::Doses;
use super::search::{just_below, keep_above, Placed, ABSENT};
use crate::lerp;

/// No more of the sample than this counts as a tail.
const TAIL: f64 = 1.0 / 16.0;
/// A tail is searched if the sample leaves its dose uncertain by this fraction of the highest.
const DOSE_TOLERANCE: f32 = 0.002;
/// A structure that has shrunk to fewer points of the sample is measured on its fine points.
const FEWEST: usize = 1024;

/// A question about a DVH.
#[derive(Clone, Copy)]
pub enum Query {
    Mean,
    /// The least dose in the hottest part: this `fraction` of the structure plus this `volume`, in
    /// mm³. A part of nothing gives the maximum, and the whole gives the minimum.
    DoseTo {
        fraction: f64,
        volume: f64,
    },
    /// The fraction of the structure that receives at least this dose.
    FractionAt(f64),
}

/// A structure that has some volume in its scenario.
pub(super) struct Measured<'a> {
    pub placed: Placed<'a>,
    pub sample: Doses,
    /// The number of fine points inside.
    count: f64,
}

impl<'a> Measured<'a> {
    /// `None` if the structure has shrunk away.
    pub fn new(placed: Placed<'a>) -> Option<Self> {
        let doses_of = |blocks: &[Block]| {
            let mut doses = Vec::with_capacity(blocks.len() * BLOCK);
            let inside = blocks
                .iter()
                .filter(|block| block.levels.iter().any(|&level| level <= placed.offset));
            inside.for_each(|block| keep_above(&placed.scores(block, 1.0), ABSENT, &mut doses));
            doses
        };
        let count = placed.structure.count_at(placed.offset);
        let mut doses = doses_of(&placed.structure.coarse);
        if doses.len() < FEWEST.min(count) {
            doses = doses_of(placed.structure.fine.blocks());
        }
        (count > 0).then(|| Self { placed, sample: Doses::new(doses), count: count as f64 })
    }

    /// In mm³.
    pub fn volume(&self) -> f64 {
        self.count * self.placed.structure.point_volume
    }

    /// NaN for a part that is larger than the structure.
    pub fn answer(&self, query: Query) -> f64 {
        match query {
            Query::Mean => self.sample.mean,
            Query::DoseTo { fraction, volume } => self.dose_to(fraction + volume / self.volume()),
            Query::FractionAt(dose) => self.fraction_at(dose as f32),
        }
    }

    fn dose_to(&self, fraction: f64) -> f64 {
        if !(-1e-9..=1.0 + 1e-9).contains(&fraction) {
            return f64::NAN;
        }
        let (sign, tail) = if fraction < 0.5 { (1.0, fraction) } else { (-1.0, 1.0 - fraction) };
        let Doses { lowest, highest, .. } = self.sample;
        let best = || self.placed.best_score(sign, if sign > 0.0 { highest } else { -lowest });
        let size = self.sample.values.len() as f64;
        let (rank, in_tail) = (fraction * size - 0.5, tail * size);
        // Twice the standard error of a rank: only the strata that an isodose cuts add to it.
        let doubt = in_tail.cbrt();
        let is_vague = || {
            let tolerance = 4.0 * DOSE_TOLERANCE * highest.max(-lowest);
            in_tail < 8.0 || self.sample.fall(rank - doubt, rank + doubt) > tolerance
        };
        let score = match tail * self.count {
            points if points <= 0.0 => best().into(),
            // The first point stands for the middle of its own volume.
            points if points < 0.5 => {
                lerp(best().into(), self.placed.score_at_rank(0.0, sign), 2.0 * points)
            }
            points if tail < TAIL && is_vague() => self.placed.score_at_rank(points - 0.5, sign),
            _ => return self.sample.at_rank(rank),
        };
        f64::from(sign) * score
    }

    fn fraction_at(&self, dose: f32) -> f64 {
        let fraction = self.sample.count_at_least(dose) as f64 / self.sample.values.len() as f64;
        if fraction < TAIL {
            self.placed.count_scoring(dose, 1.0) as f64 / self.count
        } else if fraction > 1.0 - TAIL {
            1.0 - self.placed.count_scoring(-just_below(dose), -1.0) as f64 / self.count
        } else {
            fraction
        }
    }
}

impl Query {
    /// Whether the answer may take the minimum and the maximum, in a structure of this volume.
    pub(super) fn extremes(self, whole: f64, may_change: bool) -> [bool; 2] {
        match self {
            Self::DoseTo { volume, .. } if may_change && volume != 0.0 => [true; 2],
            Self::DoseTo { fraction, volume } => {
                let fraction = fraction + volume / whole;
                [fraction > 1.0 - 1e-4, fraction < 1e-4]
            }
            _ => [false; 2],
        }
    }
}
