//! A surface through a deformation, with adaptive edge bisection: an edge is halved while the
//! image of its midpoint lies off the moved edge. Both triangles at an edge see the same midpoint,
//! so a closed surface stays closed.

use super::mapping::Mapping;
use crate::solid::Mesh;
use crate::{limits, Monitor, Point, Result, Warning};
use rayon::prelude::*;
use std::collections::HashMap;

/// How far a moved edge may lie from the image of its midpoint, in mm.
const SAG: f64 = 0.05;
/// Each round halves the edges that need it. Where the field folds, that would never end.
const ROUNDS: usize = 8;

type Edge = (u32, u32);

fn edge(a: u32, b: u32) -> Edge {
    (a.min(b), a.max(b))
}

/// The moved surface, with more triangles where the deformation bends it.
pub fn deform_mesh(
    mut mesh: Mesh,
    mapping: &Mapping,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Mesh> {
    let mut moved = mapping.points(&mesh.vertices, warnings, monitor)?;
    // A bend can hide between the ends and the midpoint of an edge that spans several cells.
    let (longest, shortest) = (2.0 * mapping.detail().max(2.5), 0.25 * mapping.detail());
    // An edge between vertices before this one has been looked at already.
    let mut first_new = 0;
    for _ in 0..ROUNDS {
        let sides = |&[a, b, c]: &[u32; 3]| [edge(a, b), edge(b, c), edge(c, a)];
        let mut edges: Vec<Edge> =
            mesh.triangles.iter().flat_map(sides).filter(|edge| edge.1 >= first_new).collect();
        edges.par_sort_unstable();
        edges.dedup();
        let halved = |&(a, b): &Edge| -> Option<(Edge, Point, Point)> {
            let (from, to) = (mesh.vertices[a as usize], mesh.vertices[b as usize]);
            let length = (to - from).norm();
            if length < shortest || monitor.check().is_err() {
                return None;
            }
            let (middle, chord) =
                ((from + to) / 2.0, (moved[a as usize] + moved[b as usize]) / 2.0);
            let image = mapping.map(&middle, Some(chord)).point;
            (length > longest || (image - chord).norm() > SAG).then_some(((a, b), middle, image))
        };
        let splits: Vec<(Edge, Point, Point)> = edges.par_iter().filter_map(halved).collect();
        monitor.check()?;
        if splits.is_empty() {
            break;
        }
        limits::TRIANGLES.check((mesh.triangles.len() + 2 * splits.len()) as f64)?;
        first_new = moved.len() as u32;
        let midpoints: HashMap<Edge, u32> =
            splits.iter().map(|split| split.0).zip(first_new..).collect();
        mesh.vertices.extend(splits.iter().map(|split| split.1));
        moved.extend(splits.iter().map(|split| split.2));
        mesh.triangles = bisected(std::mem::take(&mut mesh.triangles), &midpoints, &mesh.vertices);
    }
    Ok(Mesh { vertices: moved, triangles: mesh.triangles })
}

/// Cuts each triangle at the midpoints of its edges. The longest goes first, to avoid slivers.
fn bisected(
    mut waiting: Vec<[u32; 3]>,
    midpoints: &HashMap<Edge, u32>,
    vertices: &[Point],
) -> Vec<[u32; 3]> {
    let mut done = Vec::with_capacity(waiting.len() + 2 * midpoints.len());
    while let Some([a, b, c]) = waiting.pop() {
        let length = |[a, b, _]: [u32; 3]| (vertices[a as usize] - vertices[b as usize]).norm();
        let with_midpoint = |turn: [u32; 3]| Some((turn, *midpoints.get(&edge(turn[0], turn[1]))?));
        let marked = [[a, b, c], [b, c, a], [c, a, b]].into_iter().filter_map(with_midpoint);
        match marked.max_by(|one, other| length(one.0).total_cmp(&length(other.0))) {
            Some(([a, b, c], middle)) => waiting.extend([[a, middle, c], [middle, b, c]]),
            None => done.push([a, b, c]),
        }
    }
    done
}
