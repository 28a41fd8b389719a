//! The even-odd solid of a mesh of several shells, whichever way each is wound.
//!
//! A shell inside an odd number of others is a cavity, and is turned to face inward. Whether two
//! shells are apart, nested or crossing is read from the volume that they share, on axial sections.
//! Unlike a test of their triangles, that does not mistake touching or rounding for crossing.

use super::interface::Solid;
use super::mesh::Mesh;
use super::shells::{is_one_shell, listed_twice, shells, Shell};
use super::surface::Surface;
use crate::axis::parts;
use crate::space::overlapping;
use crate::{lerp, Error, Kind, Monitor, Result};
use rayon::prelude::*;
use std::collections::HashMap;

/// Shells only touch if less than this fraction of the smaller is on the wrong side of the larger.
const TOUCHING: f64 = 1e-3;

impl Surface {
    /// The solid inside a mesh. Fails if the mesh is not closed, or if two of its shells cross.
    pub fn new(mut mesh: Mesh, monitor: &Monitor) -> Result<Self> {
        mesh.check_vertices()?;
        if is_one_shell(&mesh) {
            if mesh.signed_volume() < 0.0 {
                mesh.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
            }
            return Ok(Self::sound(mesh));
        }
        mesh.check_closed()?;
        let shells = shells(&mesh)?;
        let is_cavity = cavities(&shells, &mesh, monitor)?;
        let mut oriented = vec![None; mesh.triangles.len()];
        for (shell, is_cavity) in shells.iter().zip(is_cavity) {
            for &(triangle, flipped) in shell {
                oriented[triangle] = Some(wound(mesh.triangles[triangle], flipped != is_cavity));
            }
        }
        mesh.triangles = oriented.into_iter().flatten().collect();
        // Faces that cannot all agree belong to shells that pass through a shared edge.
        mesh.check_closed().map_err(|_| crossing())?;
        Ok(Self::sound(mesh))
    }
}

fn wound([a, b, c]: [u32; 3], flipped: bool) -> [u32; 3] {
    if flipped {
        [a, c, b]
    } else {
        [a, b, c]
    }
}

fn crossing() -> Error {
    Error::new(Kind::Geometry, "two shells of the mesh cross each other, so its inside is unclear.")
        .hint("Unite them in a mesh editor, or pass each as its own mesh to combineStructures().")
}

/// For each shell, whether it lies inside an odd number of others.
fn cavities(shells: &[Shell], mesh: &Mesh, monitor: &Monitor) -> Result<Vec<bool>> {
    let solids: Vec<ShellSolid> =
        shells.par_iter().map(|shell| ShellSolid::new(shell, mesh)).collect();
    let boxes: Vec<_> = solids.iter().map(|solid| solid.surface.bounds()).collect();
    let mut larger_neighbours = vec![Vec::new(); shells.len()];
    overlapping(&boxes, monitor, |a, b| {
        if boxes[a].meets(&boxes[b]) {
            let a_is_smaller = solids[a].surface.volume() < solids[b].surface.volume();
            let (smaller, larger) = if a_is_smaller { (a, b) } else { (b, a) };
            larger_neighbours[smaller].push(larger);
        }
    })?;
    let is_cavity = |(solid, neighbours): (&ShellSolid, &Vec<usize>)| {
        neighbours
            .iter()
            .try_fold(false, |odd, &larger| Ok(odd != solid.lies_in(&solids[larger], monitor)?))
    };
    solids.par_iter().zip(&larger_neighbours).map(is_cavity).collect()
}

/// One shell as a solid of its own.
struct ShellSolid {
    surface: Surface,
    /// The heights at which its section jumps.
    flat_faces: Vec<f64>,
}

impl ShellSolid {
    fn new(shell: &Shell, mesh: &Mesh) -> Self {
        let (mut alone, mut numbers) = (Mesh::default(), HashMap::new());
        for &(triangle, flipped) in shell {
            let corners = wound(mesh.triangles[triangle], flipped).map(|corner| {
                *numbers.entry(corner).or_insert_with(|| {
                    alone.vertices.push(mesh.vertices[corner as usize]);
                    alone.vertices.len() as u32 - 1
                })
            });
            alone.triangles.push(corners);
        }
        let surface = Surface::sound(alone);
        Self { flat_faces: surface.flat_faces(), surface }
    }

    /// Whether this shell is inside a larger one or outside it. Fails if it is partly both.
    fn lies_in(&self, larger: &Self, monitor: &Monitor) -> Result<bool> {
        let (inner, outer) = (self.surface.bounds(), larger.surface.bounds());
        let (low, high) = (inner.low.z.max(outer.low.z), inner.high.z.min(outer.high.z));
        let count = parts(high - low, 1.0).clamp(16, 128);
        let mut heights: Vec<f64> =
            (0..=count).map(|step| lerp(low, high, step as f64 / count as f64)).collect();
        let jumps = self.flat_faces.iter().chain(&larger.flat_faces);
        heights.extend(jumps.filter(|&&z| low < z && z < high));
        heights.extend([inner.low.z, inner.high.z]);
        heights.sort_unstable_by(f64::total_cmp);
        heights.dedup();

        let (mut inside, mut outside) = (0.0, 0.0);
        for pair in heights.windows(2) {
            monitor.check()?;
            let (z, thickness) = ((pair[0] + pair[1]) / 2.0, pair[1] - pair[0]);
            let section = self.surface.section(z);
            let around = larger.surface.section_between(z, section.low[1], section.high[1]);
            let shared = section.intersect(&around, monitor)?.area;
            inside += shared * thickness;
            outside += (section.area - shared) * thickness;
        }
        let volume = self.surface.volume();
        if inside <= TOUCHING * volume {
            Ok(false)
        } else if outside > TOUCHING * volume {
            Err(crossing())
        } else if larger.surface.volume() - volume <= 1e-6 * volume {
            Err(listed_twice())
        } else {
            Ok(true)
        }
    }
}
