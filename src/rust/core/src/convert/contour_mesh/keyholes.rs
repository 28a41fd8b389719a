//! Rings split at their keyholes.
//!
//! A channel is two runs of edges that lie close together and run opposite ways, with a loop of
//! some area at each end. Close points alone prove nothing: on a dense ring every point has some.

use crate::plane::{length, nearest_on, sides, Point2};
use crate::space::{overlapping, Bounds};
use crate::{Monitor, Point, Result};

/// The widest channel, in mm.
pub(super) const WIDTH: f64 = 0.1;

/// The loops of a ring, without the channels between them.
pub(super) fn split(ring: &[Point2], monitor: &Monitor) -> Result<Vec<Vec<Point2>>> {
    let (mut waiting, mut done) = (vec![ring.to_vec()], Vec::new());
    while let Some(ring) = waiting.pop() {
        match split_once(&ring, monitor)? {
            Some(loops) => waiting.extend(loops),
            None => done.push(ring),
        }
    }
    Ok(done)
}

fn split_once(ring: &[Point2], monitor: &Monitor) -> Result<Option<[Vec<Point2>; 2]>> {
    let count = ring.len();
    let at = |index: usize| ring[index % count];
    // Twice the area, and the length, of the path up to each point, over two laps.
    let mut sums = vec![(0.0, 0.0)];
    let cross = |a: Point2, b: Point2| (a[0] + b[0] - 2.0 * ring[0][0]) * (b[1] - a[1]);
    for (a, b) in sides(ring).chain(sides(ring)) {
        let (area, path) = sums[sums.len() - 1];
        sums.push((area + cross(a, b), path + length((a, b))));
    }
    // Wider on average than a channel could be.
    let is_loop = |from: usize, to: usize| {
        let area = (sums[to].0 - sums[from].0 + cross(at(to), at(from))).abs() / 2.0;
        area > WIDTH * (sums[to].1 - sums[from].1) / 2.0 + WIDTH * WIDTH
    };

    let reach = Point::new(WIDTH, WIDTH, 0.0);
    let boxes = ring
        .iter()
        .map(|&[x, y]| Point::new(x, y, 0.0))
        .map(|low| Bounds { low, high: low + reach });
    let mut mouths = Vec::new();
    overlapping(&boxes.collect::<Vec<_>>(), monitor, |a, b| {
        let (a, b) = (a.min(b), a.max(b));
        if b - a >= 3 && length((ring[a], ring[b])) <= WIDTH + 1e-9 {
            let both_ways = [(a, b), (b, a + count)].into_iter();
            mouths.extend(both_ways.filter(|&(from, to)| is_loop(from, to)));
        }
    })?;
    // The shortest loop has the channel's inner end as its mouth.
    mouths.sort_unstable_by_key(|&(from, to)| (to - from, from));

    for (from, to) in mouths {
        monitor.check()?;
        // Walk away from the loop along both runs, each time on the one that has got less far.
        let (mut back, mut ahead) = (from + count, to);
        let mut end = (back, ahead);
        while back - ahead > 2 {
            let (first, second) = ((at(back), at(back - 1)), (at(ahead), at(ahead + 1)));
            let dot = (0..2)
                .map(|k| (first.1[k] - first.0[k]) * (second.1[k] - second.0[k]))
                .sum::<f64>();
            let beside = |run, point| nearest_on(run, point).1 <= WIDTH * WIDTH + 1e-9;
            let gone = (sums[from + count].1 - sums[back - 1].1, sums[ahead + 1].1 - sums[to].1);
            if dot < 0.9 * length(first) * length(second) {
                break;
            } else if length((first.1, second.1)) <= WIDTH + 1e-9 {
                (back, ahead) = (back - 1, ahead + 1);
            } else if gone.0 < gone.1 && beside(second, first.1) {
                back -= 1;
            } else if beside(first, second.1) {
                ahead += 1;
            } else {
                break;
            }
            if length((at(back), at(ahead))) <= WIDTH + 1e-9 {
                end = (back, ahead);
            }
        }
        let (back, ahead) = end;
        if sums[ahead].1 - sums[to].1 > WIDTH && is_loop(ahead, back) {
            return Ok(Some([(from..=to).map(at).collect(), (ahead..=back).map(at).collect()]));
        }
    }
    Ok(None)
}
