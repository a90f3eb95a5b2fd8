//! Files with valid checksums and false contents.

use crate::pages::*;
use fastrand::Rng;
use hcimg::{Error, Limits, Options, Reader, decode_all, encode};

const AUTO: u32 = 0;
const BEST: u32 = 3;
const ENLARGED: u32 = 32;

fn varints(numbers: &[u32]) -> Vec<u8> {
    let bytes = |number: u32| {
        let last = (number | 1).ilog2() / 7;
        (0..=last).map(move |i| (number >> (7 * i)) as u8 & 0x7F | u8::from(i < last) << 7)
    };
    numbers.iter().copied().flat_map(bytes).collect()
}

fn record(kind: u8, contents: &[u8]) -> Vec<u8> {
    let record = [&[0xB7, 0x1C, kind][..], &varints(&[contents.len() as u32]), contents].concat();
    [&record[..], &crc32fast::hash(&record).to_le_bytes()].concat()
}

/// A whole file of these page records, each followed by its data.
fn forge(pages: &[(Vec<u8>, &[u8])]) -> Vec<u8> {
    let mut file = b"\x89HCI\x01".to_vec();
    let mut chain = b"\x89HCI\x01".to_vec();
    for (contents, data) in pages {
        file.extend(record(1, contents));
        chain.extend(file.last_chunk::<4>().unwrap());
        file.extend(*data);
    }
    let end =
        [&varints(&[pages.len() as u32])[..], &crc32fast::hash(&chain).to_le_bytes()].concat();
    [file, record(2, &end)].concat()
}

/// Model, method, index, place, size, tile size, flags, and whatever follows.
fn refusal(pages: &[&[u32]]) -> Error {
    let pages: Vec<_> = pages.iter().map(|numbers| (varints(numbers), &[][..])).collect();
    Reader::new(&forge(&pages)[..]).headers().find_map(Result::err).expect("it is refused")
}

#[test]
fn the_forger_can_make_a_true_file() {
    let forged = forge(&[(varints(&[1, AUTO, 0, 0, 9, 9, 9, 9, 0, 1]), &[])]);
    assert_eq!(forged, encode(&page(1, 9, 9), &Options::default()).unwrap());
}

#[test]
fn claims_past_the_limits_are_refused_from_the_record_alone() {
    let most = u32::MAX;
    let claims: [(&[u32], &str); 6] = [
        (&[1, AUTO, 0, 0, most, most, 8192, 8192, 0], "--max-pixels"),
        (&[1, AUTO, 0, 0, 65_537, 65_536, 8192, 8192, 0], "--max-pixels"),
        (&[1, AUTO, 0, 0, 1, most, 1, 65_536, 0], "--max-pixels"),
        (&[1, AUTO, 0, 0, 60_000, 60_000, 1, 1, 0], "tiles"),
        (&[1, AUTO, most, 0, 8, 8, 8, 8, 0, 0], "pages"),
        (&[1, AUTO, 0, 0, 8, 8, 8, 8, 16, most], "metadata"),
    ];
    for (numbers, word) in claims {
        let error = refusal(&[numbers]);
        assert!(matches!(&error, Error::Limit(cause) if cause.contains(word)), "{error:?}");
    }
    let group: Vec<[u32; 10]> =
        (0..5).map(|n| [1, BEST, n, n, 8192, 8192, 8192, 8192, 0, 0]).collect();
    assert!(matches!(
        refusal(&group.iter().map(|page| &page[..]).collect::<Vec<_>>()),
        Error::Limit(_)
    ));
}

#[test]
fn impossible_records_are_refused() {
    let sound = [1, AUTO, 0, 0, 8, 8, 8, 8, 0, 0];
    let files: [&[&[u32]]; 9] = [
        &[&[1, AUTO, 0, 0, 0, 8, 1, 8, 0]],
        &[&[1, AUTO, 0, 0, 8, 8, 0, 0, 0]],
        &[&[1, AUTO, 0, 0, 8, 8, 9, 8, 0, 0]],
        &[&[1, AUTO, 0, 0, 8, 8, 4, 4, 0, 0]],
        &[&[1, AUTO, 0, 0, 8, 8, 8, 8, 0, 0, 0]],
        &[&[1, AUTO, 0, 0, 8, 8, 8, 8, 0, 2, u32::MAX, 0, 0, 0, 0, 0, 0, 0, 0]],
        &[&[1, BEST, 0, 0, 8, 8, 8, 4, 0, 0, 6, 0, 0, 0, 0, 0, 0, 0, 0, 0]],
        &[&[1, AUTO, 0, 0, 8, 8, 8, 8, 2, 1, 300, 0, 300, 1, 0]],
        &[&sound, &[1, BEST, 1, 1, 8, 8, 8, 8, 0, 0]],
    ];
    for pages in files {
        assert!(matches!(refusal(pages), Error::Invalid(_)), "{pages:?}");
    }
}

