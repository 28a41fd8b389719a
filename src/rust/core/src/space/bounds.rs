//! Axis-aligned bounding boxes, and which of them overlap (by sweep and prune along x).

use crate::{Monitor, Point, Result};

/// An axis-aligned box. Around nothing, `low` lies above `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    /// The smallest box that holds the points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let far = Point::repeat(f64::INFINITY);
        let grow = |so_far: Self, point: Point| so_far.join(&Self { low: point, high: point });
        points.into_iter().fold(Self { low: far, high: -far }, grow)
    }

    /// The smallest box that holds both.
    #[inline]
    pub fn join(&self, other: &Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    /// The lengths of the sides.
    pub fn size(&self) -> Point {
        self.high - self.low
    }

    /// Whether the two share any point.
    #[inline]
    pub fn touches(&self, other: &Self) -> bool {
        let meet = |k: usize| (self.low[k] <= other.high[k]) & (other.low[k] <= self.high[k]);
        meet(0) & meet(1) & meet(2)
    }

    /// Whether the two share any volume.
    pub fn meets(&self, other: &Self) -> bool {
        self.low < other.high && other.low < self.high
    }
}

/// Visits each two boxes that overlap or touch.
pub(crate) fn overlapping(
    boxes: &[Bounds],
    monitor: &Monitor,
    mut visit: impl FnMut(usize, usize),
) -> Result<()> {
    let mut sorted: Vec<(Bounds, usize)> = boxes.iter().copied().zip(0..).collect();
    sorted.sort_by(|a, b| a.0.low.x.total_cmp(&b.0.low.x));
    for (place, (current, index)) in sorted.iter().enumerate() {
        monitor.check()?;
        for (other, partner) in
            sorted[place + 1..].iter().take_while(|(other, _)| other.low.x <= current.high.x)
        {
            let meet =
                |k: usize| (current.low[k] <= other.high[k]) & (other.low[k] <= current.high[k]);
            if meet(1) & meet(2) {
                visit(*index, *partner);
            }
        }
    }
    Ok(())
}
