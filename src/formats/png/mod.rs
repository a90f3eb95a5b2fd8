//! PNG. The `png` crate decodes pixels; the chunks around them and the writer are ours.
//!
//! The crate passes over chunks that it does not know, and `--rm` must learn of every one.

mod chunks;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::{holds, write};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";
const XMP_KEYWORD: &[u8] = b"XML:com.adobe.xmp";
/// Followed by a chunk's name; the value is its data.
const CHUNK: &str = "png:";
/// The `bKGD` colour, as three big-endian 16-bit channels.
const BACKGROUND: &str = "background";

/// Whether a chunk's data stays true however the pixels are stored.
fn is_portable(name: &[u8; 4]) -> bool {
    let known = [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"tIME", b"sCAL", b"sPLT"];
    let safe_to_copy = name[0].is_ascii_lowercase() && name[3].is_ascii_lowercase();
    name.iter().all(u8::is_ascii_alphabetic) && (safe_to_copy || known.contains(&name))
}
