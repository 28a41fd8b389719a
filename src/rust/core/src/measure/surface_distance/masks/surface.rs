//! A mask's surface as faces on a lattice, and the search for the nearest face to eight points.
//!
//! The cubes are sorted along a Z-order curve, whose bits split them into boxes that do not overlap
//! (Lauterbach et al. 2009). Each node of that hierarchy holds up to eight boxes. The eight points
//! go down it together, and a box is opened if it could bring any of them nearer.

use super::shapes::{shapes_of, Shape, Wide, LANES};
use crate::simd::Lanes;
use crate::solid::{BitMask, Cube, Index};
use crate::{larger, smaller, Monitor, Point, Result};
use std::ops::Range;

/// A flat part of the surface.
#[derive(Clone, Copy)]
pub struct Face {
    /// Its cube, counted from [`MaskSurface::first`].
    pub cube: [f32; 3],
    /// Its position in [`MaskSurface::shapes`].
    pub shape: u32,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Node {
    /// An unused lane holds a box that is infinitely far away.
    low: [[f32; LANES]; 3],
    high: [[f32; LANES]; 3],
    /// The children follow one another, among the faces or among the nodes.
    first: u32,
    /// How many faces lie below.
    faces: u32,
}

/// The surface of a mask that is not empty.
pub struct MaskSurface<'a> {
    pub mask: &'a BitMask,
    /// The least index that its cubes have along each axis.
    pub first: Index,
    pub shapes: Vec<Shape>,
    /// Faces that follow one another mostly lie close together.
    pub faces: Vec<Face>,
    pub area: f64,
    pub spacing: [f32; 3],
    /// The root comes first.
    nodes: Vec<Node>,
}

/// Eight points, in mm from the first corner of a cube. Small numbers keep their precision.
#[derive(Clone, Copy)]
pub struct Packet {
    pub cube: [f32; 3],
    pub points: [Wide; 3],
}

/// For each point of a packet, the squared distance to the surface and the face that gives it.
pub struct Nearest {
    pub squares: Wide,
    pub faces: [u32; LANES],
}

/// For each axis, the bits that each index adds to a cube's place on the Z-order curve. The most
/// significant bit halves the longest side in mm, and so on.
fn z_order_bits(extent: Index, spacing: &Point) -> [Vec<u32>; 3] {
    let mut left = extent.map(|last| i32::BITS - last.leading_zeros());
    let mut tables = extent.map(|last| vec![0; last as usize + 1]);
    for place in (0..u32::BITS).rev() {
        let length = |axis: &usize| spacing[*axis] * f64::from(left[*axis]).exp2();
        let open = (0..3).filter(|&axis| left[axis] > 0);
        let Some(axis) = open.max_by(|a, b| length(a).total_cmp(&length(b))) else { break };
        left[axis] -= 1;
        for (index, bits) in tables[axis].iter_mut().enumerate() {
            *bits |= (index as u32 >> left[axis] & 1) << place;
        }
    }
    tables
}

/// Where the highest bit that differs in a range of ascending codes turns to 1.
fn split(codes: &[u32], range: &Range<usize>) -> usize {
    let codes = &codes[range.clone()];
    range.start
        + match (codes[0] ^ codes[codes.len() - 1]).checked_ilog2() {
            Some(bit) => codes.partition_point(|code| code >> bit & 1 == 0),
            None => codes.len() / 2,
        }
}

