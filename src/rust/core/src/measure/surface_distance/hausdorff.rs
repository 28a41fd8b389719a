//! Hausdorff distance, its 95th percentile, mean surface distance and surface Dice (Nikolov et al.
//! 2021) between two meshes, by adaptive subdivision.
//!
//! Each triangle is halved along its longest side until the distance is nearly linear over it, as
//! the slopes at its corners show. Linear pieces give the mean and the distribution in closed form.
//! A piece is also halved while a bound allows it to hide a larger distance than any found.

use super::bvh::{offset_from, Bvh, Slot};
use crate::solid::{Mesh, Triangle};
use crate::{Monitor, Point, Result};
use rayon::prelude::*;

/// Distances that differ by less than this are equal, in mm. It covers the search's rounding.
pub(super) const SAME: f64 = 1e-4;
/// How far the distance may bend away from linear over a piece, in mm.
const BEND: f64 = 0.02;
/// A piece may bend more, in proportion, if it is a smaller share of its surface than this.
const SMALL_PIECE: f64 = 2e-4;
/// The share of a surface that one piece may leave in doubt at the tolerance.
const DOUBTFUL: f64 = 1e-5;
/// Pieces that may reach the tolerance get one probe for each such share of their surface.
const PROBED: f64 = 1e-5;
/// Slopes say little about a longer side than this, in mm.
const LONGEST: f64 = 4.0;
/// The largest distance is found to within this, in mm.
pub(super) const PEAK: f64 = 0.02;
/// The search for it ends at sides this short, which can hide 0.58 of their length, in mm.
const SHORTEST: f64 = PEAK / 0.58;
/// While the largest distance is under `CLOSE`, it ends sooner, or nearly equal surfaces would be
/// cut that finely all over. Both are in mm.
const SHORTEST_IF_CLOSE: f64 = 0.15;
const CLOSE: f64 = 0.2;

/// How far two surfaces lie from each other, weighted by area. Distances are in mm.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceDistances {
    /// The largest distance from either surface to the other.
    pub hausdorff: f64,
    /// The larger of the two surfaces' 95th percentiles.
    pub hausdorff_95: f64,
    /// The mean over both surfaces.
    pub mean: f64,
    /// The fraction of both surfaces that is within the tolerance of the other.
    pub surface_dice: f64,
}

impl SurfaceDistances {
    /// For a structure without a surface.
    pub const UNDEFINED: Self = Self {
        hausdorff: f64::NAN,
        hausdorff_95: f64::NAN,
        mean: f64::NAN,
        surface_dice: f64::NAN,
    };
}

/// A mesh with its BVH.
pub(crate) struct IndexedMesh<'a> {
    mesh: &'a Mesh,
    bvh: Bvh<'a>,
    area: f64,
}

fn area([a, b, c]: Triangle) -> f64 {
    (b - a).cross(&(c - a)).norm() / 2.0
}

impl<'a> IndexedMesh<'a> {
    /// `None` if the mesh has no area.
    pub fn new(mesh: &'a Mesh) -> Option<Self> {
        let area: f64 = mesh.soup().map(area).sum();
        Bvh::new(mesh).filter(|_| area > 0.0).map(|bvh| Self { mesh, bvh, area })
    }
}

#[derive(Clone, Copy)]
struct Sample {
    point: Point,
    distance: f64,
    /// The distance's gradient; zero on the other surface, where it has none.
    gradient: Point,
    face: Slot,
}

impl Sample {
    fn new(point: Point, (offset, face): (Point, Slot)) -> Self {
        let distance = offset.norm();
        let gradient = if distance > SAME { offset * distance.recip() } else { Point::zeros() };
        Self { point, distance, gradient, face }
    }
}

/// A triangle over which the distance is linear.
#[derive(Clone, Copy)]
struct Piece {
    area: f64,
    /// At its corners, ascending.
    distances: [f64; 3],
}

impl Piece {
    fn area_within(&self, limit: f64) -> f64 {
        let [low, middle, high] = self.distances;
        let share = if limit >= high {
            1.0
        } else if limit <= low {
            0.0
        } else if limit < middle {
            (limit - low).powi(2) / ((middle - low) * (high - low))
        } else {
            1.0 - (high - limit).powi(2) / ((high - middle) * (high - low))
        };
        self.area * share
    }
}

/// A systematic sample of the pieces that may reach the tolerance.
///
/// The distance to a surface has ridges but no valleys, so linear pieces err more to one side than
/// to the other. Measuring some points tells by how much, without bias (a control variate).
struct Probes {
    /// The area that each probe stands for, and that is left before the next one.
    area_each: f64,
    area_to_next: f64,
    /// The place in the R2 low-discrepancy sequence, which spreads the probes over a piece.
    index: f64,
    /// The area that is truly within the tolerance, less what the linear pieces say.
    correction: f64,
}

