//! The separate regions in which a dose reaches a level: connected-component labelling of its nodes.
//!
//! Nodes are connected if they share a cell (26-connectivity), so no cell touches two regions.

use crate::field::Field;
use crate::{Monitor, Point, Result};
use ndarray::{Array3, ShapeBuilder};

/// A node that reaches the level, but has no region yet.
const UNLABELLED: u32 = u32::MAX;

/// The first and the last node of a region along each axis.
pub(crate) type NodeBox = [[usize; 2]; 3];

/// The regions, and which of them each node belongs to.
pub(crate) struct HotSpots {
    pub boxes: Vec<NodeBox>,
    /// 0 below the level, and otherwise 1 more than the index of the node's region.
    labels: Array3<u32>,
}

impl HotSpots {
    pub fn new(field: &Field, level: f64, monitor: &Monitor) -> Result<Self> {
        let shape = [0, 1, 2].map(|k| field.axes()[k].count());
        let mut labels = Array3::zeros(shape.f());
        let mut waiting = Vec::new();
        for z in 0..shape[2] {
            for (index, _) in field.plane(z).iter().enumerate().filter(|node| *node.1 >= level) {
                labels[[index % shape[0], index / shape[0], z]] = UNLABELLED;
            }
        }
        let mut boxes = Vec::new();
        for z in 0..shape[2] {
            for (index, _) in field.plane(z).iter().enumerate().filter(|node| *node.1 >= level) {
                let seed = [index % shape[0], index / shape[0], z];
                if labels[seed] == UNLABELLED {
                    labels[seed] = boxes.len() as u32 + 1;
                    boxes.push(flood_fill(seed, &mut labels, &mut waiting, monitor)?);
                }
            }
        }
        Ok(Self { boxes, labels })
    }

    /// The region that a node belongs to; `None` if it is below the level.
    #[inline]
    pub fn region_at(&self, node: [usize; 3]) -> Option<usize> {
        (self.labels[node] as usize).checked_sub(1)
    }

    /// Whether the cell around a point touches a region.
    pub fn touches(&self, region: usize, field: &Field, point: &Point) -> bool {
        let [x, y, z] = [0, 1, 2].map(|k| field.axes()[k].cell(point[k]));
        (0..8).any(|corner| {
            let node = [x + (corner & 1), y + (corner >> 1 & 1), z + (corner >> 2)];
            self.labels[node] as usize == region + 1
        })
    }
}

/// Gives a seed's label to all the nodes that are connected to it. `waiting` is scratch space.
fn flood_fill(
    seed: [usize; 3],
    labels: &mut Array3<u32>,
    waiting: &mut Vec<[usize; 3]>,
    monitor: &Monitor,
) -> Result<NodeBox> {
    let (label, mut extent) = (labels[seed], seed.map(|index| [index; 2]));
    waiting.push(seed);
    while let Some(node) = waiting.pop() {
        monitor.check()?;
        extent = [0, 1, 2].map(|k| [extent[k][0].min(node[k]), extent[k][1].max(node[k])]);
        let [xs, ys, zs] =
            [0, 1, 2].map(|k| node[k].saturating_sub(1)..labels.shape()[k].min(node[k] + 2));
        for z in zs {
            for y in ys.clone() {
                for x in xs.clone() {
                    if labels[[x, y, z]] == UNLABELLED {
                        labels[[x, y, z]] = label;
                        waiting.push([x, y, z]);
                    }
                }
            }
        }
    }
    Ok(extent)
}
