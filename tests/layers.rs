//! Holds the source to the layers of ARCHITECTURE.md: nothing is imported from a higher layer, and
//! no files import each other in a circle.
//!
//! A file imports another if it names anything that the other defines, even through re-exports.
//! Unit tests may import what they like.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Its table of layers has a row for each folder of `src`, from the highest down.
const ARCHITECTURE: &str = include_str!("../ARCHITECTURE.md");

/// For each module, such as `crate::codec::tile`, the modules that it imports.
type Imports = BTreeMap<String, BTreeSet<String>>;

#[test]
fn the_source_keeps_to_its_layers() {
    let mut files = BTreeMap::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "crate", &mut files);
    let imports = imports(&files);
    assert!(imports["crate::container::writer"].contains("crate::base::error"));
    let faults = [upward_imports(&imports), circles(&imports)].concat();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn faults_are_found_behind_re_exports() {
    let files = [
        ("crate", "pub use container::Reader;"),
        ("crate::base", ""),
        (
            "crate::base::limits",
            "use crate::{Reader as Input}; // crate::container::writer::Writer",
        ),
        ("crate::container", "pub use reader::Reader;"),
        ("crate::container::reader", "use super::writer::{self}; fn read() { writer::write() }"),
        ("crate::container::writer", "fn write() { '\"'; crate::Reader::new(\"\") }"),
    ];
    let imports = imports(&files.map(|(module, text)| (module.into(), File::parse(text))).into());
    assert_eq!(
        upward_imports(&imports),
        ["upward: crate::base::limits > crate::container::reader"]
    );
    let circle = "crate::container::reader > crate::container::writer > crate::container::reader";
    assert_eq!(circles(&imports), [format!("circle: {circle}")]);
}

fn upward_imports(imports: &Imports) -> Vec<String> {
    let depth = |module: &str| {
        // The crate's root is above all.
        let Some(folder) = module.split("::").nth(1) else { return 0 };
        let row = ARCHITECTURE.find(&format!("| `src/{folder}/` |"));
        row.unwrap_or_else(|| panic!("src/{folder} is not among the layers of ARCHITECTURE.md"))
    };
    let pairs = imports.iter().flat_map(|(user, all)| all.iter().map(move |used| (user, used)));
    let upward = pairs.filter(|(user, used)| depth(used) < depth(user));
    upward.map(|(user, used)| format!("upward: {user} > {used}")).collect()
}

/// Walks the imports depth first. One that leads back onto the trail closes a circle.
fn circles(imports: &Imports) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let mut circles = Vec::new();
    let mut trails: Vec<_> = imports.keys().rev().map(|module| vec![module.as_str()]).collect();
    while let Some(trail) = trails.pop() {
        let (&module, before) = trail.split_last().unwrap();
        if let Some(start) = before.iter().position(|&earlier| earlier == module) {
            circles.push(format!("circle: {}", trail[start..].join(" > ")));
        } else if seen.insert(module) {
            trails.extend(imports[module].iter().map(|next| [&trail[..], &[next]].concat()));
        }
    }
    circles
}

