//! The nearest point of a triangle mesh, by an 8-wide bounding volume hierarchy (BVH).
//!
//! The BVH is built by median splits, with eight boxes a node and eight triangles a leaf. It is
//! searched nearest box first, with SIMD in single precision. Only the triangle that wins is measured
//! in double precision, so a near tie can leave a distance too long by about 1e-7 of the mesh's size.

use crate::simd::Lanes;
use crate::solid::{Mesh, Triangle};
use crate::space::Bounds;
use crate::{Monitor, Point, Result};
use multiversion::multiversion;
use rayon::prelude::*;
use std::array::from_fn;

const LANES: usize = 8;

type Eight = [f32; LANES];
type Wide = Lanes<f32, LANES>;

/// A face's centre, and its number in the mesh.
type Entry = ([f32; 3], u32);

#[derive(Clone)]
struct Node {
    /// An unused lane holds an empty box, which is infinitely far from everything.
    low: [Eight; 3],
    high: [Eight; 3],
    /// The children follow one another, among the leaves or among the nodes.
    first: u32,
    holds_leaves: bool,
}

/// Each triangle in axes of its own, where its corners are (0, 0), (`base`, 0) and `apex`. That
/// stays well conditioned however thin the triangle is.
#[derive(Default)]
struct Leaf {
    origin: [Eight; 3],
    axes: [[Eight; 3]; 3],
    base: Eight,
    apex: [Eight; 2],
    /// The reciprocals of the squared lengths of the two sides that meet at the apex.
    per_side: [Eight; 2],
}

/// A BVH over a mesh's triangles.
pub(crate) struct Bvh<'a> {
    mesh: &'a Mesh,
    centre: Point,
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
    /// The faces' numbers, leaf by leaf.
    order: Vec<u32>,
}

/// A face's slot in a BVH. A search is quickest from the slot where a neighbour's ended.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Slot(u32);

impl<'a> Bvh<'a> {
    /// `None` if the mesh has no faces.
    pub fn new(mesh: &'a Mesh) -> Option<Self> {
        if mesh.triangles.is_empty() {
            return None;
        }
        let Bounds { low, high } = Bounds::around(mesh.vertices.iter().copied());
        let centre = (low + high) / 2.0;
        let middle = |[a, b, c]: Triangle| ((a + b + c) / 3.0 - centre).cast().into();
        let mut entries: Vec<Entry> = mesh.soup().map(middle).zip(0..).collect();
        median_split(&mut entries);
        let mut order: Vec<u32> = entries.iter().map(|entry| entry.1).collect();
        order.resize(order.len().next_multiple_of(LANES), order[order.len() - 1]);

        let leaf = |faces: &[u32]| {
            let triangles = from_fn(|lane| mesh.triangle(faces[lane] as usize).map(|p| p - centre));
            (Leaf::new(&triangles), Bounds::around(triangles.into_iter().flatten()))
        };
        let (leaves, mut boxes): (Vec<Leaf>, Vec<Bounds>) =
            order.par_chunks(LANES).with_min_len(256).map(leaf).unzip();
        let mut nodes: Vec<Node> = Vec::new();
        while boxes.len() > 1 || nodes.is_empty() {
            let (holds_leaves, first) = (nodes.is_empty(), nodes.len().saturating_sub(boxes.len()));
            let groups = boxes.chunks(LANES).zip((first as u32..).step_by(LANES));
            nodes.extend(groups.map(|(boxes, first)| Node::new(boxes, first, holds_leaves)));
            let joined = |group: &[Bounds]| group.iter().fold(group[0], |all, one| all.join(one));
            boxes = boxes.chunks(LANES).map(joined).collect();
        }
        Some(Self { mesh, centre, nodes, leaves, order })
    }

    /// The triangle in a slot.
    pub fn face(&self, slot: Slot) -> Triangle {
        self.mesh.triangle(self.order[slot.0 as usize] as usize)
    }

    /// The vector to a point from the nearest point of the surface, and that point's face.
    #[inline]
    pub fn nearest(&self, point: &Point, start: Slot) -> (Point, Slot) {
        let slot = search(self, (point - self.centre).cast().into(), start);
        (offset_from(&self.face(slot), point), slot)
    }

