//! The transport solver against a dense solver of another kind, and against closed forms.

use fastrand::Rng;
use planimeter_core::transport::{solve, Cloud, Plan, Totals};
use planimeter_core::{Kind, Monitor, Point};

/// Successive shortest paths by Bellman-Ford on the dense problem: slow, and plainly right.
fn shortest_paths(from: &Cloud, to: &Cloud, scales: (f64, f64)) -> f64 {
    let (n, m) = (from.points.len(), to.points.len());
    let cost = |i: usize, j: usize| (from.points[i] - to.points[j]).norm();
    let mut supply: Vec<f64> = from.weights.iter().map(|w| w * scales.0).collect();
    let mut demand: Vec<f64> = to.weights.iter().map(|w| w * scales.1).collect();
    let (mut flow, mut work, mut moved) = (vec![vec![0.0; m]; n], 0.0, 0.0);
    loop {
        let mut at_source: Vec<(f64, Option<usize>)> =
            supply.iter().map(|&s| (if s > 1e-14 { 0.0 } else { f64::INFINITY }, None)).collect();
        let (mut at_target, mut changed) = (vec![(f64::INFINITY, 0); m], true);
        while std::mem::take(&mut changed) {
            for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
                if at_source[i].0 + cost(i, j) < at_target[j].0 - 1e-12 {
                    (at_target[j], changed) = ((at_source[i].0 + cost(i, j), i), true);
                }
                if flow[i][j] > 1e-14 && at_target[j].0 - cost(i, j) < at_source[i].0 - 1e-12 {
                    (at_source[i], changed) = ((at_target[j].0 - cost(i, j), Some(j)), true);
                }
            }
        }
        let open = (0..m).filter(|&j| demand[j] > 1e-14 && at_target[j].0.is_finite());
        let Some(end) = open.min_by(|&a, &b| at_target[a].0.total_cmp(&at_target[b].0)) else {
            return work / moved;
        };
        let (mut path, mut i) = (vec![(at_target[end].1, end, 1.0)], at_target[end].1);
        while let Some(j) = at_source[i].1 {
            path.extend([(i, j, -1.0), (at_target[j].1, j, 1.0)]);
            i = at_target[j].1;
        }
        let backward = path.iter().filter(|arc| arc.2 < 0.0).map(|arc| flow[arc.0][arc.1]);
        let amount = backward.fold(supply[i].min(demand[end]), f64::min);
        path.iter().for_each(|&(i, j, sign)| flow[i][j] += sign * amount);
        supply[i] -= amount;
        demand[end] -= amount;
        (work, moved) = (work + amount * at_target[end].0, moved + amount);
    }
}

fn cloud(rng: &mut Rng, count: usize, layout: usize, weighted: bool) -> Cloud {
    let shift = rng.f64() * 3.0;
    let mut point = |_| match layout {
        0 => Point::from_fn(|_, _| rng.f64() * 5.0 + shift),
        1 => Point::from_fn(|_, _| f64::from(rng.u8(..4))),
        2 => Point::new(f64::from(rng.u8(..2)), f64::from(rng.u8(..2)), 0.0),
        _ => Point::new(1.0, 2.0, -2.0) * (rng.f64() + shift / 10.0),
    };
    let points = (0..count).map(&mut point).collect();
    let weight = |index| if weighted && index > 0 { f64::from(rng.u8(..5)) * 0.3 } else { 1.0 };
    Cloud { points, weights: (0..count).map(weight).collect() }
}

fn assert_feasible(plan: &Plan, from: &Cloud, to: &Cloud, scales: (f64, f64)) {
    let mut left = [(from, scales.0), (to, scales.1)]
        .map(|(cloud, scale)| cloud.weights.iter().map(|w| w * scale).collect::<Vec<f64>>());
    for step in &plan.moves {
        assert!(step.mass > 0.0);
        left[0][step.from] -= step.mass;
        left[1][step.to] -= step.mass;
    }
    assert!(left.iter().flatten().all(|&rest| rest > -1e-12));
    assert!(left.iter().any(|side| side.iter().all(|&rest| rest < 1e-12)));
}

