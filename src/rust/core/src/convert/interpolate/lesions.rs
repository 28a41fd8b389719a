//! A structure's separate lesions: the connected components of its planes' parts.
//!
//! Parts on neighbouring planes are connected where they overlap. A thin organ that runs obliquely may
//! not overlap itself, so a part that would end is also connected to one that would begin near it.

use crate::convert::contour_mesh::Part;
use crate::plane::{Region, Segment};
use crate::{Monitor, Result};
use rayon::prelude::*;

/// Less overlap than this is two outlines that merely touch, in mm².
const NO_OVERLAP: f64 = 1e-9;
/// Parts are near each other if the gap between them is at most this many steps between planes.
const NEAR: f64 = 2.0;

/// One lesion, on successive planes of its structure.
pub(super) struct Lesion {
    pub first_plane: usize,
    /// Its outline on each plane from the first.
    pub outlines: Vec<Vec<Segment>>,
}

/// The lesions among the parts on each plane. None reaches across a step that is a gap.
pub(super) fn lesions(
    planes: &[Vec<Part>],
    heights: &[f64],
    gaps: &[bool],
    monitor: &Monitor,
) -> Result<Vec<Lesion>> {
    let regions: Vec<Vec<Region>> =
        planes.par_iter().map(|parts| parts.iter().map(Part::region).collect()).collect();
    let links_above = |plane: usize| {
        if gaps.get(plane) != Some(&false) {
            return Ok(Vec::new());
        }
        let reach = NEAR * (heights[plane + 1] - heights[plane]);
        links(&regions[plane], &regions[plane + 1], reach, monitor)
    };
    let links: Vec<Vec<(usize, usize)>> =
        (0..planes.len()).into_par_iter().map(links_above).collect::<Result<_>>()?;

    let mut is_taken: Vec<Vec<bool>> =
        planes.iter().map(|parts| vec![false; parts.len()]).collect();
    let mut lesions = Vec::new();
    for (first_plane, parts) in planes.iter().enumerate() {
        for first_part in 0..parts.len() {
            monitor.check()?;
            let (mut outlines, mut waiting) = (Vec::new(), vec![(first_plane, first_part)]);
            while let Some((plane, part)) = waiting.pop() {
                if std::mem::replace(&mut is_taken[plane][part], true) {
                    continue;
                }
                outlines.resize(outlines.len().max(plane - first_plane + 1), Vec::new());
                outlines[plane - first_plane].extend(planes[plane][part].outline());
                let above = links[plane].iter().filter(|link| link.0 == part);
                waiting.extend(above.map(|link| (plane + 1, link.1)));
                if plane > 0 {
                    let below = links[plane - 1].iter().filter(|link| link.1 == part);
                    waiting.extend(below.map(|link| (plane - 1, link.0)));
                }
            }
            if !outlines.is_empty() {
                lesions.push(Lesion { first_plane, outlines });
            }
        }
    }
    Ok(lesions)
}

/// The pairs of a lower and an upper part that are connected.
fn links(
    lower: &[Region],
    upper: &[Region],
    reach: f64,
    monitor: &Monitor,
) -> Result<Vec<(usize, usize)>> {
    if let ([a], [b]) = (lower, upper) {
        if gap(a, b) <= reach {
            return Ok(vec![(0, 0)]);
        }
    }
    let mut links = Vec::new();
    let (mut ends, mut begins) = (vec![true; lower.len()], vec![true; upper.len()]);
    for (i, a) in lower.iter().enumerate() {
        monitor.check()?;
        for (j, b) in upper.iter().enumerate() {
            if a.intersect(b, monitor)?.area > NO_OVERLAP {
                links.push((i, j));
                (ends[i], begins[j]) = (false, false);
            }
        }
    }
    for i in (0..lower.len()).filter(|&i| ends[i]) {
        let near = (0..upper.len()).filter(|&j| begins[j] && gap(&lower[i], &upper[j]) <= reach);
        links.extend(near.map(|j| (i, j)));
    }
    Ok(links)
}

/// The distance between two regions' bounding boxes.
fn gap(a: &Region, b: &Region) -> f64 {
    let [x, y] = [0, 1].map(|k| (a.low[k] - b.high[k]).max(b.low[k] - a.high[k]).max(0.0));
    x.hypot(y)
}
