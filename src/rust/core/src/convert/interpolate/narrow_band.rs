//! Level lines of blended signed distances, by a narrow band method (Adalsteinsson and Sethian 1995).
//!
//! The canvas is cut into tiles. A distance changes by no more than the way travelled, and a monotone
//! cubic stays between its two planes, so the distances at a tile's centre show whether a level line
//! can pass through it. Only those tiles are ever measured, blended and cut by marching squares.

use super::canvas::Canvas;
use super::hermite::SlopeRule;
use crate::plane::{Point2, Region, Segment};
use crate::simd::Lanes;
use crate::{larger, limits, smaller, Monitor, Result};
use multiversion::multiversion;
use rayon::prelude::*;
use std::sync::OnceLock;

/// The nodes along a tile's side. Neighbours have a line of nodes in common, with equal values.
const NODES: usize = 8;
const CELLS: usize = NODES - 1;
/// No node is further than this from its tile's centre, rounding included. In cells.
const RADIUS: f32 = 5.0;
/// The distance of the outermost nodes, which lie outside at every level. In cells.
const FAR: f32 = 1e4;
/// Of a tile's 64 nodes as bits, those that are the first corner of one of its cells.
const FIRST_CORNERS: u64 = 0x007F_7F7F_7F7F_7F7F;

/// The canvas can be coarse, because each level line is moved until it has the right area.
const FEWEST_CELLS: f64 = 64.0;
/// In mm.
const LONGEST_CELL: f64 = 2.0;

/// Values at a tile's nodes, x fastest.
type Tile = [f32; NODES * NODES];
type Row = Lanes<f32, NODES>;

/// The signed distance fields of a lesion's planes. Within, lengths are in cells of the canvas.
pub(super) struct NarrowBand<'a> {
    origin: Point2,
    /// The side of a cell, in mm.
    cell: f64,
    /// The number of tiles along x and along y.
    tiles: [usize; 2],
    heights: &'a [f64],
    planes: Vec<PlaneField>,
}

struct PlaneField {
    sides: Sides,
    /// Row by row, a bit for each node that is inside.
    inside: Vec<u8>,
    bytes_a_row: usize,
    /// From each tile's centre to the outline, or more where that is far.
    distances: Vec<f32>,
    /// The least and the greatest value that each tile can hold.
    bounds: Vec<(f32, f32)>,
    tiles: Vec<OnceLock<Box<Tile>>>,
}

/// An outline's segments, laid out for SIMD.
struct Sides {
    from: [Vec<f32>; 2],
    along: [Vec<f32>; 2],
    per_squared_length: Vec<f32>,
}

/// The blend between two neighbouring planes.
pub(super) struct Step<'a> {
    band: &'a NarrowBand<'a>,
    below: usize,
    /// As a plane's, and narrowed once a tile has been measured.
    bounds: Vec<(f32, f32)>,
    /// Each node's cubic: its first value, its change, and its two slopes less that change.
    cubics: Vec<Option<Box<[Tile; 4]>>>,
}

impl<'a> NarrowBand<'a> {
    /// There must be an outline at each of two or more heights.
    pub fn new(heights: &'a [f64], outlines: &[Vec<Segment>], monitor: &Monitor) -> Result<Self> {
        let canvas = Canvas::with_cells(outlines, FEWEST_CELLS, LONGEST_CELL);
        // A node takes up to eight bytes here, against a labelmap's one.
        limits::VOXELS.check(4.0 * canvas.size() as f64 * heights.len() as f64)?;
        let mut band = Self {
            origin: [canvas.xs.first(), canvas.ys.first()],
            cell: canvas.xs.step(),
            tiles: [canvas.xs.count(), canvas.ys.count()].map(|nodes| nodes.div_ceil(CELLS)),
            heights,
            planes: Vec::new(),
        };
        let plane = |outline: &Vec<Segment>| band.plane_field(outline, monitor);
        band.planes = outlines.par_iter().map(plane).collect::<Result<_>>()?;
        Ok(band)
    }

