//! Simple rings, which neither cross nor overlap, for the contours that the package hands out.
//!
//! Polygon clipping is done on integers, by the crate `i_overlay`.

use super::edge::Point2;
use super::region::Region;
use super::rings::{area, chain, length, nearest_on, sides};
use crate::space::Bounds;
use crate::Point;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::Overlay;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

type Rings = Vec<Vec<Point2>>;

/// Narrower rings than this on average are rounding, where two outlines run together. In mm.
const SLIVER: f64 = 1e-5;

/// The integers that the polygon library works on.
pub(crate) struct Lattice {
    centre: Point2,
    /// Per mm. A power of two keeps points on a line that were on it.
    pub scale: f64,
}

impl Lattice {
    /// The finest lattice on which these rings fit.
    pub fn around(rings: &[Vec<Point2>]) -> Self {
        let Bounds { low, high } =
            Bounds::around(rings.iter().flatten().map(|&[x, y]| Point::new(x, y, 0.0)));
        let scale = (2f64.powi(28) / (high - low).max().max(1.0)).log2().floor().exp2();
        Self { centre: ((low + high) / 2.0).map(f64::round).xy().into(), scale }
    }

    /// The nearest lattice point.
    pub fn snap(&self, point: &Point2) -> IntPoint {
        let [x, y] = [0, 1].map(|k| ((point[k] - self.centre[k]) * self.scale).round() as i32);
        IntPoint::new(x, y)
    }

    /// Each point of each ring, snapped.
    pub fn snap_all(&self, rings: &[Vec<Point2>]) -> Vec<Vec<IntPoint>> {
        rings.iter().map(|ring| ring.iter().map(|point| self.snap(point)).collect()).collect()
    }

    /// A lattice point, back in mm.
    pub fn place(&self, point: &IntPoint) -> Point2 {
        [(0, point.x), (1, point.y)].map(|(k, at)| self.centre[k] + f64::from(at) / self.scale)
    }
}

/// The outline of what the rings wind round anticlockwise, with the inside on its left.
pub(crate) fn filled(rings: &[Vec<Point2>]) -> Rings {
    let lattice = Lattice::around(rings);
    let shapes = Overlay::with_contours(&lattice.snap_all(rings), &[])
        .overlay(OverlayRule::Subject, FillRule::Positive);
    let placed = |ring: &Vec<IntPoint>| ring.iter().map(|point| lattice.place(point)).collect();
    shapes.iter().flatten().map(placed).collect()
}

/// Without slivers, and without the points that lie within `slack` of the line that replaces them.
pub(crate) fn thinned(mut rings: Rings, slack: f64) -> Rings {
    for ring in &mut rings {
        let mut kept = vec![ring[0]];
        let mut start = 0;
        for index in 1..ring.len() {
            let chord = (ring[start], ring[(index + 1) % ring.len()]);
            let strays = |point: &Point2| nearest_on(chord, *point).1 > slack * slack;
            if index - start > 16 || ring[start + 1..=index].iter().any(strays) {
                kept.push(ring[index]);
                start = index;
            }
        }
        *ring = kept;
    }
    rings.retain(|ring| area(sides(ring)).abs() > SLIVER * sides(ring).map(length).sum::<f64>());
    rings
}

impl Region {
    /// The outline of a region whose density is 0 or 1.
    pub fn rings(&self) -> Rings {
        let outline = self.outline_within(f64::NEG_INFINITY, f64::INFINITY).into_iter();
        let directed = outline.flat_map(|(from, to, density)| {
            let segment = if density > 0.0 { (from, to) } else { (to, from) };
            std::iter::repeat_n(segment, density.abs().round() as usize)
        });
        thinned(filled(&chain(directed.collect())), SLIVER / 10.0)
    }
}
