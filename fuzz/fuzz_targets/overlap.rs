//! The areas of two degenerate figures and of their overlap, against a slow and plain method.
#![no_main]

use planimeter_core::plane::{Point2, Region};
use planimeter_core::Monitor;
use planimeter_fuzz::{figures, prepare, Figure};

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(bytes);
});

fn check(bytes: &[u8]) {
    let (monitor, figures) = (Monitor::default(), figures(bytes));
    let [a, b, ..] = &figures[..] else { return };
    let [first, second] = [a, b].map(|rings| Region::even_odd(rings, &monitor).unwrap());
    let shared = first.intersect(&second, &monitor).unwrap();
    let near = |found: f64, truth: f64, slack: f64| {
        assert!((found - truth).abs() < slack, "{found} for {truth}")
    };
    near(first.area, area_in_both([a, a]), 1e-9);
    near(shared.area, area_in_both([a, b]), 1e-9);
    near(second.intersect(&first, &monitor).unwrap().area, shared.area, 1e-9);
    // Handing it out as contours drops slivers.
    near(Region::even_odd(&shared.rings(), &monitor).unwrap().area, shared.area, 1e-2);
}

/// Between two heights at which sides end or cross, the width is linear.
fn area_in_both(figures: [&Figure; 2]) -> f64 {
    let mut sides: Vec<(usize, Point2, Point2)> = Vec::new();
    for (owner, figure) in figures.into_iter().enumerate() {
        for ring in figure {
            sides.extend((0..ring.len()).map(|k| (owner, ring[k], ring[(k + 1) % ring.len()])));
        }
    }
    let x_at = |a: Point2, b: Point2, y: f64| a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1]));
    let mut heights: Vec<f64> = sides.iter().map(|side| side.1[1]).collect();
    for (index, &(_, a, b)) in sides.iter().enumerate() {
        for &(_, c, d) in &sides[..index] {
            let low = a[1].min(b[1]).max(c[1].min(d[1]));
            let high = a[1].max(b[1]).min(c[1].max(d[1]));
            let [under, over] = [low, high].map(|y| x_at(a, b, y) - x_at(c, d, y));
            if low < high && under * over < 0.0 {
                heights.push(low + (high - low) * under / (under - over));
            }
        }
    }
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let band = |pair: &[f64]| {
        let y = (pair[0] + pair[1]) / 2.0;
        let met = sides.iter().filter(|(_, a, b)| (a[1] <= y) != (b[1] <= y));
        let mut met: Vec<(f64, usize)> = met.map(|&(owner, a, b)| (x_at(a, b, y), owner)).collect();
        met.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut inside, mut width) = ([false; 2], 0.0);
        for run in met.windows(2) {
            inside[run[0].1] ^= true;
            width += if inside == [true; 2] { run[1].0 - run[0].0 } else { 0.0 };
        }
        width * (pair[1] - pair[0])
    };
    heights.windows(2).map(band).sum()
}
