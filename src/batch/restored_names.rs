//! The path that `restore` gives each source of an `.hci`. `list`, `--only` and manifests know a
//! source by it.

use super::page_names::{Content, Wanted, distinct_paths, name_of, number_suffix, safe_path};
use super::paths::{
    backup_number, exists, format_of, has_hci_extension, numbered_backup, with_suffix,
    without_extension,
};
use super::sources::Source;
use crate::formats::{Format, SourceFormat};
use crate::original::Origin;
use std::path::{Path, PathBuf};

/// How one source comes back.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Restored {
    pub content: Content,
    /// Several only if each page needs a file of its own.
    pub files: Vec<PathBuf>,
    /// Its stored name would not do as a path here.
    pub is_renamed: bool,
}

/// Whether a file holds one source that was packed by itself, rather than a folder's worth.
pub(crate) fn is_lone(origins: &[Origin]) -> bool {
    matches!(origins, [only] if !only.is_bundled())
}

/// The folder that a bundle's sources go in, if no other is named.
pub(crate) fn folder_of_bundle(hci: &Path) -> PathBuf {
    if has_hci_extension(hci) { without_extension(hci) } else { with_suffix(hci, ".pages") }
}

/// The sources of one `.hci`, with their paths.
pub(crate) struct Catalogue {
    /// Where the files go, within the output folder.
    pub folder: PathBuf,
    pub sources: Vec<Restored>,
}

impl Catalogue {
    pub(crate) fn new(hci: &Source, is_only_input: bool, origins: &[Origin]) -> Self {
        let Some(origin) = origins.first().filter(|_| is_lone(origins)) else {
            let folder =
                if is_only_input { PathBuf::new() } else { folder_of_bundle(&hci.relative) };
            return Self { folder, sources: bundled(origins) };
        };
        let name = Path::new(hci.relative.file_name().unwrap_or_default());
        let lies_beside = |other: &Path| exists(&hci.path.with_file_name(other));
        let folder = hci.relative.parent().map(PathBuf::from).unwrap_or_default();
        Self { folder, sources: vec![lone(name, origin, lies_beside)] }
    }

    /// The paths of a source's files, within the output folder.
    pub(crate) fn paths(&self, index: usize) -> impl Iterator<Item = PathBuf> {
        self.sources[index].files.iter().map(|file| self.folder.join(file))
    }

    /// The path that a source is known by.
    pub(crate) fn path(&self, index: usize) -> PathBuf {
        self.folder.join(&self.sources[index].files[0])
    }
}

/// The source's format, if hcimg writes it.
pub(crate) fn own_format(origin: &Origin) -> Option<Format> {
    Format::from_extension(origin.format?.extension().as_ref())
}

/// `name` may tell the format where that was not recorded.
fn content_of(origin: &Origin, name: &Path) -> Content {
    let format = if origin.format.is_some() { own_format(origin) } else { format_of(name) };
    match origin.was_exact() {
        true => Content::Original,
        false => Content::Pages(format.unwrap_or(Format::Png)),
    }
}

/// The suffixes of a source's files: one empty one, unless its pages are numbered.
fn suffixes(origin: &Origin, content: Content) -> Vec<String> {
    let pages = origin.pages.len() as u32;
    match content.is_numbered() && pages > 1 {
        true => (1..=pages).map(|number| number_suffix(number, pages)).collect(),
        false => vec![String::new()],
    }
}

fn bundled(origins: &[Origin]) -> Vec<Restored> {
    let mut wanted = Vec::new();
    let mut sources = Vec::new();
    for origin in origins {
        let path = safe_path(&origin.name);
        let content = content_of(origin, &path);
        let suffixes = suffixes(origin, content);
        let is_renamed = !origin.name.is_empty() && name_of(&path) != origin.name;
        sources.push((content, suffixes.len(), is_renamed));
        wanted.extend(suffixes.into_iter().map(|suffix| Wanted {
            path: path.clone(),
            suffix,
            content,
        }));
    }
    let mut paths = distinct_paths(&wanted).into_iter();
    let restored = |(content, count, is_renamed)| Restored {
        content,
        files: paths.by_ref().take(count).collect(),
        is_renamed,
    };
    sources.into_iter().map(restored).collect()
}

