//! Images that lie inside a content stream, between `BI` and `EI`.

use super::syntax::{Body, Dictionary, Object, Parser, StreamObject, Token, is_blank};
use memchr::memmem;

const ABBREVIATIONS: [(&str, &str); 9] = [
    ("BPC", "BitsPerComponent"),
    ("CS", "ColorSpace"),
    ("D", "Decode"),
    ("DP", "DecodeParms"),
    ("F", "Filter"),
    ("H", "Height"),
    ("IM", "ImageMask"),
    ("L", "Length"),
    ("W", "Width"),
];
/// There are fewer keys than this.
const MAX_ENTRIES: usize = 32;

/// Reads what follows `BI`. `origin` is where the file has the content, if it has it as it is.
pub(super) fn read(parser: &mut Parser, origin: Option<u64>) -> Option<StreamObject> {
    let mut entries = Vec::new();
    loop {
        match parser.token()? {
            Token::Keyword(b"ID") => break,
            Token::Object(Object::Name(key)) if entries.len() < MAX_ENTRIES => {
                let known = ABBREVIATIONS.iter().find(|(short, _)| short.as_bytes() == &*key);
                let key = known.map_or(key, |(_, full)| full.as_bytes().into());
                entries.push((key, parser.object()?));
            }
            _ => return None,
        }
    }
    let dictionary = entries.into_iter().collect();
    parser.position += 1;
    let rest = parser.rest();
    let length = declared_length(&dictionary, rest).or_else(|| {
        let least = least_length(&dictionary, rest).unwrap_or(0);
        let after = rest.get(least..)?;
        Some(least + memmem::find_iter(after, b"EI").find(|&at| is_content(&after[at + 2..]))?)
    })?;
    let start = origin.map(|origin| origin + parser.position as u64);
    parser.position += length + 2;
    let extent = start.map(|start| start..start + length as u64);
    Some(StreamObject { dictionary, body: Body::Inline { bytes: rest[..length].to_vec(), extent } })
}

/// How far it is to the `EI`, if that follows the length that the dictionary gives.
fn declared_length(dictionary: &Dictionary, data: &[u8]) -> Option<usize> {
    let mut after = Parser::for_content(data.get(dictionary.get("Length").integer()?..)?);
    after.keyword("EI").then(|| data.len() - after.rest().len() - 2)
}

/// How far the data must go, whatever looks like its end.
fn least_length(dictionary: &Dictionary, data: &[u8]) -> Option<usize> {
    match dictionary.get("Filter").items().first().map(Object::name) {
        Some(b"A85" | b"ASCII85Decode") => memmem::find(data, b"~>"),
        Some(_) => None,
        None => {
            let [width, height] = ["Width", "Height"].map(|k| dictionary.get(k).integer::<usize>());
            let depth = dictionary.get("BitsPerComponent").integer().unwrap_or(1);
            let components = match dictionary.get("ColorSpace").name() {
                b"RGB" | b"DeviceRGB" => 3,
                b"CMYK" | b"DeviceCMYK" => 4,
                _ => 1,
            };
            width?.checked_mul(depth)?.checked_mul(components)?.div_ceil(8).checked_mul(height?)
        }
    }
}

/// Whether operators follow, rather than more of the data.
fn is_content(bytes: &[u8]) -> bool {
    const ENOUGH: usize = 10;
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    bytes.first().is_none_or(|&byte| is_blank(byte)) && bytes.iter().take(ENOUGH).all(is_text)
}
