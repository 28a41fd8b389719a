//! The points that stand for a structure in every scenario.
//!
//! Fine points of equal volume fill it. A stratified sample of them gives the bulk of a DVH, and
//! the fine points its two tails. Points on the surface give the minimum and the maximum.

use super::boundary::boundary_points;
use super::cloud::{Block, Cloud, Sample, BLOCK};
use super::dose::{Peak, SampledDose};
use super::level::{LevelSet, Levelled, MovingSurface};
use super::stack::Stack;
use crate::convert::{Model, Shape};
use crate::measure::surface_distance::Slot;
use crate::solid::Solid;
use crate::space::Bounds;
use crate::{Error, Kind, Monitor, Point, Result, Warning};
use std::sync::Arc;

/// A fine point stands for this volume, in mm³, unless that gives too few or too many.
const FINE_VOLUME: f64 = 4.0;
const FINE_COUNTS: (f64, f64) = (16_384.0, 1_048_576.0);
/// The stratified sample has about this many times the root of the number of fine points.
const COARSE_FACTOR: f64 = 32.0;
/// Points on the surface lie at most this fraction of a dose voxel apart.
const BOUNDARY_SPACING: f64 = 0.4;
/// A surface that is said not to move along an axis moves this much, to keep distances finite.
const LEAST_REACH: f64 = 0.005;

/// A structure, and how uncertain its surface is.
pub struct UncertainSolid {
    pub(super) solid: Arc<dyn Solid>,
    stack: Stack,
    surface: Option<MovingSurface>,
    /// The largest of the standard deviations of its surface, in mm.
    pub(super) contour_sd: f64,
}

impl UncertainSolid {
    /// `contour` holds the standard deviations of its surface along x, y and z, in mm.
    pub fn new(
        shape: Shape,
        contour: Point,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let contour_sd = contour.max();
        let (solid, surface) = if contour_sd > 0.0 {
            let slabs = matches!(&shape, Shape::Contours(drawing) if drawing.model == Model::Slab);
            let (solid, outlined) = shape.into_solid_and_outlined(warnings, monitor)?;
            let reach = contour.map(|sd| (sd / contour_sd).max(LEAST_REACH));
            let surface = MovingSurface::new(&outlined, reach, slabs, monitor)?;
            if solid.volume() > 0.0 && outlined.surface.volume() <= 0.0 {
                let message = "no voxel is half inside it, so it has no surface to move.";
                return Err(Error::new(Kind::Geometry, message).hint("Set its `contour` to 0."));
            }
            (if slabs { solid } else { outlined.surface as _ }, Some(surface))
        } else {
            (shape.into_solid(warnings, monitor)?, None)
        };
        Ok(Self { stack: Stack::of(&*solid, monitor)?, solid, surface, contour_sd })
    }
}

/// What finding a structure's minimum and maximum takes, besides.
#[derive(Default)]
pub(super) struct Skin {
    /// On the surface. The solid grows by a ball around each.
    pub boundary: Cloud,
    /// Under the surface. The shrunken solid holds a ball around each, as deep as it lies.
    pub inner: Cloud,
    /// The largest such ball that is needed to reach the surface from the nearest points.
    pub inner_radius: f32,
    /// The local minima and maxima of the dose that some scenario may bring inside.
    pub peaks: [Vec<Peak>; 2],
}

pub(super) struct Sampled<'a> {
    pub centroid: Point,
    pub fine: Cloud,
    pub coarse: Vec<Block>,
    pub skin: Skin,
    /// The volume of a fine point, in mm³.
    pub point_volume: f64,
    /// Those of the fine points, ascending.
    levels: Vec<f32>,
    level_set: Option<LevelSet<'a>>,
    stack: &'a Stack,
}

/// What the scenarios ask of a structure.
pub(super) struct Needs {
    /// The least and the greatest offset of its surface, in mm.
    pub offsets: [f64; 2],
    /// Where it can lie.
    pub bounds: Bounds,
    /// Whether its minimum and its maximum are wanted.
    pub extremes: [bool; 2],
}

