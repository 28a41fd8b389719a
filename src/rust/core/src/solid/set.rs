//! The slices of each structure of a set, from its images or from the other structures.

use super::contours::Contours;
use super::levels::{finest_step, rounding, steps};
use super::planes::{sort_onto_planes, Plane, Ring};
use super::slices::{are_parallel, count_on, filled, slice_at, SliceSource, Slices, Spacing};
use crate::space::Basis;
use crate::{median, Monitor, Point, Result, Warning};
use rayon::prelude::*;

/// The planes of an image series that the set may have been drawn on.
pub struct ImageSlices {
    pub normal: Point,
    /// A point on each image, near its middle.
    pub centres: Vec<Point>,
    /// False if some of its images are known to be missing.
    pub is_complete: bool,
}

impl ImageSlices {
    fn heights_along(&self, normal: &Point) -> Vec<f64> {
        heights_along(self.centres.iter().copied(), normal)
    }

    /// The usual step between its images.
    pub fn median_step(&self) -> Option<f64> {
        median(steps(&self.heights_along(&self.normal)))
    }
}

/// A structure as its file gives it.
pub struct SetMember<'a> {
    pub rings: &'a [Ring],
    /// Only structures in one frame of reference inform one another.
    pub frame: &'a str,
    pub images: Vec<&'a ImageSlices>,
    /// The step of the grid that it was made from, where the file states it.
    pub grid_step: Option<f64>,
    /// The thickness to use if the set shows none.
    pub fallback_thickness: Option<f64>,
}

/// A member's rings on their planes.
struct Sorted<'a> {
    member: &'a SetMember<'a>,
    basis: Basis,
    planes: Vec<Plane>,
}

impl Sorted<'_> {
    fn offsets(&self) -> Vec<f64> {
        self.planes.iter().map(|plane| plane.offset).collect()
    }

    /// Ascending along another normal, which is parallel to its own.
    fn heights_along(&self, normal: &Point) -> Vec<f64> {
        let point = |plane: &Plane| self.basis.place(plane.rings[0][0], plane.offset);
        heights_along(self.planes.iter().map(point), normal)
    }

    fn point_count(&self) -> usize {
        self.planes.iter().flat_map(|plane| &plane.rings).map(Vec::len).sum()
    }
}

fn heights_along(points: impl Iterator<Item = Point>, normal: &Point) -> Vec<f64> {
    let mut heights: Vec<f64> = points.map(|point| point.dot(normal)).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup_by(|next, kept| *next - *kept < 1e-4);
    heights
}

/// Each member's contours with their gaps settled, and what there is to warn of.
pub fn settle_set(set: &[SetMember], monitor: &Monitor) -> Vec<(Result<Contours>, Vec<Warning>)> {
    let sort = |member| sorted(member, monitor);
    let (sorted, warnings): (Vec<Result<Sorted>>, Vec<Vec<Warning>>) =
        set.par_iter().map(sort).unzip();
    let sound: Vec<&Sorted> = sorted.iter().flatten().collect();
    let mut spacings = spacings(&sound, monitor).into_iter();
    let with_spacings: Vec<Result<(Sorted, Spacing)>> = (sorted.into_iter())
        .map(|one| one.map(|one| (one, spacings.next().unwrap_or_default())))
        .collect();
    let settle = |(one, mut warnings): (Result<(Sorted, Spacing)>, Vec<Warning>)| {
        let contours = one.and_then(|(one, spacing)| {
            // Two heights a hair apart may prove to be one slice, once the slices are known.
            if finest_step(&one.offsets()) < 0.5 {
                Contours::new(one.member.rings, &spacing, &mut Vec::new(), monitor)
            } else {
                Contours::on_planes(one.basis, one.planes, &spacing, monitor)
            }
        });
        warnings.extend(contours.iter().flat_map(Contours::assumptions));
        (contours, warnings)
    };
    with_spacings.into_par_iter().zip(warnings).map(settle).collect()
}

fn sorted<'a>(member: &'a SetMember<'a>, monitor: &Monitor) -> (Result<Sorted<'a>>, Vec<Warning>) {
    let mut warnings = Vec::new();
    let image_steps =
        member.images.iter().map(|images| finest_step(&images.heights_along(&images.normal)));
    let slice_step = image_steps.chain(member.grid_step).reduce(f64::min);
    let slice_step = slice_step.filter(|step| step.is_finite());
    let planes =
        monitor.check().and_then(|()| sort_onto_planes(member.rings, slice_step, &mut warnings));
    (planes.map(|(basis, planes)| Sorted { member, basis, planes }), warnings)
}

/// Structures on parallel planes, all measured along one normal.
struct Family {
    normal: Point,
    members: Vec<usize>,
}

fn families(set: &[&Sorted]) -> Vec<Family> {
    // The largest structure has the best fitted normal, and most of the slices.
    let mut order: Vec<usize> = (0..set.len()).filter(|&k| !set[k].planes.is_empty()).collect();
    order.sort_by_cached_key(|&k| std::cmp::Reverse((set[k].planes.len(), set[k].point_count())));
    let mut families: Vec<Family> = Vec::new();
    for index in order {
        let Sorted { member, basis, .. } = set[index];
        let is_kin = |family: &&mut Family| {
            are_parallel(&family.normal, &basis.normal)
                && set[family.members[0]].member.frame == member.frame
        };
        match families.iter_mut().find(is_kin) {
            Some(family) => family.members.push(index),
            None => families.push(Family { normal: basis.normal, members: vec![index] }),
        }
    }
    families
}

