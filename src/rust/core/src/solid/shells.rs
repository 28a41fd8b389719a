//! The shells of a closed mesh: the sets of triangles that each enclose a volume on their own.
//!
//! Triangles that share an edge with no third one form a patch, by union-find. Most patches are
//! closed, and are shells. The others end where shells touch along a face. They are joined by the
//! radial order of their faces round each such edge, where inside and outside must alternate.

use super::mesh::{bits, Mesh};
use crate::{Error, Kind, Point, Result};
use std::collections::HashMap;
use xxhash_rust::xxh3::Xxh3DefaultBuilder;

/// Faces that meet at a smaller angle than this lie on each other, in radians.
const COINCIDENT: f64 = 1e-4;
/// A shell that is thinner than this on average is a wall between two that touch, in mm.
const FLAT: f64 = 1e-4;

/// Some triangles of a mesh, each with whether it must be turned over to face out of the shell.
pub(super) type Shell = Vec<(usize, bool)>;

/// One triangle's use of an edge.
#[derive(Clone, Copy, Default)]
struct HalfEdge {
    /// The edge's two vertices, ascending.
    ends: [u32; 2],
    triangle: u32,
    /// Whether the triangle runs from the first of them to the second.
    forward: bool,
}

/// The half-edges of some triangles, with those of each edge side by side.
fn half_edges(triangles: &[[u32; 3]], vertex_count: usize) -> Vec<HalfEdge> {
    let sides = |&[a, b, c]: &[u32; 3]| [(a, b), (b, c), (c, a)];
    // A counting sort on the first vertex leaves only short runs to sort on the second.
    let mut next_slot = vec![0u32; vertex_count + 1];
    for (from, to) in triangles.iter().flat_map(sides) {
        next_slot[from.min(to) as usize + 1] += 1;
    }
    for vertex in 0..vertex_count {
        next_slot[vertex + 1] += next_slot[vertex];
    }
    let mut sorted = vec![HalfEdge::default(); 3 * triangles.len()];
    for (corners, triangle) in triangles.iter().zip(0..) {
        for (from, to) in sides(corners) {
            let ends = [from.min(to), from.max(to)];
            let slot = &mut next_slot[ends[0] as usize];
            sorted[*slot as usize] = HalfEdge { ends, triangle, forward: from < to };
            *slot += 1;
        }
    }
    for run in sorted.chunk_by_mut(|a, b| a.ends[0] == b.ends[0]) {
        run.sort_unstable_by_key(|half| half.ends[1]);
    }
    sorted
}

/// The half-edges of each edge. An edge from a vertex to itself is left out.
fn edges(half_edges: &[HalfEdge]) -> impl Iterator<Item = &[HalfEdge]> {
    half_edges.chunk_by(|a, b| a.ends == b.ends).filter(|edge| edge[0].ends[0] != edge[0].ends[1])
}

/// Union-find over triangles, which also knows which must be turned over to agree with their root.
#[derive(Clone)]
struct Groups {
    /// Each triangle's parent, and whether the two disagree.
    parents: Vec<(u32, bool)>,
    count: usize,
}

impl Groups {
    fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).map(|triangle| (triangle, false)).collect(), count }
    }

    fn root(&mut self, mut triangle: u32) -> (u32, bool) {
        let mut flipped = false;
        loop {
            let (parent, differs) = self.parents[triangle as usize];
            if parent == triangle {
                return (triangle, flipped);
            }
            let (grandparent, parent_differs) = self.parents[parent as usize];
            self.parents[triangle as usize] = (grandparent, differs != parent_differs);
            flipped ^= differs != parent_differs;
            triangle = grandparent;
        }
    }

    /// Two triangles agree if they run along their edge in opposite directions.
    fn join(&mut self, a: &HalfEdge, b: &HalfEdge) {
        let ((first, a_flipped), (second, b_flipped)) =
            (self.root(a.triangle), self.root(b.triangle));
        if first != second {
            let differs = (a.forward != a_flipped) == (b.forward != b_flipped);
            self.parents[first.max(second) as usize] = (first.min(second), differs);
            self.count -= 1;
        }
    }

    fn members(&mut self) -> Vec<Shell> {
        let (mut groups, mut group_of) = (Vec::<Shell>::new(), vec![0; self.parents.len()]);
        for triangle in 0..self.parents.len() {
            // A root is the first triangle of its group.
            let (root, flipped) = self.root(triangle as u32);
            if root as usize == triangle {
                group_of[triangle] = groups.len();
                groups.push(Vec::new());
            }
            groups[group_of[root as usize]].push((triangle, flipped));
        }
        groups
    }
}

/// Whether the mesh is one closed shell, with two triangles that agree at every edge.
pub(super) fn is_one_shell(mesh: &Mesh) -> bool {
    let mut patches = Groups::new(mesh.triangles.len());
    for edge in edges(&half_edges(&mesh.triangles, mesh.vertices.len())) {
        match edge {
            [a, b] if a.forward != b.forward => patches.join(a, b),
            _ => return false,
        }
    }
    patches.count <= 1
}

