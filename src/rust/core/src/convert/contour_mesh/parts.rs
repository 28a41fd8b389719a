//! A plane's even-odd region as simple rings that do not touch, with the inside on their left.

use super::{keyholes, untileable};
use crate::plane::{area, key, length, nearest_on, opposed_links, sides};
use crate::plane::{Lattice, Point2, Region, Segment};
use crate::space::{overlapping, Bounds};
use crate::{Monitor, Point, Result};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::Range;

/// A point this close to a side touches it: later rounding could put it on the other side.
const GRAZE: f64 = 1e-11;

/// One connected piece.
pub struct Part {
    /// The outer ring, then the holes.
    pub rings: Vec<Vec<Point2>>,
}

impl Part {
    /// The sides of all its rings.
    pub fn outline(&self) -> impl Iterator<Item = Segment> + '_ {
        self.rings.iter().flat_map(|ring| sides(ring))
    }

    /// The sides of several parts.
    pub fn outlines(parts: &[Self]) -> Vec<Segment> {
        // `collect` would compile to a harmless look at unset bytes, which valgrind reports.
        let mut all = Vec::with_capacity(parts.iter().flat_map(|it| &it.rings).map(Vec::len).sum());
        parts.iter().flat_map(Self::outline).for_each(|side| all.push(side));
        all
    }

    /// Its inside, with a density of 1.
    pub fn region(&self) -> Region {
        Region::from_outline(Self::outlines(std::slice::from_ref(self)))
    }
}

/// The connected pieces of the rings' even-odd fill, with keyholes split.
pub fn parts_of(rings: &[Vec<Point2>], monitor: &Monitor) -> Result<Vec<Part>> {
    if let Some(parts) = plain_parts(rings, monitor)? {
        return Ok(parts);
    }
    let split = rings.iter().map(|ring| keyholes::split(ring, monitor));
    let rings = split.collect::<Result<Vec<_>>>()?.concat();
    // Outlines that run within rounding of one another are shaken apart, by under a micrometre.
    for shake in [0.0, 1e-5, 7e-5, 3e-4] {
        let mut turn: f64 = 0.0;
        let mut shaken = |&[x, y]: &Point2| {
            turn += 2.4;
            [x + shake * turn.cos(), y + shake * (1.3 * turn).sin()]
        };
        let tried: Vec<Vec<Point2>> =
            rings.iter().map(|ring| ring.iter().map(&mut shaken).collect()).collect();
        if let Some(parts) = simplified(&tried, monitor)? {
            return Ok(parts);
        }
    }
    Err(untileable())
}

/// Each ring as a part, if none comes near itself or another: the usual case, and quick to see.
fn plain_parts(rings: &[Vec<Point2>], monitor: &Monitor) -> Result<Option<Vec<Part>>> {
    let reach = Point::new(1.01, 1.01, 0.0) * keyholes::WIDTH;
    let grown = |points: &[Point2]| {
        let bounds = Bounds::around(points.iter().map(|&[x, y]| Point::new(x, y, 0.0)));
        Bounds { high: bounds.high + reach, ..bounds }
    };
    let (mut parts, mut is_plain) = (Vec::new(), true);
    let boxes: Vec<Bounds> = rings.iter().map(|ring| grown(ring)).collect();
    overlapping(&boxes, monitor, |_, _| is_plain = false)?;
    for ring in rings {
        let signed_width = width(ring, 0);
        if !(is_plain && signed_width.abs() > 1e-3) {
            return Ok(None);
        }
        // From its leftmost point, so that the surface does not depend on where a ring starts.
        let start = (0..ring.len()).reduce(|a, b| if ring[b] < ring[a] { b } else { a });
        let start = start.unwrap_or(0);
        let mut lap = [&ring[start..], &ring[..=start]].concat();
        if signed_width < 0.0 {
            lap.reverse();
        }
        let direction = |pair: &[Point2]| [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]];
        let directions: Vec<Point2> = lap.windows(2).map(direction).collect();
        let bounds = |links: Range<usize>| grown(&lap[links.start..=links.end]);
        opposed_links(&directions, bounds, monitor, |_, _| is_plain = false)?;
        lap.pop();
        parts.push(Part { rings: vec![lap] });
    }
    parts.sort_by(|a, b| a.rings[0][0].partial_cmp(&b.rings[0][0]).unwrap_or(Ordering::Equal));
    Ok(is_plain.then_some(parts))
}

