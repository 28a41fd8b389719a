//! Dilation and erosion: the Minkowski sum of a surface and an ellipsoid whose half-axes are margins.
//!
//! A grown plane is the union of the sections above and below it, each widened by the ellipsoid's
//! own section at that distance. Widenings add up, so the sections join from the widest to the
//! narrowest, and what has been gathered is widened only by the small step to the next. Shrinking
//! is growing what lies outside.

use crate::convert::{Cuts, Outlined};
use crate::plane::{area, filled, sides, thinned, Point2};
use crate::solid::{Solid, Surface};
use crate::space::{Basis, Bounds};
use crate::{lerp, limits, Error, Kind, Monitor, Result};
use std::f64::consts::{FRAC_PI_2, TAU};

/// The ellipse is a polygon with this many corners, which falls short by under 0.1%.
const CORNERS: i32 = 72;
/// Sections are taken at this many latitudes from the equator to a pole, which loses under 0.4%.
const LATITUDES: usize = 10;
/// How far above and below a flat face the two sections are taken, in mm.
const BESIDE: f64 = 1e-5;

type Rings = Vec<Vec<Point2>>;

/// How far a structure grows or shrinks on each side, in mm.
#[derive(Clone, Copy)]
pub struct Margins {
    /// For each axis, how far its lower and its upper side move. None is negative.
    pub reach: [[f64; 2]; 3],
    pub shrink: bool,
}

impl Margins {
    /// The reach along a basis's axes.
    fn along(&self, basis: &Basis) -> Result<[[f64; 2]; 3]> {
        let axes = [basis.u, basis.v, basis.normal];
        let is_round = self.reach.as_flattened().iter().all(|&reach| reach == self.reach[0][0]);
        // Within about two degrees, a margin is off by under 0.1%.
        if !is_round && axes.iter().any(|axis| axis.amax() < 0.9994) {
            let message = "its contours are oblique, so the margin must be the same on all sides.";
            let hint = "Put it on axial planes first, with `as.structure3D(as.mesh(x))`.";
            return Err(Error::new(Kind::Geometry, message).hint(hint));
        }
        Ok(axes.map(|axis| {
            let [low, high] = self.reach[axis.iamax()];
            if axis[axis.iamax()] > 0.0 {
                [low, high]
            } else {
                [high, low]
            }
        }))
    }
}

impl Outlined {
    /// On its own planes, continued at its step.
    pub fn with_margins(&self, margins: Margins, monitor: &Monitor) -> Result<Cuts> {
        let surface = self.seen_in(&self.basis);
        let reach = margins.along(&self.basis)?;
        // What lies outside has to grow upward in order to move the lower side.
        let reach = if margins.shrink { reach.map(|[low, high]| [high, low]) } else { reach };
        let heights = self.continued(if margins.shrink { [0.0; 2] } else { reach[2] }, &surface)?;
        let mut turns: Vec<f64> = self.heights.clone();
        turns.extend(surface.flat_faces().iter().flat_map(|z| [z - BESIDE, z + BESIDE]));
        let Bounds { low, high } = surface.bounds();
        turns.extend([low.z + BESIDE, high.z - BESIDE]);
        let outside = margins.shrink.then(|| {
            let [left, front, right, back] = [low.x - 1.0, low.y - 1.0, high.x + 1.0, high.y + 1.0];
            vec![[left, front], [right, front], [right, back], [left, back]]
        });
        let dilation = Dilation { surface: &surface, reach, turns, outside };
        Cuts::drawn(&self.basis, &heights, Some(self.step), monitor, |z| dilation.plane(z, monitor))
    }

    /// The planes, with gaps filled, and more below and above until they pass a margin.
    fn continued(&self, [below, above]: [f64; 2], surface: &Surface) -> Result<Vec<f64>> {
        let (Some(&first), Some(&last)) = (self.heights.first(), self.heights.last()) else {
            return Ok(Vec::new());
        };
        let Bounds { low, high } = surface.bounds();
        limits::AXIS_CELLS.check((high.z - low.z + below + above) / self.step)?;
        let beyond = |distance: f64| (distance / self.step).max(0.0) as usize + 1;
        let mut heights: Vec<f64> = (1..=beyond(first - low.z + below))
            .rev()
            .map(|k| first - k as f64 * self.step)
            .collect();
        for (pair, &gap) in self.heights.windows(2).zip(&self.gaps) {
            let count = if gap { ((pair[1] - pair[0]) / self.step).round().max(2.0) } else { 1.0 };
            heights.extend((0..count as usize).map(|k| lerp(pair[0], pair[1], k as f64 / count)));
        }
        heights.extend((0..=beyond(high.z + above - last)).map(|k| last + k as f64 * self.step));
        Ok(heights)
    }
}