/// The name of a source that was packed by itself into `hci`. A backup's has the backup's number,
/// since its successor has the plain name.
pub(crate) fn own_name(hci: &Path, origin: &Origin) -> Option<PathBuf> {
    let safe = safe_path(&origin.name);
    let name = Path::new(safe.file_name().filter(|_| !origin.name.is_empty())?);
    // A source may have such a number itself, and a backup may be backed up in turn.
    let mut stem = Path::new(hci.file_stem().unwrap_or_default()).to_owned();
    let mut numbers = Vec::new();
    while stem != name
        && stem != without_extension(name)
        && let Some(number) = backup_number(&with_suffix(&stem, ".hci"))
    {
        numbers.push(number);
        stem = without_extension(&stem);
    }
    Some(numbers.into_iter().rev().fold(name.into(), |name, number| numbered_backup(&name, number)))
}

/// `a.hci` gives `a.png`. So does `a.png.hci`, unless `a.hci` lies beside it.
pub(crate) fn image_name(
    stem: &Path,
    format: Format,
    lies_beside: impl Fn(&Path) -> bool,
) -> PathBuf {
    let short_hci = with_suffix(Path::new(stem.file_stem().unwrap_or_default()), ".hci");
    match format_of(stem) == Some(format) && !lies_beside(&short_hci) {
        true => stem.into(),
        false => with_suffix(stem, &format!(".{}", format.extension())),
    }
}

/// The name that replaces the `usual` one from [`image_name`], if the source's `own` name calls for
/// another. If `a.hci` holds `a.tif` and `a.png.hci` came later, they give `a.tif.png` and `a.png`.
///
/// `names_its_sources` is asked of a neighbouring `.hci`. One that does not would never give way.
pub(crate) fn namesake_image_name(
    usual: &Path,
    own: &Path,
    format: Format,
    lies_beside: impl Fn(&Path) -> bool,
    names_its_sources: impl Fn(&Path) -> bool,
) -> Option<PathBuf> {
    let ending = format!(".{}", format.extension());
    let stem = without_extension(own);
    let short = with_suffix(&stem, &ending);
    let long = with_suffix(own, &ending);
    if own == short {
        (usual == long && names_its_sources(&with_suffix(&stem, ".hci"))).then_some(short)
    } else {
        (usual == short && lies_beside(&with_suffix(&short, ".hci"))).then_some(long)
    }
}

/// The files for numbered pages, beside where `file` would be. Page 1 of `a.hci` must not take the
/// name that `a-0001.hci` unpacks to.
pub(crate) fn numbered_files(
    file: &Path,
    format: Format,
    suffixes: &[String],
    lies_beside: impl Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    let mut stem = without_extension(file);
    let bare = Path::new(stem.file_name().unwrap_or_default());
    if suffixes.iter().any(|suffix| lies_beside(&with_suffix(bare, &format!("{suffix}.hci")))) {
        stem = with_suffix(&stem, ".hci");
    }
    let name = |suffix: &String| {
        let mut name = with_suffix(&stem, suffix);
        name.add_extension(file.extension().unwrap_or(format.extension().as_ref()));
        name
    };
    suffixes.iter().map(name).collect()
}

impl Restored {
    /// A source that is written as `file`, or as numbered pages beside that.
    pub(crate) fn at(
        file: PathBuf,
        origin: &Origin,
        content: Content,
        lies_beside: impl Fn(&Path) -> bool,
    ) -> Self {
        let files = match (content, &suffixes(origin, content)[..]) {
            (Content::Pages(format), suffixes @ [_, _, ..]) => {
                numbered_files(&file, format, suffixes, lies_beside)
            }
            _ => vec![file],
        };
        Self { content, files, is_renamed: false }
    }
}

