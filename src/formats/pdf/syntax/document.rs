//! Following references and reading streams. What cannot be read is `Null` or `None`.

use super::cache::Cache;
use super::encryption::{Cipher, Encryption};
use super::file::PdfFile;
use super::filter::{self, Expanded, Filter, FilterKind, MAX_EXPANDED_BYTES};
use super::object::{Body, Dictionary, Object, StreamObject};
use super::parser::Parser;
use super::xref::{Place, Xref};
use crate::Result;
use crate::formats::byte_reader::ByteReader;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

/// Bytes of text whose objects are kept. Parsed, they take about ten times as much.
const OBJECT_CACHE_BYTES: u64 = 2 << 20;
const OBJECT_STREAM_CACHE_BYTES: u64 = 16 << 20;
/// An object may need an object stream, whose length is an object. More than a few is a cycle.
const MAX_NESTED_LOADS: u32 = 4;

pub(crate) struct Document<'a> {
    file: PdfFile<'a>,
    xref: Xref,
    was_searched: bool,
    encryption: Option<Encryption>,
    objects: Cache<Object>,
    object_streams: Cache<Arc<ObjectStream>>,
    nested_loads: u32,
}

/// A stream's data, and how the file has it.
pub(crate) struct StreamData {
    pub expanded: Expanded,
    /// `None` for an image that is inline in compressed content.
    pub extent: Option<Range<u64>>,
    pub cipher: Option<Cipher>,
}

/// Where an object is, as a cross-reference stream says it.
pub(crate) enum Location {
    Offset(u64),
    Member { holder: u32, index: u32 },
}

struct ObjectStream {
    bytes: Vec<u8>,
    /// Where each member starts.
    members: HashMap<u32, u32>,
}

impl<'a> Document<'a> {
    pub fn open(input: ByteReader<'a>) -> Result<Self> {
        let mut file = PdfFile::new(input);
        let listed = Xref::read(&mut file);
        let mut document = Self {
            was_searched: listed.is_none(),
            xref: listed.unwrap_or_else(|| Xref::search(&mut file)),
            file,
            encryption: None,
            objects: Cache::new(OBJECT_CACHE_BYTES),
            object_streams: Cache::new(OBJECT_STREAM_CACHE_BYTES),
            nested_loads: 0,
        };
        let encryption = document.find_encryption();
        document.check()?;
        document.encryption = encryption?;
        document.list_members();
        Ok(document)
    }

    /// Fails if a read has failed or the budget is spent. What was read since then is incomplete.
    pub fn check(&mut self) -> Result<()> {
        self.file.check()
    }

    /// Counts work that reads nothing, as so many bytes.
    pub fn spend(&mut self, bytes: u64) -> Option<()> {
        self.file.spend(bytes)
    }

    /// Counts the painting of so many bytes of pixels, which is far quicker than parsing.
    pub fn spend_on_pixels(&mut self, bytes: u64) -> Option<()> {
        const BYTES_A_UNIT: u64 = 32;
        self.spend(bytes / BYTES_A_UNIT)
    }

    /// Whether the end marker is where viewers look for it, in the last kilobyte.
    pub fn has_end(&mut self) -> bool {
        let length = self.file.length();
        let tail = self.file.read(length.saturating_sub(1024)..length);
        tail.is_some_and(|tail| memchr::memmem::find(&tail, b"%%EOF").is_some())
    }

    pub fn is_encrypted(&self) -> bool {
        self.encryption.is_some()
    }

    pub fn trailer(&self) -> &Dictionary {
        &self.xref.trailer
    }

    /// Every object that a search of the file finds, whatever the cross-reference sections say.
    pub fn search(&mut self) -> BTreeMap<u32, Location> {
        self.search_once();
        let mut starts: HashMap<u32, Vec<u32>> = HashMap::new();
        let places = self.xref.places.clone().into_iter();
        let located = places.filter_map(|(number, place)| match place {
            Place::Free => None,
            Place::Offset(offset) => Some((number, Location::Offset(offset))),
            Place::Compressed(holder) => {
                let stream = self.object_stream(holder)?;
                let starts = starts.entry(holder).or_insert_with(|| {
                    let mut starts: Vec<u32> = stream.members.values().copied().collect();
                    starts.sort_unstable();
                    starts
                });
                let index = starts.binary_search(stream.members.get(&number)?).ok()? as u32;
                Some((number, Location::Member { holder, index }))
            }
        });
        located.collect()
    }

    pub fn trailer_entry(&mut self, key: &str) -> Object {
        self.get(&self.xref.trailer.clone(), key)
    }

    pub fn get(&mut self, dictionary: &Dictionary, key: impl AsRef<[u8]>) -> Object {
        self.resolve(dictionary.get(key))
    }

    pub fn resolve(&mut self, object: &Object) -> Object {
        let &Object::Reference(number) = object else {
            return object.clone();
        };
        if let Some(known) = self.objects.get(number) {
            return known;
        }
        if self.nested_loads == MAX_NESTED_LOADS {
            return Object::Null;
        }
        self.nested_loads += 1;
        let loaded =
            self.load(number).or_else(|| self.search_once().and_then(|()| self.load(number)));
        let (object, length) = loaded.unwrap_or_default();
        let object = self.resolve(&object);
        self.nested_loads -= 1;
        self.objects.insert(number, object.clone(), length);
        object
    }