    /// As [`Self::nearest`], for points of which most follow a neighbour.
    pub fn nearest_each(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<(Point, Slot)>> {
        let mut results = vec![(Point::zeros(), Slot::default()); points.len()];
        results.par_chunks_mut(512).zip(points.par_chunks(512)).try_for_each(
            |(results, points)| {
                let mut last = Slot::default();
                for (results, point) in results.iter_mut().zip(points) {
                    monitor.check()?;
                    *results = self.nearest(point, last);
                    last = results.1;
                }
                Ok(())
            },
        )?;
        Ok(results)
    }
}

/// To the nearest point of any triangle; NaN if there are none.
pub fn distances_to(surface: &Mesh, points: &[Point], monitor: &Monitor) -> Result<Vec<f64>> {
    let Some(tree) = Bvh::new(surface) else { return Ok(vec![f64::NAN; points.len()]) };
    Ok(tree.nearest_each(points, monitor)?.iter().map(|(offset, _)| offset.norm()).collect())
}

/// Orders the faces so that each run of 8, 64, 512 and so on lies close together.
fn median_split(entries: &mut [Entry]) {
    if entries.len() <= LANES {
        return;
    }
    // A sample is enough to tell the longest side.
    let sample = entries.iter().step_by(entries.len().div_ceil(64));
    let axis = Bounds::around(sample.map(|(at, _)| at.map(f64::from).into())).size().imax();
    let run = LANES.pow((entries.len() - 1).ilog(LANES));
    let middle = entries.len().div_ceil(run) / 2 * run;
    entries.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (before, after) = entries.split_at_mut(middle);
    if middle > 4096 {
        rayon::join(|| median_split(before), || median_split(after));
    } else {
        [before, after].into_iter().for_each(median_split);
    }
}

impl Node {
    fn new(boxes: &[Bounds], first: u32, holds_leaves: bool) -> Self {
        let empty = Bounds::around([]);
        let side = |corner: fn(&Bounds) -> Point| {
            from_fn(|k| from_fn(|lane| corner(boxes.get(lane).unwrap_or(&empty))[k] as f32))
        };
        Self {
            low: side(|bounds| bounds.low),
            high: side(|bounds| bounds.high),
            first,
            holds_leaves,
        }
    }

    #[inline(always)]
    fn keys(&self, point: [f32; 3]) -> [u32; LANES] {
        let gap = |k: usize| {
            let at = Lanes::splat(point[k]);
            (Lanes(self.low[k]) - at).max(at - Lanes(self.high[k])).max(Lanes::splat(0.0))
        };
        let (x, y, z) = (gap(0), gap(1), gap(2));
        keys(x * x + y * y + z * z)
    }
}

impl Leaf {
    fn new(triangles: &[Triangle; LANES]) -> Self {
        let mut leaf = Self::default();
        for (lane, &[a, b, c]) in triangles.iter().enumerate() {
            let [ab, bc, ca] = [b - a, c - b, a - c].map(|side| side.norm_squared());
            let [a, b, c] = if ab >= bc && ab >= ca {
                [a, b, c]
            } else if bc >= ca {
                [b, c, a]
            } else {
                [c, a, b]
            };
            // A triangle without area may take any axes that hold its longest side.
            let u = (b - a).try_normalize(1e-12).unwrap_or_else(Point::x);
            let any = || u.cross(&Point::ith(u.iamin(), 1.0)).normalize();
            let normal = u.cross(&(c - a)).try_normalize(1e-9).unwrap_or_else(any);
            let v = normal.cross(&u);
            for k in 0..3 {
                leaf.origin[k][lane] = a[k] as f32;
                (0..3).for_each(|axis| leaf.axes[axis][k][lane] = [u, v, normal][axis][k] as f32);
            }
            let [base, x, y] = [(b - a).dot(&u), (c - a).dot(&u), (c - a).dot(&v)];
            (leaf.base[lane], leaf.apex[0][lane]) = (base as f32, x as f32);
            leaf.apex[1][lane] = y as f32;
            for (side, run) in [x, x - base].into_iter().enumerate() {
                leaf.per_side[side][lane] = (run * run + y * y + 1e-20).recip() as f32;
            }
        }
        leaf
    }

