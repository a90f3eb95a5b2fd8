//! The globs of `--only` and `--exclude`.

use super::page_names::name_of;
use glob::{MatchOptions, Pattern};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const WITHIN_FOLDERS: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: false,
};

/// A pattern for relative paths. One that matches a folder matches all that is in it.
#[derive(Clone, Debug)]
pub(crate) struct Glob {
    typed: String,
    /// Without a leading `./`, or a `/` at either end.
    text: String,
    /// `None` if it is malformed, as a name with a lone `[` is.
    pattern: Option<Pattern>,
    /// It is tried on every part of a path, not only from the top.
    floats: bool,
    /// A source has this very path, so the brackets in it stand for themselves.
    is_literal: Arc<AtomicBool>,
    has_matched: Arc<AtomicBool>,
}

impl Glob {
    /// A pattern with no `/` matches at any depth.
    pub(crate) fn anywhere(typed: &str) -> Result<Self, &'static str> {
        let glob = Self::new(typed)?;
        let hint = "write a plain [ as [[], and use ** only as a whole part, as in 'a/**/*.tif'";
        if glob.pattern.is_some() { Ok(glob) } else { Err(hint) }
    }

    fn new(typed: &str) -> Result<Self, &'static str> {
        let slashed = if cfg!(windows) { typed.replace('\\', "/") } else { typed.to_owned() };
        let path = slashed.trim_end_matches('/');
        let text = path.trim_start_matches("./").trim_start_matches('/');
        if text.is_empty() {
            return Err("expected a name, or a pattern such as '*.tif'");
        }
        let pattern = Pattern::new(&text.replace("[^", "[!")).ok();
        Ok(Self {
            typed: typed.into(),
            text: text.into(),
            pattern,
            floats: !path.contains('/'),
            is_literal: Arc::default(),
            has_matched: Arc::default(),
        })
    }

    /// Likewise, but a plain name is a path, so that every file can be chosen alone.
    pub(crate) fn or_path(typed: &str) -> Result<Self, &'static str> {
        let glob = Self::new(typed)?;
        Ok(Self { floats: glob.floats && typed.contains(['*', '?']), ..glob })
    }

    pub(crate) fn as_typed(&self) -> &str {
        &self.typed
    }

    pub(crate) fn is_a_path(&self) -> bool {
        !self.floats
    }

    /// Whether it could as well be a name as a pattern, as `a[1].tif` could. One with `*` or `?` is
    /// always a pattern, so that a stray file named `*.tif` cannot hide all the others.
    pub(crate) fn is_ambiguous(&self) -> bool {
        self.text.contains('[') && !self.text.contains(['*', '?'])
    }

    /// Makes it a plain path from now on, if it is ambiguous and names this file or a folder of it.
    pub(crate) fn compare_with_name(&self, relative: &Path) {
        if self.is_ambiguous() && relative.ancestors().any(|it| name_of(it) == self.text.as_bytes())
        {
            self.is_literal.store(true, Relaxed);
        }
    }

    pub(crate) fn has_matched(&self) -> bool {
        self.has_matched.load(Relaxed)
    }

    /// Tries all of them, so that each knows whether it has matched.
    pub(crate) fn any_matches(globs: &[Self], relative: &Path) -> bool {
        let matching = globs.iter().filter(|glob| glob.matches(relative));
        matching.inspect(|glob| glob.has_matched.store(true, Relaxed)).count() > 0
    }

    fn matches(&self, relative: &Path) -> bool {
        let pattern = self.pattern.as_ref().filter(|_| !self.is_literal.load(Relaxed));
        let fits = |part: &Path| {
            let name = name_of(part);
            let name = String::from_utf8_lossy(&name);
            name == self.text || pattern.is_some_and(|it| it.matches_with(&name, WITHIN_FOLDERS))
        };
        match self.floats {
            true => relative.iter().map(Path::new).any(fits),
            false => relative.ancestors().filter(|path| *path != "").any(fits),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Glob;

    #[test]
    fn patterns_match_names_paths_and_folders() {
        let paths = ["a.tif", "1990/a.tif", "1990/x/b.tif", "1990/a [1].txt", ".git/c"];
        for (typed, excluded, chosen) in [
            ("*.tif", "012", "012"),
            ("a.tif", "01", "0"),
            ("./a.tif", "0", "0"),
            ("1990/*.tif", "1", "1"),
            ("1990/**/*.tif", "12", "12"),
            ("1990/", "123", "123"),
            ("x", "2", ""),
            ("1990/a [1].txt", "3", "3"),
            (".*", "4", "4"),
            ("[^a].tif", "2", ""),
        ] {
            let matches = |glob: Glob| -> String {
                let matching = (0..paths.len()).filter(|&at| glob.matches(paths[at].as_ref()));
                matching.map(|at| at.to_string()).collect()
            };
            assert_eq!(matches(Glob::anywhere(typed).unwrap()), excluded, "{typed}");
            assert_eq!(matches(Glob::or_path(typed).unwrap()), chosen, "{typed}");
        }
        assert!(Glob::anywhere("**.tif").is_err());
        assert!(Glob::or_path("a[.tif").unwrap().matches("a[.tif".as_ref()));
    }
}
