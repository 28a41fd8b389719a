//! Solves a transportation problem from coarse clusters down to single points.

use super::drift::Drift;
use super::masses::Masses;
use super::multiscale::{self, Level, Side};
use super::network_simplex::Solution;
use super::problem::{Cloud, Move, Plan, Totals};
use crate::{limits, Monitor, Point, Result};

/// The cheapest way to move one cloud onto another.
///
/// ```
/// use planimeter_core::transport::{solve, Cloud, Totals};
/// use planimeter_core::{Monitor, Point};
/// let one = Cloud { points: vec![Point::zeros()], weights: vec![1.0] };
/// let two = Cloud { points: vec![Point::x(), Point::y() * 3.0], weights: vec![1.0, 1.0] };
/// let plan = solve(&one, &two, Totals::Normalize, &Monitor::default()).unwrap();
/// assert_eq!(plan.distance, 2.0);
/// ```
pub fn solve(from: &Cloud, to: &Cloud, totals: Totals, monitor: &Monitor) -> Result<Plan> {
    limits::TRANSPORT_POINTS.check(from.points.len().max(to.points.len()) as f64)?;
    let total = |cloud: &Cloud| cloud.weights.iter().sum::<f64>();
    // Only the supplying side can hold the spare point that fills what is left over.
    let swapped = totals == Totals::Partial && total(from) > total(to);
    let (from, to) = if swapped { (to, from) } else { (from, to) };
    let masses = Masses::new(&from.weights, &to.weights, totals)?;

    let (centre, radius) = enclosing_ball(from, to, &masses);
    let drift = Drift::between(from, to);
    let scaled = |cloud: &Cloud| {
        cloud.points.iter().map(|p| drift.rotation * ((p - centre) / radius)).collect()
    };
    let (sources, targets) = rayon::join(
        || Side::new(scaled(from), &masses.supply, drift.weight_of_x),
        || Side::new(scaled(to), &masses.demand, drift.weight_of_x),
    );

    let level = |depth: u32| Level::new(&sources, &targets, masses.spare, depth);
    let mut solution = Solution::coarsest(level(0));
    let mut depths = multiscale::depths(sources.count().max(targets.count())).peekable();
    while let Some(depth) = depths.next() {
        solution = solution.refined(level(depth), depths.peek().is_none(), monitor)?;
    }

    let (mut work, mut moved, mut moves) = (0.0, 0.0, Vec::new());
    for flow in solution.flows.iter().filter(|flow| flow.source < sources.count()) {
        let (source, target) = (sources.original[flow.source], targets.original[flow.target]);
        let Some(mass) = masses.weight(flow.amount, source, target) else { continue };
        work += mass * (from.points[source] - to.points[target]).norm();
        moved += mass;
        let (from, to) = if swapped { (target, source) } else { (source, target) };
        moves.push(Move { from, to, mass });
    }
    moves.sort_unstable_by_key(|step| (step.from, step.to));
    Ok(Plan { distance: work / moved, moves })
}

/// A ball around every point that has mass, so that one tolerance serves at any scale.
fn enclosing_ball(from: &Cloud, to: &Cloud, masses: &Masses) -> (Point, f64) {
    let all = from.points.iter().zip(&masses.supply).chain(to.points.iter().zip(&masses.demand));
    let mut low = Point::repeat(f64::INFINITY);
    let mut high = -low;
    for (point, _) in all.filter(|(_, &mass)| mass > 0) {
        (low, high) = (low.inf(point), high.sup(point));
    }
    let radius = (high - low).norm() / 2.0;
    ((low + high) / 2.0, if radius > 0.0 { radius } else { 1.0 })
}
