//! The distances from a patch of one surface, at stratified samples.
//!
//! A patch is one face, or on a large surface a few neighbours. It gets at least eight points of a
//! golden-ratio lattice, spread evenly over its area. Each patch shifts the lattice by its own
//! amount (Cranley and Patterson 1976), so the errors of like patches cancel.

use super::direction::{Direction, Local};
use super::shapes::{Wide, LANES};
use super::surface::{greatest, least, MaskSurface, Packet};
use crate::simd::Lanes;
use crate::{larger, smaller, Monitor, Result};
use multiversion::multiversion;

/// Faces are joined only so far that a surface keeps at least this many patches.
const FEWEST_PATCHES: usize = 6000;

/// Up to eight faces that follow one another.
#[derive(Clone, Copy)]
pub struct Patch {
    pub first: u32,
    count: u32,
}

/// All of a surface.
pub fn patches_of(surface: &MaskSurface) -> Vec<Patch> {
    let most = (surface.faces.len() / FEWEST_PATCHES).max(1) as u32;
    let mut patches = Vec::new();
    for leaf in surface.leaves() {
        let mut first = leaf.start;
        for parts_left in (1..=(leaf.end - leaf.start).div_ceil(most)).rev() {
            let count = (leaf.end - first) / parts_left;
            patches.push(Patch { first, count });
            first += count;
        }
    }
    patches
}

/// What was measured on a patch, without the faces that the other surface shares.
#[derive(Clone, Copy)]
pub struct Sampled {
    pub patch: Patch,
    /// For each face, one of the other surface that is near it; or [`NO_FACE`].
    pub nearest: [u32; LANES],
    pub low: f32,
    pub high: f32,
    /// No two of its points are farther apart.
    pub diameter: f32,
    pub area: f64,
    /// Where its packets are: in which run, from where on, and how many.
    pub run: u32,
    pub start: u16,
    pub packets: u16,
}

/// Stands for a face that is shared, or that lies past the end of the patch.
pub const NO_FACE: u32 = u32::MAX;

/// One face of a patch, as the other surface sees it.
struct Piece {
    slot: usize,
    corners: [Local; 4],
    taper: f32,
    area: f32,
    /// The area of the pieces before it.
    start: f32,
}

impl Piece {
    /// The points that have this much of the patch's area before them, and lie this far across.
    #[inline(always)]
    fn points(&self, before: Wide, across: Wide) -> [Wide; 3] {
        let ([a, b, c, d], one) = (self.corners, Wide::splat(1.0));
        let part = (before - Wide::splat(self.start)) * Wide::splat(self.area.recip());
        let part = part.max(Wide::splat(0.0)).min(one);
        // The height below which a trapezoid has that part of its area.
        let width = one - part * Wide::splat(1.0 - self.taper * self.taper);
        let up = part * Wide::splat(1.0 + self.taper) / (one + width.map(f32::sqrt));
        let mut points = [one; 3];
        for k in 0..3 {
            let left = Wide::splat(a[k]) + up * Wide::splat(d[k] - a[k]);
            let right = Wide::splat(b[k]) + up * Wide::splat(c[k] - b[k]);
            points[k] = left + across * (right - left);
        }
        points
    }
}

/// Lists the faces of a patch that are not shared. Gives the cube that they are seen from, and
/// their area.
#[inline(always)]
fn place(direction: &Direction, patch: Patch, pieces: &mut Vec<Piece>) -> ([f32; 3], f64) {
    let (mut origin, mut total) = (None, 0.0);
    pieces.clear();
    for slot in 0..patch.count as usize {
        let face = &direction.from.faces[patch.first as usize + slot];
        if direction.is_shared(face) {
            continue;
        }
        let (shape, (cube, mut corners)) = (direction.shape(face), direction.place(face));
        let origin = *origin.get_or_insert(cube);
        for corner in &mut corners {
            for k in 0..3 {
                corner[k] += (cube[k] - origin[k]) * direction.to.spacing[k];
            }
        }
        let (area, start) = (shape.area as f32, total as f32);
        pieces.push(Piece { slot, corners, taper: shape.taper, area, start });
        total += shape.area;
    }
    (origin.unwrap_or_default(), total)
}

/// The diagonal of the box around some pieces.
#[inline(always)]
fn diagonal(pieces: &[Piece]) -> f32 {
    let (mut low, mut high) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
    for piece in pieces {
        for corner in &piece.corners {
            for k in 0..3 {
                (low[k], high[k]) = (smaller(low[k], corner[k]), larger(high[k], corner[k]));
            }
        }
    }
    let [x, y, z] = [high[0] - low[0], high[1] - low[1], high[2] - low[2]];
    (x * x + y * y + z * z).sqrt()
}

/// Measures `packets` packets on each of some patches, but for those that are wholly shared.
#[multiversion(targets("x86_64+avx2"))]
pub fn measure_run(
    direction: &Direction,
    patches: &[Patch],
    packets: usize,
    run: usize,
    monitor: &Monitor,
) -> Result<(Vec<Sampled>, Vec<[f32; LANES]>)> {
    let mut sampled = Vec::with_capacity(patches.len());
    let mut distances = Vec::with_capacity(patches.len() * packets);
    let (mut hints, mut pending, mut pieces) = ([0; LANES], Vec::new(), Vec::new());
    for &patch in patches {
        let (cube, area) = place(direction, patch, &mut pieces);
        let Some((first, others)) = pieces.split_first() else { continue };
        // The R2 sequence, in fixed point.
        let turn = patch.first.wrapping_add(packets as u32);
        let shift_along = fraction(turn.wrapping_mul(0xc13f_a9a9));
        let shift_across = turn.wrapping_mul(0x91e1_0da5);
        let area_each = area as f32 / (packets * LANES) as f32;
        let (start, mut low, mut high) = (distances.len(), f32::INFINITY, 0.0);
        for packet in 0..packets {
            monitor.check()?;
            let (mut before, mut across) = ([0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                let point = (packet * LANES + lane) as i32;
                before[lane] = (point as f32 + shift_along) * area_each;
                across[lane] =
                    fraction((point as u32).wrapping_mul(0x9e37_79b9).wrapping_add(shift_across));
            }
            let (before, across) = (Lanes(before), Lanes(across));
            let mut points = first.points(before, across);
            for piece in others {
                for (point, own) in points.iter_mut().zip(piece.points(before, across)) {
                    *point = before.select_below(Wide::splat(piece.start), *point, own);
                }
            }
            let packet = Packet { cube, points };
            let nearest = direction.to.nearest(&packet, hints[LANES - 2], &mut pending);
            let measured = nearest.squares.map(f32::sqrt).into_array();
            hints = nearest.faces;
            (low, high) = (smaller(least(measured), low), larger(greatest(measured), high));
            distances.push(measured);
        }
        let mut nearest = [NO_FACE; LANES];
        for piece in &pieces {
            let middle = (piece.start + piece.area / 2.0) / area as f32;
            nearest[piece.slot] = hints[((middle * LANES as f32) as usize).min(LANES - 1)];
        }
        let (run, start, packets) = (run as u32, start as u16, packets as u16);
        let diameter = diagonal(&pieces);
        sampled.push(Sampled { patch, nearest, low, high, diameter, area, run, start, packets });
    }
    Ok((sampled, distances))
}

/// A number in fixed point, from 0 up to 1.
#[inline(always)]
fn fraction(bits: u32) -> f32 {
    (bits >> 8) as i32 as f32 / (1 << 24) as f32
}