#[test]
fn equals_a_dense_solver_on_random_gridded_duplicated_and_collinear_points() {
    let mut rng = Rng::with_seed(1);
    for case in 0..400 {
        let most = if case % 50 < 4 { 130 } else { 40 };
        let (n, m) = (rng.usize(1..most), rng.usize(1..most));
        let (m, weighted, partial) = (if rng.bool() { n } else { m }, rng.bool(), rng.bool());
        let [from, to] = [n, m].map(|count| cloud(&mut rng, count, case % 4, weighted));
        let unit = |cloud: &Cloud| 1.0 / cloud.weights.iter().sum::<f64>();
        let (totals, scales) = match partial {
            true => (Totals::Partial, (1.0, 1.0)),
            false => (Totals::Normalize, (unit(&from), unit(&to))),
        };
        let plan = solve(&from, &to, totals, &Monitor::default()).unwrap();
        let truth = shortest_paths(&from, &to, scales);
        assert!((plan.distance - truth).abs() < 1e-10, "{case}: {} for {truth}", plan.distance);
        assert_feasible(&plan, &from, &to, scales);
    }
}

#[test]
fn equals_a_dense_solver_on_clouds_far_apart_in_any_direction() {
    let mut rng = Rng::with_seed(5);
    for case in 0..120 {
        let [from, mut to] =
            [0, 1].map(|_| rng.usize(1..70)).map(|count| cloud(&mut rng, count, case % 4, true));
        let shift = Point::from_fn(|_, _| f64::from(rng.i8(-2..=2))) * [2.0, 10.0, 50.0][case % 3];
        to.points.iter_mut().for_each(|point| *point += shift);
        let plan = solve(&from, &to, Totals::Partial, &Monitor::default()).unwrap();
        let truth = shortest_paths(&from, &to, (1.0, 1.0));
        assert!((plan.distance - truth).abs() < 1e-9, "{case}: {} for {truth}", plan.distance);
        assert_feasible(&plan, &from, &to, (1.0, 1.0));
    }
}

#[test]
fn on_a_line_it_matches_in_sorted_order() {
    let mut rng = Rng::with_seed(2);
    let [from, to] = [0, 1].map(|_| cloud(&mut rng, 3000, 3, false));
    let [a, b] = [&from, &to].map(|cloud| {
        let mut along: Vec<f64> = cloud.points.iter().map(Point::norm).collect();
        along.sort_by(f64::total_cmp);
        along
    });
    let truth = a.iter().zip(&b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 3000.0;
    let plan = solve(&from, &to, Totals::Normalize, &Monitor::default()).unwrap();
    assert!((plan.distance / truth - 1.0).abs() < 1e-10);
}

#[test]
fn a_shifted_cloud_is_as_far_as_the_shift() {
    let mut rng = Rng::with_seed(3);
    for (layout, length) in [(0, 1e-3), (0, 1.0), (0, 1e3), (1, 1.0), (2, 0.5)] {
        let from = cloud(&mut rng, 2000, layout, true);
        let shift = Point::new(2.0, -1.0, 2.0) / 3.0 * length;
        let to = Cloud { points: from.points.iter().map(|p| p + shift).collect(), ..from.clone() };
        let plan = solve(&from, &to, Totals::Normalize, &Monitor::default()).unwrap();
        assert!((plan.distance / length - 1.0).abs() < 1e-9, "{} for {length}", plan.distance);
    }
}

#[test]
fn a_stopped_job_ends_with_an_interrupt() {
    let mut rng = Rng::with_seed(4);
    let [from, to] = [0, 1].map(|_| cloud(&mut rng, 100, 0, false));
    let monitor = Monitor::default();
    monitor.stop();
    assert_eq!(solve(&from, &to, Totals::Normalize, &monitor).unwrap_err().kind, Kind::Interrupt);
}
