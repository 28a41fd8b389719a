//! The basis of the network simplex: a plan as a spanning tree, with node potentials.
//!
//! Sources are numbered first, then targets. The reduced cost of an arc is
//! `cost - potential[source] + potential[target]`, and is zero in the tree. Nodes are threaded in a
//! ring in depth-first order, so a subtree is a run of the ring, and so is all that lies outside it.

use super::masses::Amount;
use super::multiscale::{Flow, Level};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// The flow on the arc to the parent.
    amount: Amount,
    parent: u32,
    size: u32,
    /// The last node of the subtree in the ring.
    last: u32,
}

/// A basic feasible solution. Node 0 is the root.
pub struct SpanningTree {
    sources: u32,
    nodes: Vec<Node>,
    next: Vec<u32>,
    previous: Vec<u32>,
    pub potential: Vec<f64>,
    /// Scratch: the two paths from an entering arc's ends up to where they meet.
    paths: [Vec<u32>; 2],
    runs: Vec<(u32, u32)>,
}

impl SpanningTree {
    /// The flows must join all the nodes, without a cycle. Potentials start at 0.
    pub fn new(level: &Level, flows: &[Flow]) -> Self {
        let (sources, count) = (level.source_count(), flows.len() + 1);
        let mut arcs: Vec<(u32, u32, Amount)> = Vec::with_capacity(2 * flows.len());
        for flow in flows {
            let (source, target) = (flow.source as u32, (sources + flow.target) as u32);
            arcs.extend([(source, target, flow.amount), (target, source, flow.amount)]);
        }
        arcs.sort_unstable_by_key(|arc| (arc.0, arc.1));

        let mut nodes = vec![Node { amount: 0, parent: NONE, size: 1, last: 0 }; count];
        let (mut order, mut stack) = (Vec::with_capacity(count), vec![0u32]);
        while let Some(node) = stack.pop() {
            order.push(node);
            let from_node = &arcs[arcs.partition_point(|arc| arc.0 < node)..];
            for &(_, other, amount) in from_node.iter().take_while(|arc| arc.0 == node) {
                if other != nodes[node as usize].parent {
                    nodes[other as usize] = Node { amount, parent: node, size: 1, last: 0 };
                    stack.push(other);
                }
            }
        }
        assert_eq!(order.len(), sources + level.targets.centres.len(), "the plan spans all points");

        let (mut next, mut previous) = (vec![0; count], vec![0; count]);
        for (position, &node) in order.iter().enumerate().rev() {
            let Node { parent, size, .. } = nodes[node as usize];
            nodes[node as usize].last = order[position + size as usize - 1];
            if parent != NONE {
                nodes[parent as usize].size += size;
            }
            let following = order[(position + 1) % count];
            (next[node as usize], previous[following as usize]) = (following, node);
        }
        Self {
            sources: sources as u32,
            nodes,
            next,
            previous,
            potential: vec![0.0; count],
            paths: Default::default(),
            runs: Vec::new(),
        }
    }

    fn flow(&self, node: u32) -> Flow {
        let Node { amount, parent, .. } = self.nodes[node as usize];
        let (source, target) = (node.min(parent), node.max(parent) - self.sources);
        Flow { source: source as usize, target: target as usize, amount }
    }

    /// The flow on each arc of the tree.
    pub fn flows(&self) -> Vec<Flow> {
        (1..self.nodes.len() as u32).map(|node| self.flow(node)).collect()
    }

    /// Recomputes the potentials from the root, which drops the rounding that pivots pile up.
    pub fn recompute_potentials(&mut self, level: &Level) {
        self.potential[0] = 0.0;
        let mut node = self.next[0];
        while node != 0 {
            let flow = self.flow(node);
            let cost = level.cost(flow.source, flow.target);
            let above = self.potential[self.nodes[node as usize].parent as usize];
            self.potential[node as usize] = above + if node < self.sources { cost } else { -cost };
            node = self.next[node as usize];
        }
    }

