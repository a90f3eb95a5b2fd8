//! The names and numbers that PNG's reader and writer share.

pub(super) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";
pub(super) const XMP_KEYWORD: &[u8] = b"XML:com.adobe.xmp";
/// Followed by a chunk's name; the value is its data.
pub(super) const CHUNK: &str = "png:";
/// The `bKGD` colour, as three big-endian 16-bit channels.
pub(super) const BACKGROUND: &str = "background";

/// The colour types.
pub(super) const GRAY: u8 = 0;
pub(super) const RGB: u8 = 2;
pub(super) const INDEXED: u8 = 3;
pub(super) const WITH_ALPHA: u8 = 4;

/// Whether a chunk's data stays true however the pixels are stored.
pub(super) fn is_portable(name: &[u8; 4]) -> bool {
    let known = [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"tIME", b"sCAL", b"sPLT"];
    let safe_to_copy = name[0].is_ascii_lowercase() && name[3].is_ascii_lowercase();
    name.iter().all(u8::is_ascii_alphabetic) && (safe_to_copy || known.contains(&name))
}
