//! Two prisms that meet half-way, and the flat difference of their regions between them.
//!
//! This joins any two figures without a crossing. The upper prism leans by a few micrometres, so
//! that the two outlines never share a stretch, where four faces would meet in one edge.

use super::parts::{meetings, Meeting};
use super::seal::{facing, lift, triangulate};
use super::untileable;
use crate::plane::{sides, Point2, Segment};
use crate::solid::Triangle;
use crate::{lerp, Monitor, Result};

/// In mm. Only a coincidence needs the later ones.
const LEANS: [Point2; 3] = [[2.03e-3, 1.27e-3], [-1.61e-3, 2.39e-3], [-2.77e-3, -1.09e-3]];

/// The triangles that join a lower figure to an upper one.
pub(super) fn bridge(
    figures: &[Vec<Vec<Point2>>; 2],
    heights: [f64; 2],
    monitor: &Monitor,
) -> Result<Vec<Triangle>> {
    for lean in LEANS {
        if let Some(triangles) = leaning(figures, heights, lean, monitor)? {
            return Ok(triangles);
        }
    }
    Err(untileable())
}

fn leaning(
    figures: &[Vec<Vec<Point2>>; 2],
    heights: [f64; 2],
    lean: Point2,
    monitor: &Monitor,
) -> Result<Option<Vec<Triangle>>> {
    let middle = (heights[0] + heights[1]) / 2.0;
    let moved =
        |side: usize, [x, y]: Point2| if side == 0 { [x, y] } else { [x + lean[0], y + lean[1]] };
    let outline = |side: usize| {
        figures[side]
            .iter()
            .flat_map(|ring| sides(ring))
            .map(move |(a, b)| (moved(side, a), moved(side, b)))
    };
    let segments: Vec<Segment> = outline(0).chain(outline(1)).collect();
    let mut stops: Vec<Vec<(f64, Point2)>> =
        segments.iter().map(|segment| vec![(0.0, segment.0)]).collect();
    for (pair, meeting) in meetings(&segments, monitor)? {
        let Meeting::Across(shares) = meeting else { return Ok(None) };
        let (from, to) = segments[pair[0]];
        let point = [0, 1].map(|k| lerp(from[k], to[k], shares[0]));
        (0..2).for_each(|which| stops[pair[which]].push((shares[which], point)));
    }

    let (mut triangles, mut stops) = (Vec::new(), stops.into_iter());
    let halfway = [0, 1].map(|side| {
        let wall = |ring: &Vec<Point2>| {
            let mut halfway = Vec::new();
            for ((from, to), mut stops) in sides(ring).zip(&mut stops) {
                stops.sort_by(|a, b| a.0.total_cmp(&b.0));
                halfway.extend(stops.iter().map(|stop| stop.1));
                let mut ahead = lift(moved(side, to), middle);
                let foot = lift(from, heights[side]);
                triangles.push(facing([foot, lift(to, heights[side]), ahead], side == 0));
                for stop in stops.iter().rev().map(|stop| lift(stop.1, middle)) {
                    triangles.push(facing([foot, ahead, stop], side == 0));
                    ahead = stop;
                }
            }
            halfway
        };
        figures[side].iter().map(wall).collect::<Vec<_>>()
    });
    Ok(triangulate([&halfway[0][..], &halfway[1][..]]).map(|faces| {
        let bare = faces.into_iter().filter(|(_, [lower, upper])| lower != upper);
        triangles.extend(
            bare.map(|(corners, [lower, _])| facing(corners.map(|c| lift(c, middle)), lower)),
        );
        triangles
    }))
}
