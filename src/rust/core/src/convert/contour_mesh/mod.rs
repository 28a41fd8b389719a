//! Contours to a closed surface (after Sunderland, Woo, Pinter and Fichtinger 2015).
//!
//! Each plane's rings are made simple, and each two neighbouring planes are joined on their own.
//! Triangles are made as loose corners and welded at the end.

mod branch; // one ring divided among several partners
mod bridge; // two prisms and a flat face: the join that always works
mod join; // which rings correspond, and whether their tiling is sound
mod keyholes; // rings split at their channels
mod parts; // a plane's region as simple rings that do not touch
mod seal; // flat faces, and caps
mod tile; // the band between two rings

pub use parts::Part;

use crate::convert::drawing::Drawing;
use crate::solid::{bits, Contours, Mesh, Triangle};
use crate::space::Basis;
use crate::{Error, Kind, Monitor, Point, Result, Warning};
use rayon::prelude::*;
use std::collections::HashMap;

/// Keeps apart two caps that would meet, and so would share edges, in mm.
const CLEARANCE: f64 = 1e-3;

fn untileable() -> Error {
    Error::new(Kind::Geometry, "its contours are too tangled to form a surface.")
        .hint("Use `model = \"slab\"`.")
}

pub(super) fn parts_by_plane(contours: &Contours, monitor: &Monitor) -> Result<Vec<Vec<Part>>> {
    contours.planes.par_iter().map(|plane| parts::parts_of(&plane.rings, monitor)).collect()
}

/// `contours` and `planes` come from the drawing, whose points become vertices as they are.
pub(super) fn surface(
    Drawing { rings: drawn, caps, .. }: &Drawing,
    contours: &Contours,
    planes: &[Vec<Part>],
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Mesh> {
    let offsets = contours.offsets();
    let (extents, gaps) = (contours.extents(*caps, warnings)?, &contours.gaps);
    let joined = |step: usize| gaps.get(step) == Some(&false);

    let around = |plane: usize| -> Result<Vec<Triangle>> {
        let (mut triangles, z, (low, mut high)) = (Vec::new(), offsets[plane], extents[plane]);
        if low == high {
            return Ok(triangles);
        }
        if let Some(next) = extents.get(plane + 1).filter(|_| high > z) {
            high = high.min(next.0 - CLEARANCE);
        }
        if joined(plane) {
            triangles =
                join::join([&planes[plane], &planes[plane + 1]], [z, offsets[plane + 1]], monitor)?;
        }
        for part in &planes[plane] {
            if !joined(plane) {
                seal::cap(&part.rings, z, high, true, &mut triangles).ok_or_else(untileable)?;
            }
            if !joined(plane.wrapping_sub(1)) {
                seal::cap(&part.rings, z, low, false, &mut triangles).ok_or_else(untileable)?;
            }
        }
        monitor.check().map(|()| triangles)
    };
    let soup: Vec<Vec<Triangle>> =
        (0..planes.len()).into_par_iter().map(around).collect::<Result<_>>()?;
    let mut mesh = Mesh::welded(soup.into_iter().flatten());
    let is_level = |ring: &[Point]| {
        offsets.binary_search_by(|offset| offset.total_cmp(&ring[0].z)).is_ok()
            && ring.iter().all(|point| point.z == ring[0].z)
    };
    if contours.basis == Basis::AXIAL && crate::solid::enclosing(drawn).all(is_level) {
        return Ok(mesh);
    }

    // Points that the file's rounding left a little off their plane go back to where they were.
    let basis = &contours.basis;
    let flattened = |point: &Point| {
        let height = point.dot(&basis.normal);
        let above = offsets.partition_point(|&offset| offset < height).min(offsets.len() - 1);
        let nearer = if above > 0 && height - offsets[above - 1] < offsets[above] - height {
            above - 1
        } else {
            above
        };
        Point::new(point.dot(&basis.u), point.dot(&basis.v), offsets[nearer])
    };
    let points = crate::solid::enclosing(drawn).flatten().map(|point| (flattened(point), *point));
    let originals: HashMap<[u64; 3], Point> = points
        .filter(|(flat, point)| flat != point)
        .map(|(flat, point)| (bits(&flat), point))
        .collect();
    for vertex in &mut mesh.vertices {
        let placed = || basis.place([vertex.x, vertex.y], vertex.z);
        *vertex = originals.get(&bits(vertex)).copied().unwrap_or_else(placed);
    }
    Ok(mesh)
}
