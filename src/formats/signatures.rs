//! How the formats start that take more than a few fixed bytes to recognise.

pub(super) const DCX_SIGNATURE: [u8; 4] = 987_654_321u32.to_le_bytes();
/// Editors put this before plain Netpbm files.
pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// As Netpbm has it.
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The digit after the `P`, if a Netpbm image starts here. It must lead on to a size, a keyword
/// or a comment, since notes may begin with "P1" too.
pub(super) fn netpbm_kind(start: &[u8]) -> Option<u8> {
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    let &[b'P', kind @ b'1'..=b'7', next, ..] = start.trim_ascii_start() else {
        return None;
    };
    let rest = &start.trim_ascii_start()[2..];
    let mut words = rest.split(|&byte| is_space(byte)).filter(|word| !word.is_empty());
    let leads_on = if kind == b'7' {
        let keywords = ["#", "WIDTH", "HEIGHT", "DEPTH", "MAXVAL", "TUPLTYPE"];
        words.next().is_some_and(|word| keywords.iter().any(|k| word.starts_with(k.as_bytes())))
    } else {
        words.take(2).flatten().take_while(|&&byte| byte != b'#').all(u8::is_ascii_digit)
    };
    (leads_on && (is_space(next) || next == b'#')).then_some(kind)
}

/// Whether these bytes start a PCX page: its maker, version, coding, depth and number of planes.
pub(super) fn is_pcx(start: &[u8]) -> bool {
    matches!(start, [10, 0 | 2..=5, 0 | 1, 1 | 2 | 4 | 8, ..])
        && matches!(start.get(65), Some(1..=4))
}

/// JBIG has no signature, but a header of one plane and believable sizes is mostly fixed bytes.
pub(super) fn is_jbig(start: &[u8]) -> bool {
    let Some(([0, 0..=8, 1, 0], rest)) = start.split_first_chunk() else {
        return false;
    };
    // The width, the height and the rows in a stripe; then the limits of the adaptive pixel.
    let is_believable = |side: &[u8; 4]| (1..1 << 18).contains(&u32::from_be_bytes(*side));
    matches!(rest.as_chunks().0, [width, height, stripe, [0..=127, 0, 0..=15, 0..=127], ..]
        if [width, height, stripe].into_iter().all(is_believable))
}
