//! The histogram of dose over a solid.

use super::extremes::extremes;
use super::histogram::{Batch, Histogram};
use super::spread::Cells;
use crate::field::{coverage_warning, BoundedField, Covered, Field};
use crate::solid::{Layer, Layers, Solid, Surface};
use crate::{lerp, limits, Kind, Monitor, Result, Warning};
use rayon::prelude::*;

/// A small solid's dose cells are cut up until it has about this many.
const CELLS: f64 = 20_000.0;
/// A dose cell is cut into no more than this along an axis, unless the user asks.
const MOST_PARTS: f64 = 16.0;

/// Where the dose is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Sampling {
    /// Over the solid itself.
    Fractional,
    /// At the dose nodes inside the solid, each standing for its whole voxel.
    Binary,
}

/// How a DVH is calculated.
pub struct DvhOptions {
    pub sampling: Sampling,
    /// The width of a bin, in the dose's units.
    pub bin: f64,
    /// The longest cell along each axis, where the user sets it.
    pub cell: [Option<f64>; 3],
}

impl DvhOptions {
    /// The usual bin, made finer by powers of ten until the grid's highest dose spans 1,000 bins.
    pub fn default_bin(usual: f64, highest: f64) -> f64 {
        let fine = 10f64.powf((highest / 1000.0).log10().floor());
        if fine > 0.0 {
            usual.min(fine)
        } else {
            usual
        }
    }
}

/// A differential DVH with its statistics. Volumes are in mm³.
#[derive(Debug)]
pub struct Dvh {
    pub volume: f64,
    /// The share of the volume inside the dose grid. The rest counts as a dose of 0.
    pub covered: f64,
    /// These four are NaN where there is no volume.
    pub mean: f64,
    pub deviation: f64,
    pub lowest: f64,
    pub highest: f64,
    /// The volume in each bin, up to the highest dose.
    pub bins: Vec<f64>,
    /// How many of them lie below a dose of 0. The next one starts at 0.
    pub negative_bins: usize,
    pub warnings: Vec<Warning>,
}

impl Dvh {
    /// The doses that a bin spans, less what lies past the extremes.
    fn span(&self, index: usize, bin: f64) -> (f64, f64) {
        let place = index as f64 - self.negative_bins as f64;
        let edge = |place: f64| (place * bin).clamp(self.lowest, self.highest);
        (edge(place), edge(place + 1.0))
    }

    /// The dose that half of the volume exceeds, linear within its bin.
    pub fn median(&self, bin: f64) -> f64 {
        let mut left = self.volume / 2.0;
        for (index, &volume) in self.bins.iter().enumerate() {
            if volume >= left {
                let (low, high) = self.span(index, bin);
                return lerp(low, high, left / volume);
            }
            left -= volume;
        }
        f64::NAN
    }

    /// The middle of the fullest bin.
    pub fn mode(&self, bin: f64) -> f64 {
        let fullest = self.bins.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1));
        let span = fullest.map(|(index, _)| self.span(index, bin));
        span.map_or(f64::NAN, |(low, high)| (low + high) / 2.0)
    }
}

/// The DVH of a solid. What lies outside the dose grid counts as a dose of 0.
pub fn dvh(
    solid: &dyn Solid,
    dose: &BoundedField,
    options: &DvhOptions,
    monitor: &Monitor,
) -> Result<Dvh> {
    let whole = match Surface::of(solid) {
        Some(surface) if options.sampling == Sampling::Fractional => {
            let height = cell_size(solid.volume(), &dose.field, options)[2];
            surface.gauss_layers(&dose.field.axes()[2].padded(), height, monitor)?
        }
        _ => solid.layers(monitor)?,
    };
    let Covered { layers, share, .. } = dose.covered_part(solid, whole, monitor)?;
    let histogram = match options.sampling {
        _ if layers.is_empty() => None,
        Sampling::Fractional => {
            let range = extremes(solid, &layers, dose, monitor)?;
            Some(fractional(&layers, &dose.field, range, options, monitor)?)
        }
        Sampling::Binary => binary(&layers, &dose.field, options.bin, monitor)?,
    };
    let outside = solid.volume() * (1.0 - share);
    let volume = match options.sampling {
        Sampling::Fractional => solid.volume(),
        Sampling::Binary => outside + histogram.as_ref().map_or(0.0, |(filled, _)| filled.volume()),
    };
    let mut warnings: Vec<Warning> = coverage_warning(share).into_iter().collect();
    if volume <= 0.0 {
        if solid.volume() > 0.0 {
            let warning = Warning::new(
                Kind::Coverage,
                "no dose voxel's centre lies in it, so its DVH is empty.",
            );
            warnings.push(warning.hint("The fractional method has no such limit."));
        }
        let (mean, deviation, lowest, highest) = (f64::NAN, f64::NAN, f64::NAN, f64::NAN);
        return Ok(Dvh {
            volume,
            covered: share,
            mean,
            deviation,
            lowest,
            highest,
            bins: vec![],
            negative_bins: 0,
            warnings,
        });
    }

    let negative_bins = histogram.as_ref().map_or(0, |(histogram, _)| histogram.negative_bins());
    let ((mean, variance), (lowest, highest), mut bins) = match histogram {
        Some((histogram, range)) => (histogram.moments(), range, histogram.shares()),
        None => ((0.0, 0.0), (0.0, 0.0), vec![0.0]),
    };
    bins.iter_mut().for_each(|bin| *bin *= volume - outside);
    bins[negative_bins] += outside;
    let inside = 1.0 - outside / volume;
    Ok(Dvh {
        volume,
        covered: share,
        mean: mean * inside,
        deviation: (inside * (variance + (1.0 - inside) * mean * mean)).sqrt(),
        lowest: if share < 1.0 { lowest.min(0.0) } else { lowest },
        highest: if share < 1.0 { highest.max(0.0) } else { highest },
        bins,
        negative_bins,
        warnings,
    })
}

