//! Replacing a file so that a full disk or a kill leaves the old one whole.

use super::fault;
use crate::{Monitor, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Writes beside the file and then renames. A link is followed, and permissions are kept.
pub fn replace(
    path: &Path,
    monitor: &Monitor,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = target.metadata().ok();
        // Renaming needs no right to the file itself, and would replace a device too.
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("it is not a file")),
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::other("it is read-only"))
            }
            _ => {}
        }
        let (draft, file) = Draft::beside(&target)?;
        if let Some(old) = old {
            // Some shared drives have no permissions to set.
            drop(file.set_permissions(old.permissions()));
        }
        let mut out = BufWriter::with_capacity(1 << 16, Watched { file, monitor });
        write(&mut out)?;
        out.into_inner().map_err(|error| error.into_error())?.file.sync_all()?;
        monitor.check().map_err(io::Error::other)?;
        draft.rename(&target)
    };
    attempt().map_err(|error| fault(format!("it cannot be written: {error}.")))
}

/// Replaces a file with a copy of another.
pub fn replace_with(path: &Path, source: &Path, monitor: &Monitor) -> Result<()> {
    replace(path, monitor, |out| io::copy(&mut File::open(source)?, out).map(drop))
}

/// A file that is removed unless it is renamed.
struct Draft(Option<PathBuf>);

impl Draft {
    /// It is hidden, so that one left by a kill is not read with the rest of its folder.
    fn beside(target: &Path) -> io::Result<(Self, File)> {
        let mut turn = 0;
        loop {
            let path = target.with_file_name(format!(".{}-{turn}.part", std::process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => turn += 1,
                created => return created.map(|file| (Self(Some(path)), file)),
            }
        }
    }

    fn rename(mut self, target: &Path) -> io::Result<()> {
        self.0.iter().try_for_each(|path| fs::rename(path, target))?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        self.0.iter().for_each(|path| drop(fs::remove_file(path)));
    }
}

/// A file whose writes fail once the job is stopped.
struct Watched<'a> {
    file: File,
    monitor: &'a Monitor,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.monitor.check().map_err(io::Error::other)?;
        self.file.write(&bytes[..bytes.len().min(super::bytes::CHUNK)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
