//! Structures, meshes and labelmaps, to and from R.

use crate::boundary::Session;
use crate::slices::{spacing, spacing_of};
use crate::values::{
    field, filled, internal, items, matrix_of, numbers, numbers_of, optional, points, text,
    with_dim,
};
use extendr_api::prelude::*;
use planimeter_core::convert::{Cuts, Drawing, Model, Shape};
use planimeter_core::measure::Named;
use planimeter_core::solid::{Caps, Labelmap, Mesh, Ring};
use planimeter_core::space::VoxelGrid;
use planimeter_core::{Matrix, Monitor, Point, Result, Warning};
use rayon::prelude::*;

pub fn rings(list: &Robj) -> Result<Vec<Ring>> {
    items(list)?.iter().map(points).collect()
}

fn drawing(spec: &Robj) -> Result<Drawing> {
    Ok(Drawing {
        rings: rings(&field(spec, "rings")?)?,
        spacing: spacing(spec)?,
        caps: if text(&field(spec, "caps")?)? == "none" { Caps::None } else { Caps::Half },
        model: match text(&field(spec, "model")?)?.as_str() {
            "mesh" => Model::Mesh,
            "interpolated" => Model::Interpolated,
            _ => Model::Slab,
        },
    })
}

fn mesh(vertices: &[f64], corners: &[i32]) -> Mesh {
    let from_zero = |corners: &[i32]| [0, 1, 2].map(|k| corners[k].wrapping_sub(1) as u32);
    Mesh {
        vertices: vertices.chunks_exact(4).map(|v| Point::new(v[0], v[1], v[2]) / v[3]).collect(),
        triangles: corners.chunks_exact(3).map(from_zero).collect(),
    }
}

fn counts(spec: &Robj, name: &str) -> Result<[usize; 3]> {
    Ok(point(&field(spec, name)?)?.map(|count| count as usize).into())
}

pub fn point(vector: &Robj) -> Result<Point> {
    points(vector)?.first().copied().ok_or_else(|| internal("expected three numbers"))
}

/// A grid as R holds it, which may be sheared.
pub fn stored_grid(spec: &Robj) -> Result<VoxelGrid> {
    let steps = Matrix::from_column_slice(numbers(&field(spec, "steps")?)?);
    VoxelGrid::maybe_sheared(point(&field(spec, "origin")?)?, steps, counts(spec, "size")?)
}

/// A labelmap as R holds it, whose grid may be sheared.
pub fn stored_labelmap(spec: &Robj) -> Result<Labelmap> {
    let values = field(spec, "values")?;
    let values = if values.is_empty() { &[] } else { values.as_raw_slice().unwrap_or_default() };
    planimeter_core::limits::room(values.len() as f64)?;
    let (offset, shape) = (counts(spec, "offset")?, counts(spec, "shape")?);
    Labelmap::new(stored_grid(spec)?, offset, shape, values.to_vec())
}

/// What is left of reading a shape once R's thread has found its parts.
type Unpack<'a> = Box<dyn FnOnce(&Monitor) -> Result<Shape> + Send + 'a>;

/// The large arrays that a spec may have. The workers borrow them.
const ARRAYS: [&str; 3] = ["vb", "it", "values"];

fn unpacker<'a>(spec: &Robj, [vertices, corners, values]: &'a [Robj; 3]) -> Result<Unpack<'a>> {
    Ok(match text(&field(spec, "kind")?)?.as_str() {
        "mesh" => {
            let corners =
                if corners.is_empty() { Some(&[][..]) } else { corners.as_integer_slice() };
            let corners = corners.ok_or_else(|| internal("expected integers"))?;
            let vertices = numbers(vertices)?;
            let quads = optional(&field(spec, "quads")?)?.unwrap_or(0.0) as usize;
            Box::new(move |monitor| {
                let mut mesh = mesh(vertices, corners);
                // The quadrilaterals come last, as two triangles each.
                let count = mesh.triangles.len();
                let starts = (count.saturating_sub(2 * quads)..count).step_by(2);
                mesh.mend_concave_faces(starts.map(|start| start..start + 2), monitor)?;
                Ok(Shape::Mesh(mesh))
            })
        }
        "labelmap" => {
            let values =
                if values.is_empty() { &[] } else { values.as_raw_slice().unwrap_or_default() };
            let (offset, shape) = (counts(spec, "offset")?, counts(spec, "shape")?);
            let grid = stored_grid(spec)?;
            Box::new(move |_| {
                Labelmap::new(grid, offset, shape, values.to_vec())?
                    .unsheared()
                    .map(Shape::Labelmap)
            })
        }
        _ => {
            let drawing = drawing(spec)?;
            Box::new(move |_| Ok(Shape::Contours(drawing)))
        }
    })
}