fn simplified(rings: &[Vec<Point2>], monitor: &Monitor) -> Result<Option<Vec<Part>>> {
    let (lattice, options) = (Lattice::around(rings), IntOverlayOptions::keep_all_points());
    let shapes =
        Overlay::with_contours_custom(&lattice.snap_all(rings), &[], options, Default::default())
            .overlay(OverlayRule::Subject, FillRule::EvenOdd);
    let drawn: HashMap<IntPoint, Point2> =
        rings.iter().flatten().map(|point| (lattice.snap(point), *point)).collect();
    // Going back to the drawn points, or parting rings that touch, can make a near miss a hit.
    for parting in [1e-3, 1e-5, 1e-7] {
        let place =
            |point: &IntPoint| drawn.get(point).copied().unwrap_or_else(|| lattice.place(point));
        let mut parts: Vec<Part> = (shapes.iter())
            .map(|shape| Part {
                rings: shape.iter().map(|ring| ring.iter().map(place).collect()).collect(),
            })
            .collect();
        // Rounding leaves slivers where outlines run together, and may turn them inside out.
        parts.retain(|part| width(&part.rings[0], 0) > 1.0 / lattice.scale);
        for part in &mut parts {
            let mut index = 0..;
            part.rings.retain(|ring| width(ring, index.next().unwrap_or(0)) > 1.0 / lattice.scale);
        }
        part_touching(&mut parts, parting);
        let upright =
            |part: &Part| part.rings.iter().zip(0..).all(|(ring, index)| width(ring, index) > 0.0);
        let outline = Part::outlines(&parts);
        if parts.iter().all(upright) && meetings(&outline, monitor)?.is_empty() {
            return Ok(Some(parts));
        }
    }
    Ok(None)
}

/// Half the mean width of a part's ring; negative if it runs the wrong way for its place.
fn width(ring: &[Point2], index: usize) -> f64 {
    area(sides(ring)) / sides(ring).map(length).sum::<f64>() * if index == 0 { 1.0 } else { -1.0 }
}

/// Where rings pass through one point, all but the widest corner step back into their own angle.
fn part_touching(parts: &mut [Part], distance: f64) {
    let mut rings: Vec<&mut Vec<Point2>> =
        parts.iter_mut().flat_map(|part| &mut part.rings).collect();
    let mut visits = Vec::new();
    for (number, ring) in rings.iter().enumerate() {
        visits.extend(ring.iter().enumerate().map(|(index, point)| (key(point), number, index)));
    }
    visits.sort_unstable();
    let mut moves = Vec::new();
    for same in visits.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1) {
        let inward = |&(_, number, index): &(_, usize, usize)| {
            let ring = &rings[number];
            let ends = [index + ring.len() - 1, index + 1]
                .map(|other| (ring[index], ring[other % ring.len()]));
            let way = [0, 1]
                .map(|k| ends.iter().map(|&end| (end.1[k] - end.0[k]) / length(end)).sum::<f64>());
            (way, number, index)
        };
        let mut corners: Vec<(Point2, usize, usize)> = same.iter().map(inward).collect();
        corners.sort_by(|a, b| a.0[0].hypot(a.0[1]).total_cmp(&b.0[0].hypot(b.0[1])));
        moves.extend_from_slice(&corners[1..]);
    }
    for (way, number, index) in moves {
        (0..2).for_each(|k| rings[number][index][k] += way[k] * distance / 2.0);
    }
}

/// How two segments meet.
pub(super) enum Meeting {
    /// At these shares of the way along the two.
    Across([f64; 2]),
    Touching,
}

/// The pairs of segments that meet, other than one's end at the next one's start.
pub(super) fn meetings(
    segments: &[Segment],
    monitor: &Monitor,
) -> Result<Vec<([usize; 2], Meeting)>> {
    let lifted = |&(a, b): &Segment| {
        let bounds = Bounds::around([a, b].map(|[x, y]| Point::new(x, y, 0.0)));
        Bounds { high: bounds.high.add_scalar(GRAZE), ..bounds }
    };
    let turn = |(a, b): Segment, c: Point2| {
        let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
        robust::orient2d(a, b, c)
    };
    let mut meetings = Vec::new();
    overlapping(&segments.iter().map(lifted).collect::<Vec<_>>(), monitor, |first, second| {
        let (a, b) = (segments[first], segments[second]);
        let ends = [(a, b.0, a.1), (a, b.1, a.0), (b, a.0, b.1), (b, a.1, b.0)];
        if ends
            .iter()
            .any(|&(side, end, joint)| end != joint && nearest_on(side, end).1 < GRAZE * GRAZE)
        {
            return meetings.push(([first, second], Meeting::Touching));
        }
        let turns = [[turn(b, a.0), turn(b, a.1)], [turn(a, b.0), turn(a, b.1)]];
        if turns.iter().all(|[start, end]| start * end < 0.0) {
            meetings.push((
                [first, second],
                Meeting::Across(turns.map(|[start, end]| start / (start - end))),
            ));
        }
    })?;
    Ok(meetings)
}
