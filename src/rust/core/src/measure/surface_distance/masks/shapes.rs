//! The flat faces that a binary mask's marching cubes surface can have within one cube.
//!
//! Triangles that lie in one plane are joined, and each face is then a trapezoid. A triangle is one
//! whose shorter parallel side has no length.

use crate::convert::binary_loops;
use crate::plane::sides;
use crate::simd::Lanes;
use crate::Point;
use std::sync::LazyLock;

/// How many points are measured together.
pub const LANES: usize = 8;

/// One number for each of those points.
pub type Wide = Lanes<f32, LANES>;

/// A trapezoid's corners in turn. The first side is the longer of the two parallel ones.
pub type Corners = [Point; 4];

/// The faces of each pattern of corners, in a unit cube.
static UNIT_FACES: LazyLock<Vec<Vec<Corners>>> = LazyLock::new(|| {
    let faces = |pattern| binary_loops(pattern).iter().flat_map(|ring| flat_faces(ring)).collect();
    (0..=u8::MAX).map(faces).collect()
});

/// The same surface as `Labelmap::into_mesh` gives a loop.
fn flat_faces(ring: &[Point]) -> Vec<Corners> {
    let is_flat = || {
        let normal = (ring[1] - ring[0]).cross(&(ring[2] - ring[0]));
        ring.iter().all(|corner| (corner - ring[0]).dot(&normal) == 0.0)
    };
    let faces = match *ring {
        [a, b, c] => vec![[a, b, c, c]],
        [a, b, c, d] => vec![[a, b, c, d]],
        [a, b, c, d, e] => vec![[a, b, c, c], [a, c, d, e]],
        [a, b, c, d, e, f] if is_flat() => vec![[a, b, c, d], [d, e, f, a]],
        _ => {
            let centre = ring.iter().sum::<Point>() / ring.len() as f64;
            sides(ring).map(|(a, b)| [a, b, centre, centre]).collect()
        }
    };
    faces.into_iter().map(longer_side_first).collect()
}

fn longer_side_first(corners: Corners) -> Corners {
    let turned = |turn: usize| [0, 1, 2, 3].map(|corner| corners[(corner + turn) % 4]);
    let fits = |[a, b, c, d]: &Corners| {
        (b - a).cross(&(c - d)) == Point::zeros() && (b - a).norm() >= (c - d).norm()
    };
    (0..4).map(turned).find(fits).expect("each face is a trapezoid")
}

/// The faces of a pattern, in mm from the first corner of a cube of this size.
pub fn shapes_of(pattern: u8, spacing: Point) -> impl Iterator<Item = Shape> {
    let scaled = move |face: &Corners| face.map(|corner| corner.component_mul(&spacing));
    UNIT_FACES[usize::from(pattern)].iter().map(move |face| Shape::new(scaled(face), pattern))
}

/// A side of a face, in the face's plane.
#[derive(Clone, Copy)]
struct Side {
    /// A unit vector. The face lies on its left.
    along: [f32; 2],
    /// The side's middle, along that vector and to its right.
    middle: [f32; 2],
    half_length: f32,
}

/// One face, ready to be measured from.
pub struct Shape {
    pub corners: Corners,
    /// Of the cube that holds it.
    pub pattern: u8,
    pub area: f64,
    /// The box around it.
    pub low: [f32; 3],
    pub high: [f32; 3],
    /// Along the first side, into the face, and along its normal; each with the value that the
    /// first side's middle has there.
    axes: [[f32; 4]; 3],
    half_base: f32,
    height: f32,
    /// The two sides that are not parallel; `None` for a rectangle.
    legs: Option<[Side; 2]>,
    /// The ends of the shorter parallel side, along the first axis.
    top: [f32; 2],
}

impl Shape {
    fn new(corners: Corners, pattern: u8) -> Self {
        let [a, b, c, d] = corners;
        let (origin, u) = ((a + b) / 2.0, (b - a).normalize());
        let normal = u.cross(&(d - a)).normalize();
        let v = normal.cross(&u);
        let flat = |point: Point| {
            (point - origin).dot(&u) * Point::x() + (point - origin).dot(&v) * Point::y()
        };
        let side = |(from, to): (Point, Point)| {
            let (along, middle) = (flat(to) - flat(from), flat((from + to) / 2.0));
            let unit = along.normalize();
            Side {
                along: [unit.x as f32, unit.y as f32],
                middle: [middle.dot(&unit) as f32, middle.cross(&unit).z as f32],
                half_length: along.norm() as f32 / 2.0,
            }
        };
        let is_rectangle = (d - a).dot(&u) == 0.0 && (c - b).dot(&u) == 0.0;
        Self {
            corners,
            pattern,
            area: ((b - a).norm() + (c - d).norm()) * flat(d).y / 2.0,
            low: a.inf(&b).inf(&c).inf(&d).cast().into(),
            high: a.sup(&b).sup(&c).sup(&d).cast().into(),
            axes: [u, v, normal].map(|axis| axis.push(axis.dot(&origin)).cast().into()),
            half_base: flat(b).x as f32,
            height: flat(d).y as f32,
            legs: (!is_rectangle).then(|| [(b, c), (d, a)].map(side)),
            top: [flat(d).x as f32, flat(c).x as f32],
        }
    }

