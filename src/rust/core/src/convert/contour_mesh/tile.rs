//! The tiling problem: the band between two rings whose spanning edges are shortest in total, by
//! dynamic programming (Fuchs, Kedem and Uselton 1977).
//!
//! Where one ring is much smaller or lies to one side, the shortest band fans onto a few points.
//! Such rings are first given the same centre and spread, and the band is found between those.

use crate::plane::{area, nearest_on, sides};
use crate::solid::Triangle;
use crate::{smaller, Point};
use multiversion::multiversion;

/// Larger problems are searched only near the best band between every `STRIDE`th point.
const WHOLE_SEARCH: usize = 2_500;
const STRIDE: usize = 4;
/// How far from that band, in its own steps. The wider is tried if the narrower cramps the result.
const LEEWAYS: [usize; 2] = [2, 8];

/// One point may take this share of the way round the other ring, or twice its equal share.
const FAIR_SHARE: f64 = 0.15;
/// How far a band may pass outside both of its rings, in mm, if they are not farther apart.
const OVERHANG: f64 = 2.0;

/// Spanning edges, as positions on the lower and the upper ring. Each advances one of the two.
type Path = Vec<(usize, usize)>;

/// The triangles from a lower ring to an upper one, or `None` if they fan or twist.
pub(super) fn tile(lower: &[Point], upper: &[Point], aligned: bool) -> Option<Vec<Triangle>> {
    let seen = if aligned { align(lower, upper) } else { upper.to_vec() };
    // Any spanning edge of the best band will do as a start, and a very short one surely is.
    let tried = (0..lower.len()).step_by(lower.len().div_ceil(16));
    let (mut least, mut first, mut second) = (f64::INFINITY, 0, 0);
    for i in tried {
        for (j, point) in seen.iter().enumerate() {
            let (x, y, z) = (lower[i].x - point.x, lower[i].y - point.y, lower[i].z - point.z);
            if x * x + y * y + z * z < least {
                (least, first, second) = (x * x + y * y + z * z, i, j);
            }
        }
    }
    let lap = |ring: &[Point], start: usize| [&ring[start..], &ring[..=start]].concat();
    let (lower, upper) = (lap(lower, first), lap(upper, second));
    let path = shortest(&lower, &lap(&seen, second));

    let flat = |ring: &[Point]| area(sides(ring).map(|(a, b)| (a.xy().into(), b.xy().into())));
    let waist: Vec<Point> = path.iter().map(|&(i, j)| (lower[i] + upper[j]) / 2.0).collect();
    let (below, above, between) =
        (flat(&lower).abs(), flat(&upper).abs(), flat(&waist) * flat(&lower).signum());
    let frustum = ((below.sqrt() + above.sqrt()) / 2.0).powi(2);
    let sound = between > 0.8 * frustum && between < 0.75 * (below + above);
    let swapped: Path = path.iter().map(|&(i, j)| (j, i)).collect();
    let triangle = |step: &[(usize, usize)]| {
        let ((i, j), (k, l)) = (step[0], step[1]);
        [lower[i], if k > i { lower[k] } else { upper[l] }, upper[j]]
    };
    let fanned = fans(&path, &lower, &upper) || fans(&swapped, &upper, &lower);
    (sound && !fanned && !overhangs(&path, &lower, &upper))
        .then(|| path.windows(2).map(triangle).collect())
}

/// The upper ring, moved and stretched to the lower one's centre and spread.
fn align(lower: &[Point], upper: &[Point]) -> Vec<Point> {
    let moments = |ring: &[Point]| {
        let around: f64 = sides(ring).map(|(a, b)| (b - a).norm()).sum();
        let mean = |of: &dyn Fn(Point, Point) -> Point| {
            sides(ring).map(|(a, b)| of(a, b) * (b - a).norm()).sum::<Point>() / around
        };
        let centre = mean(&|a, b| (a + b) / 2.0);
        let squared = |p: Point| p.component_mul(&p);
        (
            centre,
            mean(&|a, b| squared((a + b) / 2.0 - centre) + squared(b - a) / 12.0).map(f64::sqrt),
        )
    };
    let ((to, wanted), (from, spread)) = (moments(lower), moments(upper));
    let along = |point: &Point, k: usize| to[k] + (point[k] - from[k]) * wanted[k] / spread[k];
    upper.iter().map(|point| Point::new(along(point, 0), along(point, 1), point.z)).collect()
}

/// Whether one point of `hubs` takes an undue share of the way round `rim`.
fn fans(path: &Path, hubs: &[Point], rim: &[Point]) -> bool {
    let mut taken = vec![(0.0, 0); hubs.len() - 1];
    for step in path.windows(2).filter(|step| step[0].0 == step[1].0) {
        let (reach, edges) = &mut taken[step[0].0 % (hubs.len() - 1)];
        (*reach, *edges) = (*reach + (rim[step[1].1] - rim[step[0].1]).norm(), *edges + 1);
    }
    let around: f64 = taken.iter().map(|hub| hub.0).sum();
    let fair = (2.0 / taken.len() as f64).max(FAIR_SHARE);
    taken.iter().any(|&(reach, edges)| edges > 2 && reach > fair * around)
}