/// `lies_beside` says whether there is a file of some name in the folder of `hci`.
fn lone(hci: &Path, origin: &Origin, lies_beside: impl Fn(&Path) -> bool) -> Restored {
    let stem = if has_hci_extension(hci) { without_extension(hci) } else { hci.into() };
    let content = content_of(origin, &stem);
    let ending = |extension: &str| format!(".{extension}");
    let file = match (own_name(hci, origin), content) {
        (None, Content::Pages(format)) => image_name(&stem, format, &lies_beside),
        (None, Content::Original) => {
            with_suffix(&stem, &ending(origin.format.map_or("bin", SourceFormat::extension)))
        }
        (Some(name), Content::Pages(format)) if own_format(origin) != Some(format) => {
            let ending = ending(format.extension());
            let short = with_suffix(&without_extension(&name), &ending);
            // An `.hci` has a whole name only if the short one is another source's.
            let is_contested = stem == name || lies_beside(&with_suffix(&short, ".hci"));
            if is_contested { with_suffix(&name, &ending) } else { short }
        }
        (Some(name), _) => name,
    };
    let safe = safe_path(&origin.name);
    let is_renamed = !origin.name.is_empty()
        && safe.file_name().map(Path::new).map(name_of) != Some(origin.name.clone());
    Restored { is_renamed, ..Restored::at(file, origin, content, lies_beside) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::original::examples::{exact, pages_only};

    fn names(restored: &Restored) -> String {
        let names = restored.files.iter().map(|file| String::from_utf8(name_of(file)).unwrap());
        names.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_lone_source_comes_back_under_its_own_name() {
        for (hci, beside, origin, expected) in [
            ("a.hci", "", exact("a.TIFF", 2), "a.TIFF"),
            ("renamed.hci", "", exact("notes", 0), "notes"),
            ("a.~2~.hci", "", exact("a.tif", 1), "a.~2~.tif"),
            ("a.~2~.hci", "", exact("a.~2~.tif", 1), "a.~2~.tif"),
            ("a.~2~.~1~.hci", "", exact("a.tif", 1), "a.~2~.~1~.tif"),
            ("a.txt.~1~.hci", "", exact("a.txt.~1~", 0), "a.txt.~1~"),
            ("a.hci", "", pages_only("a.tif", 2), "a.tif"),
            ("a.hci", "", pages_only("a.gif", 1), "a.png"),
            ("a.gif.hci", "a.hci", pages_only("a.gif", 1), "a.gif.png"),
            ("a.hci", "a.png.hci", pages_only("a.gif", 1), "a.gif.png"),
            ("a.hci", "", pages_only("a.dcx", 2), "a-0001.png a-0002.png"),
            ("a.hci", "a-0002.hci", pages_only("", 2), "a.hci-0001.png a.hci-0002.png"),
            ("a.tif.hci", "", pages_only("", 2), "a.tif"),
            ("a.png.hci", "a.hci", pages_only("", 1), "a.png.png"),
        ] {
            let restored = lone(hci.as_ref(), &origin, |name| name == beside);
            assert_eq!((&*names(&restored), restored.is_renamed), (expected, false), "{hci}");
        }
        let hostile = lone("a.hci".as_ref(), &exact("../../b.tif", 1), |_| false);
        assert_eq!((&*names(&hostile), hostile.is_renamed), ("b.tif", true));
    }

    #[test]
    fn a_late_namesake_gets_its_own_name_and_the_earlier_source_gives_way() {
        for (usual, own, beside, is_named, expected) in [
            ("a.png", "a.tif", "", true, None),
            ("a.png", "a.tif", "a.png.hci", true, Some("a.tif.png")),
            ("renamed.png", "a.tif", "a.png.hci", true, None),
            ("a.png", "a.png", "a.png.hci", true, None),
            ("a.png.png", "a.png", "a.hci", true, Some("a.png")),
            ("a.png.png", "a.png", "a.hci", false, None),
        ] {
            let lies_beside = |name: &Path| name == beside;
            let names_its_sources = |name: &Path| name == beside && is_named;
            let name = namesake_image_name(
                usual.as_ref(),
                own.as_ref(),
                Format::Png,
                lies_beside,
                names_its_sources,
            );
            assert_eq!(name, expected.map(PathBuf::from), "{usual} of {own}");
        }
    }

    #[test]
    fn every_source_of_a_bundle_has_a_path_of_its_own() {
        let (origins, expected): (Vec<_>, Vec<_>) = [
            (pages_only("x/a.gif", 1), "x/a.gif.png"),
            (pages_only("x/a.png", 1), "x/a.png"),
            (exact("1.tif", 1), "1.tif"),
            (exact("1.tif", 1), "1~2.tif"),
            (pages_only("b.dcx", 2), "b-0001.png b-0002.png"),
            (exact("c.tif", 1), "c.tif"),
            (exact("c.tif", 1), "c~3.tif"),
            (exact("c~2.tif", 1), "c~2.tif"),
            (exact("../up", 0), "__/up"),
        ]
        .into_iter()
        .unzip();
        assert_eq!(bundled(&origins).iter().map(names).collect::<Vec<_>>(), expected);
    }
}
