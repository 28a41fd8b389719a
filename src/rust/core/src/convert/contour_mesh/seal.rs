//! Flat faces by constrained Delaunay triangulation, and caps.

use crate::plane::{key, sides, Point2};
use crate::solid::Triangle;
use crate::Point;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Triangulation};
use std::collections::{HashMap, HashSet};

pub(super) fn lift([x, y]: Point2, z: f64) -> Point {
    Point::new(x, y, z)
}

/// Anticlockwise triangles over some figures, and for each whether it lies in each figure.
/// `None` if outlines cross other than at a shared point.
pub(super) fn triangulate<const N: usize>(
    figures: [&[Vec<Point2>]; N],
) -> Option<Vec<([Point2; 3], [bool; N])>> {
    let (mut points, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |point: &Point2| {
        *numbers.entry(key(point)).or_insert_with(|| {
            points.push(spade::Point2::new(point[0], point[1]));
            points.len() - 1
        })
    };
    let outlines = figures.map(|rings| -> Vec<[usize; 2]> {
        rings.iter().flat_map(|ring| sides(ring)).map(|(a, b)| [number(&a), number(&b)]).collect()
    });
    let (count, mut conflict) = (points.len(), false);
    let mesh = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::try_bulk_load_cdt(
        points,
        outlines.concat(),
        |_| conflict = true,
    );
    let mesh = mesh.ok().filter(|mesh| !conflict && mesh.num_vertices() == count)?;

    let mut inside = vec![[false; N]; mesh.num_all_faces()];
    for (figure, outline) in outlines.iter().enumerate() {
        let edge = |ends: &[usize; 2]| {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            mesh.get_edge_from_neighbors(from, to)
        };
        let mut waiting: Vec<_> = outline.iter().map(edge).collect::<Option<_>>()?;
        let walls: HashSet<_> = waiting.iter().map(|edge| edge.as_undirected().fix()).collect();
        while let Some(edge) = waiting.pop() {
            let face = edge.face().as_inner()?;
            if !std::mem::replace(&mut inside[face.index()][figure], true) {
                let open = face
                    .adjacent_edges()
                    .into_iter()
                    .filter(|e| !walls.contains(&e.as_undirected().fix()));
                waiting.extend(open.map(|edge| edge.rev()));
            }
        }
    }
    Some(
        mesh.inner_faces()
            .map(|face| (face.positions().map(|p| [p.x, p.y]), inside[face.index()]))
            .collect(),
    )
}

/// A triangle that is right for the upper end of something, turned over for the lower end.
pub(super) fn facing([a, b, c]: Triangle, upward: bool) -> Triangle {
    if upward {
        [a, b, c]
    } else {
        [a, c, b]
    }
}

/// Closes a figure drawn at `z` with a prism that ends at `end`, on its upper or lower side.
/// A single clockwise ring is a hole, and is closed from the inside.
pub(super) fn cap(
    rings: &[Vec<Point2>],
    z: f64,
    end: f64,
    upward: bool,
    out: &mut Vec<Triangle>,
) -> Option<()> {
    let is_hole = crate::plane::area(sides(&rings[0])) < 0.0;
    let reversed: Vec<Vec<Point2>>;
    let (rings, upward) = if is_hole {
        reversed = vec![rings[0].iter().rev().copied().collect()];
        (&reversed[..], !upward)
    } else {
        (rings, upward)
    };
    for (a, b) in rings.iter().flat_map(|ring| sides(ring)).filter(|_| end != z) {
        out.push(facing([lift(a, z), lift(b, z), lift(b, end)], upward));
        out.push(facing([lift(a, z), lift(b, end), lift(a, end)], upward));
    }
    let faces = triangulate([rings])?.into_iter().filter(|(_, [inside])| *inside);
    out.extend(faces.map(|(corners, _)| facing(corners.map(|corner| lift(corner, end)), upward)));
    Some(())
}