    /// The blend from a plane to the next.
    pub fn step(&self, below: usize) -> Step<'_> {
        let both = self.planes[below].bounds.iter().zip(&self.planes[below + 1].bounds);
        let bounds: Vec<_> = both.map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))).collect();
        Step { band: self, below, cubics: vec![None; bounds.len()], bounds }
    }

    /// The column and the row of a tile's first node.
    #[inline(always)]
    fn corner(&self, tile: usize) -> [usize; 2] {
        [tile % self.tiles[0] * CELLS, tile / self.tiles[0] * CELLS]
    }

    fn is_outermost(&self, [column, row]: [usize; 2]) -> bool {
        column == 0 || row == 0 || column == self.tiles[0] * CELLS || row == self.tiles[1] * CELLS
    }

    fn plane_field(&self, outline: &[Segment], monitor: &Monitor) -> Result<PlaneField> {
        let in_cells = |point: Point2| [0, 1].map(|k| (point[k] - self.origin[k]) / self.cell);
        let outline: Vec<Segment> =
            outline.iter().map(|&(from, to)| (in_cells(from), in_cells(to))).collect();
        let rows: Vec<f64> = (0..=self.tiles[1] * CELLS).map(|row| row as f64).collect();
        let (sides, bytes_a_row) = (Sides::new(&outline), self.tiles[0] * CELLS / 8 + 3);
        let mut inside = vec![0; rows.len() * bytes_a_row];
        Region::from_outline(outline).scan(&rows, |row, from, to, _| {
            let line = &mut inside[row * bytes_a_row..][..bytes_a_row];
            set_bits(line, from.ceil() as usize, to.ceil() as usize);
        });
        let count = self.tiles[0] * self.tiles[1];
        let tiles = (0..count).map(|_| OnceLock::new()).collect();
        let (distances, bounds) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut field = PlaneField { sides, inside, bytes_a_row, distances, bounds, tiles };

        let [mut least, mut most] = [0.0; 2];
        for tile in 0..count {
            monitor.check()?;
            let [column, row] = self.corner(tile);
            // Far from the outline, the last tile's distance bounds this one's closely enough.
            [least, most] = [least - CELLS as f32, most + CELLS as f32];
            if column == 0 || least < 2.0 * RADIUS {
                [least, most] = [nearest_side(&field.sides, centre([column, row])); 2];
            }
            field.distances.push(most);
            // Where the centre is far from the outline, any node shows which side it is on.
            let is_inside = field.inside_along([column, row]) & 1 == 1;
            let (low, mut high) = match (least > RADIUS, is_inside) {
                (true, true) => (-most - RADIUS, RADIUS - least),
                (true, false) => (least - RADIUS, most + RADIUS),
                (false, _) => (-most - RADIUS, most + RADIUS),
            };
            if self.is_outermost([column, row]) || self.is_outermost([column + CELLS, row + CELLS])
            {
                high = FAR;
            }
            field.bounds.push((low, high));
        }
        Ok(field)
    }

    /// The signed distances on a plane, measured when they are first needed.
    fn tile(&self, plane: usize, tile: usize) -> &Tile {
        let (field, [column, row]) = (&self.planes[plane], self.corner(tile));
        field.tiles[tile].get_or_init(|| {
            let mut values = distances_in_tile(&field.sides, [column, row], field.distances[tile]);
            for (j, line) in values.chunks_exact_mut(NODES).enumerate() {
                let inside = field.inside_along([column, row + j]);
                for (i, value) in line.iter_mut().enumerate() {
                    *value = if inside >> i & 1 == 1 { -*value } else { *value };
                }
            }
            if field.bounds[tile].1 == FAR {
                for (node, value) in values.iter_mut().enumerate() {
                    if self.is_outermost([column + node % NODES, row + node / NODES]) {
                        *value = FAR;
                    }
                }
            }
            Box::new(values)
        })
    }

    /// The cubic's slope at each node of a tile on a plane, per mm of height.
    fn slopes(&self, plane: usize, tile: usize) -> Tile {
        let rule = SlopeRule::new(self.heights, plane);
        let chord = |step: usize| {
            let (below, above) = (self.tile(step, tile), self.tile(step + 1, tile));
            let per_rise = (self.heights[step + 1] - self.heights[step]).recip() as f32;
            let mut chord = *above;
            chord.iter_mut().zip(below).for_each(|(top, foot)| *top = (*top - foot) * per_rise);
            chord
        };
        limited_slopes(&rule, &chord(rule.steps[0]), &chord(rule.steps[1]))
    }
}