impl Probes {
    /// Runs of triangles with different numbers start at different places.
    fn new(whole_area: f64, run: usize) -> Self {
        let (area_each, phase) = (PROBED * whole_area, (0.5 + 0.618_034 * run as f64).fract());
        Self {
            area_each,
            area_to_next: phase * area_each,
            index: run as f64 * 1e3,
            correction: 0.0,
        }
    }

    fn sample(&mut self, [a, b, c]: [&Sample; 3], area: f64, other: &Bvh, tolerance: f64) {
        self.area_to_next -= area;
        while self.area_to_next < 0.0 {
            self.area_to_next += self.area_each;
            self.index += 1.0;
            let [u, v] = [0.754_877_666_2, 0.569_840_291].map(|step| (self.index * step).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            let point = a.point * (1.0 - u - v) + b.point * u + c.point * v;
            let linear = a.distance * (1.0 - u - v) + b.distance * u + c.distance * v;
            let measured = other.nearest(&point, a.face).0.norm();
            let within = |distance: f64| f64::from(distance <= tolerance);
            self.correction += self.area_each * (within(measured) - within(linear));
        }
    }
}

/// How far the distance may bend away from linear over a triangle.
fn bend([a, b, c]: [&Sample; 3]) -> f64 {
    // What a parabola with either end's slope would sag by, half-way along a side.
    let sag = |from: &Sample, to: &Sample| {
        let (side, rise) = (to.point - from.point, to.distance - from.distance);
        (from.gradient.dot(&side) - rise).abs().max((to.gradient.dot(&side) - rise).abs()) / 4.0
    };
    sag(a, b).max(sag(b, c)).max(sag(c, a))
}

/// Cuts a run of one surface's triangles into pieces.
struct Subdivider<'a> {
    other: &'a Bvh<'a>,
    whole_area: f64,
    longest: f64,
    tolerance: f64,
    largest: f64,
    pieces: Vec<Piece>,
    probes: Probes,
    monitor: &'a Monitor,
}

impl Subdivider<'_> {
    fn subdivide(&mut self, corners: [&Sample; 3], area: f64) -> Result<()> {
        let [a, b, c] = corners;
        let [ab, bc, ca] =
            [(a, b), (b, c), (c, a)].map(|(a, b)| (b.point - a.point).norm_squared());
        let ([a, b, c], squared) = if ab >= bc && ab >= ca {
            ([a, b, c], ab)
        } else if bc >= ca {
            ([b, c, a], bc)
        } else {
            ([c, a, b], ca)
        };
        let [p, q, r] = corners.map(|corner| corner.distance);
        let middle = p.min(q).max(p.max(q).min(r));
        let piece = Piece { area, distances: [p.min(q).min(r), middle, p.max(q).max(r)] };
        let bend = bend(corners);
        let shortest = if self.largest < CLOSE { SHORTEST_IF_CLOSE } else { SHORTEST };
        let halve = squared > self.longest * self.longest
            || self.is_too_bent(bend, &piece)
            || squared > shortest * shortest && self.may_hide_peak(corners, &piece);
        if !halve {
            // A ridge can rise by twice as much as a parabola with the same slopes.
            if self.may_reach_tolerance(&piece, 2.0 * bend) {
                self.probes.sample(corners, area, self.other, self.tolerance);
            }
            self.pieces.push(piece);
            return Ok(());
        }
        self.monitor.check()?;
        let point = (a.point + b.point) / 2.0;
        let middle = Sample::new(point, self.other.nearest(&point, a.face));
        self.largest = self.largest.max(middle.distance);
        self.subdivide([a, &middle, c], area / 2.0)?;
        self.subdivide([&middle, b, c], area / 2.0)
    }

    /// Whether the distance on a piece is not linear, and may pass the tolerance by bending so far.
    fn may_reach_tolerance(&self, piece: &Piece, bend: f64) -> bool {
        let [low, _, high] = piece.distances;
        bend > SAME && low - bend < self.tolerance && self.tolerance < high + bend
    }

    fn is_too_bent(&self, bend: f64, piece: &Piece) -> bool {
        let ([low, _, high], share) = (piece.distances, piece.area / self.whole_area);
        let spoils_mean = bend > BEND && bend * share > BEND * SMALL_PIECE;
        let is_doubtful = share * bend > DOUBTFUL * (high - low).max(bend);
        spoils_mean || (is_doubtful && self.may_reach_tolerance(piece, bend))
    }

    fn may_hide_peak(&self, corners: [&Sample; 3], piece: &Piece) -> bool {
        let ([a, b, c], allowed) = (corners, (self.largest + PEAK).powi(2));
        // A point is no farther from the other surface than from the corners' nearest points, and
        // the mean of those three squares, weighted as the point is, has this bound.
        let excess = |from: &Sample, to: &Sample| {
            let side = to.point - from.point;
            side.dot(&(side - 2.0 * (to.gradient * to.distance - from.gradient * from.distance)))
        };
        let excess = excess(a, b).max(excess(b, c)).max(excess(c, a)).max(0.0);
        // The distance to a single face is convex, and so is largest at a corner.
        let shields = |anchor: &&Sample| {
            let face = self.other.face(anchor.face);
            let near = |corner: &&Sample| {
                corner.face == anchor.face
                    || offset_from(&face, &corner.point).norm_squared() <= allowed
            };
            corners.iter().all(near)
        };
        piece.distances[2].powi(2) + excess / 3.0 > allowed && !corners.iter().any(shields)
    }
}