struct Dilation<'a> {
    surface: &'a Surface,
    reach: [[f64; 2]; 3],
    /// The heights at which the surface bends or jumps, whose sections must not be missed.
    turns: Vec<f64>,
    /// When shrinking, a ring around all the sections.
    outside: Option<Vec<Point2>>,
}

impl Dilation<'_> {
    /// The heights of the sections that reach a plane, with their share of the margin, widest first.
    fn sources(&self, z: f64) -> Vec<(f64, f64)> {
        let mut sources = vec![(z, 1.0)];
        for (side, reach) in
            [1.0, -1.0].into_iter().zip(self.reach[2]).filter(|&(_, reach)| reach > 0.0)
        {
            // A plane that lies just at the margin from a flat face is reached.
            let sine = |height: f64| (height - z) * side / (reach + 2.0 * BESIDE);
            let latitudes =
                (1..=LATITUDES).map(|k| (FRAC_PI_2 * k as f64 / LATITUDES as f64).sin());
            let heights = latitudes.map(|sine| z + side * sine * reach).chain(self.turns.clone());
            let near = heights.filter(|&height| 0.0 < sine(height) && sine(height) <= 1.0);
            sources.extend(near.map(|height| (height, (1.0 - sine(height).powi(2)).sqrt())));
        }
        sources.sort_by(|a, b| b.1.total_cmp(&a.1));
        sources
    }

    fn plane(&self, z: f64, monitor: &Monitor) -> Result<Rings> {
        let (mut gathered, mut width) = (Rings::new(), 1.0);
        for alike in self.sources(z).chunk_by(|a, b| a.1 - b.1 < 1e-9) {
            monitor.check()?;
            let mut rings = self.widened(&gathered, width - alike[0].1);
            for &(height, _) in alike {
                let mut section = self.surface.cut(height);
                if let Some(outside) = &self.outside {
                    if section.is_empty() {
                        return Ok(Rings::new());
                    }
                    section.iter_mut().for_each(|ring| ring.reverse());
                    section.push(outside.clone());
                }
                rings.extend(section);
            }
            (gathered, width) = (thinned(filled(&rings), 1e-3), alike[0].1);
        }
        let mut rings = thinned(filled(&self.widened(&gathered, width)), 1e-3);
        if self.outside.is_some() {
            let size = |ring: &Vec<Point2>| area(sides(ring));
            let largest =
                (0..rings.len()).max_by(|&a, &b| size(&rings[a]).total_cmp(&size(&rings[b])));
            largest.map(|outside| rings.remove(outside));
            rings.iter_mut().for_each(|ring| ring.reverse());
        }
        Ok(rings)
    }

    /// Rings that wind round whatever lies within a share of the ellipse of the given ones.
    ///
    /// Each side moves out by the ellipse's corner that lies farthest that way. An outward turn
    /// is rounded by the corners between; an inward one goes back through its own point.
    fn widened(&self, rings: &Rings, share: f64) -> Rings {
        let half_axis = |k: usize, toward: f64| self.reach[k][usize::from(toward > 0.0)];
        let ellipse: Vec<Point2> = (0..CORNERS)
            .map(|corner| (TAU * f64::from(corner) / f64::from(CORNERS)).sin_cos())
            .map(|(y, x)| [share * x * half_axis(0, x), share * y * half_axis(1, y)])
            .collect();
        let farthest = |(from, to): (Point2, Point2)| {
            let outward = [to[1] - from[1], from[0] - to[0]];
            let [x, y] = [0, 1].map(|k| outward[k] * half_axis(k, outward[k]).max(1e-6));
            (y.atan2(x) / TAU * f64::from(CORNERS)).round() as i32
        };
        let widen = |ring: &Vec<Point2>| {
            let mut moved = Vec::with_capacity(2 * ring.len());
            let mut before = (ring[ring.len() - 1], ring[0]);
            let mut first = farthest(before);
            for (point, next) in sides(ring) {
                let last = farthest((point, next));
                let at = |corner: i32| {
                    let [x, y] = ellipse[corner.rem_euclid(CORNERS) as usize];
                    [point[0] + x, point[1] + y]
                };
                let turn = (last - first).rem_euclid(CORNERS);
                if turn == 0 || area(sides(&[before.0, point, next])) > 0.0 {
                    moved.extend((first..=first + turn).map(at));
                } else {
                    moved.extend([at(first), point, at(last)]);
                }
                (before, first) = ((point, next), last);
            }
            moved
        };
        rings.iter().map(widen).collect()
    }
}