/// The shells of a closed mesh, without the walls where two lie on each other face for face.
pub(super) fn shells(mesh: &Mesh) -> Result<Vec<Shell>> {
    let triangles = welded_corners(mesh);
    let half_edges = half_edges(&triangles, mesh.vertices.len());
    let (mut groups, mut junctions) = (Groups::new(triangles.len()), Vec::new());
    for edge in edges(&half_edges) {
        match edge {
            [a, b] => groups.join(a, b),
            _ => junctions.push(edge),
        }
    }
    let mut pieces = groups.clone();
    let is_open = open_patches(&junctions, &mut groups);
    for edge in junctions {
        edge.windows(2).for_each(|pair| pieces.join(&pair[0], &pair[1]));
        let loose = edge.iter().filter(|half| is_open[half.triangle as usize]);
        let angle = |half: &HalfEdge| angle_about_edge(half, &triangles, &mesh.vertices);
        join_radially(loose.map(|half| (angle(half), half)).collect(), &mut groups);
    }

    let mut shells = groups.members();
    shells.retain_mut(|shell| {
        let Size { volume, area, .. } = Size::of(shell, mesh);
        shell.iter_mut().for_each(|(_, flipped)| *flipped ^= volume < 0.0);
        volume.abs() > FLAT * area
    });
    // A piece that is all walls and yet not flat is a shell that was listed twice.
    let mut is_kept = vec![false; triangles.len()];
    shells.iter().flatten().for_each(|&(triangle, _)| is_kept[triangle] = true);
    for piece in pieces.members() {
        if piece.iter().all(|&(triangle, _)| !is_kept[triangle]) {
            let Size { swept, area, .. } = Size::of(&piece, mesh);
            if swept > 10.0 * FLAT * area {
                return Err(listed_twice());
            }
        }
    }
    Ok(shells)
}

pub(super) fn listed_twice() -> Error {
    Error::new(Kind::Geometry, "the mesh holds the same shell twice, so its inside is unclear.")
        .hint("Remove the duplicate faces in a mesh editor.")
}

/// The triangles, with one number for all the vertices at one position.
fn welded_corners(mesh: &Mesh) -> Vec<[u32; 3]> {
    let mut first_at = HashMap::with_capacity_and_hasher(mesh.vertices.len(), Xxh3DefaultBuilder);
    let numbered = mesh.vertices.iter().zip(0..);
    let numbers: Vec<u32> =
        numbered.map(|(vertex, number)| *first_at.entry(bits(vertex)).or_insert(number)).collect();
    let weld = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| numbers[corner as usize]);
        // A triangle that has collapsed must not count as a face at its one edge.
        if a == b || b == c || c == a {
            [a; 3]
        } else {
            [a, b, c]
        }
    };
    mesh.triangles.iter().map(weld).collect()
}

/// For each triangle, whether its patch has a border: an edge that it runs more often one way.
fn open_patches(junctions: &[&[HalfEdge]], patches: &mut Groups) -> Vec<bool> {
    let mut has_border = vec![false; patches.parents.len()];
    for edge in junctions {
        let mut balance: HashMap<u32, i32> = HashMap::new();
        for half in *edge {
            *balance.entry(patches.root(half.triangle).0).or_default() +=
                if half.forward { 1 } else { -1 };
        }
        balance.into_iter().for_each(|(patch, sum)| has_border[patch as usize] |= sum != 0);
    }
    let triangles = 0..has_border.len() as u32;
    triangles.map(|triangle| has_border[patches.root(triangle).0 as usize]).collect()
}

/// The direction in which a triangle leaves its edge, in radians.
fn angle_about_edge(half: &HalfEdge, triangles: &[[u32; 3]], vertices: &[Point]) -> f64 {
    let [from, to] = half.ends.map(|end| vertices[end as usize]);
    let corners = triangles[half.triangle as usize];
    let apex = corners.into_iter().find(|corner| !half.ends.contains(corner)).unwrap_or(corners[0]);
    let along = (to - from).normalize();
    // Angles wrap round in a direction that no face is likely to have.
    let first_axis = along.cross(&Point::new(0.5377, 0.3188, 0.7806));
    let away = vertices[apex as usize] - from;
    away.dot(&along.cross(&first_axis)).atan2(away.dot(&first_axis))
}

/// Joins the faces round one edge. Two that lie on each other close each other.
fn join_radially(mut faces: Vec<(f64, &HalfEdge)>, groups: &mut Groups) {
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut apart: Vec<(f64, &HalfEdge)> = Vec::new();
    for (angle, face) in faces {
        match apart.last() {
            Some(&(previous, twin)) if angle - previous < COINCIDENT => {
                groups.join(twin, face);
                apart.pop();
            }
            _ => apart.push((angle, face)),
        }
    }
    apart.windows(2).for_each(|pair| groups.join(pair[0].1, pair[1].1));
}

struct Size {
    /// Negative if the triangles face inward.
    volume: f64,
    /// The volume of the cones from one vertex to each triangle, all counted as positive.
    swept: f64,
    area: f64,
}

impl Size {
    fn of(shell: &Shell, mesh: &Mesh) -> Self {
        let apex = mesh.triangle(shell[0].0)[0];
        let mut size = Self { volume: 0.0, swept: 0.0, area: 0.0 };
        for &(triangle, flipped) in shell {
            let [a, b, c] = mesh.triangle(triangle);
            let normal = (b - a).cross(&(c - a));
            let cone = (a - apex).dot(&normal) / 6.0;
            size.volume += if flipped { -cone } else { cone };
            size.swept += cone.abs();
            size.area += normal.norm() / 2.0;
        }
        size
    }
}
