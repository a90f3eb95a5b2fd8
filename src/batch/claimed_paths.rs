//! Finding sources of different `.hci` files that `restore` would give the same path.

use super::paths::folded;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;
use std::rc::Rc;

/// What an `.hci` would put at a path.
#[derive(Clone, Copy, PartialEq)]
enum Thing {
    Folder,
    /// With its SHA-256, if it comes back byte for byte.
    File(Option<[u8; 32]>),
}

/// Each path that has been met, with the first `.hci` that wanted it.
#[derive(Default)]
pub(crate) struct ClaimedPaths(HashMap<OsString, (Thing, Rc<Path>)>);

impl ClaimedPaths {
    /// Notes that `hci` would restore a file at `path`. Gives an earlier `.hci` that stands in the
    /// way, if there is one. Copies of the same bytes can share a path.
    pub(crate) fn claim(
        &mut self,
        hci: &Rc<Path>,
        path: &Path,
        sha256: Option<[u8; 32]>,
    ) -> Option<Rc<Path>> {
        let folders = path.ancestors().skip(1).map(|folder| (folder, Thing::Folder));
        for (path, thing) in folders.chain([(path, Thing::File(sha256))]) {
            let claim = self.0.entry(folded(path.as_os_str()));
            let (earlier, owner) = claim.or_insert_with(|| (thing, hci.clone()));
            let can_share = *earlier == thing && thing != Thing::File(None);
            if owner != hci && !can_share {
                return Some(owner.clone());
            }
        }
        None
    }
}
