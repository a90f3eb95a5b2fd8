//! Where each object is: from the cross-reference sections, or else by searching the file.

use super::file::PdfFile;
use super::filter::{self, Filter, MAX_EXPANDED_BYTES};
use super::object::{Body, Dictionary, Object, StreamObject};
use super::parser::is_blank;
use crate::formats::byte_reader::integer;
use memchr::memmem;
use std::collections::{BTreeMap, HashSet};

/// PDF's own limit.
const MAX_OBJECTS: u64 = (1 << 23) - 1;

#[derive(Clone, Copy)]
pub(super) enum Place {
    Free,
    Offset(u64),
    /// In the object stream with this number.
    Compressed(u32),
}

#[derive(Default)]
pub(super) struct Xref {
    pub places: BTreeMap<u32, Place>,
    pub trailer: Dictionary,
    /// Object streams that a search has found, oldest first, whose members are not yet listed.
    pub unlisted: Vec<(u32, u64)>,
}

impl Xref {
    /// Follows the sections from the newest to the oldest. `None` if any is damaged.
    pub fn read(file: &mut PdfFile) -> Option<Self> {
        const TAIL_BYTES: u64 = 4096;
        let tail_start = file.length().saturating_sub(TAIL_BYTES);
        let tail = file.read(tail_start..file.length())?;
        let keyword = tail_start + memmem::rfind(&tail, b"startxref")? as u64;
        let (newest, _) =
            file.parse(keyword, |p| p.keyword("startxref").then(|| p.unsigned())?)?;

        let (mut xref, mut pending, mut visited) = (Self::default(), vec![newest], HashSet::new());
        while let Some(start) = pending.pop() {
            if !visited.insert(start) {
                continue;
            }
            let trailer = match file.parse(start, |parser| parser.keyword("xref").then_some(())) {
                Some(((), after)) => xref.read_table(file, after)?,
                None => {
                    file.object(start).and_then(|(_, s, _)| xref.read_stream(file, s.stream()?))?
                }
            };
            let older = ["Prev", "XRefStm"].map(|key| trailer.get(key).integer::<u64>());
            pending.extend(older.into_iter().flatten().filter(|&start| start > 0));
            if !xref.trailer.has("Root") {
                xref.trailer = trailer;
            }
        }
        xref.trailer.has("Root").then_some(xref)
    }

    /// Whether there is room for another object. A forged list could name millions in a few bytes.
    pub fn has_room(&self, file: &PdfFile) -> bool {
        (self.places.len() as u64) < MAX_OBJECTS.min(file.length())
    }

    fn read_table(&mut self, file: &mut PdfFile, mut position: u64) -> Option<Dictionary> {
        const LINES_AT_ONCE: u32 = 256;
        while let Some(((first, count), after)) =
            file.parse(position, |p| Some((p.unsigned::<u32>()?, p.unsigned::<u32>()?)))
        {
            position = after;
            let end = first.checked_add(count)?;
            for start in (first..end).step_by(LINES_AT_ONCE as usize) {
                let numbers = start..end.min(start.saturating_add(LINES_AT_ONCE));
                let lines: Vec<(u32, u64, bool)>;
                (lines, position) = file.parse(position, |parser| {
                    let line = |number| {
                        let (offset, _generation) = (parser.unsigned()?, parser.unsigned::<u64>()?);
                        let is_used = parser.keyword("n");
                        (is_used || parser.keyword("f")).then_some((number, offset, is_used))
                    };
                    numbers.clone().map(line).collect()
                })?;
                // A table also lists as free what only its `XRefStm` has, so that is not believed.
                for (number, offset, _) in lines.into_iter().filter(|line| line.2 && line.1 > 0) {
                    self.places.entry(number).or_insert(Place::Offset(offset));
                }
            }
        }
        let (trailer, _) = file.parse(position, |p| p.keyword("trailer").then(|| p.object())?)?;
        Some(trailer.dictionary())
    }