    /// Brings in the arc between two nodes, whose reduced cost is negative.
    pub fn pivot(&mut self, source: u32, target: u32, reduced_cost: f64) {
        let mut paths = std::mem::take(&mut self.paths);
        self.trace_cycle(source, target, &mut paths);

        // Sources and targets alternate, so flow falls on every other arc from each end.
        let mut leaving = (Amount::MAX, 0, 0);
        for (side, path) in paths.iter().enumerate() {
            for (position, &node) in path.iter().enumerate().step_by(2) {
                let amount = self.nodes[node as usize].amount;
                if amount < leaving.0 {
                    leaving = (amount, side, position);
                }
            }
        }
        let (amount, side, position) = leaving;
        let moved = self.nodes[paths[side][position] as usize].size;
        for (index, path) in paths.iter().enumerate() {
            let mut change = -amount;
            for (step, &node) in path.iter().enumerate() {
                let node = &mut self.nodes[node as usize];
                node.amount += change;
                change = -change;
                if index != side {
                    node.size += moved;
                } else if step > position {
                    node.size -= moved;
                }
            }
        }

        let stem = &paths[side][..=position];
        self.rehang(stem, if side == 0 { target } else { source }, amount);
        self.shift(stem[0], if side == 0 { reduced_cost } else { -reduced_cost });
        self.paths = paths;
    }

    fn trace_cycle(&self, mut a: u32, mut b: u32, paths: &mut [Vec<u32>; 2]) {
        paths.iter_mut().for_each(Vec::clear);
        let (mut above_a, mut above_b) = (&self.nodes[a as usize], &self.nodes[b as usize]);
        // The node with the smaller subtree cannot be the other's ancestor.
        while a != b {
            if above_a.size < above_b.size {
                paths[0].push(a);
                a = above_a.parent;
                above_a = &self.nodes[a as usize];
            } else {
                paths[1].push(b);
                b = above_b.parent;
                above_b = &self.nodes[b as usize];
            }
        }
    }

    #[inline]
    fn link(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    /// Tells `node` and its ancestors whose subtrees ended at `old` that they now end at `new`.
    fn move_end(&mut self, mut node: u32, old: u32, new: u32) {
        while node != NONE && self.nodes[node as usize].last == old {
            self.nodes[node as usize].last = new;
            node = self.nodes[node as usize].parent;
        }
    }

    /// Cuts off the subtree at the top of `stem` and hangs it from `parent` by the stem's foot.
    fn rehang(&mut self, stem: &[u32], parent: u32, amount: Amount) {
        let (foot, top) = (stem[0], stem[stem.len() - 1]);
        let old_top = self.nodes[top as usize];

        // In the new order, each stem node's run, less the run below it, follows that one.
        let mut runs = std::mem::take(&mut self.runs);
        runs.clear();
        for pair in stem.windows(2) {
            let (inner, outer) = (self.nodes[pair[0] as usize], self.nodes[pair[1] as usize]);
            runs.push((pair[1], self.previous[pair[0] as usize]));
            if inner.last != outer.last {
                runs.push((self.next[inner.last as usize], outer.last));
            }
        }
        let before = self.previous[top as usize];
        self.link(before, self.next[old_top.last as usize]);
        self.move_end(old_top.parent, old_top.last, before);

        let mut last = self.nodes[foot as usize].last;
        for &(start, end) in &runs {
            self.link(last, start);
            last = end;
        }
        self.runs = runs;
        self.link(last, self.next[parent as usize]);
        self.link(parent, foot);
        self.move_end(parent, parent, last);

        let mut turned = Node { amount, parent, size: old_top.size, last };
        for &node in stem {
            let old = std::mem::replace(&mut self.nodes[node as usize], turned);
            turned = Node { amount: old.amount, parent: node, size: old_top.size - old.size, last };
        }
    }

    /// Raises a subtree's potentials, or lowers all others if they are fewer.
    fn shift(&mut self, root: u32, change: f64) {
        let Node { size, last, .. } = self.nodes[root as usize];
        let others = self.nodes.len() as u32 - size;
        let (mut front, mut back, count, change) = if size <= others {
            (root, last, size, change)
        } else {
            (self.next[last as usize], self.previous[root as usize], others, -change)
        };
        // From both ends at once: each step waits on a load, and the two waits overlap.
        for _ in 0..count / 2 {
            self.potential[front as usize] += change;
            self.potential[back as usize] += change;
            (front, back) = (self.next[front as usize], self.previous[back as usize]);
        }
        if count % 2 == 1 {
            self.potential[front as usize] += change;
        }
    }
}
