//! A level set for contouring error: how far a surface must move outward to reach each point.
//!
//! That is the signed distance to the structure's smooth surface, since the steps of a slab model
//! have too much area. But at an offset of 0 the solid must be the slabs. So near the surface, the
//! distance is taken from the point's place on its slab's drawn plane, where the two agree.

use super::cloud::points_of;
use super::stack::{rows, Row, Stack};
use crate::convert::Outlined;
use crate::measure::surface_distance::{Bvh, Slot};
use crate::solid::{Mesh, Solid};
use crate::space::Bounds;
use crate::{lerp, Monitor, Point, Result};

/// A surface that moves. Levels are in mm along the axis on which it moves most.
pub(super) struct MovingSurface {
    /// How far it moves along each axis for each unit of level: above 0, and at most 1.
    pub reach: Point,
    /// The surface divided by `reach`, so that it moves alike on all sides.
    stretched: Mesh,
    bounds: Bounds,
    pub area: f64,
    inside: Stack,
    /// The drawn planes, for a slab model.
    planes: Option<Vec<f64>>,
}

impl MovingSurface {
    pub fn new(outlined: &Outlined, reach: Point, slabs: bool, monitor: &Monitor) -> Result<Self> {
        let mut stretched = outlined.mesh().clone();
        let area = stretched.soup().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
        stretched.vertices.iter_mut().for_each(|vertex| vertex.component_div_assign(&reach));
        let (bounds, inside) = (outlined.surface.bounds(), Stack::of(&*outlined.surface, monitor)?);
        let planes = slabs.then(|| outlined.heights.clone());
        Ok(Self { reach, stretched, bounds, area, inside, planes })
    }

    /// The box around the solid at a level.
    pub fn bounds_at(&self, level: f64) -> Bounds {
        let margin = self.reach * level;
        Bounds { low: self.bounds.low - margin, high: self.bounds.high + margin }
    }
}

/// A point with its level.
pub(super) struct Levelled {
    pub position: Point,
    pub level: f64,
    /// The signed distance to the smooth surface.
    pub distance: f64,
}

pub(super) struct LevelSet<'a> {
    pub surface: &'a MovingSurface,
    solid: &'a Stack,
    tree: Bvh<'a>,
}

impl<'a> LevelSet<'a> {
    /// `None` for a surface without faces.
    pub fn new(surface: &'a MovingSurface, solid: &'a Stack) -> Option<Self> {
        Some(Self { surface, solid, tree: Bvh::new(&surface.stretched)? })
    }

    fn distance(&self, point: &Point, inside: &Stack, start: &mut Slot) -> f64 {
        let (offset, slot) = self.tree.nearest(&point.component_div(&self.surface.reach), *start);
        *start = slot;
        offset.norm() * if inside.holds(point) { -1.0 } else { 1.0 }
    }

    /// The point's place on the drawn plane of its slab, and the most that its distance can differ
    /// from there.
    fn on_drawn_plane(&self, point: &Point) -> Option<(Point, f64)> {
        let (planes, normal) = (self.surface.planes.as_ref()?, self.solid.basis.normal);
        let height = point.dot(&normal);
        let slab = &self.solid.layers[self.solid.layer_at(height)?];
        let plane = *planes.get(planes.partition_point(|&plane| plane < slab.low - 1e-6))?;
        let half = if height > plane { slab.high - plane } else { plane - slab.low };
        let stretch = normal.component_div(&self.surface.reach).norm();
        Some((point + normal * (plane - height), half * stretch))
    }

    /// `start` is where the last search ended, and is best that of a point nearby.
    pub fn at(&self, position: Point, start: &mut Slot) -> Levelled {
        let distance = self.distance(&position, &self.surface.inside, start);
        let level = match self.on_drawn_plane(&position) {
            Some((on_plane, half)) if distance.abs() < 2.0 * half => {
                let drawn = self.distance(&on_plane, self.solid, start);
                // This weight never changes the sign, and is 1 under a flat end, which so moves
                // steadily and not by whole slices.
                lerp(drawn, distance, (drawn / half).powi(2).min(1.0))
            }
            _ => distance,
        };
        Levelled { position, level, distance }
    }

    /// About `expected` points that each stand for `volume`, up to the level `highest`. Below
    /// `lowest`, their levels are only bounds. Each is held as `pack` gives it.
    pub fn spread_points<T: Send>(
        &self,
        (volume, expected): (f64, usize),
        [lowest, highest]: [f64; 2],
        pack: impl Fn(Levelled) -> T + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<T>> {
        let half_slab = self.solid.layers.iter().map(|layer| (layer.high - layer.low) / 2.0);
        let half_slab = half_slab.fold(0.0, f64::max);
        let bounds = self.surface.bounds_at(highest);
        let (rows, step) = rows(&bounds, volume);
        let level_step = step / self.surface.reach.x;
        let in_row = |&Row { y, z, phase }: &Row| {
            let (mut points, mut start) = (Vec::new(), Slot::default());
            // Far from the surface, one distance settles the next points too.
            let mut bound = 0.0f64;
            let xs = (0..).map(|index| bounds.low.x + (f64::from(index) + phase) * step);
            for position in xs.take_while(|&x| x < bounds.high.x).map(|x| Point::new(x, y, z)) {
                bound = (bound.abs() - level_step).max(0.0).copysign(bound);
                let point = if bound < lowest - half_slab || bound > highest + half_slab {
                    Levelled { position, level: bound, distance: bound }
                } else {
                    let point = self.at(position, &mut start);
                    bound = point.level.abs().min(point.distance.abs()).copysign(point.level);
                    point
                };
                points.extend((point.level <= highest).then(|| pack(point)));
            }
            monitor.check().map(|()| points)
        };
        points_of(&rows, expected, in_row)
    }
}
