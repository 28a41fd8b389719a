//! The files that are of use to a case, each once, and an account of all the others.

use super::dose_files::group_by;
use super::fault;
use super::file::{File, Opened, IMAGE_MODALITIES};
use crate::{Error, Kind, Monitor, Result, Warning};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashSet};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What is read whichever images are asked for.
const CASE_MODALITIES: [&str; 4] = ["RTSTRUCT", "SEG", "RTDOSE", "RTPLAN"];
const ARCHIVE_ENDINGS: [&str; 7] = [".zip", ".7z", ".rar", ".tar", ".tar.gz", ".tgz", ".dcm.gz"];
const ARCHIVE: &str = "packed in an archive";
const REGISTRATION: &str = "with a registration for read.transform()";
/// No more files than this get a warning of their own.
const MOST_NAMED: usize = 5;

/// What the user must be told of the files, besides their content.
#[derive(Default)]
pub struct Remarks {
    pub warnings: Vec<Warning>,
    /// What could not be read, each with its modality if that is known.
    faults: Vec<(String, Error)>,
    /// How many files of each description were of no use.
    unused: BTreeMap<String, usize>,
}

impl Remarks {
    /// Goes on without a part that cannot be read. Only an interrupt stops the rest.
    pub fn lost(&mut self, modality: &str, error: Error) -> Result<()> {
        if error.kind == Kind::Interrupt {
            return Err(error);
        }
        self.faults.push((modality.to_owned(), error));
        Ok(())
    }

    /// Whether a file of this modality, or of an unknown one, could not be read.
    pub fn may_lack(&self, modality: &str) -> bool {
        self.faults.iter().any(|(lost, _)| lost == modality || lost.is_empty())
    }

    /// `description` is a modality, or words that can follow "3 files" or "1 file".
    pub fn pass_over(&mut self, count: usize, description: &str) {
        if count > 0 {
            *self.unused.entry(description.to_owned()).or_default() += count;
        }
    }

    /// The files that were passed over, as a phrase for each kind.
    pub fn unused(&self) -> Vec<String> {
        let phrase = |(description, &count): (&String, &usize)| {
            let files = if count == 1 { "file" } else { "files" };
            let is_modality = !description.contains(' ');
            if is_modality {
                format!("{count} {description} {files}")
            } else {
                format!("{count} {files} {description}")
            }
        };
        self.unused.iter().map(phrase).collect()
    }

    /// Why nothing was read, if that is because of a fault.
    pub fn first_fault(&self) -> Option<Error> {
        self.faults.first().map(|(_, error)| error.clone())
    }

    /// All the warnings, with those of what was lost first.
    pub fn into_warnings(self) -> Vec<Warning> {
        let more = self.faults.len().saturating_sub(MOST_NAMED);
        let named = self.faults.into_iter().take(MOST_NAMED);
        let mut warnings: Vec<Warning> =
            named.map(|(modality, error)| left_out(&modality, error)).collect();
        if more > 0 {
            let message = format!("{more} more files cannot be read either, and are left out.");
            warnings.push(fault(message).hint("scanDICOM() lists damaged files."));
        }
        warnings.extend(self.warnings);
        warnings
    }
}

/// The warning for a part of this modality that cannot be read. It keeps the fault's own hint.
pub fn left_out(modality: &str, error: Error) -> Warning {
    let part = match modality {
        "RTSTRUCT" => "a structure set is",
        "SEG" => "a segmentation is",
        "RTDOSE" => "a dose is",
        "RTPLAN" => "a plan is",
        _ if IMAGE_MODALITIES.contains(&modality) => "the images are",
        _ => "a file is",
    };
    Warning { message: format!("{part} left out: {}", error.message), ..error }
}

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

/// The open files, in the order in which they were given.
pub struct Folder(Vec<File>);