impl PlaneField {
    /// Which nodes are inside, as bits, from this one to the right.
    #[inline]
    fn inside_along(&self, [column, row]: [usize; 2]) -> u32 {
        let bytes = &self.inside[row * self.bytes_a_row + column / 8..];
        u32::from(u16::from_le_bytes([bytes[0], bytes[1]])) >> (column % 8)
    }
}

/// Sets the bits `first..end`, where the first byte's lowest is bit 0.
fn set_bits(bytes: &mut [u8], first: usize, end: usize) {
    for (index, byte) in bytes.iter_mut().enumerate().take(end.div_ceil(8)).skip(first / 8) {
        let below = |bit: usize| ((1u16 << bit.saturating_sub(8 * index).min(8)) - 1) as u8;
        *byte |= below(end) & !below(first);
    }
}

impl Step<'_> {
    /// Levels below and above those of the whole blend, in mm.
    pub fn level_range(&self) -> (f64, f64) {
        let lowest = self.bounds.iter().fold(0.0, |lowest, bounds| smaller(bounds.0, lowest));
        let diagonal = (self.band.tiles[0] + self.band.tiles[1]) * CELLS;
        (f64::from(lowest) * self.band.cell, diagonal as f64 * self.band.cell)
    }

    /// The outline of what lies below a level in mm, at a height. Beyond the two planes the field
    /// is theirs.
    pub fn outline(&mut self, height: f64, level: f64, outline: &mut Vec<Segment>) {
        let (band, level) = (self.band, (level / self.band.cell) as f32);
        let (foot, top) = (band.heights[self.below], band.heights[self.below + 1]);
        let fraction = ((height - foot) / (top - foot)).clamp(0.0, 1.0) as f32;
        outline.clear();
        for tile in 0..self.bounds.len() {
            let (low, high) = self.bounds[tile];
            if (level < low) | (high < level) {
                continue;
            }
            if self.cubics[tile].is_none() {
                self.measure(tile, level);
            }
            if let Some(cubics) = &self.cubics[tile] {
                march(band, band.corner(tile), cubics, fraction, level, outline);
            }
        }
    }

    /// Narrows a tile's bounds, and sets its cubics if the level still lies within them.
    fn measure(&mut self, tile: usize, level: f32) {
        let (band, below) = (self.band, self.below);
        let (first, last) = (band.tile(below, tile), band.tile(below + 1, tile));
        let (low, high) = range_of(first, last);
        // The rounding of a cubic can take it just past its ends.
        self.bounds[tile] = (low - 0.01, high + 0.01);
        if level < self.bounds[tile].0 || self.bounds[tile].1 < level {
            return;
        }
        let rise = (band.heights[below + 1] - band.heights[below]) as f32;
        let (mut early, mut late) = (band.slopes(below, tile), band.slopes(below + 1, tile));
        let mut change = *last;
        for node in 0..NODES * NODES {
            change[node] -= first[node];
            early[node] = early[node] * rise - change[node];
            late[node] = change[node] - late[node] * rise;
        }
        self.cubics[tile] = Some(Box::new([*first, change, early, late]));
    }
}

