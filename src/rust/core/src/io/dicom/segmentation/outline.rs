//! The outlines of a set of pixels, along their edges, by crack following.
//!
//! The even-odd fill of the outlines is exactly the pixels. Two pixels that meet only at a corner
//! are not joined there.

use std::ops::Range;

/// A pixel's top left corner has that pixel's column and row.
pub type Corner = [usize; 2];

const INSIDE: u8 = 1;
/// The pixel's top edge is part of an outline already.
const TRACED: u8 = 2;

/// `runs` has the row and the columns of each run of pixels. They may overlap.
pub fn outlines(runs: &[(usize, Range<usize>)]) -> Vec<Vec<Corner>> {
    let (mut low, mut high) = ([usize::MAX; 2], [0; 2]);
    for (row, columns) in runs {
        low = [low[0].min(columns.start), low[1].min(*row)];
        high = [high[0].max(columns.end), high[1].max(row + 1)];
    }
    // With an empty border all round.
    let [width, height] = [0, 1].map(|k| high[k].saturating_sub(low[k]) + 2);
    let cells_of = |(row, columns): &(usize, Range<usize>)| {
        let start = (row - low[1] + 1) * width + columns.start - low[0] + 1;
        start..start + columns.len()
    };
    let mut cells = vec![0; width * height];
    runs.iter().for_each(|run| cells[cells_of(run)].fill(INSIDE));

    let mut rings = Vec::new();
    for cell in runs.iter().flat_map(cells_of) {
        if cells[cell] == INSIDE && cells[cell - width] == 0 {
            let place = |corner: usize| [corner % width + low[0] - 1, corner / width + low[1] - 1];
            rings.push(follow(&mut cells, width, cell).into_iter().map(place).collect());
        }
    }
    rings
}

/// The corners at which an outline turns, from a pixel's top edge on, with the inside on the right.
fn follow(cells: &mut [u8], width: usize, start: usize) -> Vec<usize> {
    const EAST: usize = 0;
    // Clockwise from the east: the move, and how far before a corner the pixel ahead on the right is.
    let moves = [1, width as isize, -1, -(width as isize)];
    let ahead_right = [0, 1, width + 1, width];
    let (mut corner, mut heading, mut turns) = (start, EAST, Vec::new());
    loop {
        if heading == EAST {
            cells[corner] |= TRACED;
        }
        corner = corner.wrapping_add_signed(moves[heading]);
        let (right, left) = ((heading + 1) % 4, (heading + 3) % 4);
        let is_inside = |heading: usize| cells[corner - ahead_right[heading]] != 0;
        let next = match (is_inside(heading), is_inside(left)) {
            (false, _) => right,
            (true, true) => left,
            (true, false) => heading,
        };
        if next != heading {
            turns.push(corner);
        }
        heading = next;
        if (corner, heading) == (start, EAST) {
            return turns;
        }
    }
}
