//! Meshes from contours and from labelmaps: closed, manifold, free of crossings, and faithful.

use fastrand::Rng;
use planimeter_core::convert::*;
use planimeter_core::io::dicom::{read_case, PlanChoice, Request};
use planimeter_core::plane::*;
use planimeter_core::solid::*;
use planimeter_core::space::*;
use planimeter_core::{Matrix, Monitor, Point};
use std::collections::HashSet;
use std::path::PathBuf;

fn assert_sound(mesh: &Mesh, label: &str) {
    let edges: Vec<_> =
        mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    let distinct: HashSet<_> = edges.iter().collect();
    assert_eq!(distinct.len(), edges.len(), "{label}: an edge has more than two faces");
    assert!(edges.iter().all(|&(a, b)| distinct.contains(&(b, a))), "{label}: not closed");
    assert!(mesh.triangles.is_empty() || mesh.signed_volume() > 0.0, "{label}: inward");
}

fn crossings(mesh: &Mesh) -> usize {
    crossing_triangles(&mesh.soup().collect::<Vec<_>>(), &Monitor::default()).unwrap().len()
}

/// Checks the mesh of some rings, and returns those of their points that it lacks.
fn check(rings: &[Ring], spacing: &Spacing, caps: Caps, label: &str) -> Vec<Point> {
    let (monitor, warnings) = (Monitor::default(), &mut Vec::new());
    let drawing =
        Drawing { rings: rings.to_vec(), spacing: spacing.clone(), caps, model: Model::Mesh };
    let mesh = Shape::Contours(drawing)
        .into_mesh(warnings, &monitor)
        .unwrap_or_else(|e| panic!("{label}: {e}"));
    assert_sound(&mesh, label);
    assert_eq!(crossings(&mesh), 0, "{label}: crossing triangles");
    let bits = |point: &Point| point.map(|part| (part + 0.0).to_bits());
    let vertices: HashSet<_> = mesh.vertices.iter().map(bits).collect();

    let contours = Contours::new(rings, spacing, warnings, &monitor).unwrap();
    let Basis { u, v, normal } = contours.basis;
    let upright = mesh.vertices.iter().map(|p| Point::new(p.dot(&u), p.dot(&v), p.dot(&normal)));
    let surface = Surface::new(Mesh { vertices: upright.collect(), ..mesh }, &monitor).unwrap();
    for plane in &contours.planes {
        let [drawn, cut] = [&plane.rings, &surface.cut(plane.offset)]
            .map(|r| Region::even_odd(r, &monitor).unwrap());
        let dice = 2.0 * drawn.intersect(&cut, &monitor).unwrap().area / (drawn.area + cut.area);
        assert!(dice > 0.999 || drawn.area < 1e-9, "{label}: {dice} at {}", plane.offset);
    }
    rings.iter().flatten().filter(|point| !vertices.contains(&bits(point))).copied().collect()
}

fn lumpy_ring(rng: &mut Rng, centre: [f64; 2], radius: f64, z: f64) -> Ring {
    let (count, lobes, phase) = (rng.usize(3..60), f64::from(rng.u8(2..6)), rng.f64() * 6.0);
    let point = |index: usize| {
        let angle = std::f64::consts::TAU * index as f64 / count as f64;
        let reach = radius * (1.0 + 0.3 * (lobes * angle + phase).sin());
        Point::new(centre[0] + reach * angle.cos(), centre[1] + reach * angle.sin(), z)
    };
    (0..count).map(point).collect()
}

#[test]
fn random_stacks_with_holes_branches_and_sudden_changes() {
    let mut rng = Rng::with_seed(1);
    for case in 0..300 {
        let mut rings = Vec::new();
        for z in (0..6).map(|plane| f64::from(plane) * 2.5) {
            for _ in 0..rng.usize(1..4) {
                let (centre, radius) = ([0, 1].map(|_| rng.f64() * 30.0), 1.0 + rng.f64() * 14.0);
                for depth in 0..rng.i32(1..4) {
                    rings.push(lumpy_ring(&mut rng, centre, radius * 0.45f64.powi(depth), z));
                }
            }
        }
        let caps = if case % 2 == 0 { Caps::Half } else { Caps::None };
        assert_eq!(
            check(&rings, &Spacing::default(), caps, &format!("case {case}")),
            Vec::<Point>::new()
        );
    }
}

#[test]
fn stacks_on_a_lattice_whose_rings_touch_and_share_edges() {
    let mut rng = Rng::with_seed(2);
    for case in 0..600 {
        let mut rings = Vec::new();
        for z in (0..12).map(|index| f64::from(index / 3)) {
            let mut at = || f64::from(rng.u8(..6)) * if case % 3 == 0 { 0.977 } else { 1.0 };
            let (x, y, u, v) = (at(), at(), at() + 6.0, at() + 6.0);
            let corners = if case % 2 == 0 {
                [(x, y), (u, y), (u, v), (x, v)]
            } else {
                [(x, y), (u, at()), (at(), v), (u, v)]
            };
            rings.push(corners.map(|(x, y)| Point::new(x, y, z)).to_vec());
        }
        check(&rings, &Spacing::default(), Caps::Half, &format!("case {case}"));
    }
}

