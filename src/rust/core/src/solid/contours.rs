//! Rings in space, sorted onto parallel planes.

use crate::plane::Point2;
use crate::space::{Basis, Bounds};
use crate::{limits, Error, Kind, Point, Result, Warning};
use nalgebra::Matrix3;

/// Rings this close along the normal share a plane, in mm.
pub(crate) const SAME_PLANE: f64 = 0.05;
/// A ring that strays further than this from a plane was not drawn on it, in mm.
const OFF_PLANE: f64 = 0.5;

pub type Ring = Vec<Point>;

#[derive(Clone, Debug)]
pub struct Plane {
    /// The position along the normal.
    pub offset: f64,
    pub rings: Vec<Vec<Point2>>,
}

#[derive(Clone, Debug)]
pub struct Contours {
    pub basis: Basis,
    /// Ascending.
    pub planes: Vec<Plane>,
}

impl Contours {
    /// Rings of under three points enclose nothing and make no plane.
    pub fn new(rings: &[Ring], warnings: &mut Vec<Warning>) -> Result<Self> {
        limits::CONTOUR_POINTS.check(rings.iter().map(Vec::len).sum::<usize>() as f64)?;
        if !rings.iter().flatten().flatten().all(|value| value.abs() <= limits::COORDINATE_MM) {
            let message = "a contour has a coordinate that is missing, infinite or over 1e6 mm.";
            return Err(Error::new(Kind::Geometry, message).hint("Remove or correct that point."));
        }
        let rings: Vec<&[Point]> = enclosing(rings).collect();
        let basis = Basis::with_normal(common_normal(&rings)?);
        let offset = |ring: &[Point]| {
            let rise: f64 = ring.iter().map(|point| (point - ring[0]).dot(&basis.normal)).sum();
            ring[0].dot(&basis.normal) + rise / ring.len() as f64
        };
        let mut placed: Vec<(f64, &[Point])> = rings.iter().map(|&r| (offset(r), r)).collect();
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut planes, mut repeats, mut rest) = (Vec::new(), 0, &placed[..]);
        while let Some(&(lowest, _)) = rest.first() {
            let count = rest.partition_point(|ring| ring.0 - lowest <= SAME_PLANE + 1e-9);
            let (members, above) = rest.split_at(count);
            let flat = |ring: &[Point]| -> Vec<Point2> {
                let mut flat: Vec<_> =
                    ring.iter().map(|p| [p.dot(&basis.u), p.dot(&basis.v)]).collect();
                flat.dedup();
                flat
            };
            let rings = distinct(members.iter().map(|member| flat(member.1)).collect());
            repeats += count - rings.len();
            let rise: f64 = members.iter().map(|member| member.0 - lowest).sum();
            planes.push(Plane { offset: lowest + rise / count as f64, rings });
            rest = above;
        }
        if repeats > 0 {
            let message = format!("{repeats} contour(s) are listed twice; each counts once.");
            warnings.push(Warning::new(Kind::Geometry, message));
        }
        Ok(Self { basis, planes })
    }

    pub fn offsets(&self) -> Vec<f64> {
        self.planes.iter().map(|plane| plane.offset).collect()
    }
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
            let (low, high) =
                rises.fold((0.0f64, 0.0f64), |(l, h), rise| (l.min(rise), h.max(rise)));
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