impl<'a> MaskSurface<'a> {
    pub fn new(mask: &'a BitMask, monitor: &Monitor) -> Result<Self> {
        let (cubes, spacing) = (mask.boundary_cubes(monitor)?, mask.grid.spacing);
        let (mut first, mut last, mut counts) = ([i32::MAX; 3], [i32::MIN; 3], [0usize; 256]);
        for cube in &cubes {
            first = [0, 1, 2].map(|k| first[k].min(cube.index[k]));
            last = [0, 1, 2].map(|k| last[k].max(cube.index[k]));
            counts[usize::from(cube.pattern)] += 1;
        }
        let (mut shapes, mut starts) = (Vec::new(), [0; 257]);
        for pattern in 0..256 {
            if counts[pattern] > 0 {
                shapes.extend(shapes_of(pattern as u8, spacing));
            }
            starts[pattern + 1] = shapes.len() as u32;
        }
        let count_of = |shape: &Shape| counts[usize::from(shape.pattern)];
        let area = shapes.iter().map(|shape| shape.area * count_of(shape) as f64).sum();
        let face_count = shapes.iter().map(count_of).sum();
        crate::limits::TRIANGLES.check(face_count as f64)?;

        let bits = z_order_bits([0, 1, 2].map(|k| last[k] - first[k]), &spacing);
        let key = |(cube, position): (&Cube, u64)| {
            let part = |k: usize| bits[k][(cube.index[k] - first[k]) as usize];
            u64::from(part(0) | part(1) | part(2)) << 32 | position
        };
        let mut keys: Vec<u64> = cubes.iter().zip(0..).map(key).collect();
        keys.sort_unstable();
        monitor.check()?;
        let (mut faces, mut codes) =
            (Vec::with_capacity(face_count), Vec::with_capacity(face_count));
        for key in keys {
            let Cube { index, pattern } = cubes[key as u32 as usize];
            let cube = [0, 1, 2].map(|k| (index[k] - first[k]) as f32);
            for shape in starts[usize::from(pattern)]..starts[usize::from(pattern) + 1] {
                faces.push(Face { cube, shape });
                codes.push((key >> 32) as u32);
            }
        }

        let mut nodes = Vec::with_capacity(face_count / 4 + 1);
        nodes.push(Node::EMPTY);
        let spacing = spacing.cast().into();
        let mut surface = Self { mask, first, shapes, faces, area, spacing, nodes };
        surface.build(0, &codes, 0..face_count);
        Ok(surface)
    }

    /// Fills in a node and all below it, and returns the box around their faces.
    fn build(&mut self, position: usize, codes: &[u32], range: Range<usize>) -> [[f32; 3]; 2] {
        let mut node = Node { faces: range.len() as u32, ..Node::EMPTY };
        let mut around = [[f32::INFINITY; 3], [f32::NEG_INFINITY; 3]];
        let mut add = |lane: usize, [low, high]: [[f32; 3]; 2]| {
            for k in 0..3 {
                (node.low[k][lane], node.high[k][lane]) = (low[k], high[k]);
                around[0][k] = smaller(around[0][k], low[k]);
                around[1][k] = larger(around[1][k], high[k]);
            }
        };
        let first = if range.len() <= LANES {
            for (lane, face) in self.faces[range.clone()].iter().enumerate() {
                let shape = &self.shapes[face.shape as usize];
                let mut corners = [shape.low, shape.high];
                for corner in &mut corners {
                    for (k, at) in corner.iter_mut().enumerate() {
                        *at += face.cube[k] * self.spacing[k];
                    }
                }
                add(lane, corners);
            }
            range.start
        } else {
            let mut parts: [Range<usize>; LANES] = Default::default();
            let mut count = 1;
            parts[0] = range;
            while count < LANES {
                let largest = (0..count).max_by_key(|&part| parts[part].len()).unwrap_or(0);
                if parts[largest].len() <= LANES {
                    break;
                }
                let middle = split(codes, &parts[largest]);
                parts[count] = middle..std::mem::replace(&mut parts[largest].end, middle);
                count += 1;
            }
            let first = self.nodes.len();
            self.nodes.resize(first + count, Node::EMPTY);
            for (lane, part) in parts.into_iter().take(count).enumerate() {
                add(lane, self.build(first + lane, codes, part));
            }
            first
        };
        self.nodes[position] = Node { first: first as u32, ..node };
        around
    }

    /// The faces in order, as runs of up to eight that lie close together.
    pub fn leaves(&self) -> Vec<Range<u32>> {
        let leaves = self.nodes.iter().filter(|node| node.faces as usize <= LANES);
        let mut leaves: Vec<_> = leaves.map(|node| node.first..node.first + node.faces).collect();
        leaves.sort_unstable_by_key(|leaf| leaf.start);
        leaves
    }

    /// The squared distances from a packet's points to one face.
    #[inline(always)]
    pub fn squares_to(&self, face: u32, packet: &Packet) -> Wide {
        let Face { cube, shape } = self.faces[face as usize];
        let mut points = packet.points;
        for k in 0..3 {
            points[k] = points[k] + Wide::splat((packet.cube[k] - cube[k]) * self.spacing[k]);
        }
        self.shapes[shape as usize].squared_distances(points)
    }

