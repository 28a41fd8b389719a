//! The gradient cache, line integrals, and the dose along a transport plan.

use planimeter_core::axis::Axis;
use planimeter_core::field::{BoundedField, Field, GradientCache, Grid};
use planimeter_core::measure::{Difference, EmdOptions};
use planimeter_core::plane::Region;
use planimeter_core::solid::{Layer, Layers, Prisms};
use planimeter_core::{Monitor, Point};

const COUNT: usize = 21;

fn axes() -> [Axis; 3] {
    [0, 1, 2].map(|_| Axis::regular(-20.0, 2.0, COUNT))
}

fn sampled(value: impl Fn(&Point) -> f64) -> Vec<f64> {
    let node = |index: usize, axis: u32| (index / COUNT.pow(axis) % COUNT) as f64 * 2.0 - 20.0;
    (0..COUNT.pow(3)).map(|i| value(&Point::new(node(i, 0), node(i, 1), node(i, 2)))).collect()
}

fn linear(point: &Point) -> f64 {
    50.0 + point.dot(&Point::new(0.4, -0.8, 0.8))
}

fn gradient_at_centre(values: &[f64], cache: &GradientCache) -> f64 {
    let grid = Grid::new(axes(), values).unwrap();
    Field::gradient(grid, cache, &Monitor::default()).unwrap().inside_at(&Point::zeros())
}

#[test]
fn a_dose_changed_in_place_never_gets_the_old_gradient() {
    let cache = GradientCache::new(usize::MAX);
    let mut values = sampled(linear);
    assert!((gradient_at_centre(&values, &cache) - 1.2).abs() < 1e-12);
    // One node, at the same address. Next to the centre it enters g_x with (1 + 4/4) / (5 * 2h).
    values[COUNT.pow(3) / 2 + 1] += 10.0;
    let expected = Point::new(0.4 + 1.0, -0.8, 0.8).norm();
    assert!((gradient_at_centre(&values, &cache) - expected).abs() < 1e-12);
}

#[test]
fn the_cache_is_reused_and_stays_within_its_capacity() {
    let one = COUNT.pow(3) * 8;
    let cache = GradientCache::new(3 * one + one / 2);
    for (turn, scale) in [1.0, 1.0, 2.0, 3.0, 4.0, 5.0].into_iter().enumerate() {
        let found = gradient_at_centre(&sampled(|point| scale * linear(point)), &cache);
        assert!((found - 1.2 * scale).abs() < 1e-12);
        assert_eq!(cache.bytes(), one * turn.clamp(1, 3));
    }
}

#[test]
fn small_gradients_do_not_pile_up_in_a_large_cache() {
    let cache = GradientCache::new(usize::MAX);
    for scale in 1..40 {
        gradient_at_centre(&sampled(|point| f64::from(scale) * linear(point)), &cache);
    }
    assert_eq!(cache.bytes(), 16 * COUNT.pow(3) * 8);
}

#[test]
fn a_line_integral_is_exact_on_a_cubic_and_counts_nothing_outside() {
    let values = sampled(|p| p.x * p.y * p.z + 1.0);
    let field = Field::new(Grid::new(axes(), &values).unwrap()).unwrap();
    let integral = field.line_integral();
    let diagonal = integral(&Point::repeat(-3.0), &Point::repeat(7.0));
    assert!((diagonal - 3f64.sqrt() * ((7f64.powi(4) - 81.0) / 4.0 + 10.0)).abs() < 1e-9);
    assert!((integral(&Point::zeros(), &(Point::x() * 100.0)) - 21.0).abs() < 1e-9);
}

#[test]
fn in_a_linear_dose_memd_sums_mass_times_length_times_midpoint_dose() {
    let cuboid = |low: [f64; 2], high: [f64; 2], top: f64| {
        let region = Region::rectangle(low, high).into();
        Prisms::axial(Layers::new(vec![Layer { low: -5.0, high: top, region }]))
    };
    let (a, b) = (cuboid([-9.0, -6.0], [5.0, 6.0], 5.0), cuboid([-2.0, -3.0], [14.0, 12.0], 9.0));
    let (values, monitor) = (sampled(linear), Monitor::default());
    let dose = BoundedField::new(Field::new(Grid::new(axes(), &values).unwrap()).unwrap()).unwrap();
    let difference = Difference::new(&a, &b, None, &monitor).unwrap().unwrap();

    let (integral, mut by_midpoint, mut by_integral) = (dose.field.line_integral(), 0.0, 0.0);
    for ([p, q], mass) in difference.flow(3000, &monitor).unwrap() {
        by_midpoint += mass * (q - p).norm() * linear(&((p + q) / 2.0));
        by_integral += mass * integral(&p, &q);
    }
    assert!((by_integral / by_midpoint - 1.0).abs() < 1e-12);

    // The reported value is that sum, carried to cells of no size.
    let options = EmdOptions { along: Some(&dose), cells: Some(3000), weight: None };
    let reported = difference.distance(&options, &monitor).unwrap();
    assert!((reported.value / by_midpoint - 1.0).abs() < 0.003);
}
