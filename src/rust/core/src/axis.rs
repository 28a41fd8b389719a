//! Ascending coordinates along one axis, evenly spaced or not.

use crate::{lerp, limits, Error, Kind, Result};

/// The coordinates of a grid's nodes along one axis, in mm.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    nodes: Vec<f64>,
    cells_per_mm: f64,
}

impl Axis {
    /// Fails unless the nodes are finite and strictly ascending.
    pub fn new(nodes: Vec<f64>) -> Result<Self> {
        let sane = nodes.iter().all(|node| node.abs() <= limits::COORDINATE_MM);
        if nodes.is_empty() || !sane || nodes.windows(2).any(|pair| pair[0] >= pair[1]) {
            let message = "a grid's coordinates must be finite, in mm, and strictly ascending.";
            return Err(Error::new(Kind::Dose, message));
        }
        Ok(Self::ascending(nodes))
    }

    /// `count` nodes, `step` apart.
    pub fn regular(first: f64, step: f64, count: usize) -> Self {
        Self::ascending((0..count).map(|index| first + step * index as f64).collect())
    }

    fn ascending(nodes: Vec<f64>) -> Self {
        let cells = nodes.len() - 1;
        let cells_per_mm = if cells == 0 { 0.0 } else { cells as f64 / (nodes[cells] - nodes[0]) };
        Self { nodes, cells_per_mm }
    }

    /// Some of the nodes: at least one.
    pub(crate) fn part(&self, nodes: std::ops::Range<usize>) -> Self {
        Self::ascending(self.nodes[nodes].to_vec())
    }

    /// The coordinates.
    #[inline]
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The number of nodes.
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The lowest coordinate.
    pub fn first(&self) -> f64 {
        self.nodes[0]
    }

    /// The highest coordinate.
    pub fn last(&self) -> f64 {
        self.nodes[self.count() - 1]
    }

    /// The mean step; infinite for a single node.
    pub fn step(&self) -> f64 {
        self.cells_per_mm.recip()
    }

    /// The mean step, or `lone` for a single node.
    pub fn step_or(&self, lone: f64) -> f64 {
        if self.count() > 1 {
            self.step()
        } else {
            lone
        }
    }

    /// The cell between two nodes that holds `x`, or the nearest one.
    #[inline(always)]
    pub fn cell(&self, x: f64) -> usize {
        let last = self.count().saturating_sub(2);
        let guess = (((x - self.nodes[0]) * self.cells_per_mm) as usize).min(last);
        let is_past = |cell: usize| cell < last && x >= self.nodes[cell + 1];
        // The half cell at the start of a padded axis leaves the guess one off.
        let guess = guess + usize::from(is_past(guess));
        if (guess == 0 || self.nodes[guess] <= x) && !is_past(guess) {
            return guess;
        }
        self.cell_by_search(x).min(last)
    }

    #[inline(never)]
    fn cell_by_search(&self, x: f64) -> usize {
        self.nodes.partition_point(|&node| node <= x).saturating_sub(1)
    }

    /// The nodes on either side of `x` and the share of the way between them, held at the ends.
    #[inline]
    pub fn locate(&self, x: f64) -> (usize, usize, f64) {
        if self.count() == 1 {
            return (0, 0, 0.0);
        }
        let cell = self.cell(x);
        let share = (x - self.nodes[cell]) / (self.nodes[cell + 1] - self.nodes[cell]);
        (cell, cell + 1, share.clamp(0.0, 1.0))
    }

    /// As [`Self::locate`], for both ends of a stretch that has no node inside it.
    #[inline]
    pub fn locate_stretch(&self, low: f64, high: f64) -> (usize, usize, f64, f64) {
        let (before, after, _) = self.locate((low + high) / 2.0);
        let step = self.nodes[after] - self.nodes[before];
        let share = |x: f64| ((x - self.nodes[before]) / step).clamp(0.0, 1.0);
        (before, after, share(low), share(high))
    }

    /// The nodes strictly between two coordinates.
    #[inline]
    pub fn between(&self, low: f64, high: f64) -> std::ops::Range<usize> {
        let (mut start, mut end) = (self.cell(low), self.cell(high));
        while start < self.count() && self.nodes[start] <= low {
            start += 1;
        }
        while end < self.count() && self.nodes[end] < high {
            end += 1;
        }
        start..end.max(start)
    }

    /// From half a voxel before the first node to half a voxel past the last.
    pub fn extent(&self) -> (f64, f64) {
        match self.nodes[..] {
            // Wide enough to hold the node's own coordinate after rounding.
            [only] => (only - 1e-3, only + 1e-3),
            _ => (
                lerp(self.first(), self.nodes[1], -0.5),
                lerp(self.last(), self.nodes[self.count() - 2], -0.5),
            ),
        }
    }

    /// The nodes with the two ends of the extent added.
    pub fn padded(&self) -> Self {
        self.with_ends(self.nodes.iter().copied())
    }

    /// The faces of the voxels that have these nodes as centres.
    pub fn faces(&self) -> Self {
        self.with_ends(self.nodes.windows(2).map(|pair| lerp(pair[0], pair[1], 0.5)))
    }

    fn with_ends(&self, inner: impl Iterator<Item = f64>) -> Self {
        let (low, high) = self.extent();
        Self::ascending([low].into_iter().chain(inner).chain([high]).collect())
    }

    /// The cells that meet `low..high`, each cut into equal parts no longer than `longest`.
    pub fn refined(&self, low: f64, high: f64, longest: f64) -> Result<Self> {
        let coarse = &self.nodes[self.cell(low)..self.cell(high) + 2];
        limits::AXIS_CELLS.check((coarse[coarse.len() - 1] - coarse[0]) / longest)?;
        let starts = coarse.windows(2).flat_map(|pair| {
            let parts = parts(pair[1] - pair[0], longest);
            (0..parts).map(move |part| lerp(pair[0], pair[1], part as f64 / parts as f64))
        });
        Ok(Self::ascending(starts.chain([coarse[coarse.len() - 1]]).collect()))
    }
}

/// The fewest equal parts of `length` that are no longer than `longest`, give or take rounding.
pub fn parts(length: f64, longest: f64) -> usize {
    ((length / longest - 1e-6).ceil() as usize).max(1)
}

/// `low..high` cut at every node of `axis`, and further into parts no longer than `longest`.
pub fn pieces(axis: &Axis, low: f64, high: f64, longest: f64) -> Vec<(f64, f64)> {
    let mut stretches = Vec::new();
    let mut start = low;
    for &end in axis.nodes[axis.between(low + 1e-9, high - 1e-9)].iter().chain([&high]) {
        let count = parts(end - start, longest);
        let at = |part: usize| lerp(start, end, part as f64 / count as f64);
        stretches.extend((0..count).map(|part| (at(part), at(part + 1))));
        start = end;
    }
    stretches
}
