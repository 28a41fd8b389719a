//! R's vectors, to and from Rust's.

use extendr_api::prelude::*;
use planimeter_core::{limits, pages, Error, Kind, Point, Result};

/// An error that no input should be able to cause.
pub fn internal(what: &str) -> Error {
    Error::new(Kind::Internal, format!("internal fault: {what}."))
        .hint("This is a bug in planimeter. Please report it.")
}

pub fn items(list: &Robj) -> Result<Vec<Robj>> {
    Ok(list.as_list().ok_or_else(|| internal("expected a list"))?.values().collect())
}

pub fn field(list: &Robj, name: &str) -> Result<Robj> {
    let list = list.as_list().ok_or_else(|| internal("expected a list"))?;
    let index = list.names().and_then(|mut names| names.position(|key| key == name));
    let element = index.and_then(|index| list.elt(index).ok());
    element.ok_or_else(|| internal(&format!("no field {name}")))
}

/// Borrowed without a copy.
pub fn numbers(vector: &Robj) -> Result<&[f64]> {
    if vector.is_empty() {
        return Ok(&[]);
    }
    vector.as_real_slice().ok_or_else(|| internal("expected doubles"))
}

pub fn number(vector: &Robj) -> Result<f64> {
    optional(vector)?.ok_or_else(|| internal("expected a number"))
}

/// `None` for NULL or NA.
pub fn optional(vector: &Robj) -> Result<Option<f64>> {
    Ok(numbers(vector)?.first().copied().filter(|value| !value.is_nan()))
}

pub fn text(vector: &Robj) -> Result<String> {
    vector.as_str().map(str::to_owned).ok_or_else(|| internal("expected a string"))
}

/// The rows of a matrix with three columns.
pub fn points(matrix: &Robj) -> Result<Vec<Point>> {
    let values = numbers(matrix)?;
    let rows = values.len() / 3;
    Ok((0..rows).map(|row| Point::from_fn(|column, _| values[column * rows + row])).collect())
}

/// A NUL in a string would abort R.
pub fn text_of(text: &str) -> Robj {
    text.replace('\0', "").into()
}

/// NaN becomes NA.
pub fn number_of(value: f64) -> f64 {
    if value.is_nan() {
        f64::na()
    } else {
        value
    }
}

pub fn numbers_of(values: impl IntoIterator<Item = f64>) -> Robj {
    values.into_iter().map(number_of).collect::<Vec<f64>>().into()
}

/// A vector that `fill` writes in place.
pub fn filled(length: usize, fill: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<Robj> {
    // R's own refusal would jump past the core's clean-up.
    limits::room(8.0 * length as f64)?;
    let mut vector = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Doubles), length);
    if length > 0 {
        let slots = vector.as_real_slice_mut().ok_or_else(|| internal("expected doubles"))?;
        pages::prefer_huge(slots);
        fill(slots)?;
    }
    Ok(vector)
}

/// A large array gets its attributes here, since R would copy it to set them.
pub fn with_attributes<'a>(
    mut vector: Robj,
    attributes: impl IntoIterator<Item = (&'a str, Robj)>,
) -> Result<Robj> {
    for (name, value) in attributes {
        vector.set_attrib(name, value).map_err(|_| internal(&format!("cannot set {name}")))?;
    }
    Ok(vector)
}

pub fn with_dim(vector: Robj, shape: &[usize]) -> Result<Robj> {
    let shape: Vec<i32> = shape.iter().map(|&size| size as i32).collect();
    with_attributes(vector, [("dim", shape.into())])
}

pub fn matrix_of<'a>(points: impl Iterator<Item = &'a Point> + Clone) -> Result<Robj> {
    let rows = points.clone().count();
    limits::room(24.0 * rows as f64)?;
    // A set has thousands of rings, and setting each one's `dim` would take longer than filling it.
    let mut matrix = RMatrix::<f64>::new(rows, 3);
    if rows > 0 {
        let values = matrix.data_mut();
        pages::prefer_huge(values);
        let (xs, rest) = values.split_at_mut(rows);
        let (ys, zs) = rest.split_at_mut(rows);
        points.enumerate().for_each(|(row, at)| (xs[row], ys[row], zs[row]) = (at.x, at.y, at.z));
    }
    Ok(matrix.into())
}

/// Paths come as bytes, since a file's name need not be valid text.
pub fn path(bytes: &Robj) -> Result<std::path::PathBuf> {
    let bytes = bytes.as_raw_slice().ok_or_else(|| internal("expected raw bytes"))?;
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(bytes).into_owned().into();
    Ok(path)
}

pub fn list_of(values: impl Iterator<Item = Result<Robj>>) -> Result<Robj> {
    Ok(List::from_values(values.collect::<Result<Vec<_>>>()?).into())
}

pub fn texts(vector: &Robj) -> Vec<String> {
    vector.as_str_iter().into_iter().flatten().map(str::to_owned).collect()
}

pub fn texts_of<'a>(texts: impl IntoIterator<Item = &'a String>) -> Robj {
    texts.into_iter().map(|text| text.replace('\0', "")).collect::<Vec<_>>().into()
}
