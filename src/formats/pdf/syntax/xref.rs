//! Where each object is: from the cross-reference sections, or else by searching the file.

use super::file::PdfFile;
use super::filter::{self, Filter, MAX_EXPANDED_BYTES};
use super::object::{Body, Dictionary, Object, StreamObject};
use super::parser::is_blank;
use crate::formats::byte_reader::from_big_endian;
use crate::formats::identify::PDF_SIGNATURE;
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
    /// `None` if any section is damaged.
    pub fn read(file: &mut PdfFile) -> Option<Self> {
        Self::read_from(file, 0).or_else(|| {
            // Offsets take no account of what another program has put before the header.
            let header = file.find(PDF_SIGNATURE, 0).filter(|&start| start > 0)?;
            Self::read_from(file, header)
        })
    }

    /// Follows the sections from the newest to the oldest, with offsets counted from `origin`.
    fn read_from(file: &mut PdfFile, origin: u64) -> Option<Self> {
        const TAIL_BYTES: u64 = 4096;
        let tail_start = file.length().saturating_sub(TAIL_BYTES);
        let tail = file.read(tail_start..file.length())?;
        let keyword = tail_start + memmem::rfind(&tail, b"startxref")? as u64;
        let (newest, _) =
            file.parse(keyword, |p| p.keyword("startxref").then(|| p.unsigned())?)?;

        let mut xref = Self::default();
        let mut visited = HashSet::new();
        let mut next = Some(newest);
        while let Some(start) = next.filter(|&start| visited.insert(start)) {
            let trailer = xref.read_section(file, origin, start)?;
            next = trailer.get("Prev").integer().filter(|&start| start > 0);
            if !xref.trailer.has("Root") {
                xref.trailer = trailer;
            }
        }
        for place in xref.places.values_mut() {
            if let Place::Offset(offset) = place {
                *offset = offset.saturating_add(origin);
            }
        }
        xref.trailer.has("Root").then_some(xref)
    }

    /// Adds the objects that no newer section has, and gives the trailer.
    fn read_section(&mut self, file: &mut PdfFile, origin: u64, start: u64) -> Option<Dictionary> {
        let start = start.checked_add(origin)?;
        let Some(((), after)) = file.parse(start, |parser| parser.keyword("xref").then_some(()))
        else {
            return self.read_stream(file, start);
        };
        let (trailer, freed) = self.read_table(file, after)?;
        // A table also lists as free what only its `XRefStm` has, so that comes first.
        if let Some(start) = trailer.get("XRefStm").integer::<u64>().filter(|&start| start > 0) {
            self.read_stream(file, start.checked_add(origin)?)?;
        }
        for number in freed {
            self.places.entry(number).or_insert(Place::Free);
        }
        Some(trailer)
    }

    /// Whether there is room for another object. A forged list could name millions in a few bytes.
    pub fn has_room(&self, file: &PdfFile) -> bool {
        (self.places.len() as u64) < MAX_OBJECTS.min(file.length())
    }

    /// Adds the objects in use, and gives the trailer and the numbers of the others.
    fn read_table(
        &mut self,
        file: &mut PdfFile,
        mut position: u64,
    ) -> Option<(Dictionary, Vec<u32>)> {
        const LINES_AT_ONCE: u32 = 256;
        let mut freed = Vec::new();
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
                        let offset = parser.unsigned()?;
                        let _generation = parser.unsigned::<u64>()?;
                        let is_used = parser.keyword("n");
                        (is_used || parser.keyword("f")).then_some((number, offset, is_used))
                    };
                    numbers.clone().map(line).collect()
                })?;
                for (number, offset, is_used) in lines {
                    if !is_used {
                        freed.push(number);
                    } else if offset > 0 {
                        self.places.entry(number).or_insert(Place::Offset(offset));
                    }
                }
            }
        }
        let (trailer, _) = file.parse(position, |p| p.keyword("trailer").then(|| p.object())?)?;
        Some((trailer.dictionary(), freed))
    }

    fn read_stream(&mut self, file: &mut PdfFile, start: u64) -> Option<Dictionary> {
        let (_, object, _) = file.object(start)?;
        let StreamObject { dictionary, body: Body::InFile { start, .. } } = &**object.stream()?
        else {
            return None;
        };
        let extent = file.extent(*start, dictionary.get("Length").integer())?;
        let filters = Filter::list(dictionary, Object::clone);
        // There is room for an object to each byte of the file, and a line has 24 bytes at most.
        let most = file.length().saturating_mul(32).min(MAX_EXPANDED_BYTES as u64);
        let expanded = filter::expand(file.read(extent)?, &filters, most as usize);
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
                let value = from_big_endian(&rest[..place_bytes as usize]);
                let place = match if kind.is_empty() { 1 } else { from_big_endian(kind) } {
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
        let mut xref = Self::default();
        let mut catalog = None;
        let mut newest_trailer = 0;
        let mut position = 0;
        let mut sections = Vec::new();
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
                    xref.trailer = dictionary;
                    newest_trailer = start;
                    sections.push(start);
                }
                _ => {}
            }
        }
        position = 0;
        while let Some(keyword) = file.find("xref", position) {
            position = keyword + 1;
            sections.push(keyword);
        }
        sections.into_iter().for_each(|start| xref.drop_freed(file, start));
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

    /// Forgets the objects that lie before this section, and that it lists as free.
    fn drop_freed(&mut self, file: &mut PdfFile, start: u64) {
        let mut section = Self::default();
        section.read_section(file, 0, start);
        // A common mistake numbers a table from 1, so that its first line seems to free that object.
        for (number, place) in section.places.range(2..) {
            let is_older =
                matches!(self.places.get(number), Some(&Place::Offset(at)) if at < start);
            if is_older && matches!(place, Place::Free) {
                self.places.remove(number);
            }
        }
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
