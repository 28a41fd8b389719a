//! A dose blurred by normally distributed day-to-day error, by explicit steps of diffusion.
//!
//! Each step keeps the mean position and adds an exact variance, also on uneven spacing and where
//! the error is smaller than a voxel, which a sampled Gaussian kernel does not. A node at the edge
//! of the grid or beside an unknown one is held, so a linear dose stays linear.

use crate::axis::Axis;
use crate::field::Grid;
use crate::{Error, Kind, Monitor, Result};
use ndarray::{ArrayViewMut3, ShapeBuilder, Zip};
use rayon::prelude::*;
use std::ops::Range;

/// Some minutes of work.
const MOST_UPDATES: f64 = 1e12;

/// Writes some of a grid's nodes after a blur with these standard deviations, in mm.
pub fn write_blurred(
    grid: &Grid,
    nodes: [Range<usize>; 3],
    sd: [f64; 3],
    out: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    grid.range()?;
    let (whole, shape) = (grid.view(), nodes.each_ref().map(ExactSizeIterator::len));
    let mut values = ArrayViewMut3::from_shape(shape.f(), out).expect("one value a node");
    values.assign(&whole.slice_each_axis(|along| nodes[along.axis.index()].clone().into()));
    for k in (0..3).filter(|&k| sd[k] > 0.0 && shape[k] > 2) {
        let diffusion = Diffusion::new(&grid.axes[k].part(nodes[k].clone()), sd[k]);
        if diffusion.steps as f64 * values.len() as f64 > MOST_UPDATES {
            let message = "the dose grid's spacing is too fine for so large a `random` error.";
            let hint = "Put the dose on a coarser grid with resampleGrid().";
            return Err(Error::new(Kind::Limit, message).hint(hint));
        }
        Zip::from(values.lanes_mut(ndarray::Axis(k))).into_par_iter().try_for_each(
            |(mut line,)| {
                let blurred = diffusion.apply(line.to_vec(), monitor)?;
                line.iter_mut().zip(blurred).for_each(|(slot, value)| *slot = value);
                Ok(())
            },
        )?;
    }
    Ok(())
}

struct Diffusion {
    steps: usize,
    /// For each inner node, what one step takes from the node before it and from the one after.
    weights: Vec<(f64, f64)>,
}

impl Diffusion {
    fn new(axis: &Axis, sd: f64) -> Self {
        let gaps = || axis.nodes().windows(3).map(|x| (x[1] - x[0], x[2] - x[1]));
        // At a third of the squared spacing, a step has a normal distribution's fourth moment too.
        let largest = gaps().map(|(before, after)| before * after / 3.0).fold(f64::MAX, f64::min);
        let steps = (sd * sd / largest).ceil().max(1.0);
        let weight = |gap: f64, other: f64| sd * sd / steps / (gap * (gap + other));
        let weights = gaps().map(|(before, after)| (weight(before, after), weight(after, before)));
        Self { steps: steps as usize, weights: weights.collect() }
    }

    fn apply(&self, mut line: Vec<f64>, monitor: &Monitor) -> Result<Vec<f64>> {
        let mut next = line.clone();
        for _ in 0..self.steps {
            monitor.check()?;
            for ((slot, near), weight) in
                next[1..].iter_mut().zip(line.windows(3)).zip(&self.weights)
            {
                let change = weight.0 * (near[0] - near[1]) + weight.1 * (near[2] - near[1]);
                *slot = if change.is_nan() { near[1] } else { near[1] + change };
            }
            std::mem::swap(&mut line, &mut next);
        }
        Ok(line)
    }
}
