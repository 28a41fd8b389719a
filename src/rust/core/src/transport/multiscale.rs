//! The multiscale scheme: the problem between k-d tree clusters of points, and how its plan is
//! carried down to finer clusters as their first basic solution.

use super::masses::Amount;
use crate::Point;
use std::ops::Range;

/// One side's points that have mass, in k-d tree order: each of `cluster`'s ranges is compact.
pub struct Side {
    points: Vec<Point>,
    amounts: Vec<Amount>,
    /// Where each point stands in the caller's cloud.
    pub original: Vec<usize>,
}

/// The `index`th of the `2^depth` ranges that repeated halving makes of `count` items.
pub fn cluster(count: usize, depth: u32, index: usize) -> Range<usize> {
    let boundary = |index: usize| ((index as u64 * count as u64) >> depth) as usize;
    boundary(index)..boundary(index + 1)
}

/// The depths to solve at, after depth 0, ending with one that leaves every point on its own.
pub fn depths(count: usize) -> impl Iterator<Item = u32> {
    let finest = count.next_power_of_two().ilog2();
    (1..finest).filter(move |depth| 3 << depth <= 2 * count).chain([finest])
}

impl Side {
    pub fn new(points: Vec<Point>, amounts: &[Amount], weight_of_x: f64) -> Self {
        let mut original: Vec<usize> = (0..points.len()).filter(|&i| amounts[i] > 0).collect();
        let count = original.len();
        for depth in 0..count.next_power_of_two().ilog2() {
            for index in 0..1 << depth {
                let range = cluster(count, depth, index);
                let middle = cluster(count, depth + 1, 2 * index).end - range.start;
                halve(&mut original[range], middle, &points, weight_of_x);
            }
        }
        Self {
            points: original.iter().map(|&index| points[index]).collect(),
            amounts: original.iter().map(|&index| amounts[index]).collect(),
            original,
        }
    }

    /// The number of points that have mass.
    pub fn count(&self) -> usize {
        self.points.len()
    }

    fn clusters(&self, depth: u32) -> Clusters {
        let mut clusters = Clusters::default();
        let ranges = (0..1 << depth).map(|index| cluster(self.count(), depth, index));
        for range in ranges.filter(|range| !range.is_empty()) {
            let amount: Amount = self.amounts[range.clone()].iter().sum();
            let share = |i: usize| self.amounts[i] as f64 / amount as f64;
            clusters.centres.push(range.clone().map(|i| self.points[i] * share(i)).sum());
            clusters.amounts.push(amount);
            clusters.ends.push(range.end);
        }
        clusters
    }
}

/// Puts the `middle` lowest points along their longest side first.
fn halve(members: &mut [usize], middle: usize, points: &[Point], weight_of_x: f64) {
    if members.len() < 2 {
        return;
    }
    let first = points[members[0]];
    let (low, high) = members
        .iter()
        .fold((first, first), |(low, high), &i| (low.inf(&points[i]), high.sup(&points[i])));
    let axis = (high - low).component_mul(&Point::new(weight_of_x, 1.0, 1.0)).imax();
    members.select_nth_unstable_by(middle, |&a, &b| points[a][axis].total_cmp(&points[b][axis]));
}

/// One side's clusters at one depth, each as a point at its centre of mass.
#[derive(Default)]
pub struct Clusters {
    pub centres: Vec<Point>,
    /// One more than `centres` where there is a spare source, which has no position.
    amounts: Vec<Amount>,
    ends: Vec<usize>,
}

/// Mass that goes from one cluster to another.
#[derive(Clone, Copy)]
pub struct Flow {
    pub source: usize,
    pub target: usize,
    pub amount: Amount,
}

/// The transportation problem at one depth.
pub struct Level {
    pub sources: Clusters,
    pub targets: Clusters,
}

/// The part of a finer cluster that falls to one flow.
type Share = (usize, Amount);

impl Level {
    pub fn new(sources: &Side, targets: &Side, spare: Amount, depth: u32) -> Self {
        let mut sources = sources.clusters(depth);
        if spare > 0 {
            sources.amounts.push(spare);
            sources.ends.push(usize::MAX);
        }
        Self { sources, targets: targets.clusters(depth) }
    }

