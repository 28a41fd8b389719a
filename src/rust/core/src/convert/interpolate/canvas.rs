//! Signed distance fields on a lattice, by propagation of the nearest segment, and their level
//! lines, by marching squares.

use crate::axis::{parts, Axis};
use crate::plane::{area, length, nearest_on, Point2, Region, Segment};
use crate::space::Bounds;
use crate::{lerp, Point};

/// Values at a canvas's nodes, x fastest. Negative is inside.
pub type Levels = Vec<f32>;

/// A lattice of nodes in a plane.
pub struct Canvas {
    pub xs: Axis,
    pub ys: Axis,
}

impl Canvas {
    /// Fine enough for the size and the thinness of these outlines, with room around them.
    pub fn around(outlines: &[Vec<Segment>]) -> Self {
        Self::with_cells(outlines, 128.0, 1.5)
    }

    /// The same, with at least `count` cells across the outlines, and none over `longest` mm.
    pub fn with_cells(outlines: &[Vec<Segment>], count: f64, longest: f64) -> Self {
        let all = || outlines.iter().flatten().copied();
        let corners = all().map(|([x, y], _)| Point::new(x, y, 0.0));
        let Bounds { low, high } =
            Bounds::around(corners.chain(all().next().is_none().then(Point::zeros)));
        let extent = (high - low).max().max(1e-3);
        let thickness = 2.0 * area(all()) / all().map(length).sum::<f64>();
        let step = (extent / count).min(thickness / 4.0).min(longest).max(extent / 768.0);
        let margin = 3.0 * step + extent / 32.0;
        let axis = |k: usize| {
            Axis::regular(low[k] - margin, step, parts(high[k] - low[k] + 2.0 * margin, step) + 1)
        };
        Self { xs: axis(0), ys: axis(1) }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.xs.count() * self.ys.count()
    }

    /// The distance to the outline itself. Nodes near it measure every segment near them, and the
    /// others inherit their nearest segment from their neighbours, in two sweeps.
    pub fn distances(&self, outline: &[Segment]) -> Levels {
        let (xs, ys, width) = (self.xs.nodes(), self.ys.nodes(), self.xs.count());
        let far = (self.xs.last() - self.xs.first()).hypot(self.ys.last() - self.ys.first());
        let mut nearest = vec![(far * far, usize::MAX); self.size()];
        let offer = |nearest: &mut (f64, usize), i: usize, j: usize, segment: usize| {
            if segment != nearest.1 && segment != usize::MAX {
                let squared = nearest_on(outline[segment], [xs[i], ys[j]]).1;
                if squared < nearest.0 {
                    *nearest = (squared, segment);
                }
            }
        };
        for (segment, &(from, to)) in outline.iter().enumerate() {
            let steps = parts(length((from, to)), self.xs.step().min(self.ys.step()));
            for share in (0..steps).map(|step| (step as f64 + 0.5) / steps as f64) {
                let near = |axis: &Axis, k: usize| {
                    let cell = axis.cell(lerp(from[k], to[k], share));
                    cell.saturating_sub(1)..(cell + 3).min(axis.count())
                };
                for j in near(&self.ys, 1) {
                    near(&self.xs, 0)
                        .for_each(|i| offer(&mut nearest[j * width + i], i, j, segment));
                }
            }
        }
        let rows = (1..ys.len()).map(|j| (j, j - 1)).chain((1..ys.len()).rev().map(|j| (j - 1, j)));
        for (j, before) in rows {
            let mut inherit = |i: usize, from: usize| {
                let segment = nearest[from].1;
                offer(&mut nearest[j * width + i], i, j, segment);
            };
            for i in 0..width {
                (i.saturating_sub(1)..(i + 2).min(width))
                    .for_each(|other| inherit(i, before * width + other));
                inherit(i, j * width + i.saturating_sub(1));
            }
            (1..width).rev().for_each(|i| inherit(i - 1, j * width + i));
        }

        let mut levels: Levels = nearest.iter().map(|node| node.0.sqrt() as f32).collect();
        region_of(outline).scan(ys, |j, from, to, _| {
            let past = |limit: f64| j * width + xs.partition_point(|&x| x < limit);
            levels[past(from)..past(to)].iter_mut().for_each(|level| *level = -level.abs());
        });
        levels
    }

    /// The outline of what lies below a level, by marching squares. The border counts as outside.
    pub fn outline(&self, levels: &[f32], level: f32) -> Vec<Segment> {
        let (xs, ys, width) = (self.xs.nodes(), self.ys.nodes(), self.xs.count());
        let value = |(i, j): (usize, usize)| {
            let above = f64::from(levels[j * width + i] - level);
            let border = i == 0 || j == 0 || i + 1 == width || j + 1 == ys.len();
            if border {
                above.max(0.0)
            } else {
                above
            }
        };
        // Taken from the inside, so that the two squares on an edge get the very same point.
        let between = |inner: (usize, usize), outer: (usize, usize)| -> Point2 {
            let share = (value(inner) / (value(inner) - value(outer))).clamp(1e-6, 1.0 - 1e-6);
            [lerp(xs[inner.0], xs[outer.0], share), lerp(ys[inner.1], ys[outer.1], share)]
        };
        let (mut segments, mut inside) = (Vec::new(), [vec![0u8; width], vec![0u8; width]]);
        for j in 0..ys.len() - 1 {
            inside.swap(0, 1);
            let row = levels[(j + 1) * width..][..width - 1].iter().zip(&mut inside[1]).skip(1);
            row.for_each(|(&value, flag)| *flag = u8::from(value < level && j + 2 < ys.len()));
            let squares = inside[0].windows(2).zip(inside[1].windows(2)).enumerate();
            for (i, (front, back)) in
                squares.filter(|(_, (a, b))| (a[0] + a[1] + b[0] + b[1]) % 4 != 0)
            {
                let (corners, flags) = (
                    [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)],
                    [front[0], front[1], back[1], back[0]],
                );
                let (at, is_in) = (|k: usize| corners[k % 4], |k: usize| flags[k % 4] == 1);
                for start in (0..4).filter(|&start| !is_in(start) && is_in(start + 1)) {
                    let end = (start + 2..).find(|&end| !is_in(end)).unwrap_or(start);
                    segments
                        .push((between(at(end - 1), at(end)), between(at(start + 1), at(start))));
                }
            }
        }
        segments
    }
}

/// The region on the left of an outline.
pub fn region_of(outline: &[Segment]) -> Region {
    Region::from_segments(outline.iter().map(|&(from, to)| (from, to, 1.0)))
}