    #[inline(always)]
    fn least_key(&self, point: [f32; 3]) -> u32 {
        let zero = Lanes::splat(0.0);
        let from = |k: usize| Lanes::splat(point[k]) - Lanes(self.origin[k]);
        let (dx, dy, dz) = (from(0), from(1), from(2));
        let along = |[x, y, z]: &[Eight; 3]| dx * Lanes(*x) + dy * Lanes(*y) + dz * Lanes(*z);
        let (x, y, z) = (along(&self.axes[0]), along(&self.axes[1]), along(&self.axes[2]));
        let (base, run, rise) = (Lanes(self.base), Lanes(self.apex[0]), Lanes(self.apex[1]));
        let first = to_side([x, y], [run, rise], Lanes(self.per_side[0]));
        let second = to_side([x - base, y], [run - base, rise], Lanes(self.per_side[1]));
        let past = x - x.max(zero).min(base);
        let outside = first.0.min(second.0).min(past * past + y * y);
        let flat = zero.select_below(y.min(first.1).min(zero - second.1), zero, outside);
        keys(flat + z * z).into_iter().fold(u32::MAX, u32::min)
    }
}

/// The squared distance from a point to a side that starts at the origin, and which side it is on.
#[inline(always)]
fn to_side([x, y]: [Wide; 2], [run, rise]: [Wide; 2], per_side: Wide) -> (Wide, Wide) {
    let share = ((x * run + y * rise) * per_side).max(Lanes::splat(0.0)).min(Lanes::splat(1.0));
    let (across, up) = (x - share * run, y - share * rise);
    (across * across + up * up, x * rise - y * run)
}

/// Squares order as their bits do, so one integer minimum finds both the least and its lane.
#[inline(always)]
fn keys(squares: Wide) -> [u32; LANES] {
    let mut keys = [0; LANES];
    for (lane, squared) in squares.into_array().into_iter().enumerate() {
        keys[lane] = squared.to_bits() & !(LANES as u32 - 1) | lane as u32;
    }
    keys
}

#[multiversion(targets("x86_64+avx2"))]
fn search(tree: &Bvh, point: [f32; 3], start: Slot) -> Slot {
    let lanes = LANES as u32;
    let first_leaf = start.0 / lanes;
    let mut best = (tree.leaves[first_leaf as usize].least_key(point), first_leaf);
    // For each level, the node and the least key that has not been tried.
    let (mut path, mut depth) = ([(0u32, 0u32); 12], 0);
    let (mut index, mut untried) = (tree.nodes.len() as u32 - 1, 0);
    'nodes: loop {
        let node = &tree.nodes[index as usize];
        let keys = node.keys(point);
        loop {
            let open = |least: u32, key: u32| least.min(if key < untried { u32::MAX } else { key });
            let next = keys.into_iter().fold(u32::MAX, open);
            if next / lanes >= best.0 / lanes {
                break;
            }
            let child = node.first + next % lanes;
            untried = next + 1;
            if !node.holds_leaves {
                path[depth] = (index, untried);
                (index, untried, depth) = (child, 0, depth + 1);
                continue 'nodes;
            }
            if child != first_leaf {
                let key = tree.leaves[child as usize].least_key(point);
                best = if key < best.0 { (key, child) } else { best };
            }
        }
        if depth == 0 {
            return Slot(best.1 * lanes + best.0 % lanes);
        }
        depth -= 1;
        (index, untried) = path[depth];
    }
}

/// The vector to a point from the nearest point of a triangle.
#[inline]
pub(super) fn offset_from(&[a, b, c]: &Triangle, point: &Point) -> Point {
    let (normal, sides) = ((b - a).cross(&(c - a)), [(a, b), (b, c), (c, a)]);
    let mut nearest: Option<Point> = None;
    // The nearest point lies on a side that the point is not within, if there is one.
    for (from, to) in sides {
        let (along, gap) = (to - from, point - from);
        if along.cross(&gap).dot(&normal) <= 1e-18 {
            let share = (gap.dot(&along) / (along.norm_squared() + 1e-300)).clamp(0.0, 1.0);
            let offset = gap - along * share;
            nearest = nearest.filter(|n| n.norm_squared() < offset.norm_squared()).or(Some(offset));
        }
    }
    nearest.unwrap_or_else(|| normal * ((point - a).dot(&normal) / normal.norm_squared()))
}