    /// The search is quickest from a `hint` that is nearly the nearest face. `pending` is scratch
    /// space.
    #[inline(always)]
    pub fn nearest(&self, packet: &Packet, hint: u32, pending: &mut Vec<u32>) -> Nearest {
        let mut squares = self.squares_to(hint, packet);
        // The faces' numbers ride in floating-point lanes, bit for bit.
        let mut faces = Wide::splat(f32::from_bits(hint));
        let mut points = [[0.0; LANES]; 3];
        let (mut low, mut high) = ([0.0; 3], [0.0; 3]);
        for k in 0..3 {
            let placed = packet.points[k] + Wide::splat(packet.cube[k] * self.spacing[k]);
            points[k] = placed.into_array();
            (low[k], high[k]) = (least(points[k]), greatest(points[k]));
        }
        let mut bounds = squares.into_array();
        let mut radius = greatest(bounds);
        pending.clear();
        pending.push(0);
        while let Some(position) = pending.pop() {
            let node = &self.nodes[position as usize];
            let gains = if node.faces > LARGE_NODE {
                node.squares_from(low, high) - Wide::splat(radius)
            } else {
                node.gains(&points, &bounds)
            };
            let mut open = gains.negative_lanes();
            if node.faces as usize > LANES {
                // The most promising box goes on top. With a single one there is no choice.
                let mut best = open;
                if open & open.wrapping_sub(1) != 0 {
                    best = !(Wide::splat(least(gains.into_array())) - gains).negative_lanes();
                    open &= !(1 << best.trailing_zeros());
                    while open != 0 {
                        pending.push(node.first + open.trailing_zeros());
                        open &= open - 1;
                    }
                }
                if best != 0 {
                    pending.push(node.first + best.trailing_zeros());
                }
                continue;
            }
            if hint.wrapping_sub(node.first) < LANES as u32 {
                open &= !(1 << (hint - node.first));
            }
            if open == 0 {
                continue;
            }
            while open != 0 {
                let face = node.first + open.trailing_zeros();
                let to_face = self.squares_to(face, packet);
                faces = to_face.select_below(squares, Wide::splat(f32::from_bits(face)), faces);
                squares = to_face.min(squares);
                open &= open - 1;
            }
            bounds = squares.into_array();
            radius = greatest(bounds);
        }
        Nearest { squares, faces: bytemuck::cast(faces.into_array()) }
    }
}

/// The boxes in a node with more faces than this are tested against the box around the points.
const LARGE_NODE: u32 = 64;

impl Node {
    const EMPTY: Self = Self {
        low: [[f32::INFINITY; LANES]; 3],
        high: [[f32::INFINITY; LANES]; 3],
        first: 0,
        faces: 0,
    };

    /// The squared distance from another box to each of this node's.
    #[inline(always)]
    fn squares_from(&self, low: [f32; 3], high: [f32; 3]) -> Wide {
        let mut sum = Wide::splat(0.0);
        for k in 0..3 {
            let (before, after) = (
                Lanes(self.low[k]) - Wide::splat(high[k]),
                Wide::splat(low[k]) - Lanes(self.high[k]),
            );
            let gap = before.max(after).max(Wide::splat(0.0));
            sum = sum + gap * gap;
        }
        sum
    }

    /// For each box, the least that its squared distance from a point exceeds that point's bound.
    #[inline(always)]
    fn gains(&self, points: &[[f32; LANES]; 3], bounds: &[f32; LANES]) -> Wide {
        let mut least = Wide::splat(f32::INFINITY);
        for point in 0..LANES {
            let mut squares = [least; 3];
            for k in 0..3 {
                let at = Wide::splat(points[k][point]);
                let gap = at - at.max(Lanes(self.low[k])).min(Lanes(self.high[k]));
                squares[k] = gap * gap;
            }
            least =
                least.min((squares[0] + squares[1]) + (squares[2] - Wide::splat(bounds[point])));
        }
        least
    }
}

#[inline(always)]
pub fn least([a, b, c, d, e, f, g, h]: [f32; LANES]) -> f32 {
    smaller(smaller(smaller(a, e), smaller(c, g)), smaller(smaller(b, f), smaller(d, h)))
}

#[inline(always)]
pub fn greatest([a, b, c, d, e, f, g, h]: [f32; LANES]) -> f32 {
    larger(larger(larger(a, e), larger(c, g)), larger(larger(b, f), larger(d, h)))
}
