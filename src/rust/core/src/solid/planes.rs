//! Rings in space, sorted onto parallel planes. The common normal is their direction of least
//! variance (principal component analysis).

use super::levels::{share_planes, SAME_PLANE};
use crate::plane::Point2;
use crate::space::{Basis, Bounds};
use crate::{larger, limits, smaller, Error, Kind, Point, Result, Warning};
use nalgebra::Matrix3;
use std::ops::Range;

/// A ring that strays further than this from a plane was not drawn on it, in mm.
const OFF_PLANE: f64 = 0.5;

/// A closed contour, in patient coordinates.
pub type Ring = Vec<Point>;

/// The rings on one plane, in the coordinates of the stack's basis.
#[derive(Clone, Debug)]
pub struct Plane {
    /// The position along the normal.
    pub offset: f64,
    pub rings: Vec<Vec<Point2>>,
}

/// The planes, ascending. Rings of under three points enclose nothing and make no plane.
///
/// `slice_step` is the finest step of the slices that they were drawn on, if that is known.
pub(super) fn sort_onto_planes(
    rings: &[Ring],
    slice_step: Option<f64>,
    warnings: &mut Vec<Warning>,
) -> Result<(Basis, Vec<Plane>)> {
    limits::CONTOUR_POINTS.check(rings.iter().map(Vec::len).sum::<usize>() as f64)?;
    let is_near = |value: f64| value.abs() <= limits::COORDINATE_MM;
    let is_sound = |all: bool, at: &Point| all & is_near(at.x) & is_near(at.y) & is_near(at.z);
    if !rings.iter().all(|ring| ring.iter().fold(true, is_sound)) {
        let message = "a contour has a coordinate that is missing, infinite or over 1e6 mm.";
        return Err(Error::new(Kind::Geometry, message).hint("Remove or correct that point."));
    }
    let rings: Vec<&[Point]> = enclosing(rings).collect();
    let basis = Basis::with_normal(common_normal(&rings)?);
    let mean_height = |ring: &[Point]| {
        let rise: f64 = ring.iter().map(|point| (point - ring[0]).dot(&basis.normal)).sum();
        ring[0].dot(&basis.normal) + rise / ring.len() as f64
    };
    let mut placed: Vec<(f64, &[Point])> = rings.iter().map(|&r| (mean_height(r), r)).collect();
    placed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (heights, rings): (Vec<f64>, Vec<&[Point]>) = placed.into_iter().unzip();

    let in_plane = |point: &Point| [point.dot(&basis.u), point.dot(&basis.v)];
    let flat_bounds = |members: Range<usize>| {
        let points = rings[members].iter().flat_map(|ring| ring.iter().map(in_plane));
        Bounds::around(points.map(|[u, v]| Point::new(u, v, 0.0)))
    };
    let flattened = |ring: &&[Point]| {
        let mut flat: Vec<Point2> = ring.iter().map(in_plane).collect();
        flat.dedup();
        flat
    };
    let plane = |members: Range<usize>| {
        let lowest = heights[members.start];
        let rise: f64 = heights[members.clone()].iter().map(|height| height - lowest).sum();
        let offset = lowest + rise / members.len() as f64;
        Plane { offset, rings: distinct(rings[members].iter().map(flattened).collect()) }
    };
    let planes: Vec<Plane> =
        share_planes(&heights, slice_step, flat_bounds).into_iter().map(plane).collect();

    let repeats = rings.len() - planes.iter().map(|plane| plane.rings.len()).sum::<usize>();
    if repeats > 0 {
        let message = format!("a contour that is listed twice counts once ({repeats} in all).");
        warnings.push(Warning::new(Kind::Geometry, message));
    }
    Ok((basis, planes))
}

/// The rings of three points or more, without closing repeats of their first.
pub fn enclosing(rings: &[Ring]) -> impl Iterator<Item = &[Point]> {
    rings.iter().map(|ring| opened(ring)).filter(|ring| ring.len() >= 3)
}

fn opened(mut ring: &[Point]) -> &[Point] {
    while ring.len() > 1 && ring[0] == ring[ring.len() - 1] {
        ring = &ring[..ring.len() - 1];
    }
    ring
}

/// The direction in which the rings are flattest.
fn common_normal(rings: &[&[Point]]) -> Result<Point> {
    let depth = |normal: &Point| {
        let of_ring = |ring: &&[Point]| {
            let rises = ring.iter().map(|point| (point - ring[0]).dot(normal));
            let (low, high) = rises
                .fold((0.0, 0.0), |(low, high), rise| (smaller(rise, low), larger(rise, high)));
            high - low
        };
        rings.iter().map(of_ring).fold(0.0, f64::max)
    };
    let axes = [Point::z(), Point::x(), Point::y()];
    if let Some(axis) = axes.iter().find(|axis| depth(axis) < 1e-9) {
        return Ok(*axis);
    }

    let mut scatter = Matrix3::zeros();
    for ring in rings {
        let centre = ring.iter().sum::<Point>() / ring.len() as f64;
        ring.iter().for_each(|point| scatter += (point - centre) * (point - centre).transpose());
    }
    let eigen = scatter.symmetric_eigen();
    let mut normal: Point = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
    // Rounding does not leave rings exactly flat, so this tilt is real, as after a registration.
    if rings.iter().any(|ring| ring.len() > 3) && depth(&normal) < 1e-9 {
        return Ok(normal.map(|part| if part.abs() < 1e-12 { 0.0 } else { part }));
    }
    // A tilt that moves no point off its plane is rounding in the file, not a tilt.
    let size = Bounds::around(rings.iter().flat_map(|ring| ring.iter().copied())).size();
    for axis in 0..3 {
        if normal[axis].abs() * size[axis] < SAME_PLANE / 2.0 && axis != normal.iamax() {
            normal[axis] = 0.0;
        }
    }
    normal.normalize_mut();
    match depth(&normal) {
        off if off <= OFF_PLANE => Ok(normal),
        off => Err(Error::new(
            Kind::Geometry,
            format!("its contours must lie on parallel planes, but one is {off:.1} mm off."),
        )
        .hint("Export the structure again on one set of image planes.")),
    }
}

/// The rings with repeats dropped, whichever point a repeat starts at and whichever way it runs.
fn distinct(rings: Vec<Vec<Point2>>) -> Vec<Vec<Point2>> {
    if rings.len() < 2 {
        return rings;
    }
    // A sum over undirected edges forgets order. Points are rounded to a micrometre.
    let fingerprint = |ring: &Vec<Point2>| {
        let rounded = |point: &Point2| point.map(|value| (value * 1e3 + 0.123).floor() as i64);
        let edges = ring.iter().map(rounded).zip(ring.iter().cycle().skip(1).map(rounded));
        edges.fold(0u128, |sum, (a, b)| {
            let ends = [a.min(b), a.max(b)];
            sum.wrapping_add(xxhash_rust::xxh3::xxh3_128(bytemuck::bytes_of(&ends)))
        })
    };
    let mut seen = std::collections::HashSet::new();
    rings.into_iter().filter(|ring| seen.insert(fingerprint(ring))).collect()
}
