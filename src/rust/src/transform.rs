//! Registrations: read from files, and applied to points and shapes.

use crate::boundary::{guarded, Session};
use crate::files::on_file;
use crate::shape::{cuts_of, for_each, labelmap_of, mesh_of, stored_grid, stored_labelmap};
use crate::values::{
    field, internal, list_of, matrix_of, numbers, numbers_of, points, text_of, with_dim,
};
use extendr_api::prelude::*;
use planimeter_core::convert::Shape;
use planimeter_core::io::transforms::read_transform;
use planimeter_core::space::Bounds;
use planimeter_core::transform::{
    deform_labelmap, deform_mesh, transform_contours, Affine, Deformation, DisplacementField,
    Mapping, Registration, Transform,
};
use planimeter_core::{Error, Kind, Matrix, Monitor, Point, Result, Warning};

/// From a 4 x 4 matrix.
fn affine(matrix: &Robj) -> Result<Affine> {
    let values = numbers(matrix)?;
    let linear = Matrix::from_fn(|row, column| values[4 * column + row]);
    Ok(Affine { linear, offset: Point::from_column_slice(&values[12..15]) })
}

fn matrix_of_affine(affine: &Affine) -> Result<Robj> {
    let mut matrix = affine.linear.to_homogeneous();
    matrix.fixed_view_mut::<3, 1>(0, 3).copy_from(&affine.offset);
    with_dim(numbers_of(matrix.iter().copied()), &[4, 4])
}

fn raw(vector: &Robj) -> &[u8] {
    if vector.is_empty() {
        return &[];
    }
    vector.as_raw_slice().unwrap_or_default()
}

/// What `transform_step()` in R packs. Holding it keeps the borrowed vectors alive.
struct TransformSpec {
    spec: Robj,
    vectors: Robj,
    flags: Robj,
}

/// A transform, and whether it is to take fixed data to the moving frame.
struct Directed<'a>(Transform<'a>, bool);

impl TransformSpec {
    fn read(spec: &Robj) -> Self {
        let part = |name: &str| field(&field(spec, "field").ok()?, name).ok();
        let [vectors, flags] = ["vectors", "flags"].map(|name| part(name).unwrap_or_default());
        Self { spec: spec.clone(), vectors, flags }
    }

    fn directed(&self) -> Result<Directed<'_>> {
        let part = |name: &str| field(&self.spec, name);
        let inverse = part("inverse")?.as_bool() == Some(true);
        let transform = || {
            if self.vectors.is_null() {
                let matrix = affine(&part("matrix")?)?;
                return matrix.inverse().map(|_| Transform::Affine(matrix));
            }
            let grid = stored_grid(&part("field")?)?;
            let field = DisplacementField::borrowing(grid, raw(&self.vectors), raw(&self.flags))?;
            let (pre, post) = (affine(&part("pre")?)?, affine(&part("post")?)?);
            Ok(Transform::Deformable(Box::new(Deformation::new(pre, field, post)?)))
        };
        let blame =
            |error: Error| Error::new(Kind::Argument, format!("`transform`: {}", error.message));
        Ok(Directed(transform().map_err(blame)?, inverse))
    }
}

impl Directed<'_> {
    fn mapping(&self) -> Result<Mapping<'_>> {
        let to_fixed = match &self.0 {
            Transform::Affine(affine) => Mapping::Affine(*affine),
            Transform::Deformable(deformation) => Mapping::ToFixed(deformation),
        };
        if self.1 {
            to_fixed.reversed()
        } else {
            Ok(to_fixed)
        }
    }
}

/// Runs a job with a transform. Its errors and warnings name the structure `name`, if there is one.
pub fn with_mapping<T: Send>(
    transform: &Robj,
    name: Option<&str>,
    session: &mut Session,
    job: impl FnOnce(&Mapping, &mut Vec<Warning>, &Monitor) -> Result<T> + Send,
) -> Result<T> {
    let (spec, mut warnings) = (TransformSpec::read(transform), Vec::new());
    let directed = spec.directed()?;
    let blame = |warning: Warning| match name {
        Some(name) => warning.about("structure", name),
        None => warning,
    };
    let done =
        session.run(|monitor| job(&directed.mapping()?, &mut warnings, monitor).map_err(blame))?;
    session.warnings.extend(warnings.into_iter().map(blame));
    Ok(done)
}

