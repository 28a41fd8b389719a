//! The distance from each point of a cloud to the nearest point of another, by k-d trees (Bentley
//! 1975).
//!
//! The points of one leaf lie close together, so they search the other tree as one SIMD packet, as
//! the rays of a ray tracer do.

use crate::simd::Lanes;
use crate::{larger, smaller, Monitor, Point, Result};
use multiversion::multiversion;
use rayon::prelude::*;

/// The number of points in a leaf.
const LEAF: usize = 16;
/// A smaller subtree is not worth a task of its own. In points.
const SHARED: usize = 4096;

type Packet = Lanes<f64, LEAF>;

/// A point, and its place in the caller's cloud.
type Member = ([f64; 3], usize);

/// A box of the tree. Its first child is the next node.
#[derive(Clone, Copy, Default)]
struct Node {
    low: [f64; 3],
    high: [f64; 3],
    /// Where its second child is; 0 in a leaf.
    second: usize,
    first_leaf: usize,
    /// Its first child lies below `cut` along `axis`.
    axis: usize,
    cut: f64,
}

struct Tree {
    nodes: Vec<Node>,
    /// In the order of the leaves.
    members: Vec<Member>,
    /// Their x, y and z. The last leaf is filled up with copies of its last point.
    leaves: Vec<[Packet; 3]>,
}

/// For each point of either cloud, the distance to the nearest point of the other.
pub fn cloud_distances(a: &[Point], b: &[Point], monitor: &Monitor) -> Result<Vec<f64>> {
    if a.is_empty() || b.is_empty() {
        return Ok(vec![f64::NAN; a.len() + b.len()]);
    }
    let (a, b) = rayon::join(|| Tree::new(a), || Tree::new(b));
    let (there, back) = rayon::join(|| a.distances_to(&b, monitor), || b.distances_to(&a, monitor));
    Ok([there?, back?].concat())
}

impl Tree {
    fn new(points: &[Point]) -> Self {
        let mut members: Vec<Member> = points.iter().map(|&point| point.into()).zip(0..).collect();
        let mut nodes = vec![Node::default(); 2 * points.len().div_ceil(LEAF) - 1];
        split(&mut members, &mut nodes, 0, 0);
        let leaf = |members: &[Member]| {
            let mut leaf = [Packet::splat(0.0); 3];
            for lane in 0..LEAF {
                let position = members[lane.min(members.len() - 1)].0;
                (0..3).for_each(|axis| leaf[axis].0[lane] = position[axis]);
            }
            leaf
        };
        Self { nodes, leaves: members.chunks(LEAF).map(leaf).collect(), members }
    }

    /// In the order of the caller's cloud.
    fn distances_to(&self, other: &Self, monitor: &Monitor) -> Result<Vec<f64>> {
        let search = |stack: &mut Vec<usize>, leaf: &[Packet; 3]| {
            monitor.check().map(|()| least_squared_distances(other, leaf, stack))
        };
        let leaves = self.leaves.par_iter().with_min_len(16);
        let squares: Vec<[f64; LEAF]> = leaves.map_init(Vec::new, search).collect::<Result<_>>()?;
        let mut distances = vec![0.0; self.members.len()];
        for (&(_, place), square) in self.members.iter().zip(squares.as_flattened()) {
            distances[place] = square.sqrt();
        }
        Ok(distances)
    }
}

/// Fills in a subtree's nodes, the first of which is the tree's node `index`.
fn split(members: &mut [Member], nodes: &mut [Node], index: usize, first_leaf: usize) {
    let (mut low, mut high) = (members[0].0, members[0].0);
    for (position, _) in members.iter() {
        for axis in 0..3 {
            low[axis] = smaller(position[axis], low[axis]);
            high[axis] = larger(position[axis], high[axis]);
        }
    }
    nodes[0] = Node { low, high, first_leaf, ..Node::default() };
    if members.len() <= LEAF {
        return;
    }
    let (axis, leaves) =
        ((Point::from(high) - Point::from(low)).imax(), members.len().div_ceil(LEAF) / 2);
    let by_axis = |a: &Member, b: &Member| a.0[axis].total_cmp(&b.0[axis]);
    let cut = members.select_nth_unstable_by(leaves * LEAF, by_axis).1 .0[axis];
    let (second, is_large) = (index + 2 * leaves, members.len() > SHARED);
    nodes[0] = Node { second, axis, cut, ..nodes[0] };
    let (below, above) = members.split_at_mut(leaves * LEAF);
    let (nodes_below, nodes_above) = nodes[1..].split_at_mut(2 * leaves - 1);
    let mut lower = || split(below, nodes_below, index + 1, first_leaf);
    let mut upper = || split(above, nodes_above, second, first_leaf + leaves);
    if is_large {
        rayon::join(lower, upper);
    } else {
        lower();
        upper();
    }
}

/// `stack` is scratch space.
#[multiversion(targets("x86_64+avx2"))]
fn least_squared_distances(tree: &Tree, from: &[Packet; 3], stack: &mut Vec<usize>) -> [f64; LEAF] {
    let mut least = Packet::splat(f64::INFINITY);
    stack.push(0);
    while let Some(index) = stack.pop() {
        let node = &tree.nodes[index];
        let mut to_box = Packet::splat(0.0);
        for (axis, &at) in from.iter().enumerate() {
            let gap =
                at.max(Packet::splat(node.low[axis])).min(Packet::splat(node.high[axis])) - at;
            to_box = to_box + gap * gap;
        }
        let mut may_be_nearer = false;
        for lane in 0..LEAF {
            may_be_nearer |= to_box.0[lane] < least.0[lane];
        }
        if !may_be_nearer {
            continue;
        }
        if node.second == 0 {
            let [xs, ys, zs] = &tree.leaves[node.first_leaf];
            for lane in 0..LEAF {
                let x = from[0] - Packet::splat(xs.0[lane]);
                let y = from[1] - Packet::splat(ys.0[lane]);
                let z = from[2] - Packet::splat(zs.0[lane]);
                least = least.min(x * x + y * y + z * z);
            }
        } else if from[node.axis].0[LEAF / 2] < node.cut {
            stack.extend([node.second, index + 1]);
        } else {
            stack.extend([index + 1, node.second]);
        }
    }
    least.into_array()
}