#[test]
fn impossible_repeats_are_refused() {
    let with_columns = |width: u32, tile_width: u32, columns: &[u32]| {
        [&[1, AUTO, 0, 0, width, 8, tile_width, 8, ENLARGED], columns, &[1, 0, 0]].concat()
    };
    assert!(decode_all(&forge(&[(varints(&with_columns(8, 4, &[2, 1, 1])), &[])])).is_ok());
    for numbers in [
        with_columns(8, 4, &[0, 1, 1]),
        with_columns(8, 4, &[2, 1, 0]),
        with_columns(8, 8, &[2, 1, 8]),
        with_columns(8, 4, &[2, 2, 1, u32::MAX]),
        with_columns(8, 4, &[2, u32::MAX, 1]),
        with_columns(8, 5, &[2, 1, 1]),
        with_columns(65_538, 32_769, &[2, 1, 1]),
    ] {
        assert!(matches!(refusal(&[&numbers]), Error::Invalid(_)), "{numbers:?}");
    }
}

#[test]
fn the_pixel_checksum_guards_the_repeats() {
    let bytes = encode(&enlarged(&page(2, 80, 81), 100, 150), &Options::default()).unwrap();
    let mut contents = bytes[9..][..bytes[8].into()].to_vec();
    let rest = &bytes[9..];
    let data = &rest[contents.len() + 4..][..10 * 81];
    assert!(forge(&[(contents.clone(), data)]) == bytes);
    // No column repeats, and every third row from row 1 does. From row 2, as many would.
    assert_eq!(contents[8..14], [ENLARGED as u8, 1, 0, 3, 1, 1]);
    contents[13] = 2;
    let error = decode_all(&forge(&[(contents, data)])).unwrap_err().to_string();
    assert!(error.ends_with("the pixels do not match their checksum"), "{error}");
}

#[test]
fn false_tile_data_is_refused_in_every_form() {
    let mut rng = Rng::with_seed(3);
    for form in 2..=6 {
        for _ in 0..if form == 6 { 30 } else { 1000 } {
            let thin = rng.u8(..);
            let data: Vec<u8> =
                (0..rng.usize(..300)).map(|_| rng.u8(..) | thin & rng.u8(..)).collect();
            let mut contents =
                varints(&[1, BEST, 0, 0, 61, 47, 61, 47, 0, form, data.len() as u32]);
            contents.extend([crc32fast::hash(&data), 0].map(u32::to_le_bytes).as_flattened());
            let error = decode_all(&forge(&[(contents, &data)])).unwrap_err();
            assert!(error.to_string().starts_with("page 1 is damaged: tile 1"), "{error}");
        }
    }
}

#[test]
fn a_callers_limits_bind_reader_and_writer() {
    let pages = [page(7, 30, 20), page(7, 30, 21)];
    let bytes = file(&pages, &Options::default());
    let read = |limits| Reader::new(&bytes[..]).limits(limits).collect::<Result<Vec<_>, _>>();
    assert!(read(Limits::default().max_pixels(630).max_pages(2)).unwrap() == pages);
    for limits in [Limits::default().max_pixels(629), Limits::default().max_pages(1)] {
        assert!(matches!(read(limits), Err(Error::Limit(_))));
        let mut writer = hcimg::Writer::new(Vec::new(), Options::default().limits(limits)).unwrap();
        writer.write_page(pages[0].clone()).unwrap();
        assert!(matches!(writer.write_page(pages[1].clone()), Err(Error::Limit(_))));
        assert!(decode_all(&writer.finish().unwrap()).unwrap() == pages[..1]);
    }
}
