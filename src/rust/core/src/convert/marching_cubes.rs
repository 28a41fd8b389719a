//! A labelmap's 50% surface, by marching cubes (Lorensen and Cline 1987).
//!
//! The table is derived, not typed. Each face of a cube decides its own segments from its own four
//! corners, so neighbouring cubes always agree and the surface is closed.

use crate::solid::{Labelmap, Mesh, Triangle, FULL};
use crate::{Monitor, Point, Result};
use rayon::prelude::*;

/// A cube's edge, from its corner inside to its corner outside. Bit `k` of a corner is axis `k`.
type Crossing = (usize, usize);

/// Each face's corners, anticlockwise from outside.
const FACES: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// The closed loops of crossings in a cube, whose corners inside are the bits of `case`.
fn loops(case: usize) -> Vec<Vec<Crossing>> {
    let inside = |corner: usize| case >> corner & 1 == 1;
    let mut links: Vec<(Crossing, Crossing)> = Vec::new();
    for face in FACES {
        let at = |index: usize| face[index % 4];
        // Each run of corners inside is cut off on its own.
        for start in (0..4).filter(|&start| !inside(at(start)) && inside(at(start + 1))) {
            let end = (start + 2..).find(|&end| !inside(at(end))).unwrap_or(start);
            links.push(((at(start + 1), at(start)), (at(end - 1), at(end))));
        }
    }
    let mut rings = Vec::new();
    while let Some((first, mut next)) = links.pop() {
        let mut ring = vec![first];
        while let Some(link) = links.iter().position(|link| link.0 == next) {
            ring.push(std::mem::replace(&mut next, links.swap_remove(link).1));
        }
        rings.push(started_symmetrically(ring));
    }
    rings
}

/// A loop of five is not flat, so its triangles must not hang on how the cube is turned. Fanned
/// from the first of its three parallel edges, it is one triangle and one flat quadrilateral.
fn started_symmetrically(mut ring: Vec<Crossing>) -> Vec<Crossing> {
    if ring.len() == 5 {
        let axis = |index: usize| ring[index % 5].0 ^ ring[index % 5].1;
        let first = (0..5).find(|&k| axis(k) == axis(k + 1) && axis(k) == axis(k + 2));
        ring.rotate_left(first.unwrap_or(0));
    }
    ring
}

/// The closed loops that a binary mask's surface has in a unit cube, whose corners inside are the
/// bits of `pattern`.
pub(crate) fn binary_loops(pattern: u8) -> Vec<Vec<Point>> {
    let middle = |&(from, to): &Crossing| {
        Point::from_fn(|axis, _| ((from >> axis & 1) + (to >> axis & 1)) as f64 / 2.0)
    };
    loops(usize::from(pattern)).iter().map(|ring| ring.iter().map(middle).collect()).collect()
}

impl Labelmap {
    /// Voxels beyond the grid count as empty.
    pub fn into_mesh(self, monitor: &Monitor) -> Result<Mesh> {
        let map = self.upright();
        let table: Vec<Vec<Vec<Crossing>>> = (0..256).map(loops).collect();
        let ([width, height, depth], half) = (map.shape, f64::from(FULL) / 2.0);
        let blank = vec![0; width];
        let row = |j: usize, k: usize| {
            if j < height && k < depth {
                &map.slice(k)[j * width..][..width]
            } else {
                &blank[..]
            }
        };

        // Cube (i, j, k) has voxel (i, j, k) as its last corner.
        let layer_of_cubes = |k: usize| {
            let mut triangles: Vec<Triangle> = Vec::new();
            for j in 0..=height {
                let rows = [(1, 1), (0, 1), (1, 0), (0, 0)]
                    .map(|(dj, dk)| row(j.wrapping_sub(dj), k.wrapping_sub(dk)));
                let mut values = [0u8; 8];
                for i in 0..=width {
                    values = std::array::from_fn(|c| {
                        if c % 2 == 0 {
                            values[c + 1]
                        } else {
                            *rows[c / 2].get(i).unwrap_or(&0)
                        }
                    });
                    let case = (0..8)
                        .fold(0, |case, corner| case | usize::from(values[corner] >> 7) << corner);
                    let node = |c: usize| {
                        Point::new(
                            (i + (c & 1)) as f64,
                            (j + (c >> 1 & 1)) as f64,
                            (k + (c >> 2)) as f64,
                        )
                    };
                    let point = |&(from, to): &Crossing| {
                        let (high, low) = (f64::from(values[from]), f64::from(values[to]));
                        node(from) + (node(to) - node(from)) * ((high - half) / (high - low))
                    };
                    table[case]
                        .iter()
                        .for_each(|ring| fan(ring.iter().map(point).collect(), &mut triangles));
                }
            }
            monitor.check().map(|()| triangles)
        };
        let soup: Vec<Vec<Triangle>> =
            (0..=depth).into_par_iter().map(layer_of_cubes).collect::<Result<_>>()?;
        let mut mesh = Mesh::welded(soup.into_iter().flatten());
        let shift = Point::from_fn(|k, _| map.offset[k] as f64 - 1.0);
        mesh.vertices.iter_mut().for_each(|vertex| *vertex = map.grid.place(*vertex + shift));
        Ok(mesh)
    }
}

fn fan(ring: Vec<Point>, triangles: &mut Vec<Triangle>) {
    if ring.len() < 6 {
        return triangles.extend(ring[1..].windows(2).map(|pair| [ring[0], pair[0], pair[1]]));
    }
    // A long loop may pass a face twice, and a diagonal there would be the neighbour's edge too.
    let centre = ring.iter().sum::<Point>() / ring.len() as f64;
    triangles.extend(crate::plane::sides(&ring).map(|(a, b)| [centre, a, b]));
}
