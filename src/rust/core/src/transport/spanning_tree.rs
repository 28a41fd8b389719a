//! The basis of the network simplex: a plan as a spanning tree, with node potentials.
//!
//! Sources are numbered first, then targets. The reduced cost of an arc is
//! `cost - potential[source] + potential[target]`, and is zero in the tree. Nodes are threaded in a
//! ring in depth-first order, so a subtree is a run of the ring, and so is all that lies outside it.

use super::masses::Amount;
use super::multiscale::{Flow, Level};

/// A basic feasible solution. Node 0 is the root, and its own parent.
///
/// A pivot's time goes on walks that wait for one load after another, so each property of the
/// nodes has a small array to itself.
pub struct SpanningTree {
    sources: u32,
    parent: Vec<u32>,
    /// The flow on the arc to the parent.
    amount: Vec<Amount>,
    size: Vec<u32>,
    /// The last node of the subtree in the ring.
    last: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    pub potential: Vec<f64>,
    /// Scratch: the two paths from an entering arc's ends up to where they meet.
    paths: [Vec<u32>; 2],
    /// Scratch: which nodes are on those paths.
    is_marked: Vec<bool>,
    runs: Vec<(u32, u32)>,
}

impl SpanningTree {
    /// The flows must join all the nodes, without a cycle. Potentials start at 0.
    pub fn new(level: &Level, flows: &[Flow]) -> Self {
        let (sources, count) = (level.source_count(), flows.len() + 1);
        assert_eq!(count, sources + level.targets.centres.len(), "the plan spans all points");
        // Leaves are pruned one by one. A leaf's only neighbour is what is left of the XOR of all.
        let (mut degree, mut parent, mut arc) = (vec![0; count], vec![0; count], vec![0; count]);
        for (index, flow) in flows.iter().enumerate() {
            let (source, target) = (flow.source, sources + flow.target);
            for (node, other) in [(source, target), (target, source)] {
                degree[node] += 1;
                parent[node] ^= other as u32;
                arc[node] ^= index;
            }
        }
        let (mut size, mut upward) = (vec![1; count], Vec::with_capacity(count));
        for mut node in 1..count {
            while node != 0 && degree[node] == 1 {
                let above = parent[node] as usize;
                (degree[node], degree[above]) = (0, degree[above] - 1);
                parent[above] ^= node as u32;
                arc[above] ^= arc[node];
                size[above] += size[node];
                upward.push(node);
                node = above;
            }
        }
        assert_eq!(upward.len(), flows.len(), "the plan has no cycle");

        // Each subtree takes the next free places in its parent's run of the depth-first order.
        let (mut order, mut free) = (vec![0u32; count], vec![1; count]);
        for &node in upward.iter().rev() {
            let place = free[parent[node] as usize];
            free[parent[node] as usize] += size[node] as usize;
            (order[place], free[node]) = (node as u32, place + 1);
        }
        let (mut next, mut previous) = (vec![0; count], vec![0; count]);
        for (&node, &following) in order.iter().zip(order.iter().cycle().skip(1)) {
            (next[node as usize], previous[following as usize]) = (following, node);
        }
        Self {
            sources: sources as u32,
            parent,
            amount: arc.into_iter().map(|index| flows[index].amount).collect(),
            size,
            last: free.into_iter().map(|end| order[end - 1]).collect(),
            next,
            previous,
            potential: vec![0.0; count],
            paths: [vec![0; count + 1], vec![0; count + 1]],
            is_marked: vec![false; count],
            runs: Vec::new(),
        }
    }

    fn flow(&self, node: u32) -> Flow {
        let (amount, parent) = (self.amount[node as usize], self.parent[node as usize]);
        let (source, target) = (node.min(parent), node.max(parent) - self.sources);
        Flow { source: source as usize, target: target as usize, amount }
    }

    /// The flow on each arc of the tree.
    pub fn flows(&self) -> Vec<Flow> {
        (1..self.parent.len() as u32).map(|node| self.flow(node)).collect()
    }

    /// Recomputes the potentials from the root, which drops the rounding that pivots pile up.
    pub fn recompute_potentials(&mut self, level: &Level) {
        self.potential[0] = 0.0;
        let mut node = self.next[0];
        while node != 0 {
            let flow = self.flow(node);
            let cost = level.cost(flow.source, flow.target);
            let above = self.potential[self.parent[node as usize] as usize];
            self.potential[node as usize] = above + if node < self.sources { cost } else { -cost };
            node = self.next[node as usize];
        }
    }

