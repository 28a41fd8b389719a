//! Tag trees (T.800 B.10.2): a quadtree in which each node is the least of its children.

use super::bits::StuffedBits;

#[derive(Clone, Copy, Default)]
struct Node {
    at_least: u32,
    is_exact: bool,
}

pub struct TagTree {
    /// From the leaves up: each level's width and nodes.
    levels: Vec<(usize, Vec<Node>)>,
}

impl TagTree {
    pub fn new([mut width, mut height]: [usize; 2]) -> Self {
        let mut levels = vec![(width, vec![Node::default(); width * height])];
        while width * height > 1 {
            (width, height) = (width.div_ceil(2), height.div_ceil(2));
            levels.push((width, vec![Node::default(); width * height]));
        }
        Self { levels }
    }

    /// A leaf's value, if that is under `threshold`. Reads only the bits needed to tell.
    pub fn below(&mut self, threshold: u32, leaf: usize, bits: &mut StuffedBits) -> Option<u32> {
        let (x, y) = (leaf % self.levels[0].0, leaf / self.levels[0].0);
        let mut value = 0;
        for (level, (width, nodes)) in self.levels.iter_mut().enumerate().rev() {
            let node = &mut nodes[(y >> level) * *width + (x >> level)];
            node.at_least = node.at_least.max(value);
            while !node.is_exact && node.at_least < threshold {
                node.is_exact = bits.bit();
                node.at_least += u32::from(!node.is_exact);
            }
            value = Some(node.at_least).filter(|&value| value < threshold)?;
        }
        Some(value)
    }
}