/// Does `each` for the shapes that `solid_specs()` in R packs, and names the one that an error or a
/// warning is about. `then` gets the results without a return to R's thread, after which the
/// system often leaves two workers on one core for some milliseconds.
pub fn for_each_then<T: Send, U: Send>(
    specs: &Robj,
    session: &mut Session,
    each: impl Fn(&str, Shape, &mut Vec<Warning>, &Monitor) -> Result<T> + Sync,
    then: impl FnOnce(Vec<T>, &mut Vec<Warning>, &Monitor) -> Result<U> + Send,
) -> Result<U> {
    let specs = items(specs)?;
    let arrays: Vec<[Robj; 3]> =
        specs.iter().map(|spec| ARRAYS.map(|name| field(spec, name).unwrap_or_default())).collect();
    let read = |(spec, arrays)| {
        let name = text(&field(spec, "name")?)?;
        Ok((unpacker(spec, arrays).map_err(|error| error.about("structure", &name))?, name))
    };
    let shapes: Vec<(Unpack, String)> =
        specs.iter().zip(&arrays).map(read).collect::<Result<_>>()?;
    let (value, warnings) = session.run(|monitor| {
        monitor.plan(shapes.len());
        let one = |(unpack, name): (Unpack, String)| {
            let (mut warnings, blame) =
                (Vec::new(), |warning: Warning| warning.about("structure", &name));
            let result = unpack(monitor)
                .and_then(|shape| each(&name, shape, &mut warnings, monitor))
                .and_then(|done| monitor.step().map(|()| done));
            (result.map_err(blame), warnings.into_iter().map(blame).collect())
        };
        let (results, warnings): (Vec<Result<T>>, Vec<Vec<Warning>>) =
            shapes.into_par_iter().with_max_len(1).map(one).unzip();
        let mut warnings = warnings.concat();
        monitor.plan_afresh();
        Ok((then(results.into_iter().collect::<Result<_>>()?, &mut warnings, monitor)?, warnings))
    })?;
    session.warnings.extend(warnings);
    Ok(value)
}

pub fn for_each<T: Send>(
    specs: &Robj,
    session: &mut Session,
    each: impl Fn(&str, Shape, &mut Vec<Warning>, &Monitor) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    for_each_then(specs, session, each, |results, _, _| Ok(results))
}

pub fn with_solids<T: Send>(
    specs: &Robj,
    session: &mut Session,
    job: impl FnOnce(Vec<Named>, &mut Vec<Warning>, &Monitor) -> Result<T> + Send,
) -> Result<T> {
    let solid = |name: &str, shape: Shape, warnings: &mut Vec<Warning>, monitor: &Monitor| {
        Ok(Named { name: name.to_owned(), solid: shape.into_solid(warnings, monitor)? })
    };
    for_each_then(specs, session, solid, job)
}

pub fn rings_of(rings: &[Ring]) -> Result<List> {
    Ok(List::from_values(
        rings.iter().map(|ring| matrix_of(ring.iter())).collect::<Result<Vec<_>>>()?,
    ))
}

pub fn cuts_of(Cuts { rings, spacing }: &Cuts) -> Result<Robj> {
    Ok(list!(rings = rings_of(rings)?, spacing = spacing_of(spacing)).into())
}

pub fn mesh_of(mesh: &Mesh) -> Result<Robj> {
    let vertices = filled(4 * mesh.vertices.len(), |out| {
        out.chunks_mut(4)
            .zip(&mesh.vertices)
            .for_each(|(out, v)| out.copy_from_slice(&[v.x, v.y, v.z, 1.0]));
        Ok(())
    })?;
    let corners: Vec<i32> =
        mesh.triangles.iter().flatten().map(|&corner| corner as i32 + 1).collect();
    let (vb, it) = (
        with_dim(vertices, &[4, mesh.vertices.len()])?,
        with_dim(corners.into(), &[3, mesh.triangles.len()])?,
    );
    Ok(list!(vb = vb, it = it).into())
}

pub fn labelmap_of(map: &Labelmap, session: &Session) -> Result<Robj> {
    let (grid, integers) =
        (&map.grid, |counts: [usize; 3]| counts.map(|count| count as i32).to_vec());
    let packed = list!(
        values = with_dim(session.bytes_of(&map.values)?, &map.shape)?,
        offset = integers(map.offset),
        size = integers(grid.size),
        origin = numbers_of(grid.origin.iter().copied()),
        spacing = numbers_of(grid.spacing.iter().copied()),
        direction = with_dim(numbers_of(grid.direction.iter().copied()), &[3, 3])?
    );
    Ok(packed.into())
}