fn registration_of(registration: &Registration, session: &Session) -> Result<Robj> {
    let (moving, fixed) = (text_of(&registration.moving_frame), text_of(&registration.fixed_frame));
    let deformation = match &registration.transform {
        Transform::Affine(affine) => {
            let matrix = matrix_of_affine(affine)?;
            return Ok(list!(moving = moving, fixed = fixed, matrix = matrix).into());
        }
        Transform::Deformable(deformation) => deformation,
    };
    let (field, grid) = (&deformation.field, &deformation.field.grid);
    let field = list!(
        origin = numbers_of(grid.origin.iter().copied()),
        steps = with_dim(numbers_of(grid.steps().iter().copied()), &[3, 3])?,
        size = numbers_of(grid.size.map(|count| count as f64)),
        vectors = session.bytes_of(field.vector_bytes())?,
        flags = session.bytes_of(field.flags())?
    );
    let (pre, post) = (matrix_of_affine(&deformation.pre)?, matrix_of_affine(&deformation.post)?);
    Ok(list!(moving = moving, fixed = fixed, pre = pre, field = field, post = post).into())
}

#[extendr]
fn core_read_transform(file: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let registrations = on_file(&file, session, read_transform)?;
        list_of(registrations.into_iter().map(|one| registration_of(&one, session)))
    })
}

#[extendr]
fn core_transform_points(at: Robj, name: Robj, transform: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let at = points(&at)?;
        let moved =
            with_mapping(&transform, name.as_str(), session, |mapping, warnings, monitor| {
                mapping.points(&at, warnings, monitor)
            })?;
        matrix_of(moved.iter())
    })
}

// The lowest and the highest coordinates that the points of an upright box go to, as two rows.
#[extendr]
fn core_transform_box(corners: Robj, transform: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let corners = points(&corners)?;
        let linear = Matrix::from_diagonal(&(corners[1] - corners[0]));
        let bounds = with_mapping(&transform, None, session, |mapping, _, _| {
            let image = mapping.image_of_box(&Affine { linear, offset: corners[0] });
            Ok(Bounds::around(image))
        })?;
        matrix_of([bounds.low, bounds.high].iter())
    })
}

// Contours through an affine map, or their mesh through a deformation.
#[extendr]
fn core_transform_contours(specs: Robj, transform: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let spec = TransformSpec::read(&transform);
        let directed = spec.directed()?;
        let mapping = directed.mapping()?;
        if let Mapping::Affine(affine) = &mapping {
            let moved = for_each(&specs, session, |_, shape, _, monitor| match shape {
                Shape::Contours(drawing) => transform_contours(&drawing, affine, monitor),
                _ => Err(internal("expected contours")),
            })?;
            return list_of(moved.iter().map(cuts_of));
        }
        let meshes = for_each(&specs, session, |_, shape, warnings, monitor| {
            deform_mesh(shape.into_mesh(warnings, monitor)?, &mapping, warnings, monitor)
        })?;
        list_of(meshes.iter().map(mesh_of))
    })
}

#[extendr]
fn core_deform_labelmap(map: Robj, name: Robj, onto: Robj, transform: Robj, control: Robj) -> Robj {
    guarded(&control, |session| {
        let map = stored_labelmap(&map)?;
        let onto = (!onto.is_null()).then(|| stored_grid(&onto)).transpose()?;
        let moved =
            with_mapping(&transform, name.as_str(), session, |mapping, warnings, monitor| {
                deform_labelmap(&map, mapping, onto.as_ref(), warnings, monitor)
            })?;
        labelmap_of(&moved, session)
    })
}

extendr_module! {
    mod transform;
    fn core_read_transform;
    fn core_transform_points;
    fn core_transform_box;
    fn core_transform_contours;
    fn core_deform_labelmap;
}
