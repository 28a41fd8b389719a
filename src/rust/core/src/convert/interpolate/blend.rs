//! Signed distance fields interpolated between the drawn slices, which may be unevenly spaced.

use super::canvas::{Canvas, Levels};
use crate::axis::Axis;
use crate::plane::Segment;
use crate::{limits, Monitor, Result};
use rayon::prelude::*;

/// How the distance at each node changes from slice to slice.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Linear,
    /// The natural cubic spline through all the slices.
    Spline,
}

/// The signed distance fields of some slices, as a function of height.
pub struct Blend {
    heights: Axis,
    levels: Vec<Levels>,
    /// The spline's second derivatives; none for the linear method.
    second_derivatives: Vec<Levels>,
}

impl Blend {
    pub fn new(
        canvas: &Canvas,
        heights: &[f64],
        outlines: &[Vec<Segment>],
        method: Method,
        monitor: &Monitor,
    ) -> Result<Self> {
        // A node takes up to eight bytes here, against a labelmap's one.
        limits::VOXELS.check(4.0 * canvas.size() as f64 * heights.len() as f64)?;
        let measure = |outline: &Vec<Segment>| monitor.check().map(|()| canvas.distances(outline));
        let levels: Vec<Levels> = outlines.par_iter().map(measure).collect::<Result<_>>()?;
        let second_derivatives = if method == Method::Spline {
            second_derivatives(heights, &levels)
        } else {
            Vec::new()
        };
        Ok(Self { heights: Axis::new(heights.to_vec())?, levels, second_derivatives })
    }

    /// The field at a height. Beyond the end slices it is theirs.
    pub fn at(&self, height: f64) -> Levels {
        let (below, above, share) = self.heights.locate(height);
        let (early, late) = (1.0 - share as f32, share as f32);
        let pairs = self.levels[below].iter().zip(&self.levels[above]);
        let mut levels: Levels = pairs.map(|(a, b)| early * a + late * b).collect();
        if !self.second_derivatives.is_empty() {
            let scale =
                (self.heights.nodes()[above] - self.heights.nodes()[below]).powi(2) as f32 / 6.0;
            for (slice, share) in [(below, early), (above, late)] {
                let weight = scale * (share * share * share - share);
                levels
                    .iter_mut()
                    .zip(&self.second_derivatives[slice])
                    .for_each(|(level, bend)| *level += weight * bend);
            }
        }
        levels
    }
}

/// The spline's tridiagonal system is the same at every node, so Thomas's algorithm solves all at once.
fn second_derivatives(heights: &[f64], levels: &[Levels]) -> Vec<Levels> {
    let (count, size) = (heights.len(), levels[0].len());
    let (mut second_derivatives, mut upper) = (vec![vec![0.0; size]; count], vec![0.0; count]);
    for k in 1..count.saturating_sub(1) {
        let (before, after) =
            ((heights[k] - heights[k - 1]) as f32, (heights[k + 1] - heights[k]) as f32);
        let pivot = 2.0 * (before + after) - before * upper[k - 1];
        upper[k] = after / pivot;
        let solved = (0..size).map(|node| {
            let [a, b, c] = [k - 1, k, k + 1].map(|slice| levels[slice][node]);
            (6.0 * ((c - b) / after - (b - a) / before) - before * second_derivatives[k - 1][node])
                / pivot
        });
        second_derivatives[k] = solved.collect();
    }
    for k in (1..count.saturating_sub(1)).rev() {
        let (done, later) = second_derivatives.split_at_mut(k + 1);
        done[k].iter_mut().zip(&later[0]).for_each(|(bend, next)| *bend -= upper[k] * next);
    }
    second_derivatives
}
