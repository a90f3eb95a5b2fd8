//! Natural order of names: 2 before 10.

use std::cmp::Ordering;
use std::ffi::OsStr;

/// Compares runs of digits by value and letters without case; the bytes settle a tie.
pub(super) fn natural(a: &OsStr, b: &OsStr) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// A key for each number and each other byte. Numbers rank where the digits do.
fn pieces(name: &OsStr) -> impl Iterator<Item = (u8, usize, &[u8])> {
    let runs = name.as_encoded_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| match run[0] {
        b'0'..=b'9' => {
            let value = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (b'0', value.len(), value)
        }
        // So that "page.png" comes before "page 2.png" and "page-2.png".
        b'.' => (0, 0, &[][..]),
        other => (other.to_ascii_lowercase(), 0, &[][..]),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_sort_as_people_count() {
        let huge = "p99999999999999999999999.png";
        let sorted = [
            "2.png", "10.png", "p.png", "p 2.png", "p01.png", "p1.png", "P2.png", "p010.png", huge,
        ];
        let mut names = sorted;
        names.reverse();
        names.sort_by(|a, b| super::natural(a.as_ref(), b.as_ref()));
        assert_eq!(names, sorted);
    }
}
