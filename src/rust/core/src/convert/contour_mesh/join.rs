//! The correspondence problem: which rings of two planes are joined, and by what surface.
//!
//! Parts correspond where their regions really overlap, and holes only with holes. What corresponds
//! is tiled, and what does not is capped half-way. A tiling that fans, twists or crosses anything
//! is replaced by a bridge.

use super::branch::divide;
use super::bridge::bridge;
use super::parts::Part;
use super::seal::{cap, facing, lift};
use super::tile::tile;
use super::CLEARANCE;
use crate::plane::{sides, Point2, Region};
use crate::solid::{band_crosses_itself, crossing_triangles, Triangle};
use crate::{lerp, Monitor, Point, Result};
use std::array::from_fn;

/// Less overlap than this is two outlines that merely touch, in mm².
const NO_OVERLAP: f64 = 1e-9;
/// Rings whose Dice coefficient reaches this are best tiled as they lie, and others once aligned.
const ALIKE: f64 = 0.85;
/// A sampled coefficient above this leaves no doubt of that.
const SURELY_ALIKE: f64 = 0.9;

/// Members on the lower and the upper plane that overlap, directly or through one another.
struct Group {
    members: [Vec<usize>; 2],
    /// Their Dice coefficient, seen from above.
    dice: f64,
}

fn groups(regions: [Vec<Region>; 2], monitor: &Monitor) -> Result<Vec<Group>> {
    if let [[a], [b]] = regions.each_ref().map(Vec::as_slice) {
        let dice = sampled_dice(a, b);
        if dice > SURELY_ALIKE {
            return Ok(vec![Group { members: [vec![0], vec![0]], dice }]);
        }
    }
    let lower = regions[0].len();
    let mut labels: Vec<usize> = (0..lower + regions[1].len()).collect();
    let mut shared = vec![0.0; lower];
    for (i, a) in regions[0].iter().enumerate() {
        monitor.check()?;
        for (j, b) in regions[1].iter().enumerate() {
            let overlap = a.intersect(b, monitor)?.area;
            if overlap > NO_OVERLAP {
                shared[i] += overlap;
                let (kept, dropped) = (labels[i], labels[lower + j]);
                labels
                    .iter_mut()
                    .filter(|label| **label == dropped)
                    .for_each(|label| *label = kept);
            }
        }
    }
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.sort_by_key(|&member| labels[member]);
    let group = |same: &[usize]| {
        let (below, above) = same.split_at(same.partition_point(|&member| member < lower));
        let members: [Vec<usize>; 2] =
            [below.to_vec(), above.iter().map(|member| member - lower).collect()];
        let area = |side: usize| members[side].iter().map(|&m| regions[side][m].area).sum::<f64>();
        let dice = 2.0 * below.iter().map(|&m| shared[m]).sum::<f64>() / (area(0) + area(1));
        Group { members, dice }
    };
    Ok(order.chunk_by(|&a, &b| labels[a] == labels[b]).map(group).collect())
}

/// Two regions' Dice coefficient along a few lines, which is far quicker than their intersection.
fn sampled_dice(a: &Region, b: &Region) -> f64 {
    const LINES: usize = 24;
    let (low, high) = (a.low[1].min(b.low[1]), a.high[1].max(b.high[1]));
    let ys: [f64; LINES] = from_fn(|line| lerp(low, high, (line as f64 + 0.5) / LINES as f64));
    let [first, second] = [a, b].map(|region| {
        let mut runs = Vec::new();
        region.scan(&ys, |line, from, to, _| runs.push((line, from, to)));
        runs
    });
    let mut shared = 0.0;
    for &(line, from, to) in &first {
        let on_line = second[second.partition_point(|run| run.0 < line)..].iter();
        for run in on_line.take_while(|run| run.0 == line) {
            shared += (to.min(run.2) - from.max(run.1)).max(0.0);
        }
    }
    2.0 * shared / first.iter().chain(&second).map(|run| run.2 - run.1).sum::<f64>()
}

fn filled(ring: &[Point2], density: f64) -> Region {
    Region::from_segments(sides(ring).map(|(from, to)| (from, to, density)))
}