    /// Brings in the arc between two nodes, whose reduced cost is negative.
    pub fn pivot(&mut self, source: u32, target: u32, reduced_cost: f64) {
        let mut scratch = std::mem::take(&mut self.paths);
        let paths = self.trace_cycle(source, target, &mut scratch);

        // Sources and targets alternate, so flow falls on every other arc from each end.
        let mut leaving = (Amount::MAX, 0, 0);
        for (side, path) in paths.iter().enumerate() {
            for (pair, nodes) in path.chunks(2).enumerate() {
                let amount = self.amount[nodes[0] as usize];
                if amount < leaving.0 {
                    leaving = (amount, side, 2 * pair);
                }
            }
        }
        let (amount, side, position) = leaving;
        let (stem, above) = paths[side].split_at(position + 1);
        let moved = self.size[stem[position] as usize];
        let (amounts, sizes) = (&mut self.amount[..], &mut self.size[..]);
        for path in paths {
            for nodes in path.chunks_exact(2) {
                amounts[nodes[0] as usize] -= amount;
                amounts[nodes[1] as usize] += amount;
            }
            if let &[node] = path.chunks_exact(2).remainder() {
                amounts[node as usize] -= amount;
            }
        }
        above.iter().for_each(|&node| sizes[node as usize] -= moved);
        paths[1 - side].iter().for_each(|&node| sizes[node as usize] += moved);

        self.rehang(stem, if side == 0 { target } else { source }, amount);
        self.shift(stem[0], if side == 0 { reduced_cost } else { -reduced_cost });
        self.paths = scratch;
    }

    /// The paths from two nodes up to the one where they meet, without that one.
    fn trace_cycle<'a>(&mut self, a: u32, b: u32, paths: &'a mut [Vec<u32>; 2]) -> [&'a [u32]; 2] {
        let (parent, is_marked) = (&self.parent[..], &mut self.is_marked[..]);
        let [first, second] = paths.each_mut().map(Vec::as_mut_slice);
        // Both climb at once, so that their waits overlap, until one steps on the other's path.
        // One that has reached the root waits there.
        let (mut a, mut b, mut steps) = (a, b, 0);
        let apex = loop {
            (first[steps], second[steps]) = (a, b);
            steps += 1;
            if std::mem::replace(&mut is_marked[a as usize], a != 0) {
                break a;
            }
            if std::mem::replace(&mut is_marked[b as usize], b != 0) || a | b == 0 {
                break b;
            }
            (a, b) = (parent[a as usize], parent[b as usize]);
        };
        [&first[..steps], &second[..steps]].map(|path| {
            path.iter().for_each(|&node| is_marked[node as usize] = false);
            let size = self.size[apex as usize];
            &path[..path.partition_point(|&node| self.size[node as usize] < size)]
        })
    }

    #[inline]
    fn link(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    /// Tells `node` and its ancestors whose subtrees ended at `old` that they now end at `new`.
    fn move_end(&mut self, mut node: u32, old: u32, new: u32) {
        // The root is visited twice, and has changed by the second time.
        while self.last[node as usize] == old && old != new {
            self.last[node as usize] = new;
            node = self.parent[node as usize];
        }
    }

    /// Cuts off the subtree at the top of `stem` and hangs it from `parent` by the stem's foot.
    fn rehang(&mut self, stem: &[u32], parent: u32, amount: Amount) {
        let (foot, top) = (stem[0], stem[stem.len() - 1] as usize);
        let (top_last, top_size) = (self.last[top], self.size[top]);

        // In the new order, each stem node's run, less the run below it, follows that one.
        let mut runs = std::mem::take(&mut self.runs);
        runs.clear();
        for pair in stem.windows(2) {
            let (inner, outer) = (self.last[pair[0] as usize], self.last[pair[1] as usize]);
            runs.push((pair[1], self.previous[pair[0] as usize]));
            if inner != outer {
                runs.push((self.next[inner as usize], outer));
            }
        }
        let before = self.previous[top];
        self.link(before, self.next[top_last as usize]);
        self.move_end(self.parent[top], top_last, before);

        let mut last = self.last[foot as usize];
        for &(start, end) in &runs {
            self.link(last, start);
            last = end;
        }
        self.runs = runs;
        self.link(last, self.next[parent as usize]);
        self.link(parent, foot);
        self.move_end(parent, parent, last);

        let (mut parent, mut amount, mut size) = (parent, amount, top_size);
        for &node in stem {
            let index = node as usize;
            (self.parent[index], self.last[index], parent) = (parent, last, node);
            std::mem::swap(&mut self.amount[index], &mut amount);
            size = top_size - std::mem::replace(&mut self.size[index], size);
        }
    }

    /// Raises a subtree's potentials, or lowers all others if they are fewer.
    fn shift(&mut self, root: u32, change: f64) {
        let (size, last) = (self.size[root as usize], self.last[root as usize]);
        let others = self.parent.len() as u32 - size;
        let (mut front, mut back, count, change) = if size <= others {
            (root, last, size, change)
        } else {
            (self.next[last as usize], self.previous[root as usize], others, -change)
        };
        // From both ends at once: each step waits on a load, and the two waits overlap.
        let (potential, next, previous) = (&mut self.potential[..], &*self.next, &*self.previous);
        for _ in 0..count / 2 {
            potential[front as usize] += change;
            potential[back as usize] += change;
            (front, back) = (next[front as usize], previous[back as usize]);
        }
        if count % 2 == 1 {
            potential[front as usize] += change;
        }
    }
}