/// The distance within which lies a share of the pieces' area.
fn percentile(mut pieces: Vec<Piece>, share: f64, largest: f64) -> f64 {
    // Rounding must not carry an exact share across a gap in the distribution.
    let mut wanted = (share - 1e-12) * pieces.iter().map(|piece| piece.area).sum::<f64>();
    let (mut low, mut high) = (0.0, largest);
    while high - low > 1e-9 * largest {
        let middle = (low + high) / 2.0;
        if pieces.iter().map(|piece| piece.area_within(middle)).sum::<f64>() < wanted {
            low = middle;
        } else {
            high = middle;
        }
        pieces.retain(|piece| {
            wanted -= if piece.distances[2] <= low { piece.area } else { 0.0 };
            piece.distances[2] > low && piece.distances[0] <= high
        });
    }
    high
}

/// One surface's part of the result.
struct Directed {
    largest: f64,
    percentile: f64,
    distance_integral: f64,
    area_within_tolerance: f64,
}

fn directed(
    [from_mesh, other]: [&IndexedMesh; 2],
    samples: &[Sample],
    largest: f64,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Directed> {
    // Far more pieces than a patient's surface needs would exhaust the memory.
    let longest = (from_mesh.area.sqrt() / 12.0).min(LONGEST).max(from_mesh.area.sqrt() / 400.0);
    let tolerance = tolerance + SAME;
    let run = |(number, faces): (usize, &[[u32; 3]])| {
        let (other, whole_area, pieces) = (&other.bvh, from_mesh.area, Vec::new());
        let probes = Probes::new(whole_area, number);
        let mut subdivider =
            Subdivider { other, whole_area, longest, tolerance, largest, pieces, probes, monitor };
        for face in faces {
            let corners = face.map(|corner| &samples[corner as usize]);
            subdivider.subdivide(corners, area(corners.map(|corner| corner.point)))?;
        }
        Ok(subdivider)
    };
    let runs: Vec<Subdivider> =
        from_mesh.mesh.triangles.par_chunks(256).enumerate().map(run).collect::<Result<_>>()?;
    let largest = runs.iter().fold(largest, |largest, run| largest.max(run.largest));
    let correction: f64 = runs.iter().map(|run| run.probes.correction).sum();
    let pieces: Vec<Piece> = runs.into_iter().flat_map(|run| run.pieces).collect();
    let mean = |piece: &Piece| piece.distances.iter().sum::<f64>() / 3.0;
    Ok(Directed {
        largest,
        distance_integral: pieces.iter().map(|piece| piece.area * mean(piece)).sum(),
        area_within_tolerance: pieces.iter().map(|piece| piece.area_within(tolerance)).sum::<f64>()
            + correction,
        percentile: percentile(pieces, 0.95, largest),
    })
}

/// All four measures, in one pass over both surfaces. `tolerance` is for surface Dice.
pub(crate) fn surface_distances(
    a: &IndexedMesh,
    b: &IndexedMesh,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<SurfaceDistances> {
    let at_vertices = |from_mesh: &IndexedMesh, other: &IndexedMesh| -> Result<Vec<Sample>> {
        let nearest = other.bvh.nearest_each(&from_mesh.mesh.vertices, monitor)?;
        Ok(from_mesh
            .mesh
            .vertices
            .iter()
            .zip(nearest)
            .map(|(&at, nearest)| Sample::new(at, nearest))
            .collect())
    };
    let (on_a, on_b) = (at_vertices(a, b)?, at_vertices(b, a)?);
    // A mesh may list vertices that no face uses.
    let farthest = |from_mesh: &IndexedMesh, samples: &[Sample]| {
        let corners = from_mesh.mesh.triangles.iter().flatten();
        corners.fold(0.0, |most, &corner| samples[corner as usize].distance.max(most))
    };
    let largest = farthest(a, &on_a).max(farthest(b, &on_b));
    let (there, back) = rayon::join(
        || directed([a, b], &on_a, largest, tolerance, monitor),
        || directed([b, a], &on_b, largest, tolerance, monitor),
    );
    let (there, back, area) = (there?, back?, a.area + b.area);
    Ok(SurfaceDistances {
        hausdorff: there.largest.max(back.largest),
        hausdorff_95: there.percentile.max(back.percentile),
        mean: (there.distance_integral + back.distance_integral) / area,
        surface_dice: ((there.area_within_tolerance + back.area_within_tolerance) / area)
            .clamp(0.0, 1.0),
    })
}
