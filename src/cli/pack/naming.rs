//! The name of a source's `.hci`: `a.hci` or, if that is another source's, `a.png.hci`.

use crate::batch::page_names::ending_in;
use crate::batch::paths::{folded, from_bytes, without_extension};
use crate::original::Origin;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// Whose output has a name now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Nobody,
    /// A source of this very name.
    Itself,
    /// A source of another name, or a bundle. It must keep its file, to come back under that name.
    Another,
    /// The file is damaged, is no `.hci`, or does not name its source.
    Unknown,
}

impl Owner {
    /// The owner of a sound `.hci`, as a source of this name sees it.
    pub(super) fn of(origins: &[Origin], name: &OsStr) -> Self {
        match origins {
            _ if origins.iter().all(|origin| origin.name.is_empty()) => Self::Unknown,
            [only] if !only.is_bundled() && folded(&from_bytes(&only.name)) == folded(name) => {
                Self::Itself
            }
            _ => Self::Another,
        }
    }
}

/// `place` is the source's own name, in the folder where its output goes. `is_contested` says that
/// another file in its folder wants the short name too. `holds_source` is asked of a file whose
/// owner is unknown.
pub(super) fn output_name(
    place: &Path,
    is_contested: bool,
    owner: impl Fn(&Path) -> Owner,
    holds_source: impl Fn(&Path) -> bool,
) -> PathBuf {
    let short = ending_in(&without_extension(place), b".hci");
    let long = ending_in(place, b".hci");
    let (usual, other) = if is_contested { (&long, &short) } else { (&short, &long) };
    // A namesake may have come or gone since an earlier run packed this source.
    match (owner(usual), owner(other)) {
        (Owner::Itself, _) => usual.clone(),
        (_, Owner::Itself) => other.clone(),
        (Owner::Nobody, Owner::Unknown) if holds_source(other) => other.clone(),
        (Owner::Nobody | Owner::Unknown, _) => usual.clone(),
        (Owner::Another, _) => {
            let numbered = (2..).map(|n| ending_in(place, format!("~{n}.hci").as_bytes()));
            let mut names = std::iter::once(long.clone()).chain(numbered);
            names.find(|name| owner(name) != Owner::Another).expect("the numbers go on")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Owner::*;
    use super::*;
    use crate::original::examples::exact;

    #[test]
    fn a_source_keeps_its_own_file_and_never_takes_anothers() {
        for (is_contested, [short, long], holds_source, expected) in [
            (false, [Nobody, Nobody], false, "a.hci"),
            (true, [Nobody, Nobody], false, "a.png.hci"),
            (true, [Itself, Nobody], false, "a.hci"),
            (false, [Nobody, Itself], false, "a.png.hci"),
            (false, [Unknown, Itself], false, "a.png.hci"),
            (false, [Another, Nobody], true, "a.png.hci"),
            (true, [Another, Nobody], true, "a.png.hci"),
            (false, [Another, Another], false, "a.png~2.hci"),
            (true, [Nobody, Another], false, "a.png~2.hci"),
            (false, [Unknown, Nobody], false, "a.hci"),
            (true, [Unknown, Nobody], true, "a.hci"),
            (true, [Unknown, Nobody], false, "a.png.hci"),
        ] {
            let owner = |name: &Path| match name.to_str() {
                Some("a.hci") => short,
                Some("a.png.hci") => long,
                _ => Nobody,
            };
            let name = output_name("a.png".as_ref(), is_contested, owner, |_| holds_source);
            assert_eq!(name, Path::new(expected), "{is_contested} {short:?} {long:?}");
        }
    }

    #[test]
    fn the_longest_name_still_fits() {
        let name = output_name("n".repeat(255).as_ref(), true, |_| Nobody, |_| false);
        assert_eq!(name, Path::new(&("n".repeat(251) + ".hci")));
    }

    #[test]
    fn an_owner_is_known_by_its_name() {
        let owner = |names: &[&str]| {
            Owner::of(
                &names.iter().map(|name| exact(name, 1)).collect::<Vec<_>>(),
                "a.png".as_ref(),
            )
        };
        let owners = [&["a.png"][..], &["a.pdf"], &["a.png", "b.png"], &[""], &[]].map(owner);
        assert_eq!(owners, [Itself, Another, Another, Unknown, Unknown]);
    }
}