impl<'a> Sampled<'a> {
    /// The structure must have a volume.
    pub fn new(
        structure: &'a UncertainSolid,
        dose: &SampledDose,
        needs: &Needs,
        monitor: &Monitor,
    ) -> Result<Self> {
        let UncertainSolid { solid, stack, surface, .. } = structure;
        let (volume, centroid) = (solid.volume(), solid.centroid());
        let count = (volume / FINE_VOLUME).clamp(FINE_COUNTS.0, FINE_COUNTS.1);
        let level_set = surface.as_ref().and_then(|surface| LevelSet::new(surface, stack));
        let sample = |position: &Point, level: f64| Sample::new(position - centroid, level);
        let (mut skin, wants_extremes) = (Skin::default(), needs.extremes.contains(&true));

        let fine: Vec<Sample> = if let Some(level_set) = &level_set {
            let ([lowest, highest], surface) = (needs.offsets, level_set.surface);
            // Steiner's formula for a ball of the same area. A small structure may grow manyfold.
            let radius = (surface.area / (4.0 * std::f64::consts::PI)).sqrt();
            let grown =
                volume + surface.area * radius * ((1.0 + highest / radius).powi(3) - 1.0) / 3.0;
            let each = (volume / count).max(grown / (8.0 * count).min(2.0 * FINE_COUNTS.1));
            let depth = 1.5 * each.cbrt();
            let pack = |one: Levelled| (sample(&one.position, one.level), one.distance as f32);
            let (density, levels) = ((each, (grown / each) as usize), [lowest - depth, highest]);
            let points = level_set.spread_points(density, levels, pack, monitor)?;
            if wants_extremes {
                let shallowest = |&(one, distance): &(Sample, f32)| Sample {
                    level: one.level.max(distance),
                    ..one
                };
                let is_near = |one: &Sample| (lowest - depth..0.0).contains(&f64::from(one.level));
                let near: Vec<Sample> = points.iter().map(shallowest).filter(is_near).collect();
                (skin.inner, skin.inner_radius) = (Cloud::new(near), depth as f32);
            }
            points.into_iter().map(|(one, _)| one).collect()
        } else {
            stack.spread_points(volume / count, |at| sample(at, 0.0), monitor)?
        };
        let mut levels: Vec<f32> = fine.iter().map(|one| one.level).collect();
        levels.sort_unstable_by(f32::total_cmp);
        let inside = levels.partition_point(|&level| level <= 0.0);
        if inside < BLOCK {
            let message =
                "it is too small, beside its extent or its `contour` error, to be sampled.";
            return Err(Error::new(Kind::Geometry, message).hint("Leave it out."));
        }

        let run = ((inside as f64).sqrt() / COARSE_FACTOR).log2().round().clamp(0.0, 6.0).exp2();
        let (fine, coarse) = Cloud::thinning(fine, run as usize);
        if wants_extremes {
            let voxel = dose.field.axes().iter().map(|axis| axis.step()).fold(f64::MAX, f64::min);
            let (spacing, pack) = (BOUNDARY_SPACING * voxel, |at: &Point| sample(at, 0.0));
            skin.boundary = Cloud::new(boundary_points(&**solid, stack, spacing, pack, monitor)?);
        }
        let Bounds { low, high } = needs.bounds;
        for side in (0..2).filter(|&side| needs.extremes[side]) {
            let peaks = dose.peaks([-1.0, 1.0][side]).iter().copied();
            skin.peaks[side] =
                peaks.filter(|at| low <= at.position && at.position <= high).collect();
        }
        Ok(Self {
            centroid,
            fine,
            coarse: coarse.chunks(BLOCK).map(Block::new).collect(),
            skin,
            point_volume: volume / inside as f64,
            levels,
            level_set,
            stack,
        })
    }

    /// The number of fine points inside, once the surface has moved outward by an offset.
    pub fn count_at(&self, offset: f32) -> usize {
        self.levels.partition_point(|&level| level <= offset)
    }

    /// How far the surface moves along each axis for each mm of offset.
    pub fn reach(&self) -> Point {
        self.level_set.as_ref().map_or(Point::zeros(), |level_set| level_set.surface.reach)
    }

    /// Whether a point, given from the centroid, is inside at an offset.
    pub fn holds(&self, point: &Point, offset: f32) -> bool {
        let (point, offset) = (point + self.centroid, f64::from(offset));
        let is_inside = self.stack.holds(&point);
        match &self.level_set {
            Some(level_set) if is_inside == (offset < 0.0) && offset != 0.0 => {
                let Bounds { low, high } = level_set.surface.bounds_at(offset);
                low <= point
                    && point <= high
                    && level_set.at(point, &mut Slot::default()).level <= offset
            }
            _ => is_inside,
        }
    }
}
