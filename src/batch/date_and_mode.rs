//! A file's modification time and permissions, carried from a source to its output.

use crate::Field;
use crate::container::file_fields::text_of;
use std::fs::{File, Metadata};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

const MODIFIED: &str = "file:modified";
const MODE: &str = "file:mode";
/// The setuid, setgid and sticky bits never pass from one file to another.
const PERMISSION_BITS: u32 = 0o777;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct DateAndMode {
    modified: Option<SystemTime>,
    mode: Option<u32>,
    /// User and group. Never stored inside an `.hci`, since the numbers mean nothing elsewhere.
    owner: Option<(u32, u32)>,
}

impl DateAndMode {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let (mode, owner) = {
            use std::os::unix::fs::MetadataExt;
            (Some(metadata.mode() & PERMISSION_BITS), Some((metadata.uid(), metadata.gid())))
        };
        #[cfg(not(unix))]
        let (mode, owner) = {
            let mode = if metadata.permissions().readonly() { 0o444 } else { 0o644 };
            (Some(mode), None)
        };
        Self { modified: metadata.modified().ok(), mode, owner }
    }

    /// For a file that takes its own place again, and so keeps the special bits too.
    pub(crate) fn in_full(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        return Self {
            mode: Some(std::os::unix::fs::MetadataExt::mode(metadata) & 0o7777),
            ..Self::of(metadata)
        };
        #[cfg(not(unix))]
        Self::of(metadata)
    }

    /// Permissions for a file that holds several: others may do only what they could do to all.
    pub(crate) fn shared(files: impl Iterator<Item = Self>) -> Option<Self> {
        let both = |a: Self, b: Self| Self {
            modified: None,
            mode: a.mode.zip(b.mode).map(|(a, b)| a & b),
            owner: a.owner.filter(|_| a.owner == b.owner),
        };
        let all = files.reduce(both)?;
        Some(Self { modified: None, mode: all.mode.map(|mode| mode & 0o066 | 0o600), ..all })
    }

    /// Whether the times agree as closely as the coarsest file system, FAT, can keep them.
    pub(crate) fn same_time(&self, other: &Self) -> bool {
        self.modified.zip(other.modified).is_none_or(|(a, b)| {
            a.max(b).duration_since(a.min(b)).is_ok_and(|gap| gap <= Duration::from_secs(2))
        })
    }

    /// The time as decimal seconds since 1970, and the mode in octal.
    pub(crate) fn fields(&self) -> impl Iterator<Item = Field> {
        let modified = self.modified.map(|time| {
            let (sign, span) = match time.duration_since(UNIX_EPOCH) {
                Ok(span) => ("", span),
                Err(before) => ("-", before.duration()),
            };
            let exact = format!("{sign}{}.{:09}", span.as_secs(), span.subsec_nanos());
            Field::new(MODIFIED, exact.trim_end_matches('0').trim_end_matches('.'))
        });
        modified.into_iter().chain(self.mode.map(|mode| Field::new(MODE, format!("{mode:o}"))))
    }

    /// Takes from the fields of a label or a page whatever they validly say.
    pub(crate) fn with_fields(self, fields: &[Field]) -> Self {
        let mode = text_of(fields, MODE).and_then(|text| u32::from_str_radix(text, 8).ok());
        Self {
            modified: text_of(fields, MODIFIED).and_then(parse_time).or(self.modified),
            mode: mode.map(|mode| mode & PERMISSION_BITS).or(self.mode),
            owner: self.owner,
        }
    }

    /// Whether these fields hold this very date and these permissions.
    pub(crate) fn is_recorded_in(&self, fields: &[Field]) -> bool {
        Self { owner: self.owner, ..Self::default() }.with_fields(fields) == *self
    }

    /// Does what the file system allows: some keep no permissions, and the pixels matter more.
    pub(crate) fn apply(&self, file: &File) {
        if let Some(time) = self.modified {
            _ = file.set_modified(time);
        }
        if let Some(mode) = self.mode {
            self.set_mode(file, mode);
        }
    }

    #[cfg(unix)]
    fn set_mode(&self, file: &File, mut mode: u32) {
        use std::os::unix::fs::{PermissionsExt, fchown};
        const SETUID: u32 = 0o4000;
        if let Some((user, group)) = self.owner
            && fchown(file, Some(user), Some(group)).is_err()
        {
            // The file has another owner, whose rights it must not lend.
            mode &= !SETUID;
            if fchown(file, None, Some(group)).is_err() {
                // It has another group too, which must not gain what was granted to the source's.
                mode &= 0o707 | (mode & 0o007) << 3;
            }
        }
        _ = file.set_permissions(PermissionsExt::from_mode(mode));
    }

    #[cfg(not(unix))]
    fn set_mode(&self, file: &File, mode: u32) {
        if let Ok(mut permissions) = file.metadata().map(|metadata| metadata.permissions()) {
            permissions.set_readonly(mode & 0o200 == 0);
            _ = file.set_permissions(permissions);
        }
    }
}

fn parse_time(text: &str) -> Option<SystemTime> {
    let digits = text.strip_prefix('-');
    let (seconds, fraction) =
        digits.unwrap_or(text).split_once('.').unwrap_or((digits.unwrap_or(text), ""));
    let span = Duration::new(seconds.parse().ok()?, format!("{fraction:0<9.9}").parse().ok()?);
    if digits.is_some() { UNIX_EPOCH.checked_sub(span) } else { UNIX_EPOCH.checked_add(span) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_on_both_sides_of_1970_come_back() {
        let spans = [Duration::ZERO, Duration::new(1000, 0), Duration::new(7, 50_000_100)];
        for time in spans.into_iter().flat_map(|span| [UNIX_EPOCH + span, UNIX_EPOCH - span]) {
            let date_and_mode =
                DateAndMode { modified: Some(time), mode: Some(0o640), owner: None };
            assert!(
                DateAndMode::default().with_fields(&date_and_mode.fields().collect::<Vec<_>>())
                    == date_and_mode
            );
        }
    }

    #[test]
    fn impossible_times_are_ignored() {
        for text in ["", "-", "18446744073709551615.999999999", "1.é", "1e9", "1.-5"] {
            assert_eq!(parse_time(text), None, "{text}");
        }
    }
}