fn spacings(set: &[&Sorted], monitor: &Monitor) -> Vec<Spacing> {
    let set_step = median(set.iter().flat_map(|one| steps(&one.offsets())).collect());
    let unplaced = |one: &&Sorted| Spacing {
        thickness: set_step.or(one.member.fallback_thickness),
        ..Default::default()
    };
    let mut spacings: Vec<Spacing> = set.iter().map(unplaced).collect();
    for Family { normal, members } in families(set) {
        let stacks: Vec<Vec<f64>> =
            members.iter().map(|&k| set[k].heights_along(&normal)).collect();
        let family_step = median(stacks.iter().flat_map(|stack| steps(stack)).collect());
        let mut every_slice = Vec::new();
        stacks.iter().for_each(|stack| add_slices(&mut every_slice, stack));
        let settle = |(&index, drawn): (&usize, &Vec<f64>)| {
            let one = set[index];
            let peers = stacks.iter().take_while(|_| monitor.check().is_ok());
            let (source, offsets) = slices_of(one.member, drawn, &normal, peers, every_slice.len());
            let known_step = match source {
                SliceSource::Grid => one.member.grid_step,
                SliceSource::Images => median(steps(&offsets)),
                SliceSource::Set => None,
            };
            let thickness = known_step.or(family_step).or(spacings[index].thickness);
            // From the family's normal to the structure's own.
            let shared = Slices { source, normal, offsets, drawn: drawn.clone() };
            let offsets = shared.moved_to(&one.offsets()).unwrap_or(shared.offsets);
            let slices = Slices { source, normal: one.basis.normal, offsets, drawn: one.offsets() };
            Spacing { thickness, skipped: Vec::new(), slices: Some(slices) }
        };
        let settled: Vec<Spacing> = members.par_iter().zip(&stacks).map(settle).collect();
        members.iter().zip(settled).for_each(|(&index, spacing)| spacings[index] = spacing);
    }
    spacings
}

/// The slices of a structure with planes at `drawn`. Its peers have `most` slices between them.
fn slices_of<'a>(
    member: &SetMember,
    drawn: &[f64],
    normal: &Point,
    peers: impl Iterator<Item = &'a Vec<f64>>,
    most: usize,
) -> (SliceSource, Vec<f64>) {
    if let Some(grid) = member.grid_step.and_then(|step| grid_slices(drawn, step)) {
        return (SliceSource::Grid, grid);
    }
    let mut partial_series = Vec::new();
    for images in member.images.iter().filter(|images| are_parallel(&images.normal, normal)) {
        let heights = images.heights_along(normal);
        if images.is_complete && heights.len() > 1 && count_on(&heights, drawn) == drawn.len() {
            return (SliceSource::Images, heights);
        }
        // The structure may reach past the images, but within them it must lie on them.
        let (Some(&first), Some(&last)) = (heights.first(), heights.last()) else { continue };
        let among: Vec<f64> =
            drawn.iter().copied().filter(|z| (first..=last).contains(z)).collect();
        if !images.is_complete || count_on(&heights, &among) == among.len() {
            partial_series.push(heights);
        }
    }
    let shares_planes = |other: &&Vec<f64>| {
        let shared = count_on(other, drawn).min(count_on(drawn, other));
        2 * shared >= other.len().min(drawn.len())
    };
    let mut slices = Vec::new();
    for peer in peers.filter(shares_planes) {
        add_slices(&mut slices, peer);
        if slices.len() >= most {
            break;
        }
    }
    partial_series.iter().filter(shares_planes).for_each(|series| add_slices(&mut slices, series));
    add_slices(&mut slices, drawn);
    (SliceSource::Set, slices)
}

/// Adds the heights that do not lie on a slice already.
fn add_slices(slices: &mut Vec<f64>, heights: &[f64]) {
    // A slice stands for only the nearest height, or a fine stack would lose its others.
    let is_known = |index: usize| {
        slice_at(slices, heights[index]).and_then(|slice| slice_at(heights, slices[slice]))
            == Some(index)
    };
    let new: Vec<f64> = (0..heights.len()).filter(|&k| !is_known(k)).map(|k| heights[k]).collect();
    slices.extend(new);
    slices.sort_by(f64::total_cmp);
}

/// The slices of an even grid around the planes; `None` if the planes do not lie on one.
fn grid_slices(planes: &[f64], step: f64) -> Option<Vec<f64>> {
    let is_whole =
        |span: &f64| (span - (span / step).round().max(1.0) * step).abs() <= rounding(step);
    let inner = filled(planes, Some(step), |_, span| span > 1.5 * step);
    let ends = [planes.first()? - step, planes.last()? + step];
    steps(planes).iter().all(is_whole).then(|| [&ends[..1], &inner[..], &ends[1..]].concat())
}
