//! The area of the marching cubes surface (Lorensen and Cline 1987) in a cube of eight voxel
//! centres, for each of the 256 ways to fill them.
//!
//! The surface crosses an edge of the cube at its middle. The crossings are joined face by face
//! into closed loops, and each loop is triangulated. Two choices are open, and are made as
//! surface-distance is seen to make them: an ambiguous face keeps apart the corners of the kind
//! that the cube has fewer of, and a loop gets the triangles with the largest area in a unit cube.

use crate::Point;
use std::sync::LazyLock;

type Triangle = [Point; 3];

/// Bit `x + 2 y + 4 z` of a pattern tells whether the corner at `(x, y, z)` is inside.
static TRIANGLES: LazyLock<Vec<Vec<Triangle>>> = LazyLock::new(|| {
    let triangles = |pattern| loops(pattern).iter().flat_map(|one| triangulate(one)).collect();
    (0..=u8::MAX).map(triangles).collect()
});

/// The area of each pattern in mm², for voxels of this size.
pub fn surfel_areas(spacing: &Point) -> Vec<f64> {
    TRIANGLES.iter().map(|triangles| area(triangles, spacing)).collect()
}

fn area(triangles: &[Triangle], spacing: &Point) -> f64 {
    let of_one = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|corner| corner.component_mul(spacing));
        (b - a).cross(&(c - a)).norm() / 2.0
    };
    triangles.iter().map(of_one).sum()
}

/// The corners of each face, counter-clockwise as seen from outside.
fn faces() -> impl Iterator<Item = [usize; 4]> {
    (0..3).flat_map(|axis| {
        let [across, u, v] = [0, 1, 2].map(|turn| 1 << ((axis + turn) % 3));
        [[0, v, u | v, u], [0, u, u | v, v].map(|corner| corner | across)]
    })
}

fn loops(pattern: u8) -> Vec<Vec<Point>> {
    let fewer = if pattern.count_ones() > 4 { !pattern } else { pattern };
    let is_set = |corner: usize| fewer >> corner & 1 == 1;
    let position = |corner: usize| Point::from_fn(|axis, _| (corner >> axis & 1) as f64);
    // Each run of set corners around a face is cut off by one segment.
    let mut segments = Vec::new();
    for face in faces() {
        let corner = |turn: usize| face[turn % 4];
        let middle = |turn: usize| (position(corner(turn)) + position(corner(turn + 1))) / 2.0;
        for entry in (0..4).filter(|&turn| !is_set(corner(turn)) && is_set(corner(turn + 1))) {
            let run = (entry + 1..).take_while(|&turn| is_set(corner(turn))).count();
            segments.push((middle(entry), middle(entry + run)));
        }
    }
    let mut loops = Vec::new();
    while let Some((start, mut end)) = segments.pop() {
        let mut points = vec![start];
        while let Some(next) = segments.iter().position(|segment| segment.0 == end) {
            points.push(end);
            end = segments.swap_remove(next).1;
        }
        loops.push(points);
    }
    loops
}

/// Tries every triangulation, since a loop has at most six points.
fn triangulate(points: &[Point]) -> Vec<Triangle> {
    let last = points.len() - 1;
    let with_apex = |apex: usize| {
        let base = vec![[points[0], points[apex], points[last]]];
        [triangulate(&points[..=apex]), triangulate(&points[apex..]), base].concat()
    };
    let unit_area = |triangles: &[Triangle]| area(triangles, &Point::repeat(1.0));
    (1..last)
        .map(with_apex)
        .max_by(|a, b| unit_area(a).total_cmp(&unit_area(b)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_of_plane_cuts_are_exact() {
        let areas = surfel_areas(&Point::new(1.0, 2.0, 5.0));
        let corner = (4.0f64 + 25.0 + 100.0).sqrt() / 8.0;
        let cuts =
            [(0, 0.0), (0x0f, 2.0), (0x33, 5.0), (0x55, 10.0), (1, corner), (0x17, 6.0 * corner)];
        for (pattern, expected) in cuts {
            assert!((areas[pattern] - expected).abs() < 1e-12, "{pattern}");
        }
        assert!((0..256).all(|pattern| (areas[pattern] - areas[255 - pattern]).abs() < 1e-12));
    }
}