impl Sides {
    /// Copies of the last segment fill up the last row.
    fn new(outline: &[Segment]) -> Self {
        let count = outline.len().next_multiple_of(NODES);
        let room = || Vec::with_capacity(count);
        let mut sides =
            Self { from: [room(), room()], along: [room(), room()], per_squared_length: room() };
        for index in 0..count {
            let (from, to) = outline[index.min(outline.len() - 1)];
            let along = [to[0] - from[0], to[1] - from[1]];
            for k in 0..2 {
                sides.from[k].push(from[k] as f32);
                sides.along[k].push(along[k] as f32);
            }
            let squared_length = along[0] * along[0] + along[1] * along[1];
            sides.per_squared_length.push((squared_length + 1e-20).recip() as f32);
        }
        sides
    }
}

#[inline(always)]
fn centre([column, row]: [usize; 2]) -> [f32; 2] {
    [column as f32 + CELLS as f32 / 2.0, row as f32 + CELLS as f32 / 2.0]
}

#[inline(always)]
fn row_at(values: &[f32], start: usize) -> Row {
    Lanes(*values[start..].first_chunk().expect("rows are whole"))
}

/// From points to segments, given the `gap` from each segment's start.
#[inline(always)]
fn squared_distance(gap: [Row; 2], along: [Row; 2], per_squared_length: Row) -> Row {
    let fraction = (gap[0] * along[0] + gap[1] * along[1]) * per_squared_length;
    let fraction = fraction.max(Row::splat(0.0)).min(Row::splat(1.0));
    let (x, y) = (gap[0] - fraction * along[0], gap[1] - fraction * along[1]);
    x * x + y * y
}

/// From a point to eight sides, of which the first is `start`.
#[inline(always)]
fn squared_distances_to(sides: &Sides, start: usize, [x, y]: [f32; 2]) -> Row {
    let gap = [
        Row::splat(x) - row_at(&sides.from[0], start),
        Row::splat(y) - row_at(&sides.from[1], start),
    ];
    let along = [row_at(&sides.along[0], start), row_at(&sides.along[1], start)];
    squared_distance(gap, along, row_at(&sides.per_squared_length, start))
}

/// The distance from a point to an outline.
#[multiversion(targets("x86_64+avx2"))]
fn nearest_side(sides: &Sides, point: [f32; 2]) -> f32 {
    let mut least = Row::splat(FAR * FAR);
    for start in (0..sides.per_squared_length.len()).step_by(NODES) {
        least = least.min(squared_distances_to(sides, start, point));
    }
    least.into_array().into_iter().fold(f32::MAX, smaller).sqrt()
}

