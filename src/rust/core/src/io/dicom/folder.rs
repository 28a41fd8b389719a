//! The files of a request that are of use, each once.

use super::case::Request;
use super::fault;
use super::file::{File, Opened};
use crate::{Error, Monitor, Result, Warning};
use rayon::prelude::*;
use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

/// Copies are told by content, since anonymisers give different files the same UID.
#[derive(PartialEq, Eq)]
struct Content(Arc<Vec<u8>>);

impl Hash for Content {
    /// The start of a file holds its UID and its position, which nearly always tell it apart.
    fn hash<H: Hasher>(&self, state: &mut H) {
        let start = &self.0[..self.0.len().min(1 << 14)];
        (self.0.len(), xxhash_rust::xxh3::xxh3_64(start)).hash(state);
    }
}

pub fn open_all(
    request: &Request,
    warnings: &mut Vec<Warning>,
    monitor: &Monitor,
) -> Result<Vec<File>> {
    let wanted = |modality: &str| {
        ["RTSTRUCT", "RTDOSE", "RTPLAN"].contains(&modality)
            || request.modality.as_deref() == Some(modality)
    };
    monitor.plan(request.files.len());
    let open = |path: &PathBuf| monitor.step().and_then(|()| File::open(path, wanted, monitor));
    let opened: Vec<Result<Opened>> = request.files.par_iter().map(open).collect();
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for (path, opened) in request.files.iter().zip(opened) {
        let blame = |error: Error| error.about("file", &path.to_string_lossy());
        match opened.map_err(blame)? {
            Opened::Wanted(file) if seen.insert(Content(file.bytes.clone())) => files.push(file),
            Opened::NotDicom
                if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("dcm")) =>
            {
                warnings.push(blame(fault("it is not DICOM, and is left out.")));
            }
            _ => {}
        }
    }
    if files.is_empty() {
        let message = match &request.files[..] {
            [only] => {
                format!("\"{}\" is not a DICOM structure set, dose, plan or image.", only.display())
            }
            all => format!(
                "none of the {} files is a DICOM structure set, dose, plan or image.",
                all.len()
            ),
        };
        return Err(fault(message).hint("Check `path`, `exclude` and `modality`."));
    }
    Ok(files)
}