    /// The spare source counts too.
    pub fn source_count(&self) -> usize {
        self.sources.amounts.len()
    }

    /// The spare source, if there is one, comes after all others.
    pub fn has_spare(&self) -> bool {
        self.source_count() > self.sources.centres.len()
    }

    /// The distance between two clusters; 0 from the spare source.
    #[inline]
    pub fn cost(&self, source: usize, target: usize) -> f64 {
        let to = &self.targets.centres[target];
        self.sources.centres.get(source).map_or(0.0, |from| (from - to).norm())
    }

    /// The plan at depth 0, where there is a single target.
    pub fn only_plan(&self) -> Vec<Flow> {
        let amounts = self.sources.amounts.iter().enumerate();
        amounts.map(|(source, &amount)| Flow { source, target: 0, amount }).collect()
    }

    /// Splits each flow among the finer clusters at its two ends. A spanning tree stays one.
    pub fn refine(&self, flows: &[Flow], finer: &Level) -> Vec<Flow> {
        let given = share_out(
            &self.sources,
            &finer.sources,
            flows,
            |flow| flow.source,
            |child, flow| {
                let to = &self.targets.centres[flow.target];
                finer.sources.centres.get(child).map_or(0.0, |from| (from - to).norm())
            },
        );
        let taken = share_out(
            &self.targets,
            &finer.targets,
            flows,
            |flow| flow.target,
            |child, flow| {
                let to = &finer.targets.centres[child];
                self.sources.centres.get(flow.source).map_or(0.0, |from| (from - to).norm())
            },
        );
        let mut refined = Vec::with_capacity(finer.source_count() + finer.targets.centres.len());
        for (given, mut taken) in given.into_iter().zip(taken) {
            let cost = |from: &Share, to: &Share| finer.cost(from.0, to.0);
            let preference = |to: &Share| cost(&given[0], to) - cost(&given[given.len() - 1], to);
            taken.sort_by(|a, b| preference(a).total_cmp(&preference(b)));
            north_west_corner(given.into_iter(), taken.into_iter(), |source, target, amount| {
                refined.push(Flow { source, target, amount });
            });
        }
        refined
    }
}

/// For each flow, the children of its cluster on this side that serve it.
fn share_out(
    coarse: &Clusters,
    fine: &Clusters,
    flows: &[Flow],
    cluster_of: impl Fn(&Flow) -> usize,
    cost: impl Fn(usize, &Flow) -> f64,
) -> Vec<Vec<Share>> {
    let mut order: Vec<usize> = (0..flows.len()).collect();
    order.sort_by_key(|&index| cluster_of(&flows[index]));
    let mut shares = vec![Vec::new(); flows.len()];
    let mut first = 0;
    let groups = order.chunk_by_mut(|&a, &b| cluster_of(&flows[a]) == cluster_of(&flows[b]));
    for (group, &end) in groups.zip(&coarse.ends) {
        let last = first + fine.ends[first..].partition_point(|&child_end| child_end < end);
        // With two children, this order is the cheapest way to serve the flows.
        let preference = |index: usize| cost(first, &flows[index]) - cost(last, &flows[index]);
        group.sort_by(|&a, &b| preference(a).total_cmp(&preference(b)));
        let children = (first..=last).map(|child| (child, fine.amounts[child]));
        let wanted = group.iter().map(|&index| (index, flows[index].amount));
        north_west_corner(children, wanted, |child, index, amount| {
            shares[index].push((child, amount))
        });
        first = last + 1;
    }
    shares
}

/// Matches two lists of equal total in order: the north-west corner rule.
fn north_west_corner(
    rows: impl Iterator<Item = Share>,
    mut columns: impl Iterator<Item = Share>,
    mut matched: impl FnMut(usize, usize, Amount),
) {
    let (mut column, mut room) = (0, 0);
    for (row, mut left) in rows {
        while left > 0 {
            if room == 0 {
                (column, room) = columns.next().expect("the two totals are equal");
            }
            let amount = left.min(room);
            matched(row, column, amount);
            left -= amount;
            room -= amount;
        }
    }
}
