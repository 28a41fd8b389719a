//! Errors and warnings, worded for the user.

use std::fmt;

/// The cause of an error or warning. R turns it into the condition's class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Argument,
    Coverage,
    Dose,
    File,
    Frame,
    Geometry,
    Internal,
    Interrupt,
    Limit,
    Patient,
    Plan,
    /// Not a fault: something done on the user's behalf that they should know of.
    Info,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
    /// What the user can do about it.
    pub hint: Option<String>,
}

/// A fault that the work went on past.
pub type Warning = Error;

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), hint: None }
    }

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
