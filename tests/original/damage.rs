//! A damaged file restores to an error, never to other bytes.

use crate::sources::{blobs, written_as};
use crate::{pack, restore};
use hcimg::formats::Format;
use hcimg::original::{self, Archive, PackOptions};
use hcimg::{Limits, Options, Writer};
use std::io::Cursor;

fn packed() -> Vec<u8> {
    let source = written_as(Format::Tiff, &[blobs(70, 40), blobs(60, 50)]);
    pack(&source, "a.tif", &PackOptions::default()).0
}

#[test]
fn any_changed_lost_or_added_byte_is_noticed_by_restoring_and_by_reading() {
    let sound = packed();
    assert!(restore(&sound).is_ok());
    for at in 0..sound.len() {
        let (before, after) = sound.split_at(at);
        for damaged in [
            [before, &[after[0] ^ 1 << (at % 8)], &after[1..]].concat(),
            [before, &after[1..]].concat(),
            [before, &[!after[0]], after].concat(),
            before.to_vec(),
        ] {
            assert!(restore(&damaged).is_err(), "{at}");
            assert!(hcimg::decode_all(&damaged).is_err(), "{at}");
        }
    }
}

#[cfg(feature = "salvage")]
#[test]
fn salvage_gets_the_pages_whatever_becomes_of_the_other_records() {
    use hcimg::salvage::{self, Finding};
    let sound = packed();
    let pages = hcimg::decode_all(&sound).unwrap();
    let first = 5 + 8 + usize::from(sound[8]);
    let sizes = hcimg::Reader::new(&sound[..]).headers().map(|header| header.unwrap().packed_bytes);
    for at in (5..first).chain(first + sizes.sum::<u64>() as usize..sound.len()) {
        let mut damaged = sound.clone();
        damaged[at] ^= 0x41;
        let saved =
            salvage::pages(hcimg::Reader::new(&damaged[..])).filter_map(|finding| match finding {
                Ok(Finding::Page { page, lost, .. }) if lost.is_empty() => Some(page),
                _ => None,
            });
        assert!(saved.eq(pages.iter().cloned()), "{at}");
    }
}

#[test]
fn damaged_pixels_cost_only_their_own_source() {
    let sources = [40, 50, 60].map(|side| written_as(Format::Pbm, &[blobs(side, side)]));
    let mut writer = Writer::new(Vec::new(), Options::default()).unwrap();
    for source in &sources {
        original::add(&mut writer, Cursor::new(source), "", &PackOptions::default()).unwrap();
    }
    let mut file = writer.finish().unwrap();
    // The second page's data ends where the second section starts.
    let sections = file.windows(3).enumerate().filter(|(_, head)| head == b"\xB7\x1C\x04");
    let at = sections.map(|(at, _)| at).nth(1).unwrap();
    file[at - 1] ^= 1;
    for order in [&[0, 1, 2][..], &[0, 2]] {
        let mut archive = Archive::open(Cursor::new(&file), Limits::default()).unwrap();
        for &index in order {
            let mut back = Vec::new();
            let outcome = archive.restore(index, &mut back);
            assert!(if index == 1 {
                outcome.is_err()
            } else {
                outcome.is_ok() && back == sources[index]
            });
        }
    }
}
