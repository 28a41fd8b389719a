//! Integrals of a field along straight lines, by two-point Gauss-Legendre quadrature in each cell.

use super::continuous::Field;
use crate::axis::Axis;
use crate::Point;

/// Two Gauss points integrate a cubic exactly, and a line through a trilinear cell sees a cubic.
const GAUSS_OFFSET: f64 = 0.288_675_134_594_812_9;

impl Field<'_> {
    /// A function that gives the exact integral between two points, in value × mm. Outside the
    /// field the value counts as 0.
    pub fn line_integral(&self) -> impl Fn(&Point, &Point) -> f64 + Sync + '_ {
        let mut walls: Vec<(usize, Axis)> = (0..3).map(|k| (k, self.axes()[k].padded())).collect();
        if self.has_unknown() {
            walls.extend((0..3).map(|k| (k, self.axes()[k].faces())));
        }
        move |from, to| {
            let along = to - from;
            let mut cuts = vec![0.0, 1.0];
            for (k, wall) in &walls {
                let crossed =
                    &wall.nodes()[wall.between(from[*k].min(to[*k]), from[*k].max(to[*k]))];
                cuts.extend(crossed.iter().map(|node| (node - from[*k]) / along[*k]));
            }
            cuts.sort_by(f64::total_cmp);
            let value = |share: f64| self.at(&(from + along * share)).unwrap_or(0.0);
            let piece = |pair: &[f64]| {
                let (middle, length) = ((pair[0] + pair[1]) / 2.0, pair[1] - pair[0]);
                let offset = GAUSS_OFFSET * length;
                length * (value(middle - offset) + value(middle + offset)) / 2.0
            };
            cuts.windows(2).map(piece).sum::<f64>() * along.norm()
        }
    }
}
