//! A new index for a PDF that has lost some of its bytes.
//!
//! Viewers give up on a file whose catalog or tree of sheets is broken, however much else is there.
//! So an update is appended, with the place of every object that can be found, a blank sheet for
//! each that is missing, and a new root over the branches that have lost theirs.

use super::syntax::{Dictionary, Document, Location, Object};
use crate::Result;
use crate::formats::byte_reader::ByteReader;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, Read, Seek};

const HEADER: &[u8] = b"%PDF-1.7\n";
/// Viewers look so far for the header.
const HEADER_REACH: u64 = 1024;
/// US Letter, for a sheet whose own size is lost.
const SHEET_SIZE: &str = "/MediaBox[0 0 612 792]";

/// The bytes to write, each at its position, so that the file opens. None if it has no sheet left.
pub(crate) fn reindex_pdf(input: impl BufRead + Seek + Send) -> Result<Vec<(u64, Vec<u8>)>> {
    let mut input = ByteReader::new(input)?;
    let length = input.length();
    let mut start = Vec::new();
    input.by_ref().take(HEADER_REACH).read_to_end(&mut start)?;
    let mut document = Document::open(input)?;
    let locations = document.search();
    let tree = Tree::read(&mut document, &locations);
    document.check()?;
    if tree.nodes.values().all(|node| node.kids.is_some()) {
        return Ok(Vec::new());
    }

    let mut update = Update { start: length, bytes: b"\n".to_vec(), locations };
    let catalog = tree.complete(&mut document, &mut update);
    let trailer = format!("/Root {catalog} 0 R{}", kept_entries(document.trailer()));
    let mut additions = vec![(length, update.finish(&trailer))];
    if memchr::memmem::find(&start, b"%PDF-").is_none() {
        additions.push((0, HEADER.to_vec()));
    }
    Ok(additions)
}

struct Node {
    parent: Option<u32>,
    /// `None` for a sheet.
    kids: Option<Vec<u32>>,
}

/// What is left of the tree of sheets, by object number.
struct Tree {
    nodes: BTreeMap<u32, Node>,
}

impl Tree {
    fn read(document: &mut Document, locations: &BTreeMap<u32, Location>) -> Self {
        let node = |&number: &u32| {
            let dictionary = document.resolve(&Object::Reference(number)).dictionary();
            let kids = match dictionary.get("Type").name() {
                b"Page" => None,
                b"Pages" => Some(document.get(&dictionary, "Kids")),
                _ => return None,
            };
            let kids = kids.map(|kids| kids.items().iter().filter_map(reference).collect());
            Some((number, Node { parent: reference(dictionary.get("Parent")), kids }))
        };
        Self { nodes: locations.keys().filter_map(node).collect() }
    }

    /// Adds what the tree lacks, and gives the number of its catalog.
    fn complete(&self, document: &mut Document, update: &mut Update) -> u32 {
        let is_top = |node: &Node| node.parent.is_none_or(|it| !self.nodes.contains_key(&it));
        let tops: Vec<u32> = self.nodes.iter().filter(|it| is_top(it.1)).map(|it| *it.0).collect();
        let sheets = self.fill_in(&tops, update);
        let root = reference(document.trailer_entry("Root").dictionary().get("Pages"));
        match reference(document.trailer().get("Root")) {
            Some(catalog) if root.is_some_and(|root| tops == [root]) => catalog,
            _ => {
                let kids: String = tops.iter().map(|top| format!("{top} 0 R ")).collect();
                let root =
                    update.add(&format!("/Type/Pages/Count {sheets}/Kids[{kids}]{SHEET_SIZE}"));
                update.add(&format!("/Type/Catalog/Pages {root} 0 R"))
            }
        }
    }

    /// Puts a blank sheet in the place of each that is lost, so that the others keep their numbers.
    /// Counts the sheets under these nodes.
    fn fill_in(&self, tops: &[u32], update: &mut Update) -> usize {
        let mut pending = tops.to_vec();
        let mut met: BTreeSet<u32> = tops.iter().copied().collect();
        let mut sheets = 0;
        while let Some(number) = pending.pop() {
            let Some(Node { kids: Some(kids), .. }) = self.nodes.get(&number) else {
                sheets += 1;
                continue;
            };
            for &kid in kids.iter().filter(|&&kid| met.insert(kid)) {
                if !self.nodes.contains_key(&kid) {
                    update.put(
                        kid,
                        &format!("/Type/Page/Parent {number} 0 R/Resources<<>>{SHEET_SIZE}"),
                    );
                }
                pending.push(kid);
            }
        }
        sheets
    }
}

fn reference(object: &Object) -> Option<u32> {
    if let Object::Reference(number) = *object { Some(number) } else { None }
}

