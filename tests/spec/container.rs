//! docs/format.md: files, records and pages. `None` means that the file is refused.

use crate::best::GroupDecoder;
use crate::enlarged::Enlargement;
use crate::picture::{Picture, must};
use crate::{forms, guided};
use std::collections::BTreeMap;
use twox_hash::XxHash3_64;

/// Keys and values.
type Fields = Vec<(Vec<u8>, Vec<u8>)>;
/// Kinds and contents.
type Records = Vec<(u8, Vec<u8>)>;

pub struct Page {
    pub picture: Picture,
    pub is_enlarged: bool,
    pub forms: Vec<u8>,
    /// The attributes that are present, in words.
    pub attributes: String,
    #[cfg_attr(not(feature = "original"), allow(dead_code))]
    pub fields: Fields,
}

pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }
    pub fn byte(&mut self) -> Option<u8> {
        Some(self.take(1)?[0])
    }
    fn word(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.take(4)?.try_into().ok()?))
    }
    pub fn varint(&mut self) -> Option<usize> {
        let mut value = 0u64;
        for place in 0..5 {
            let byte = self.byte()?;
            value |= u64::from(byte & 127) << (7 * place);
            if byte < 128 {
                return u32::try_from(value).ok().map(|value| value as usize);
            }
        }
        None
    }
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.varint()?;
        self.take(length)
    }
}

/// The pages, and the kinds of all the records.
pub fn decode(file: &[u8]) -> Option<(Vec<Page>, Vec<u8>)> {
    records(file).map(|(pages, records)| (pages, records.iter().map(|record| record.0).collect()))
}

pub fn records(file: &[u8]) -> Option<(Vec<Page>, Records)> {
    let mut input = Bytes(file);
    let mut pages = Vec::new();
    let mut records = Vec::new();
    while records.is_empty() || !input.0.is_empty() {
        let mut chain = input.take(5)?.to_vec();
        must(chain == b"\x89HCI\x01")?;
        let first = pages.len();
        let mut group = Group::default();
        loop {
            let record = input.0;
            must(input.take(2)? == [0xB7, 0x1C])?;
            let kind = input.byte()?;
            let mut contents = Bytes(input.string()?);
            let checksum = crc32fast::hash(&record[..record.len() - input.0.len()]);
            must(input.word()? == checksum)?;
            records.push((kind, contents.0.to_vec()));
            match kind {
                1 => pages.push(page(&mut contents, &mut input, pages.len() - first, &mut group)?),
                2 => must(
                    contents.varint()? == pages.len() - first
                        && contents.word()? == crc32fast::hash(&chain),
                )?,
                _ => must(matches!(kind, 3..=5 | 128..))?,
            }
            must(kind > 2 || contents.0.is_empty())?;
            if kind == 2 {
                break;
            }
            chain.extend(checksum.to_le_bytes());
        }
    }
    Some((pages, records))
}

#[derive(Default)]
struct Group {
    /// Those of method 3 so far.
    pages: usize,
    model: Option<GroupDecoder>,
}

fn page(record: &mut Bytes, data: &mut Bytes, index: usize, group: &mut Group) -> Option<Page> {
    let model = record.byte()?;
    let method = record.byte()?;
    must(model == 1 && method <= 3 && record.varint()? == index)?;
    match record.varint()? {
        0 => *group = Group::default(),
        place => must(method == 3 && place == group.pages && place < 64)?,
    }
    group.pages += usize::from(method == 3);
    let [width, height, tile_width, tile_height] =
        [record.varint()?, record.varint()?, record.varint()?, record.varint()?];
    let flags = record.byte().filter(|&flags| flags < 64)?;
    let (attributes, fields) = attributes(record, flags)?;
    let enlargement = match flags & 32 {
        0 => Enlargement::none(width, height),
        _ => Enlargement::read(record, width, height)?,
    };
    let [width, height] = enlargement.stored_size();
    must((1..=width).contains(&tile_width) && (1..=height).contains(&tile_height))?;
    let checksum_of = |tile: &Picture| XxHash3_64::oneshot(&tile.packed()) as u32 ^ enlargement.key;
    let mut picture = Picture::new(width, height);
    let mut forms = Vec::new();
    let [across, down] = guided::section_size([width, height], [tile_width, tile_height]);
    // The guided tiles wait for their layers, by the top and left of their sections.
    let mut sections = BTreeMap::<_, Vec<_>>::new();
    for top in (0..height).step_by(tile_height) {
        for left in (0..width).step_by(tile_width) {
            let mut tile =
                Picture::new(tile_width.min(width - left), tile_height.min(height - top));
            let form = record.byte()?;
            forms.push(form);
            if form == 1 {
                tile.invert();
            } else if form > 1 {
                let bytes = data.take(record.varint()?)?;
                must(
                    record.word()? == crc32fast::hash(bytes) && bytes.len() <= tile.packed().len(),
                )?;
                let is_whole = (tile_width, tile_height) == (width, height);
                match form {
                    6 if method != 3 => return None,
                    6 if is_whole => {
                        group.model.get_or_insert_with(GroupDecoder::new).tile(bytes, &mut tile)?
                    }
                    6 => GroupDecoder::new().tile(bytes, &mut tile)?,
                    7 => {
                        let section = sections.entry((top - top % down, left - left % across));
                        section.or_default().push((left, top, tile, bytes, record.word()?));
                        continue;
                    }
                    _ => forms::decode(form, bytes, &mut tile)?,
                }
                must(record.word()? == checksum_of(&tile))?;
            }
            picture.add(&tile, left as i64, top as i64);
        }
    }
    for ((top, left), tiles) in sections {
        must(tile_width >= width.min(256) && tile_height >= height.min(256))?;
        let across = across.min(width - left);
        let down = down.min(height - top);
        let bytes = data.take(record.varint()?)?;
        must(record.word()? == crc32fast::hash(bytes) && bytes.len() <= across.div_ceil(8) * down)?;
        let layer = guided::layer(bytes, across as i64, down as i64)?;
        for (x, y, mut tile, bytes, checksum) in tiles {
            guided::tile(bytes, &layer, (x - left) as i64, (y - top) as i64, &mut tile)?;
            must(checksum == checksum_of(&tile))?;
            picture.add(&tile, x as i64, y as i64);
        }
    }
    Some(Page {
        picture: enlargement.apply(&picture),
        is_enlarged: flags & 32 != 0,
        forms,
        attributes,
        fields,
    })
}

fn attributes(record: &mut Bytes, flags: u8) -> Option<(String, Fields)> {
    let mut words = String::new();
    if flags & 1 != 0 {
        let channels =
            record.take(16)?.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
        words += &format!("colours {:?}; ", Vec::from_iter(channels));
    }
    if flags & 2 != 0 {
        let unit = record.byte()?;
        let parts = [record.varint()?, record.varint()?, record.varint()?, record.varint()?];
        must(unit < 4 && !parts.contains(&0))?;
        words += &format!("unit {unit} {parts:?}; ");
    }
    if flags & 4 != 0 {
        words += &format!("orientation {}; ", record.byte().filter(|turn| (1..=8).contains(turn))?);
    }
    if flags & 8 != 0 {
        words += &format!("name {}; ", record.string()?.escape_ascii());
    }
    let mut fields = Vec::new();
    for _ in 0..if flags & 16 != 0 { record.varint()? } else { 0 } {
        let key = record.string()?;
        let value = record.string()?;
        words += &format!("{}={}; ", str::from_utf8(key).ok()?, value.escape_ascii());
        fields.push((key.to_vec(), value.to_vec()));
    }
    Some((words, fields))
}
