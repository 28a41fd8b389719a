//! A deformable registration, `post(pre(x) + v(x))` (DICOM PS3.3 C.20.3.1.1), and its inverse by
//! Newton's method with step halving. It takes a point `x` of the fixed frame to the moving frame.

use super::affine::Affine;
use super::displacement::DisplacementField;
use crate::{Matrix, Point, Result};

/// The inverse is refined until its image misses by less than this, in mm.
const CONVERGED: f64 = 1e-6;
/// An inverse whose image misses by more than this has failed, in mm.
pub(super) const TOLERANCE: f64 = 0.01;

/// A displacement field between two affine maps.
pub struct Deformation<'a> {
    pub pre: Affine,
    pub field: DisplacementField<'a>,
    pub post: Affine,
    undo_pre: Affine,
    undo_post: Affine,
    /// The inverse of an affine map that is close to `pre(x) + v(x)` over the field.
    first_guess: Affine,
}

impl<'a> Deformation<'a> {
    /// Fails unless both maps have an inverse.
    pub fn new(pre: Affine, field: DisplacementField<'a>, post: Affine) -> Result<Self> {
        let (undo_pre, undo_post) = (pre.inverse()?, post.inverse()?);
        let grid = &field.grid;
        let half = Point::from_fn(|k, _| (grid.size[k] - 1).max(1) as f64 / 2.0);
        let image = |index: Point| {
            let point = grid.place(index);
            pre.apply(&point) + field.at(&point)
        };
        // A field may hold a large rotation, which a guess from `pre` alone would miss.
        let secant = |k: usize| {
            let reach = Point::ith(k, half[k]);
            (image(half + reach) - image(half - reach)) / (2.0 * half[k])
        };
        let from_index = Matrix::from_columns(&[0, 1, 2].map(secant));
        let to_index = Affine { linear: from_index, offset: image(half) - from_index * half };
        let placed = Affine { linear: grid.steps(), offset: grid.origin };
        let first_guess = to_index.inverse().map_or(undo_pre, |index| index.then(&placed));
        Ok(Self { pre, field, post, undo_pre, undo_post, first_guess })
    }

    /// The point of the moving frame that a fixed point stands for.
    #[inline]
    pub fn to_moving(&self, fixed: &Point) -> Point {
        self.post.apply(&(self.pre.apply(fixed) + self.field.at(fixed)))
    }

    /// The fixed point that stands for a moving one, and by how many mm its image misses that.
    /// `near` is a guess, if there is a good one.
    pub fn to_fixed(&self, moving: &Point, near: Option<Point>) -> (Point, f64) {
        let goal = self.undo_post.apply(moving);
        let usual = self.first_guess.apply(&goal);
        let mut best = self.newton(&goal, near.unwrap_or(usual), |x| x);
        // If the field holds a large turn, its continuation outside gives a second, false answer.
        if !self.field.surrounds(&best.0) {
            let within = |x: Point| self.field.nearest_within(&x);
            let again = self.newton(&goal, within(usual), within);
            if again.1 <= TOLERANCE / 100.0 {
                return again;
            }
        }
        // Newton's method can stall on a crease between cells. Short plain steps get past it.
        for undo in [&self.first_guess, &self.undo_pre] {
            if best.1 <= TOLERANCE / 100.0 {
                break;
            }
            let creep = |x: Point, _| {
                x - undo.linear * (self.pre.apply(&x) + self.field.at(&x) - goal) * 0.25
            };
            let again = self.newton(&goal, (0..60).fold(usual, creep), |x| x);
            if again.1 < best.1 {
                best = again;
            }
        }
        best
    }

    /// `confine` takes each trial to where an answer is allowed.
    fn newton(&self, goal: &Point, mut x: Point, confine: impl Fn(Point) -> Point) -> (Point, f64) {
        let evaluate = |x: &Point| {
            let (displacement, gradient) = self.field.with_gradient(x);
            (self.pre.apply(x) + displacement - goal, self.pre.linear + gradient)
        };
        let (mut miss, mut jacobian) = evaluate(&x);
        for _ in 0..30 {
            if miss.norm_squared() <= CONVERGED * CONVERGED {
                break;
            }
            let step = jacobian.try_inverse().unwrap_or(self.first_guess.linear) * miss;
            let mut trials = (0..10).map(|halvings| {
                let trial = confine(x - step / f64::from(1 << halvings));
                (trial, evaluate(&trial))
            });
            match trials.find(|(_, (next, _))| next.norm_squared() < miss.norm_squared()) {
                Some(better) => (x, (miss, jacobian)) = better,
                None => break,
            }
        }
        (x, miss.norm())
    }
}