/// The entries of the old trailer that describe the document, or are needed to decrypt it.
fn kept_entries(trailer: &Dictionary) -> String {
    let entry = |key| Some(format!("/{key} {} 0 R", reference(trailer.get(key))?));
    let mut entries: String = ["Info", "Encrypt"].into_iter().filter_map(entry).collect();
    if let [first, second] = trailer.get("ID").items() {
        let hex = |id: &Object| String::from_iter(id.string().iter().map(|b| format!("{b:02x}")));
        entries += &format!("/ID[<{}><{}>]", hex(first), hex(second));
    }
    entries
}

/// New objects, and then a cross-reference stream for all.
struct Update {
    /// Its position in the file.
    start: u64,
    bytes: Vec<u8>,
    locations: BTreeMap<u32, Location>,
}

impl Update {
    fn position(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn unused_number(&self) -> u32 {
        self.locations.last_key_value().map_or(0, |(&last, _)| last).saturating_add(1)
    }

    /// Adds a dictionary with these entries, and gives its number.
    fn add(&mut self, entries: &str) -> u32 {
        let number = self.unused_number();
        self.put(number, entries);
        number
    }

    fn put(&mut self, number: u32, entries: &str) {
        self.locations.insert(number, Location::Offset(self.position()));
        self.bytes.extend(format!("{number} 0 obj\n<<{entries}>>\nendobj\n").bytes());
    }

    fn finish(mut self, trailer: &str) -> Vec<u8> {
        let number = self.unused_number();
        let position = self.position();
        self.locations.insert(number, Location::Offset(position));
        let mut index = String::new();
        let mut table = Vec::new();
        for (number, location) in &self.locations {
            let (kind, place, member) = match *location {
                Location::Offset(offset) => (1, offset, 0),
                Location::Member { holder, index } => (2, holder.into(), index),
            };
            index += &format!("{number} 1 ");
            table.push(kind);
            table.extend(u64::to_be_bytes(place).into_iter().chain(u32::to_be_bytes(member)));
        }
        let head = format!(
            "{number} 0 obj\n<</Type/XRef/W[1 8 4]/Size {}/Index[{index}]/Length {}{trailer}>>\nstream\n",
            self.unused_number(),
            table.len(),
        );
        let tail = format!("\nendstream\nendobj\nstartxref\n{position}\n%%EOF\n");
        [self.bytes, head.into_bytes(), table, tail.into_bytes()].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::pdf::sheet::Sheets;
    use std::io::Cursor;

    const OBJECTS: [&str; 6] = [
        "/Type/Catalog/Pages 2 0 R",
        "/Type/Pages/Count 3/Kids[3 0 R 6 0 R]",
        "/Type/Pages/Parent 2 0 R/Count 2/Kids[4 0 R 5 0 R]",
        "/Type/Page/Parent 3 0 R/Mark 1",
        "/Type/Page/Parent 3 0 R/Mark 2",
        "/Type/Page/Parent 2 0 R/Mark 3",
    ];

    /// The marks of the sheets, with 0 for a blank one, once these objects and all else are lost.
    fn sheets_without(lost: &[usize]) -> Vec<u32> {
        let left = OBJECTS.iter().zip(1..).filter(|(_, number)| !lost.contains(number));
        let objects = left.map(|(entries, number)| format!("{number} 0 obj<<{entries}>>endobj\n"));
        let mut file = ["\0".repeat(20), objects.collect()].concat().into_bytes();
        for (position, bytes) in reindex_pdf(Cursor::new(file.clone())).unwrap() {
            let end = file.len().min(position as usize + bytes.len());
            file.splice(position as usize..end, bytes);
        }
        let has_header = file.starts_with(HEADER);
        let mut document = Document::open(ByteReader::new(Cursor::new(file)).unwrap()).unwrap();
        let mut sheets = Sheets::new(&mut document);
        let sheets: Vec<_> = std::iter::from_fn(|| sheets.next(&mut document)).collect();
        let is_sheet = |it: &Dictionary| it.get("Type").name() == b"Page";
        let sheets = sheets.iter().map(|sheet| &sheet.dictionary).filter(|it| is_sheet(it));
        let marks: Vec<u32> = sheets.map(|it| it.get("Mark").integer().unwrap_or(0)).collect();
        assert!(marks.is_empty() || has_header && document.has_end());
        marks
    }

    #[test]
    fn every_sheet_that_is_left_can_be_reached() {
        assert_eq!(sheets_without(&[]), [1, 2, 3]);
        assert_eq!(sheets_without(&[1]), [1, 2, 3]);
        assert_eq!(sheets_without(&[1, 2, 3]), [1, 2, 3]);
        assert_eq!(sheets_without(&[5]), [1, 0, 3]);
        assert_eq!(sheets_without(&[2, 4]), [0, 2, 3]);
        assert_eq!(sheets_without(&[4, 5, 6]), [0u32; 0]);
    }
}
