//! Errors, split by who is at fault.

use std::{fmt, io};

/// The result of any fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. The texts are for people, and may be reworded.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    Io(io::Error),
    /// The input is damaged, cut short, or not the kind of file expected.
    Invalid(String),
    /// The input is sound but cannot be handled: made by a newer hcimg, or not two-coloured.
    Unsupported(String),
    /// The input is past one of the [`Limits`](crate::Limits), or memory ran out.
    Limit(String),
    /// The caller asked for something impossible.
    Usage(String),
}

impl Error {
    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::Invalid(cause.into())
    }

    /// The cause alone. Advice follows a semicolon, and is for a file that is refused.
    pub(crate) fn without_advice(&self) -> String {
        self.to_string().split(';').next().unwrap_or_default().into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Invalid(cause)
            | Self::Unsupported(cause)
            | Self::Limit(cause)
            | Self::Usage(cause) => f.write_str(cause),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
