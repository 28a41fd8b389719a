//! Plane figures against an independent polygon library, and against closed forms.

use fastrand::Rng;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use planimeter_core::axis::Axis;
use planimeter_core::plane::{sides, Point2, Region};
use planimeter_core::Monitor;

type Rings = Vec<Vec<Point2>>;

/// Scribbles that cross themselves. On a coarse lattice they also share edges and corners.
fn scribbles(rng: &mut Rng, lattice: bool) -> Rings {
    let ring = |_| {
        let count = rng.usize(3..14);
        let mut value = || if lattice { f64::from(rng.u8(..6)) * 2.0 } else { rng.f64() * 10.0 };
        (0..count).map(|_| [value(), value()]).collect()
    };
    (0..2).map(ring).collect()
}

fn region(rings: &Rings) -> Region {
    Region::even_odd(rings, &Monitor::default()).unwrap()
}

/// The integrals of 1, x, y, x², xy and y² over what the library finds the two to share.
fn shared_moments(a: &Rings, b: &Rings) -> [f64; 6] {
    let mut sums = [0.0; 6];
    for ring in a.overlay(b, OverlayRule::Intersect, FillRule::EvenOdd).iter().flatten() {
        for (&[x, y], &[u, v]) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let terms = [
                1.0 / 2.0,
                (x + u) / 6.0,
                (y + v) / 6.0,
                (x * x + x * u + u * u) / 12.0,
                (x * v + 2.0 * x * y + 2.0 * u * v + u * y) / 24.0,
                (y * y + y * v + v * v) / 12.0,
            ];
            (0..6).for_each(|k| sums[k] += (x * v - u * y) * terms[k]);
        }
    }
    sums
}

#[test]
fn intersections_equal_the_librarys() {
    let mut rng = Rng::with_seed(1);
    for case in 0..2000 {
        let [a, b] = [0, 1].map(|_| scribbles(&mut rng, case % 2 == 0));
        let found = region(&a).intersect(&region(&b), &Monitor::default()).unwrap().area;
        assert!((found - shared_moments(&a, &b)[0]).abs() < 1e-5, "{a:?} {b:?}");
    }
}

/// Rings of few points often do not cross, or only touch, and then need no sweep.
#[test]
fn the_fill_of_small_rings_equals_the_librarys() {
    let (mut rng, half) = (Rng::with_seed(4), vec![vec![[-1.0, -9.0], [11.0, 19.0], [-1.0, 19.0]]]);
    for case in 0..20_000 {
        let mut rings = scribbles(&mut rng, case % 2 == 0);
        rings.truncate(rng.usize(1..3));
        rings.iter_mut().for_each(|ring| ring.truncate(rng.usize(3..7)));
        let found = region(&rings).intersect(&region(&half), &Monitor::default()).unwrap().area;
        assert!((found - shared_moments(&rings, &half)[0]).abs() < 1e-5, "{rings:?}");
    }
}

#[test]
fn a_region_shares_all_of_itself_and_differs_in_nothing() {
    let (mut rng, monitor) = (Rng::with_seed(2), Monitor::default());
    for case in 0..500 {
        let own = region(&scribbles(&mut rng, case % 2 == 0));
        assert!((own.intersect(&own, &monitor).unwrap().area - own.area).abs() < 1e-11);
        assert!(own.combine(&own, |a, b| (a - b).abs(), &monitor).unwrap().area.abs() < 1e-11);
    }
}

#[test]
fn each_cells_moments_equal_the_librarys() {
    let mut rng = Rng::with_seed(3);
    // Uneven, smaller than the figures, and with faces on their corners.
    let xs = Axis::new(vec![1.0, 2.0, 2.5, 4.0, 5.0, 6.0, 9.0]).unwrap();
    let ys = Axis::new(vec![0.5, 4.0, 4.4, 8.0]).unwrap();
    for case in 0..300 {
        let rings = scribbles(&mut rng, case % 2 == 0);
        let mut found = [[[0.0; 6]; 6]; 3];
        region(&rings).cover(&xs, &ys, |span| {
            let m = span.moments;
            found[span.row][span.start..span.end].fill([m.area, m.u, m.v, m.uu, m.uv, m.vv]);
        });
        for (row, column) in (0..3).flat_map(|row| (0..6).map(move |column| (row, column))) {
            let (x, y) = (&xs.nodes()[column..], &ys.nodes()[row..]);
            let local = |p: &Point2| [(p[0] - x[0]) / (x[1] - x[0]), (p[1] - y[0]) / (y[1] - y[0])];
            let scaled = rings.iter().map(|ring| ring.iter().map(local).collect()).collect();
            let cell = vec![vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]];
            let truth = shared_moments(&scaled, &cell);
            let worst =
                (0..6).map(|k| (found[row][column][k] - truth[k]).abs()).fold(0.0, f64::max);
            assert!(worst < 1e-5, "case {case}, cell {column} of row {row}: off by {worst}");
        }
    }
}

#[test]
fn an_outline_closes_with_its_horizontal_stretches() {
    let square = |a: f64, b: f64| vec![[a, a], [b, a], [b, b], [a, b]];
    let frame = region(&vec![square(0.0, 10.0), square(2.0, 5.0)]);
    let length = |low, high| -> f64 {
        let outline = frame.outline_within(low, high);
        outline.iter().map(|(a, b, _)| (a[0] - b[0]).hypot(a[1] - b[1])).sum()
    };
    assert_eq!(length(-1.0, 11.0), 52.0);
    assert_eq!(length(3.0, 4.0), 2.0 * (2.0 + 1.0) + 2.0 * (5.0 + 1.0));
}

#[test]
fn an_outline_in_any_order_is_the_region_of_its_sorted_edges() {
    let mut rng = Rng::with_seed(5);
    let ys: Vec<f64> = (-1..22).map(|line| f64::from(line) / 2.0).collect();
    let runs = |region: &Region| {
        let mut runs = Vec::new();
        region.scan(&ys, |row, from, to, density| runs.push((row, from, to, density)));
        runs
    };
    for turn in 0..500 {
        let rings = region(&scribbles(&mut rng, turn % 2 == 0)).rings();
        let mut outline: Vec<_> = rings.iter().flat_map(|ring| sides(ring)).collect();
        rng.shuffle(&mut outline);
        let sorted = Region::from_segments(outline.iter().map(|&(from, to)| (from, to, 1.0)));
        let unsorted = Region::from_outline(outline);
        assert_eq!((unsorted.low, unsorted.high), (sorted.low, sorted.high));
        assert!((unsorted.area - sorted.area).abs() < 1e-9);
        assert_eq!(runs(&unsorted), runs(&sorted));
    }
}