/// Whether the band spans a bay that is outside both rings. That is the risk where a ring has so
/// few points that each must be allowed a wide fan.
fn overhangs(path: &Path, lower: &[Point], upper: &[Point]) -> bool {
    if 2.0 / (lower.len().min(upper.len()) - 1) as f64 <= FAIR_SHARE {
        return false;
    }
    let reach = (upper[0].z - lower[0].z).abs().max(OVERHANG);
    let is_near = |ring: &[Point], at: Point| {
        let crosses = |(a, b): &(Point, Point)| {
            (a.y < at.y) != (b.y < at.y) && at.x < a.x + (b.x - a.x) * (at.y - a.y) / (b.y - a.y)
        };
        let passes = |(a, b): (Point, Point)| {
            nearest_on((a.xy().into(), b.xy().into()), at.xy().into()).1 <= reach * reach
        };
        sides(ring).filter(crosses).count() % 2 == 1 || sides(ring).any(passes)
    };
    // A bay is spanned by many edges, so a sample of them finds it.
    let edges = path.iter().step_by(path.len().div_ceil(64));
    let mut middles = edges.map(|&(i, j)| (lower[i] + upper[j]) / 2.0);
    middles.any(|middle| !is_near(lower, middle) && !is_near(upper, middle))
}

fn shortest(lower: &[Point], upper: &[Point]) -> Path {
    let last = upper.len() - 1;
    if lower.len() * upper.len() <= WHOLE_SEARCH || lower.len().min(upper.len()) <= 4 * STRIDE {
        return shortest_within(lower, upper, &vec![(0, last); lower.len()]);
    }
    let thin = |ring: &[Point]| -> Vec<Point> {
        ring[..ring.len() - 1].iter().step_by(STRIDE).chain(ring.last()).copied().collect()
    };
    let (coarse, mut path) = (shortest(&thin(lower), &thin(upper)), Path::new());
    for leeway in LEEWAYS {
        let near = |at: usize, count: usize| {
            (at.saturating_sub(leeway) * STRIDE, ((at + leeway) * STRIDE).min(count - 1))
        };
        let mut windows = vec![(usize::MAX, 0); lower.len()];
        for &(i, j) in &coarse {
            let ((first, end), (low, high)) = (near(i, lower.len()), near(j, upper.len()));
            windows[first..=end]
                .iter_mut()
                .for_each(|window| *window = (window.0.min(low), window.1.max(high)));
        }
        path = shortest_within(lower, upper, &windows);
        let is_cramped = |&(i, j): &(usize, usize)| {
            0 < j && j < last && (j == windows[i].0 || j == windows[i].1)
        };
        if !path.iter().any(is_cramped) {
            break;
        }
    }
    path
}

/// Each lower point may be joined to the upper ones from the first to the last of its window.
#[multiversion(targets("x86_64+avx2"))]
fn shortest_within(lower: &[Point], upper: &[Point], windows: &[(usize, usize)]) -> Path {
    // For each edge (i, j) in the windows, whether the best way to it comes from (i, j - 1).
    let mut along_upper =
        Vec::with_capacity(windows.iter().map(|(low, high)| high + 1 - low).sum());
    let columns = [0, 1, 2].map(|k| upper.iter().map(|point| point[k]).collect::<Vec<f64>>());
    let (mut costs, mut lengths) = (vec![f64::INFINITY; upper.len()], vec![0.0; upper.len()]);
    let mut starts = Vec::with_capacity(lower.len());
    costs[0] = 0.0;
    for (point, &(low, high)) in lower.iter().zip(windows) {
        let [xs, ys, zs] = columns.each_ref().map(|column| &column[low..=high]);
        for (((length, x), y), z) in lengths.iter_mut().zip(xs).zip(ys).zip(zs) {
            let (x, y, z) = (point.x - x, point.y - y, point.z - z);
            *length = (x * x + y * y + z * z).sqrt();
        }
        let mut before = f64::INFINITY;
        starts.push(along_upper.len());
        along_upper.extend(costs[low..=high].iter_mut().zip(&lengths).map(|(cost, length)| {
            let sideways = before < *cost;
            before = smaller(before, *cost) + length;
            *cost = before;
            sideways
        }));
    }
    let mut path = vec![(lower.len() - 1, upper.len() - 1)];
    while let Some(&(i, j)) = path.last().filter(|&&edge| edge != (0, 0)) {
        path.push(if along_upper[starts[i] + j - windows[i].0] { (i, j - 1) } else { (i - 1, j) });
    }
    path.reverse();
    path
}