fn imports(files: &BTreeMap<String, File>) -> Imports {
    let imports_of = |(module, file): (&String, &File)| {
        let homes = file.paths.iter().filter_map(|path| home(files, module, path));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    files.iter().map(imports_of).collect()
}

/// The module that defines what `path` names in `module`. `None` if it names a module.
fn home(files: &BTreeMap<String, File>, module: &str, path: &[String]) -> Option<String> {
    let (first, rest) = path.split_first()?;
    let child = format!("{module}::{first}");
    let alias = files[module].aliases.get(first);
    match first.as_str() {
        "crate" => home(files, "crate", rest),
        "self" => home(files, module, rest),
        "super" => home(files, module.rsplit_once("::")?.0, rest),
        // A function may have the name of its module, and then ends the path.
        _ if files.contains_key(&child) && (alias.is_none() || !rest.is_empty()) => {
            home(files, &child, rest)
        }
        _ => match alias {
            Some(alias) if alias[0] != *first || files.contains_key(&child) => {
                home(files, module, &[alias, rest].concat())
            }
            _ => Some(module.into()),
        },
    }
}

fn read_folder(folder: &Path, module: &str, files: &mut BTreeMap<String, File>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let module = match path.file_stem().unwrap().to_str().unwrap() {
            "main" | "tests" => continue,
            "lib" | "mod" => module.into(),
            name => format!("{module}::{name}"),
        };
        if path.is_dir() {
            read_folder(&path, &module, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.insert(module, File::parse(&fs::read_to_string(path).unwrap()));
        }
    }
}

#[derive(Default)]
struct File {
    /// Every path in its code. A re-export alone is not counted.
    paths: Vec<Vec<String>>,
    /// The path behind each name that a `use` brings in.
    aliases: BTreeMap<String, Vec<String>>,
}

impl File {
    fn parse(text: &str) -> Self {
        let test_modules = ["mod tests {", "mod examples {"].map(|start| text.find(start));
        let code = &text[..test_modules.into_iter().flatten().min().unwrap_or(text.len())];
        let tokens = tokens(code);
        let mut rest = &tokens[..];
        let mut file = Self::default();
        while !rest.is_empty() {
            match rest {
                ["pub", "use", after @ ..] | [")", "use", after @ ..] => {
                    rest = after;
                    file.aliases.extend(take_paths(&mut rest, Vec::new()));
                }
                ["use", after @ ..] => {
                    rest = after;
                    let named = take_paths(&mut rest, Vec::new());
                    file.paths.extend(named.iter().map(|(_, path)| path.clone()));
                    file.aliases.extend(named);
                }
                [".", _, after @ ..] if after.first() != Some(&"::") => rest = after,
                _ => file.paths.extend(take_paths(&mut rest, Vec::new()).pop().map(|it| it.1)),
            }
        }
        file
    }
}

/// Takes `a::b`, or a tree such as `a::{self, b as c}`. Gives each path after its local name.
fn take_paths(tokens: &mut &[&str], mut path: Vec<String>) -> Vec<(String, Vec<String>)> {
    let token = *tokens.split_off_first().unwrap();
    if token == "{" && !path.is_empty() {
        let mut paths = Vec::new();
        while !skip(tokens, "}") {
            paths.extend(take_paths(tokens, path.clone()));
            skip(tokens, ",");
        }
        return paths;
    }
    if token != "self" || path.is_empty() {
        path.push(token.into());
    }
    if skip(tokens, "::") {
        return take_paths(tokens, path);
    }
    let is_renamed = skip(tokens, "as");
    let name = if is_renamed { *tokens.split_off_first().unwrap() } else { &path[path.len() - 1] };
    vec![(name.into(), path)]
}

fn skip(tokens: &mut &[&str], token: &str) -> bool {
    tokens.first() == Some(&token) && tokens.split_off_first().is_some()
}

/// Words, literals and signs, without comments.
fn tokens(mut code: &str) -> Vec<&str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let length = match code.as_bytes() {
            [b'/', b'/', ..] => code.find('\n').unwrap_or(code.len()),
            [b'r', b'#', b'"', ..] => code.find("\"#").unwrap() + 2,
            [b'"', ..] | [b'\'', b'\\', ..] | [b'\'', _, b'\'', ..] => quoted_length(code),
            [b':', b':', ..] => 2,
            _ if is_in_word(first) => code.find(|it| !is_in_word(it)).unwrap_or(code.len()),
            _ => first.len_utf8(),
        };
        let token = &code[..length];
        tokens.extend((!token.starts_with("//") && !first.is_whitespace()).then_some(token));
        code = &code[length..];
    }
    tokens
}

/// Of the string or character that `code` starts with.
fn quoted_length(code: &str) -> usize {
    let bytes = code.as_bytes();
    let mut at = 1;
    while bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}
