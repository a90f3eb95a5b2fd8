//! Decoding ASCII85, in which five printable digits stand for four bytes.

pub(crate) const FIRST_DIGIT: u8 = b'!';
const LAST_DIGIT: u8 = b'u';
/// Stands for a whole group.
pub(crate) const FOUR_ZEROS: u8 = b'z';
const GROUP_DIGITS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Regular,
    /// It has what viewers overlook: control characters as blanks, or a group past 32 bits.
    Irregular,
    /// Decoding stopped at a letter that does not belong, or at the limit.
    Unfinished,
}

/// What comes before the closing mark, `~>`.
pub(crate) fn body(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == b'~').next().unwrap_or_default()
}

/// Decodes up to the closing mark, or until `output` reaches the limit.
pub(crate) fn decode(text: &[u8], output: &mut Vec<u8>, limit: usize) -> Verdict {
    let mut is_regular = true;
    let mut group = Vec::with_capacity(GROUP_DIGITS);
    for &letter in body(text) {
        match letter {
            _ if output.len() >= limit => return Verdict::Unfinished,
            FIRST_DIGIT..=LAST_DIGIT => group.push(letter),
            FOUR_ZEROS if group.is_empty() => output.extend([0; 4]),
            ..=b' ' => is_regular &= letter.is_ascii_whitespace(),
            _ => return Verdict::Unfinished,
        }
        if group.len() == GROUP_DIGITS {
            is_regular &= put_group(&group, output);
            group.clear();
        }
    }
    if !group.is_empty() {
        is_regular &= put_group(&group, output);
    }
    if is_regular { Verdict::Regular } else { Verdict::Irregular }
}

/// Puts one byte fewer than there are digits, and says whether their value fits in 32 bits.
fn put_group(digits: &[u8], output: &mut Vec<u8>) -> bool {
    let padded = digits.iter().chain(&[LAST_DIGIT; GROUP_DIGITS]).take(GROUP_DIGITS);
    let value = padded.fold(0, |value, digit| value * 85 + u64::from(digit - FIRST_DIGIT));
    output.extend(&(value as u32).to_be_bytes()[..digits.len() - 1]);
    value <= u32::MAX.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_text_gets_its_verdict() {
        for (text, bytes, verdict) in [
            (&b"9jq\r\no^z9jn~>9j"[..], &b"Man \0\0\0\0Ma"[..], Verdict::Regular),
            (b"9jq\0o^", b"Man ", Verdict::Irregular),
            (b"s8W-\"", b"\0\0\0\0", Verdict::Irregular),
            (b"9jqo^9z", b"Man ", Verdict::Unfinished),
            (b"zzzz", &[0; 12], Verdict::Unfinished),
        ] {
            let mut output = Vec::new();
            assert_eq!(decode(text, &mut output, 12), verdict);
            assert_eq!(output, bytes);
        }
    }
}