/// Whether a point lies where the outline runs out and back over itself, enclosing nothing.
fn is_doubled(point: &Point, rings: &[Ring]) -> bool {
    let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let near = |(a, b): &(&Point, &Point)| {
        a.z == point.z
            && a != b
            && nearest_on((a.xy().into(), b.xy().into()), point.xy().into()).1 < 0.01
    };
    let ways: Vec<Point> = sides.filter(near).map(|(a, b)| (b - a).normalize()).collect();
    ways.iter().any(|a| {
        ways.iter().any(|b| {
            a.dot(b).abs() > 0.999 && !std::ptr::eq(a, b) && (a.dot(b) < 0.0 || ways.len() > 2)
        })
    })
}

#[test]
fn every_reference_structure() {
    let Some(folder) = std::env::var_os("PLANIMETER_REFERENCE_DATA").map(PathBuf::from) else {
        // .ci/run refuses to start without the data, so this cannot hide the test there.
        return eprintln!("Skipped: PLANIMETER_REFERENCE_DATA is not set.");
    };
    let vendors = folder
        .join("vendors")
        .read_dir()
        .unwrap()
        .flatten()
        .flat_map(|vendor| vendor.path().read_dir());
    let sets = vendors
        .flatten()
        .flatten()
        .filter(|file| file.file_name().to_string_lossy().starts_with("RS"));
    let mut count = 0;
    for file in sets.map(|file| file.path()).chain([folder.join("rando-head/rtstruct.dcm")]) {
        let request = Request {
            files: vec![file.clone()],
            modality: None,
            plan: PlanChoice::Only,
            stored_dvhs: false,
        };
        for one in read_case(&request, &Monitor::default()).unwrap().structures {
            let label = format!("{} in {}", one.name, file.display());
            let lacking = check(&one.rings, &one.spacing, Caps::Half, &label);
            assert!(
                lacking.iter().all(|point| is_doubled(point, &one.rings)),
                "{label}: {lacking:?}"
            );
            count += usize::from(!one.rings.is_empty());
        }
    }
    assert!(count >= 135);
}

#[test]
fn crossings_are_found_but_shared_corners_and_edges_are_not() {
    let at = Point::new;
    let floor = [at(0.0, 0.0, 0.0), at(4.0, 0.0, 0.0), at(0.0, 4.0, 0.0)];
    let count = |other: Triangle| crossings(&Mesh::welded([floor, other]));
    assert_eq!(count([at(1.0, 1.0, -1.0), at(1.0, 1.0, 1.0), at(9.0, 9.0, 1.0)]), 1);
    assert_eq!(count([floor[0], at(1.0, 1.0, -1.0), at(1.0, 1.0, 1.0)]), 1);
    assert_eq!(count([floor[0], at(-1.0, 1.0, -1.0), at(-1.0, 1.0, 1.0)]), 0);
    assert_eq!(count([floor[1], floor[0], at(1.0, 1.0, 1.0)]), 0);
}

#[test]
fn marching_cubes_close_on_noise() {
    let mut rng = Rng::with_seed(3);
    for case in 0..40 {
        let steps =
            Matrix::from_diagonal(&Point::new(if case % 2 == 0 { 1.0 } else { -1.0 }, 2.0, 3.0));
        let grid = VoxelGrid::new(Point::zeros(), steps, [9; 3]).unwrap();
        let values =
            (0..729).map(|_| if case < 20 { rng.u8(..) } else { FULL * rng.u8(..2) }).collect();
        let map = Labelmap::new(grid, [0; 3], [9; 3], values).unwrap();
        assert_sound(&map.into_mesh(&Monitor::default()).unwrap(), &format!("case {case}"));
    }
}

#[test]
fn crossings_are_those_that_whole_numbers_find() {
    // Corners on so small a lattice often coincide or share a plane, and products of them are exact.
    let turn = |a: Point, b: Point, c: Point, d: Point| (b - a).cross(&(c - a)).dot(&(d - a));
    let pierces = |[p, q, r]: [Point; 3], [a, b, c]: [Point; 3]| {
        [(p, q), (q, r), (r, p)].into_iter().any(|(from, to)| {
            let turns = [(a, b), (b, c), (c, a)].map(|(u, v)| turn(from, to, u, v));
            turn(a, b, c, from) * turn(a, b, c, to) < 0.0
                && turns.iter().any(|&one| one > 0.0) != turns.iter().any(|&one| one < 0.0)
        })
    };
    let (mut random, mut crossed) = (Rng::with_seed(1), 0);
    for _ in 0..100_000 {
        let pair = [(); 2].map(|()| [(); 3].map(|()| Point::from_fn(|_, _| random.u8(..3).into())));
        let found = crossing_triangles(&pair, &Monitor::default()).unwrap().len();
        let truth = pierces(pair[0], pair[1]) || pierces(pair[1], pair[0]);
        assert_eq!(found, usize::from(truth), "{pair:?}");
        crossed += found;
    }
    assert!(crossed > 10_000);
}