    fn read_stream(&mut self, file: &mut PdfFile, stream: &StreamObject) -> Option<Dictionary> {
        let StreamObject { dictionary, body: Body::InFile { start, .. } } = stream else {
            return None;
        };
        let extent = file.extent(*start, dictionary.get("Length").integer())?;
        let filters = Filter::list(dictionary, Object::clone);
        let expanded = filter::expand(file.read(extent)?, &filters, MAX_EXPANDED_BYTES);
        file.spend(expanded.work)?;

        let integers = |key| -> Option<Vec<u32>> {
            dictionary.get(key).items().iter().map(Object::integer).collect()
        };
        let [kind_bytes @ 0..=8, place_bytes @ 1..=8, last_bytes @ 0..=8] = integers("W")?[..]
        else {
            return None;
        };
        let mut lines =
            expanded.bytes.chunks_exact((kind_bytes + place_bytes + last_bytes) as usize);
        let mut runs = integers("Index")?;
        if runs.is_empty() {
            runs = vec![0, dictionary.get("Size").integer()?];
        }
        for &[first, count] in runs.as_chunks().0 {
            for (number, line) in (first..first.checked_add(count)?).zip(&mut lines) {
                let (kind, rest) = line.split_at(kind_bytes as usize);
                let value = integer(&rest[..place_bytes as usize], true);
                let place = match if kind.is_empty() { 1 } else { integer(kind, true) } {
                    1 if value > 0 => Place::Offset(value),
                    2 => Place::Compressed(value.try_into().ok()?),
                    _ => Place::Free,
                };
                self.has_room(file).then(|| self.places.entry(number).or_insert(place))?;
            }
        }
        Some(dictionary.clone())
    }

    /// Takes every `12 0 obj` in the file for an object, and later ones for newer.
    pub fn search(file: &mut PdfFile) -> Self {
        let (mut xref, mut catalog, mut newest_trailer) = (Self::default(), None, 0);
        let mut position = 0;
        while let Some(keyword) = file.find("obj", position).filter(|_| xref.has_room(file)) {
            position = keyword + 1;
            let Some(start) = header_start(file, keyword) else { continue };
            let Some((id, object, _)) = file.object(start) else { continue };
            xref.places.insert(id.number, Place::Offset(start));
            let dictionary = object.dictionary();
            match dictionary.get("Type").name() {
                b"ObjStm" => xref.unlisted.push((id.number, start)),
                b"Catalog" => catalog = Some(id.number),
                b"XRef" if dictionary.has("Root") => {
                    (xref.trailer, newest_trailer) = (dictionary, start);
                }
                _ => {}
            }
        }
        position = newest_trailer;
        while let Some(keyword) = file.find("trailer", position) {
            position = keyword + "trailer".len() as u64;
            let trailer = file.parse(position, |parser| Some(parser.object()?.dictionary()));
            if let Some((trailer, _)) = trailer.filter(|(trailer, _)| trailer.has("Root")) {
                xref.trailer = trailer;
            }
        }
        if let Some(number) = catalog.filter(|_| !xref.trailer.has("Root")) {
            xref.trailer = [(b"Root"[..].into(), Object::Reference(number))].into_iter().collect();
        }
        xref
    }
}

/// Where the two numbers before an `obj` start.
fn header_start(file: &mut PdfFile, keyword: u64) -> Option<u64> {
    const LONGEST_HEADER: u64 = 32;
    let first = keyword.saturating_sub(LONGEST_HEADER);
    let mut before = file.read(first..keyword)?;
    for _ in 0..2 {
        while before.pop_if(|byte| is_blank(*byte)).is_some() {}
        before.pop_if(|byte| byte.is_ascii_digit())?;
        while before.pop_if(|byte| byte.is_ascii_digit()).is_some() {}
    }
    Some(first + before.len() as u64)
}
