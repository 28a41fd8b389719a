//! The exact Euclidean distance from each of some lattice points to the nearest of some others.
//!
//! Most are found by a search of the rows nearby. The rest come from the separable distance
//! transform of Felzenszwalb and Huttenlocher (2012), worked out only where it is asked for.
//! For one value of the first index, each row of the target has one nearest
//! point, and so gives a parabola along the second index. The lower envelope of a slice's parabolas
//! is built when a query first needs that slice. Slices are searched outward from the query until
//! they are too far away. The time is at worst that of the transform of the box, and no array of
//! that size is made.

use super::nearby::{squared, NearbySearch};
use crate::solid::Index;
use crate::{Monitor, Point, Result};
use multiversion::multiversion;
use rayon::prelude::*;

/// The target's points in one slice.
struct Slice<'a> {
    k: i32,
    rows: Vec<&'a [Index]>,
}

/// The squared distance to the nearest point of row `j`, as a function of the query's row.
#[derive(Clone, Copy)]
struct Parabola {
    j: i32,
    /// The squared distance along the row.
    height: f64,
    /// From this row on, it is the lowest of its slice.
    from: f64,
}

impl Slice<'_> {
    fn lower_envelope(&self, i: i32, spacing: &Point, envelope: &mut Vec<Parabola>) {
        let per_squared_row = spacing.y.powi(-2);
        for row in &self.rows {
            let after = row.partition_point(|point| point[0] < i);
            let gap = |position: usize| (row[position][0] - i).abs();
            let steps = gap(after.saturating_sub(1)).min(gap(after.min(row.len() - 1)));
            let (j, height) = (row[0][1], squared(steps, spacing.x));
            let mut from = f64::NEG_INFINITY;
            while let Some(last) = envelope.last() {
                let rise = (height - last.height) * per_squared_row / f64::from(j - last.j);
                from = (f64::from(j + last.j) + rise) / 2.0;
                if from > last.from {
                    break;
                }
                envelope.pop();
            }
            envelope.push(Parabola { j, height, from });
        }
    }
}

/// In mm, in the order of `queries`. `target` is in the order of the voxels, and is not empty.
pub fn nearest_distances(
    queries: &[Index],
    target: &[Index],
    spacing: &Point,
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let search = NearbySearch::new(target, spacing)?;
    let mut distances = vec![0.0; queries.len()];
    distances.par_chunks_mut(8192).zip(queries.par_chunks(8192)).try_for_each(
        |(distances, queries)| monitor.check().map(|()| search_nearby(&search, queries, distances)),
    )?;
    let far = queries.iter().zip(&distances).filter(|(_, distance)| distance.is_nan());
    let far: Vec<Index> = far.map(|(&query, _)| query).collect();
    if !far.is_empty() {
        let unknown = distances.iter_mut().filter(|distance| distance.is_nan());
        unknown
            .zip(by_transform(&far, target, spacing, monitor)?)
            .for_each(|(slot, mm)| *slot = mm);
    }
    Ok(distances)
}

/// NaN where no point is near.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn search_nearby(search: &NearbySearch, queries: &[Index], distances: &mut [f64]) {
    for (distance, &query) in distances.iter_mut().zip(queries) {
        *distance = search.squared_distance(query).map_or(f64::NAN, f64::sqrt);
    }
}

fn by_transform(
    queries: &[Index],
    target: &[Index],
    spacing: &Point,
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let slices: Vec<Slice> = target
        .chunk_by(|a, b| a[2] == b[2])
        .map(|points| Slice {
            k: points[0][2],
            rows: points.chunk_by(|a, b| a[1] == b[1]).collect(),
        })
        .collect();
    let across = || queries.iter().map(|query| query[0]);
    let (first, last) = (across().min().unwrap_or(0), across().max().unwrap_or(0));
    let mut planes: Vec<Vec<usize>> = vec![Vec::new(); (last - first + 1) as usize];
    across().enumerate().for_each(|(position, i)| planes[(i - first) as usize].push(position));

    let of_plane = |envelopes: &mut Vec<Vec<Parabola>>, plane: &Vec<usize>| {
        envelopes.iter_mut().for_each(Vec::clear);
        let distance = |&position: &usize| {
            squared_distance(queries[position], &slices, envelopes, spacing).sqrt()
        };
        monitor.check().map(|()| plane.iter().map(distance).collect::<Vec<f64>>())
    };
    let no_envelopes = || vec![Vec::new(); slices.len()];
    let by_plane: Vec<Vec<f64>> =
        planes.par_iter().map_init(no_envelopes, of_plane).collect::<Result<_>>()?;
    let mut distances = vec![0.0; queries.len()];
    for (&position, &distance) in planes.iter().flatten().zip(by_plane.iter().flatten()) {
        distances[position] = distance;
    }
    Ok(distances)
}

/// `envelopes` holds one for each slice at this `i`, or is empty where none has been built.
fn squared_distance(
    [i, j, k]: [i32; 3],
    slices: &[Slice],
    envelopes: &mut [Vec<Parabola>],
    spacing: &Point,
) -> f64 {
    let mut least = f64::INFINITY;
    let mut is_within_reach = |position: &usize| {
        let (slice, envelope) = (&slices[*position], &mut envelopes[*position]);
        let to_slice = squared(slice.k - k, spacing.z);
        if to_slice >= least {
            return false;
        }
        if envelope.is_empty() {
            slice.lower_envelope(i, spacing, envelope);
        }
        let lowest = envelope[envelope.partition_point(|one| one.from <= f64::from(j)) - 1];
        least = least.min(lowest.height + squared(lowest.j - j, spacing.y) + to_slice);
        true
    };
    let start = slices.partition_point(|slice| slice.k < k);
    let (mut up, mut down) = (start..slices.len(), (0..start).rev());
    let (mut going_up, mut going_down) = (true, true);
    while going_up || going_down {
        going_up = going_up && up.next().filter(&mut is_within_reach).is_some();
        going_down = going_down && down.next().filter(&mut is_within_reach).is_some();
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_those_of_a_search_of_all_points() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let spacing = Point::from_fn(|_, _| 0.3 + 3.0 * random.f64());
            let [queries, target] = [0, 1].map(|_| {
                let (count, reach) = (random.usize(1..150), random.i32(1..90));
                let mut points: Vec<Index> =
                    (0..count).map(|_| [0; 3].map(|_| random.i32(0..reach))).collect();
                points.sort_by_key(|point| [2, 1, 0].map(|axis| point[axis]));
                points.dedup();
                points
            });
            let distances = nearest_distances(&queries, &target, &spacing, &Monitor::default());
            for (query, distance) in queries.iter().zip(distances.unwrap()) {
                let to = |point: &Index| {
                    (0..3).map(|k| squared(point[k] - query[k], spacing[k])).sum::<f64>()
                };
                let least = target.iter().map(to).fold(f64::INFINITY, f64::min);
                assert!((distance - least.sqrt()).abs() < 1e-9);
            }
        }
    }
}