impl Folder {
    /// `images` is the modality of the images to read, if any. It fails if no file is of use.
    pub fn open(
        paths: &[PathBuf],
        images: Option<&str>,
        remarks: &mut Remarks,
        monitor: &Monitor,
    ) -> Result<Self> {
        let wanted =
            |modality: &str| CASE_MODALITIES.contains(&modality) || images == Some(modality);
        monitor.plan(paths.len());
        let open = |path: &PathBuf| monitor.step().and_then(|()| File::open(path, wanted, monitor));
        let opened: Vec<Result<Opened>> = paths.par_iter().map(open).collect();
        let (mut files, mut seen, mut other_modalities) = (Vec::new(), HashSet::new(), Vec::new());
        for (path, opened) in paths.iter().zip(opened) {
            let blame = |error: Error| error.about("file", &path.to_string_lossy());
            match opened {
                Ok(Opened::Wanted(file)) if seen.insert(Content(file.bytes.clone())) => {
                    files.push(file)
                }
                Ok(Opened::Wanted(_)) => remarks.pass_over(1, "identical to another"),
                Ok(Opened::Unwanted(modality)) if modality == "REG" => {
                    remarks.pass_over(1, REGISTRATION)
                }
                Ok(Opened::Unwanted(modality)) => other_modalities.push(modality),
                Ok(Opened::NotDicom) if is_archive(path) => remarks.pass_over(1, ARCHIVE),
                Ok(Opened::NotDicom) if is_named_as_dicom(path) => {
                    let hint = "Copy or export the file again, or leave it out with `exclude`.";
                    remarks.lost("", blame(fault("it is not DICOM.").hint(hint)))?
                }
                Ok(Opened::NotDicom) => remarks.pass_over(1, "not in DICOM format"),
                Err(error) => remarks.lost("", blame(error))?,
            }
        }
        for alike in group_by(&other_modalities, |modality| modality.as_str()) {
            remarks.pass_over(alike.len(), &crate::io::excerpt(alike[0]));
        }
        if files.is_empty() {
            return Err(remarks.first_fault().unwrap_or_else(|| nothing_of_use(paths, remarks)));
        }
        Ok(Self(files))
    }

    pub fn files_of(&self, modality: &str) -> Vec<&File> {
        self.0.iter().filter(|file| file.modality == modality).collect()
    }

    /// Reads the files of a modality side by side. Those that fail are left out.
    pub fn read_each<'a, T: Send>(
        &'a self,
        modality: &str,
        read: impl Fn(&'a File) -> Result<T> + Sync,
        remarks: &mut Remarks,
    ) -> Result<Vec<T>> {
        let files = self.files_of(modality);
        let outcomes: Vec<Result<T>> = files.par_iter().map(|file| read(file)).collect();
        let mut sound = Vec::new();
        for (file, outcome) in files.iter().zip(outcomes) {
            match outcome {
                Ok(value) => sound.push(value),
                Err(error) => remarks.lost(modality, file.blame(error))?,
            }
        }
        Ok(sound)
    }
}

fn lower_case_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn is_archive(path: &Path) -> bool {
    ARCHIVE_ENDINGS.iter().any(|ending| lower_case_name(path).ends_with(ending))
}

/// By its extension, or by the end of a UID, after which many systems name their files.
fn is_named_as_dicom(path: &Path) -> bool {
    let name = lower_case_name(path);
    let numbers = name.rsplit('.').take_while(|part| part.parse::<u128>().is_ok()).count();
    numbers >= 4 || [".dcm", ".dicom", ".ima"].iter().any(|ending| name.ends_with(ending))
}

fn nothing_of_use(paths: &[PathBuf], remarks: &Remarks) -> Error {
    let subject = match paths {
        [only] => format!("\"{}\" is not", only.display()),
        _ => format!("none of the {} files is", paths.len()),
    };
    let message = format!(
        "{subject} a DICOM structure set, dose, plan or image to read. Found {}.",
        remarks.unused().join(", ")
    );
    let has = |description: &str| remarks.unused.contains_key(description);
    let hint = match IMAGE_MODALITIES.iter().find(|modality| has(modality)) {
        Some(modality) => format!("To read the images, pass `modality = \"{modality}\"`."),
        None if has(REGISTRATION) => "Read a registration with read.transform().".to_owned(),
        None if has(ARCHIVE) => "Unpack the archive first.".to_owned(),
        None => "Check `path` and `exclude`.".to_owned(),
    };
    fault(message).hint(hint)
}