/// The unsigned distance of each node, given at least that of the centre. Only the sides that can
/// be nearest to a node are measured.
#[multiversion(targets("x86_64+avx2"))]
fn distances_in_tile(sides: &Sides, corner: [usize; 2], at_centre: f32) -> Tile {
    let reach = Row::splat((at_centre + 2.0 * RADIUS).powi(2));
    let xs = Row::splat(corner[0] as f32) + Lanes([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let (middle, first_y) = (centre(corner), corner[1] as f32);
    let mut least = [Row::splat(FAR * FAR); NODES];
    for start in (0..sides.per_squared_length.len()).step_by(NODES) {
        let mut near = (squared_distances_to(sides, start, middle) - reach).negative_lanes();
        while near != 0 {
            let side = start + near.trailing_zeros() as usize;
            near &= near - 1;
            let along = [Row::splat(sides.along[0][side]), Row::splat(sides.along[1][side])];
            let (gap_x, from_y) = (xs - Row::splat(sides.from[0][side]), sides.from[1][side]);
            let per_squared_length = Row::splat(sides.per_squared_length[side]);
            for (row, least) in least.iter_mut().enumerate() {
                let gap = [gap_x, Row::splat(first_y + row as f32 - from_y)];
                *least = least.min(squared_distance(gap, along, per_squared_length));
            }
        }
    }
    let mut tile = [0.0; NODES * NODES];
    for (line, least) in tile.chunks_exact_mut(NODES).zip(least) {
        line.copy_from_slice(&least.into_array());
    }
    tile.iter_mut().for_each(|value| *value = value.sqrt());
    tile
}

#[multiversion(targets("x86_64+avx2"))]
fn range_of(first: &Tile, last: &Tile) -> (f32, f32) {
    let (mut low, mut high) = (Row::splat(f32::MAX), Row::splat(f32::MIN));
    for row in 0..NODES {
        let (a, b) = (row_at(first, row * NODES), row_at(last, row * NODES));
        (low, high) = (low.min(a.min(b)), high.max(a.max(b)));
    }
    let (low, high) = (low.into_array().into_iter(), high.into_array().into_iter());
    (low.fold(f32::MAX, smaller), high.fold(f32::MIN, larger))
}

#[multiversion(targets("x86_64+avx2"))]
fn limited_slopes(rule: &SlopeRule, near: &Tile, far: &Tile) -> Tile {
    let mut slopes = [0.0; NODES * NODES];
    for node in 0..NODES * NODES {
        slopes[node] = rule.slope(near[node].into(), far[node].into()) as f32;
    }
    slopes
}

/// For each set of a square's corners that are inside, as bits in anticlockwise order, the sides on
/// which each piece of outline starts and ends. Side `k` runs from corner `k` to the next.
const PIECES: [&[[usize; 2]]; 16] = [
    &[],
    &[[0, 3]],
    &[[1, 0]],
    &[[1, 3]],
    &[[2, 1]],
    &[[0, 3], [2, 1]],
    &[[2, 0]],
    &[[2, 3]],
    &[[3, 2]],
    &[[0, 2]],
    &[[1, 0], [3, 2]],
    &[[1, 2]],
    &[[3, 1]],
    &[[0, 1]],
    &[[3, 0]],
    &[],
];

/// For each side of a square, the column and row of its lower node, and the axis that it runs along.
const SIDES: [([usize; 2], usize); 4] = [([0, 0], 0), ([1, 0], 1), ([0, 1], 0), ([0, 0], 1)];

/// Adds a tile's part of the outline, by marching squares.
#[multiversion(targets("x86_64+avx2"))]
fn march(
    band: &NarrowBand,
    corner: [usize; 2],
    [first, change, early, late]: &[Tile; 4],
    t: f32,
    level: f32,
    outline: &mut Vec<Segment>,
) {
    let (mut values, mut inside) = ([0.0; NODES * NODES], 0u64);
    for node in 0..NODES * NODES {
        let bend = early[node] + t * (late[node] - early[node]);
        values[node] = first[node] + t * change[node] + t * (1.0 - t) * bend - level;
    }
    for (node, &value) in values.iter().enumerate() {
        inside |= u64::from(value < 0.0) << node;
    }
    let corners = [inside, inside >> 1, inside >> (NODES + 1), inside >> NODES];
    let differs = (inside ^ corners[1]) | (inside ^ corners[2]) | (inside ^ corners[3]);
    let mut squares = differs & FIRST_CORNERS;
    while squares != 0 {
        let square = squares.trailing_zeros() as usize;
        squares &= squares - 1;
        // Taken from the lower node, so that the two squares on a side get the very same point.
        let crossing = |side: usize| -> Point2 {
            let ([right, up], axis) = SIDES[side];
            let node = square + right + up * NODES;
            let (here, next) = (values[node], values[node + [1, NODES][axis]]);
            let fraction = f64::from(smaller(larger(here / (here - next), 1e-6), 1.0 - 1e-6));
            let x = (corner[0] + node % NODES) as i32 as f64 + fraction * [1.0, 0.0][axis];
            let y = (corner[1] + node / NODES) as i32 as f64 + fraction * [0.0, 1.0][axis];
            [band.origin[0] + x * band.cell, band.origin[1] + y * band.cell]
        };
        let bit = |k: usize| (corners[k] >> square & 1) << k;
        for &[from, to] in PIECES[(bit(0) | bit(1) | bit(2) | bit(3)) as usize] {
            outline.push((crossing(from), crossing(to)));
        }
    }
}