    /// An array of exactly so many numbers.
    pub fn numbers<const N: usize>(&mut self, array: &Object) -> Option<[f64; N]> {
        let array = self.resolve(array);
        let items: &[Object; N] = array.items().try_into().ok()?;
        let numbers = items.iter().map(|item| self.resolve(item).number());
        numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// The numbers of the objects that can be streams, in the file's order.
    pub fn stream_candidates(&self) -> Vec<u32> {
        let in_file = self.xref.places.iter().filter_map(|(&number, &place)| match place {
            Place::Offset(offset) => Some((offset, number)),
            _ => None,
        });
        let mut in_file: Vec<_> = in_file.collect();
        in_file.sort_unstable();
        in_file.into_iter().map(|(_, number)| number).collect()
    }

    pub fn filters(&mut self, stream: &StreamObject) -> Vec<Filter> {
        Filter::list(&stream.dictionary, |object| self.resolve(object))
    }

    /// All of a stream that is not an image.
    pub fn contents(&mut self, stream: &StreamObject) -> Option<StreamData> {
        let filters = self.filters(stream);
        let data = self.expand(stream, &filters, |_| MAX_EXPANDED_BYTES)?;
        self.spend(data.expanded.work).map(|()| data)
    }

    /// Undoes these filters only, each giving at most about the `limit` for the stream's length.
    pub fn expand(
        &mut self,
        stream: &StreamObject,
        filters: &[Filter],
        limit: impl FnOnce(usize) -> usize,
    ) -> Option<StreamData> {
        let (bytes, extent, cipher) = match &stream.body {
            Body::Inline { bytes, extent } => (bytes.clone(), extent.clone(), None),
            &Body::InFile { id, start } => {
                let declared = self.get(&stream.dictionary, "Length").integer();
                let extent = self.file.extent(start, declared)?;
                let is_exempt = filters.first().is_some_and(|Filter { kind, parameters }| {
                    *kind == FilterKind::Crypt
                        && matches!(parameters.get("Name").name(), b"" | b"Identity")
                });
                let encryption = self.encryption.as_ref().filter(|_| !is_exempt);
                let cipher = encryption.and_then(|encryption| encryption.cipher(id));
                (self.file.read(extent.clone())?, Some(extent), cipher)
            }
        };
        let plain = match &cipher {
            Some(cipher) => cipher.decrypt(bytes)?,
            None => bytes,
        };
        let limit = limit(plain.len());
        Some(StreamData { expanded: filter::expand(plain, filters, limit), extent, cipher })
    }

    /// The object and the length of its text. `None` if it is not where it is said to be.
    fn load(&mut self, number: u32) -> Option<(Object, u64)> {
        match self.xref.places.get(&number).copied() {
            None | Some(Place::Free) => Some((Object::Null, 0)),
            Some(Place::Offset(start)) => {
                let (id, object, length) = self.file.object(start)?;
                (id.number == number).then_some((object, length))
            }
            Some(Place::Compressed(holder)) => {
                let stream = self.object_stream(holder)?;
                let start = *stream.members.get(&number)? as usize;
                let mut parser = Parser::new(stream.bytes.get(start..)?);
                let object = parser.object();
                let length = parser.position as u64;
                self.spend(length).and(Some((object?, length)))
            }
        }
    }

    fn object_stream(&mut self, number: u32) -> Option<Arc<ObjectStream>> {
        if let Some(known) = self.object_streams.get(number) {
            return Some(known);
        }
        let object = self.resolve(&Object::Reference(number));
        let stream = object.stream()?;
        let first: u32 = self.get(&stream.dictionary, "First").integer()?;
        let bytes = self.contents(stream)?.expanded.bytes;
        let mut header = Parser::new(bytes.get(..first as usize)?);
        let member = || Some((header.unsigned()?, first.checked_add(header.unsigned()?)?));
        let most = usize::try_from(self.file.length()).unwrap_or(usize::MAX);
        let members = std::iter::from_fn(member).take(most).collect();
        let length = bytes.len() as u64;
        let stream = Arc::new(ObjectStream { bytes, members });
        self.object_streams.insert(number, stream.clone(), length);
        Some(stream)
    }

    /// Gives up on the cross-reference sections, unless that has been done.
    fn search_once(&mut self) -> Option<()> {
        if std::mem::replace(&mut self.was_searched, true) {
            return None;
        }
        let trailer = self.xref.trailer.clone();
        self.xref = Xref { trailer, ..Xref::search(&mut self.file) };
        if self.is_encrypted() || !self.xref.trailer.has("Encrypt") {
            self.list_members();
        }
        Some(())
    }

    /// Lists what is in the object streams that a search found. They must be decrypted first.
    fn list_members(&mut self) {
        for (holder, start) in std::mem::take(&mut self.xref.unlisted) {
            let Some(stream) = self.object_stream(holder) else { continue };
            for &number in stream.members.keys() {
                let known = self.xref.places.get(&number);
                let is_outdated = matches!(known, Some(&Place::Offset(newer)) if newer >= start);
                if !is_outdated && self.xref.has_room(&self.file) {
                    self.xref.places.insert(number, Place::Compressed(holder));
                }
            }
        }
    }

    fn find_encryption(&mut self) -> Result<Option<Encryption>> {
        const KEYS: [&str; 9] =
            ["Filter", "V", "R", "Length", "O", "U", "UE", "P", "EncryptMetadata"];
        let Object::Dictionary(given) = self.trailer_entry("Encrypt") else {
            return Ok(None);
        };
        let settings = KEYS.map(|key| (key.as_bytes().into(), self.get(&given, key)));
        let crypt_filters = self.get(&given, "CF");
        let chosen = self.get(&given, "StmF");
        let crypt_filter = self.get(&crypt_filters.dictionary(), chosen.name()).dictionary();
        let ids = self.trailer_entry("ID");
        let id = ids.items().first().map(|id| self.resolve(id)).unwrap_or_default();
        Encryption::new(&settings.into_iter().collect(), &crypt_filter, id.string()).map(Some)
    }
}
