//! Recipes whose checksums hold, but which ask for the impossible or the unbounded.

use crate::forge::{self, body, exact_origin, numbers, record, seal, section};
use crate::restore;
use crate::sources::blobs;

const MOST: u32 = u32::MAX;
const NEXT_PAGE: u32 = 1;
const STREAMS: u32 = 2;
/// A coder of uncompressed rows of one byte, and no filters.
const ROWS: [u32; 8] = [0, 1, 1, 0, 0, 1, 0, 0];

/// Why these steps are refused on a page of 8x8 pixels, in a source that claims to be huge.
fn refusal(steps: &[&[u32]]) -> String {
    let bodies = [body(&numbers(&steps.concat()), &[])];
    restore(&forge::with_recipe(&[blobs(8, 8)], &bodies, seal(MOST, &[]))).unwrap_err().to_string()
}

#[test]
fn work_is_bounded_by_the_page() {
    let whole = [NEXT_PAGE, STREAMS, 1, 0, 0, 8, 8, 0];
    let blank_lines = [&[1, 127][..], &[b'\n'.into(); 126], &[b'0'.into(), 0]].concat();
    let doublings = [&ROWS[..7], &[12], &[5, 0, 2, 13, 10, 1, 1].repeat(12)].concat();
    let over_and_over = [&[STREAMS, 1, 0, 0, 1 << 20, 8, 0][..], &ROWS].concat().repeat(5);
    for steps in [
        [&[NEXT_PAGE, STREAMS, 1, 0, 0, MOST, MOST, 0][..], &ROWS],
        [&whole, &[0, 1, MOST, 0, 0, 1, 0, 0]],
        [&whole, &[2, 0, 0, 1, MOST, 0]],
        [&[NEXT_PAGE, STREAMS, 1, 0, 0, 1000, 8, 0], &blank_lines],
        [&whole, &doublings],
        [&[NEXT_PAGE], &over_and_over],
    ] {
        assert!(refusal(&steps).contains("more than its pages allow"), "{steps:?}");
    }
}

#[test]
fn impossible_steps_are_refused() {
    for steps in [
        [&[0, 1][..], &[]],
        [&[NEXT_PAGE, NEXT_PAGE], &[]],
        [&[STREAMS, 1, 0, 0, 8, 8, 0], &ROWS],
        [&[NEXT_PAGE, STREAMS, 1, 8, 0, 8, 8, 0], &ROWS],
        [&[NEXT_PAGE, STREAMS, 1, 0, 0, 0, 8, 0], &ROWS],
        [&[NEXT_PAGE, STREAMS, MOST, 0, 0, 8, 1, 0], &ROWS],
        [&[NEXT_PAGE, STREAMS, 1, 0, 0, 8, 8, 0], &[0, 8, 1, 0, 0, 1, 0, 0]],
        [&[NEXT_PAGE, STREAMS, 1, 0, 0, 8, 8, 0], &[1, 1, 32, 0]],
        [&[NEXT_PAGE, STREAMS, 1, 0, 0, 8, 8, 0], &[2, 0, 0, 0, 1, 1, 1, MOST, MOST, 0]],
        [&[NEXT_PAGE, 3, 1, 65], &[]],
        [&[4, 4], &[]],
        [&[5], &[]],
        [&[4, 5], &[]],
        [&[4, 5, 6, 0, 1], &[]],
        [&[6, 0, 0], &[]],
        [&[7, 0, 0], &[]],
    ] {
        assert!(refusal(&steps).contains("malformed"), "{steps:?}");
    }
}

#[test]
fn unassigned_numbers_mean_a_newer_hcimg() {
    let whole = [NEXT_PAGE, STREAMS, 1, 0, 0, 8, 8];
    for rest in
        [&[2][..], &[0, 4], &[0, 2, 40, 0], &[0, 2, 132, 0], &[0, 3, 8], &[0, 2, 0, 0, 0, 1, 10]]
    {
        assert!(refusal(&[&whole, rest]).contains("newer hcimg"), "{rest:?}");
    }
    assert!(refusal(&[&[8]]).contains("newer hcimg"));
    let file = forge::file(&[exact_origin(), record(4, &[3]), seal(0, &[])]);
    assert!(restore(&file).unwrap_err().to_string().contains("newer hcimg"));
}

#[test]
fn only_the_sealed_bytes_are_accepted() {
    let attempt = |seal| restore(&forge::with_recipe(&[], &[body(&[0, 3], b"abc")], seal));
    assert_eq!(attempt(seal(3, b"abc")).unwrap(), b"abc");
    for wrong in [seal(3, b"abd"), seal(2, b"abc"), seal(4, b"abc")] {
        assert!(attempt(wrong).unwrap_err().to_string().contains("do not match"));
    }
}

#[test]
fn records_must_come_in_order_and_sections_be_bounded() {
    let page = forge::page_records(&[blobs(8, 8)]).remove(0);
    let origin = exact_origin();
    let steps = section(&[0]);
    let end = seal(0, &[]);
    let attempt = |records: &[&Vec<u8>]| {
        restore(&forge::file(&Vec::from_iter(records.iter().copied().cloned())))
    };
    assert!(attempt(&[&origin, &page, &steps, &record(200, b"later"), &end]).is_ok());
    let huge = record(4, &numbers(&[1, MOST, 0, 0, 0, 0, 0]));
    for records in [
        &[&origin, &steps, &page, &end][..],
        &[&origin, &page, &steps],
        &[&origin, &page, &end],
        &[&origin, &origin, &steps, &end],
        &[&page, &steps, &end],
        &[&origin, &huge, &end],
        &[&origin, &record(4, &numbers(&[2, 4, 0, MOST, 0, MOST])), &end],
    ] {
        assert!(matches!(attempt(records), Err(hcimg::Error::Invalid(_))));
    }
}