/// The triangles between a lower and an upper plane.
pub(super) fn join(
    planes: [&[Part]; 2],
    heights: [f64; 2],
    monitor: &Monitor,
) -> Result<Vec<Triangle>> {
    let groups = groups(planes.map(|parts| parts.iter().map(Part::region).collect()), monitor)?;
    let parts = |group: &Group| {
        [0, 1].map(|side| group.members[side].iter().map(|&m| &planes[side][m]).collect())
    };
    let mut tiled = Vec::new();
    for group in &groups {
        let mut band = None;
        for aligned in [group.dice < ALIKE, group.dice >= ALIKE] {
            if band.is_none() {
                band = tile_group(parts(group), heights, aligned, monitor)?;
            }
        }
        tiled.push(band);
    }

    if let [Some(only)] = &mut tiled[..] {
        return Ok(std::mem::take(only));
    }

    loop {
        let failed = || groups.iter().zip(&tiled).filter(|(_, tiled)| tiled.is_none());
        let rings = |side: usize| {
            let members = failed().flat_map(|(group, _)| &group.members[side]);
            members.flat_map(|&member| planes[side][member].rings.clone()).collect()
        };
        let mut triangles = bridge(&[rings(0), rings(1)], heights, monitor)?;
        let mut owners = vec![None; triangles.len()];
        for (index, band) in tiled.iter().enumerate() {
            triangles.extend(band.iter().flatten());
            owners.resize(triangles.len(), Some(index));
        }
        // Each group has been checked on its own, so only two or more can cross here.
        let crossings =
            if groups.len() > 1 { crossing_triangles(&triangles, monitor)? } else { Vec::new() };
        let crossing_groups: Vec<usize> =
            crossings.iter().flat_map(|&(a, b)| [owners[a], owners[b]]).flatten().collect();
        if crossing_groups.is_empty() {
            return Ok(triangles);
        }
        crossing_groups.into_iter().for_each(|group| tiled[group] = None);
    }
}

fn tile_group(
    parts: [Vec<&Part>; 2],
    heights: [f64; 2],
    aligned: bool,
    monitor: &Monitor,
) -> Result<Option<Vec<Triangle>>> {
    let mut triangles = Vec::new();
    let middle = (heights[0] + heights[1]) / 2.0;
    let mut end = |rings: &[Vec<Point2>], side: usize| {
        let end = middle + if side == 0 { -CLEARANCE } else { CLEARANCE };
        cap(rings, heights[side], end, side == 0, &mut triangles)
    };
    if let Some(side) = (0..2).find(|side| parts[1 - side].is_empty()) {
        return Ok(end(&parts[side][0].rings, side).map(|()| triangles));
    }
    // An island in a sibling's hole cannot be reached by dividing their common partner.
    for siblings in parts.iter().filter(|siblings| siblings.len() > 1) {
        let outers: Vec<Region> = siblings.iter().map(|part| filled(&part.rings[0], 1.0)).collect();
        if groups([outers.clone(), outers], monitor)?.len() < siblings.len() {
            return Ok(None);
        }
    }

    let outers =
        [0, 1].map(|side| parts[side].iter().map(|part| &part.rings[0]).collect::<Vec<_>>());
    let holes =
        [0, 1].map(|side| parts[side].iter().flat_map(|part| &part.rings[1..]).collect::<Vec<_>>());
    let voids = [0, 1].map(|side| holes[side].iter().map(|hole| filled(hole, -1.0)).collect());
    let mut matched = vec![outers];
    for group in groups(voids, monitor)? {
        let rings = [0, 1]
            .map(|side| group.members[side].iter().map(|&m| holes[side][m]).collect::<Vec<_>>());
        match (0..2).find(|side| rings[1 - side].is_empty()) {
            Some(side) if end(std::slice::from_ref(rings[side][0]), side).is_none() => {
                return Ok(None)
            }
            Some(_) => {}
            None => matched.push(rings),
        }
    }
    if holes.iter().all(Vec::is_empty) && parts.iter().all(|side| side.len() == 1) {
        let Some(band) = tile_rings(matched.remove(0), heights, aligned) else { return Ok(None) };
        return Ok((!band_crosses_itself(&band, monitor)?).then_some(band));
    }
    for rings in matched {
        let Some(band) = tile_rings(rings, heights, aligned) else { return Ok(None) };
        triangles.extend(band);
    }
    Ok(crossing_triangles(&triangles, monitor)?.is_empty().then_some(triangles))
}

/// One ring to one or to several. Several to several have no tiling.
fn tile_rings(
    rings: [Vec<&Vec<Point2>>; 2],
    heights: [f64; 2],
    aligned: bool,
) -> Option<Vec<Triangle>> {
    let lifted = [0, 1].map(|side| -> Vec<Vec<Point>> {
        rings[side]
            .iter()
            .map(|ring| ring.iter().map(|&point| lift(point, heights[side])).collect())
            .collect()
    });
    let trunk = (0..2).find(|&side| lifted[side].len() == 1)?;
    let (pieces, partners) = (divide(&lifted[trunk][0], &lifted[1 - trunk])?, &lifted[1 - trunk]);
    let bands = pieces.iter().zip(partners).map(|(piece, partner)| tile(piece, partner, aligned));
    let bands: Vec<Vec<Triangle>> = bands.collect::<Option<_>>()?;
    Some(bands.into_iter().flatten().map(|triangle| facing(triangle, trunk == 0)).collect())
}