type Filled = (Histogram, (f64, f64));

fn empty_histogram(bin: f64, (lowest, highest): (f64, f64)) -> Result<Filled> {
    // Rounding must not give a dose negative bins.
    let rounding = lowest >= -1e-9 * highest.abs();
    let range = if rounding { (lowest.max(0.0), highest.max(0.0)) } else { (lowest, highest) };
    let span = range.1.max(0.0) - range.0.min(0.0);
    limits::BINS.check(span / bin).map_err(|error| error.hint("Raise `resolution.dose`."))?;
    Ok((Histogram::new(bin, range), range))
}

/// The longest cell along each axis, for a solid of this volume.
fn cell_size(volume: f64, dose: &Field, options: &DvhOptions) -> [f64; 3] {
    let edge = (volume / CELLS).cbrt();
    [0, 1, 2].map(|k| options.cell[k].unwrap_or(edge.max(dose.axes()[k].step() / MOST_PARTS)))
}

fn fractional(
    layers: &Layers,
    dose: &Field,
    range: (f64, f64),
    options: &DvhOptions,
    monitor: &Monitor,
) -> Result<Filled> {
    let (empty, range) = empty_histogram(options.bin, range)?;
    let size = cell_size(layers.volume(), dose, options);
    let cells = limits::DVH_CELLS
        .check(layers.volume() / size.iter().product::<f64>())
        .and_then(|_| Cells::new(dose, &layers.bounds(), size))
        .map_err(|error| error.hint("Raise `resolution.xyz`."))?;

    // The batches depend on the problem alone, so the sums do not depend on the threads.
    let cell: f64 = (0..3).map(|k| size[k].min(dose.axes()[k].step())).product();
    let batches = ((layers.volume() / cell / 8000.0) as usize).clamp(2, 32);
    let batches = batches.min(4_000_000 / empty.bin_count()).max(1);
    // Only the sections of a mesh and of the interpolated model are outlines.
    let is_sectioned = layers.iter().any(|layer| layer.region.outline().is_some());
    let spread =
        if is_sectioned && cells.can_stack() { Cells::spread_stacked } else { Cells::spread };
    let batch = |layers: &[Layer]| {
        let mut histogram = empty.clone();
        spread(&cells, layers, &mut histogram, monitor)?;
        Ok(histogram)
    };
    let filled: Vec<Histogram> = layers
        .par_chunks(layers.len().div_ceil(batches))
        .with_max_len(1)
        .map(batch)
        .collect::<Result<_>>()?;
    let mut histogram = filled.iter().fold(empty, Histogram::merge);
    if histogram.volume() <= 0.0 {
        // A solid too thin for any cell to register still has the dose along its outline.
        histogram.add(&mut Batch::even(vec![layers.volume()], vec![(range.0 + range.1) / 2.0]));
    }
    Ok((histogram, range))
}

fn binary(layers: &Layers, dose: &Field, bin: f64, monitor: &Monitor) -> Result<Option<Filled>> {
    let [xs, ys, zs] = dose.axes();
    let faces = [xs, ys, zs].map(|axis| axis.faces());
    let size = |k: usize, node: usize| faces[k].nodes()[node + 1] - faces[k].nodes()[node];
    let mut voxels: Vec<(f64, f64)> = Vec::new();
    for (z, &height) in zs.nodes().iter().enumerate() {
        monitor.check()?;
        let Some(region) = layers.region_at(height) else { continue };
        region.scan(ys.nodes(), |y, from, to, density| {
            let past = |limit: f64| xs.nodes().partition_point(|&x| x < limit);
            let inside = (past(from)..past(to)).filter(|_| density >= 0.5);
            let section = size(1, y) * size(2, z);
            voxels
                .extend(inside.map(|x| (size(0, x) * section, dose.plane(z)[y * xs.count() + x])));
        });
    }
    let doses = || voxels.iter().map(|voxel| voxel.1);
    let Some(range) = doses().reduce(f64::min).zip(doses().reduce(f64::max)) else {
        return Ok(None);
    };
    let (mut histogram, range) = empty_histogram(bin, range)?;
    let (volumes, doses) = voxels.into_iter().unzip();
    histogram.add(&mut Batch::even(volumes, doses));
    Ok(Some((histogram, range)))
}
