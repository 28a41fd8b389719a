//! Errors and warnings, worded for the user.

use std::fmt;

/// The cause of an error or warning. R turns it into the condition's class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An argument has a value that cannot be used.
    Argument,
    /// A grid does not cover all of a structure.
    Coverage,
    /// A dose or weight grid cannot be used as it is.
    Dose,
    /// A file cannot be read or written.
    File,
    /// Frames of reference differ.
    Frame,
    /// Contours, a mesh or a labelmap make no proper solid.
    Geometry,
    /// A bug in this package.
    Internal,
    /// The user stopped the job.
    Interrupt,
    /// A size is past its limit, or a result did not converge.
    Limit,
    /// The data belong to several patients.
    Patient,
    /// The plan or its prescription is in doubt.
    Plan,
    /// Not a fault: something done on the user's behalf that they should know of.
    Info,
}

/// What went wrong, as a sentence for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
    /// What the user can do about it.
    pub hint: Option<String>,
}

/// A fault that the work went on past.
pub type Warning = Error;

/// The result of any job that can fail or be interrupted.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The message starts in lower case, since a subject may be put before it.
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), hint: None }
    }

    /// Adds what the user can do about it.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Names the file or structure that the message is about.
    pub fn about(self, subject: &str, name: &str) -> Self {
        Self { message: format!("{subject} \"{name}\": {}", self.message), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