    /// The squared distances from points, which are given as the corners are.
    #[inline(always)]
    pub fn squared_distances(&self, points: [Wide; 3]) -> Wide {
        let zero = Wide::splat(0.0);
        let (x, y) = (coordinate(points, self.axes[0]), coordinate(points, self.axes[1]));
        let z = coordinate(points, self.axes[2]);
        let past_base = past(x, -self.half_base, self.half_base);
        let Some([right, left]) = &self.legs else {
            let past_height = past(y, 0.0, self.height);
            return past_base * past_base + past_height * past_height + z * z;
        };
        let (past_top, above) = (past(x, self.top[0], self.top[1]), y - Wide::splat(self.height));
        let (right, left) = (right.measure(x, y), left.measure(x, y));
        let to_parallels = (past_base * past_base + y * y).min(past_top * past_top + above * above);
        let outside = (zero - y).max(above).max(right.1.max(left.1));
        outside.select_below(zero, zero, to_parallels.min(right.0.min(left.0))) + z * z
    }
}

impl Side {
    /// The squared distances from points of the plane, and how far each is on the outer side.
    #[inline(always)]
    fn measure(&self, x: Wide, y: Wide) -> (Wide, Wide) {
        let (cos, sin) = (Wide::splat(self.along[0]), Wide::splat(self.along[1]));
        let along = x * cos + y * sin - Wide::splat(self.middle[0]);
        let out = x * sin - y * cos - Wide::splat(self.middle[1]);
        let past_end = past(along, -self.half_length, self.half_length);
        (past_end * past_end + out * out, out)
    }
}

#[inline(always)]
fn coordinate([x, y, z]: [Wide; 3], axis: [f32; 4]) -> Wide {
    (x * Wide::splat(axis[0]) + y * Wide::splat(axis[1]))
        + (z * Wide::splat(axis[2]) - Wide::splat(axis[3]))
}

/// How far each value lies outside a range.
#[inline(always)]
fn past(values: Wide, low: f32, high: f32) -> Wide {
    values - values.max(Wide::splat(low)).min(Wide::splat(high))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::distances_to;
    use crate::solid::{Labelmap, FULL};
    use crate::space::VoxelGrid;
    use crate::{Matrix, Monitor};

    #[test]
    fn the_faces_of_each_pattern_are_those_of_the_mesh() {
        let (spacing, monitor) = (Point::new(0.7, 1.1, 2.5), Monitor::default());
        let mut random = fastrand::Rng::with_seed(1);
        for pattern in 1..u8::MAX {
            let grid = VoxelGrid::new(Point::zeros(), Matrix::from_diagonal(&spacing), [2; 3]);
            let values = (0..8).map(|corner| FULL * (pattern >> corner & 1)).collect();
            let map = Labelmap::new(grid.unwrap(), [0; 3], [2; 3], values).unwrap();
            let mut mesh = map.into_mesh(&monitor).unwrap();
            let is_in_cube = |corner: &u32| {
                let vertex = mesh.vertices[*corner as usize];
                vertex.min() >= 0.0 && (spacing - vertex).min() >= 0.0
            };
            mesh.triangles.retain(|corners| corners.iter().all(is_in_cube));
            let area: f64 = mesh.soup().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
            let shapes: Vec<Shape> = shapes_of(pattern, spacing).collect();
            assert!((shapes.iter().map(|shape| shape.area).sum::<f64>() - area).abs() < 1e-12);

            let points: Vec<Point> =
                (0..100).map(|_| spacing.map(|size| size * (2.0 * random.f64() - 0.5))).collect();
            for (point, truth) in points.iter().zip(distances_to(&mesh, &points, &monitor).unwrap())
            {
                let point = [0, 1, 2].map(|k| Wide::splat(point[k] as f32));
                let squares = shapes.iter().map(|shape| shape.squared_distances(point).0[0]);
                let distance = squares.fold(f32::INFINITY, f32::min).sqrt();
                assert!((f64::from(distance) - truth).abs() < 1e-5, "{pattern}");
            }
        }
    }
}
