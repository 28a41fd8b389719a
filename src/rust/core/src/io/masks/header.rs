//! The text headers of NRRD and MetaImage, and where their data are.

use crate::io::{bytes, fault};
use crate::Result;
use std::collections::BTreeMap;
use std::path::Path;

/// Keys are in lower case.
#[derive(Default)]
pub struct Header(pub BTreeMap<String, String>);

impl Header {
    /// The value of the first of these keys that is present.
    pub fn text(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|&key| self.0.get(key)).map(String::as_str)
    }

    /// Exactly `count` numbers, if the key is present.
    pub fn numbers(&self, keys: &[&str], count: usize) -> Result<Option<Vec<f64>>> {
        let Some(text) = self.text(keys) else { return Ok(None) };
        let words = text
            .split([' ', '\t', '(', ')', ','])
            .filter(|word| !["", "none", "nan"].contains(&&*word.to_lowercase()));
        let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
        match numbers.filter(|numbers| numbers.len() == count) {
            None => Err(fault(format!(
                "its \"{}\" must be {count} number(s), not \"{text}\".",
                keys[0]
            ))),
            found => Ok(found),
        }
    }

    pub fn counts(&self, key: &str, count: usize) -> Result<Vec<usize>> {
        let numbers = self
            .numbers(&[key], count)?
            .ok_or_else(|| fault(format!("its header has no \"{key}\".")))?;
        Ok(numbers.into_iter().map(|number| number as usize).collect())
    }
}

/// The data file that a header names, which must lie in or below the header's own folder.
pub fn read_beside(header: &Path, name: &str) -> Result<Vec<u8>> {
    let absent = |_| fault(format!("its data file \"{name}\" is not there."));
    let folder =
        header.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (folder, data) =
        (folder.canonicalize().map_err(absent)?, folder.join(name).canonicalize().map_err(absent)?);
    if !data.starts_with(folder) {
        let error = fault(format!(
            "its data file \"{name}\" lies outside the header's folder, and is not read."
        ));
        return Err(error.hint("Put the two files side by side."));
    }
    bytes::read(&data)
}

/// The data after `skip` bytes, or for -1 the last `needed` bytes.
pub fn skipped(mut data: Vec<u8>, skip: f64, needed: f64) -> Vec<u8> {
    let skip = if skip < 0.0 { data.len() as f64 - needed } else { skip };
    data.drain(..(skip as usize).min(data.len()));
    data
}

pub fn spaced<'a>(numbers: impl IntoIterator<Item = &'a f64>, separator: &str) -> String {
    numbers.into_iter().map(|number| (number + 0.0).to_string()).collect::<Vec<_>>().join(separator)
}
