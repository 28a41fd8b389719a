//! A dose or an image through a registration: each new node takes the value at the place that it
//! came from (pull-back), so the grid is interpolated once and has no holes.

use super::affine::Affine;
use super::mapping::{unsolved_warning, Mapping};
use crate::axis::Axis;
use crate::field::{Field, Sampler};
use crate::space::Bounds;
use crate::{Kind, Monitor, Point, Result, Warning};
use multiversion::multiversion;
use rayon::prelude::*;

/// A smaller loss is the usual rim of a grid that is as large as the field.
const NOTABLE_LOSS: f64 = 0.1;

/// Of the nodes that come from within the grid, how many have a value and why the rest have none.
#[derive(Clone, Copy, Default)]
struct Tally {
    valued: usize,
    uncovered: usize,
    unsolved: usize,
}

/// Gives `write` the moved field's value at each node of `onto`, if it has one, with that node's
/// entries of `sums` and `marks`, x fastest. Returns the number of nodes that have a value.
pub fn write_transformed<Mark: Send>(
    field: &Field,
    mapping: &Mapping,
    onto: &[Axis; 3],
    (sums, marks): (&mut [f64], &mut [Mark]),
    write: impl Fn(Option<f64>, &mut f64, &mut Mark) + Sync,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<usize> {
    let (to_source, sampler, [xs, ys, zs]) = (mapping.reversed()?, Sampler::new(field), onto);
    let plane_size = xs.count() * ys.count();
    monitor.plan(zs.count());
    let add_plane = |((sums, marks), &z): ((&mut [f64], &mut [Mark]), &f64)| {
        let (mut tally, mut values) = (Tally::default(), vec![0.0; xs.count()]);
        let rows = sums.chunks_mut(xs.count()).zip(marks.chunks_mut(xs.count()));
        for ((sums, marks), &y) in rows.zip(ys.nodes()) {
            monitor.check()?;
            sample_row(&sampler, &to_source, xs.nodes(), [y, z], &mut values, &mut tally);
            for ((sum, mark), &value) in sums.iter_mut().zip(marks).zip(&values) {
                write((!value.is_nan()).then_some(value), sum, mark);
                tally.valued += usize::from(!value.is_nan());
            }
        }
        monitor.step().map(|()| tally)
    };
    let planes = sums.par_chunks_mut(plane_size).zip(marks.par_chunks_mut(plane_size));
    let tallies: Vec<Tally> = planes.zip(zs.nodes()).map(add_plane).collect::<Result<_>>()?;
    let total = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
    let (valued, uncovered) = (total(|tally| tally.valued), total(|tally| tally.uncovered));

    let extent = field.axes().each_ref().map(Axis::extent);
    let (low, high) = (extent.map(|ends| ends.0).into(), extent.map(|ends| ends.1).into());
    warnings.extend(mapping.fold_warning(&Bounds { low, high }));
    warnings.extend(unsolved_warning(total(|tally| tally.unsolved), "nodes, which get no value"));
    let lost = uncovered as f64 / (uncovered + valued) as f64;
    if valued > 0 && lost > NOTABLE_LOSS {
        let message = format!(
            "{:.0}% of the grid lies outside the displacement field, and gets no value.",
            (100.0 * lost).min(99.0)
        );
        let hint = "calculate.DVH() warns of each structure that reaches there.";
        warnings.push(Warning::new(Kind::Coverage, message).hint(hint));
    }
    Ok(valued)
}

/// The x, y and z of the places that the nodes `(xs[n], y, z)` go to.
#[inline(always)]
fn moved_row(map: &Affine, xs: &[f64], [y, z]: [f64; 2]) -> [Vec<f64>; 3] {
    let start = map.apply(&Point::new(0.0, y, z));
    [0, 1, 2].map(|axis| {
        let (first, step) = (start[axis], map.linear[(axis, 0)]);
        xs.iter().map(|&x| first + step * x).collect()
    })
}

/// The values at the nodes `(xs[n], y, z)`; NaN where there is none.
#[multiversion(targets("x86_64+avx2"))]
fn sample_row(
    sampler: &Sampler,
    to_source: &Mapping,
    xs: &[f64],
    at: [f64; 2],
    out: &mut [f64],
    tally: &mut Tally,
) {
    match to_source {
        Mapping::Affine(affine) => sampler.at_all(&moved_row(affine, xs, at), out),
        Mapping::ToMoving(deformation) => {
            let mut sources = moved_row(&deformation.pre.then(&deformation.post), xs, at);
            let covered =
                deformation.field.displace_row(xs, at, &deformation.post.linear, &mut sources);
            sampler.at_all(&sources, out);
            for (value, &is_covered) in out.iter_mut().zip(covered.iter().flatten()) {
                if !is_covered && !value.is_nan() {
                    tally.uncovered += 1;
                    *value = f64::NAN;
                }
            }
        }
        Mapping::ToFixed(_) => {
            // The last two solutions, continued in a straight line, are a close guess at the next.
            let (mut last, mut before): (Option<Point>, Option<Point>) = (None, None);
            for (value, &x) in out.iter_mut().zip(xs) {
                let near = last.zip(before).map(|(last, before)| 2.0 * last - before);
                let source = to_source.map(&Point::new(x, at[0], at[1]), near);
                let is_sound = source.is_covered && source.is_solved;
                (last, before) = (is_sound.then_some(source.point), last);
                *value = sampler.at(&source.point);
                if !is_sound && !value.is_nan() {
                    tally.uncovered += usize::from(!source.is_covered);
                    tally.unsolved += usize::from(source.is_covered);
                    *value = f64::NAN;
                }
            }
        }
    }
}
