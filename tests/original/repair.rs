//! Repairing gives the very file that was written, or nothing.

use crate::pack;
use crate::pages::{file, page};
use crate::sources::{Image, blobs, noise, tiff, written_as};
use fastrand::Rng;
use hcimg::formats::Format;
use hcimg::original::{self, Archive, Keep, PackOptions, State};
use hcimg::{Bitmap, Error, Field, Limits, Method, Options, Page, Writer};
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

fn repair(file: &[u8], copy: Option<&[u8]>) -> hcimg::Result<Vec<u8>> {
    hcimg::repair(file, copy, Limits::default())
}

#[track_caller]
fn assert_mended(sound: &[u8], hurt: &[u8], copy: Option<&[u8]>, what: &str) {
    match repair(hurt, copy) {
        Ok(repaired) => assert!(repaired == sound, "{what} was repaired wrongly"),
        Err(error) => panic!("{what}: {error}"),
    }
}

/// Says whether it was mended.
#[track_caller]
fn exact_or_refused(sound: &[u8], hurt: &[u8], copy: Option<&[u8]>, what: &str) -> bool {
    repair(hurt, copy).map(|it| assert!(it == sound, "{what} was repaired wrongly")).is_ok()
}

fn scrambled(file: &[u8], range: Range<usize>, rng: &mut Rng) -> Vec<u8> {
    let mut hurt = file.to_vec();
    hurt.iter_mut().take(range.end).skip(range.start).for_each(|byte| *byte ^= rng.u8(1..));
    hurt
}

fn zeroed(file: &[u8], range: Range<usize>) -> Vec<u8> {
    let mut hurt = file.to_vec();
    hurt.iter_mut().take(range.end).skip(range.start).for_each(|byte| *byte = 0);
    hurt
}

fn bundle(sources: &[(&str, Vec<u8>)], options: Options) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    for (name, source) in sources {
        original::add(&mut writer, Cursor::new(source), name, &PackOptions::default()).unwrap();
    }
    writer.finish().unwrap()
}

/// Small files that between them have every kind of record, tile and layer.
fn specimens() -> Vec<Vec<u8>> {
    let mut named = page(7, 40, 24);
    named.attributes.name = b"a.png".to_vec();
    named.attributes.metadata.push(Field::new("text:Title", "A"));
    let several = [named, page(0, 9, 9), page(1, 9, 9), page(2, 9, 9), page(7, 48, 32)];
    let with = |method| Options::default().method(method);
    let sources = [
        ("a.tif", written_as(Format::Tiff, &[blobs(40, 30), blobs(30, 40)])),
        ("b.png", written_as(Format::Png, &[blobs(20, 20)])),
        ("c.pdf", written_as(Format::Pdf, &[blobs(64, 64)])),
    ];
    let golden = |name| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name);
    vec![
        file(&[], &Options::default()),
        file(&[page(7, 64, 48)], &with(Method::Plain).chunk_bits(5)),
        file(&[page(7, 96, 64)], &with(Method::Context).tile(48, 32)),
        file(&[page(9, 64, 200)], &with(Method::Auto)),
        file(&several, &with(Method::Best)),
        [file(&several, &with(Method::Auto)), file(&several[..1], &with(Method::Auto))].concat(),
        bundle(&sources, Options::default()),
        std::fs::read(golden("guided/inverted.hci")).unwrap(),
        std::fs::read(golden("enlarged/doubled.hci")).unwrap(),
    ]
}

#[test]
fn a_wrong_byte_is_mended_wherever_it_is() {
    let mut rng = Rng::with_seed(1);
    for (kind, sound) in specimens().iter().enumerate() {
        assert_mended(sound, sound, None, "a sound file");
        for at in 0..sound.len() {
            let hurt = scrambled(sound, at..at + 1, &mut rng);
            assert_mended(sound, &hurt, None, &format!("byte {at} of specimen {kind}"));
        }
    }
}

#[test]
fn every_wrong_value_in_the_head_of_a_record_is_mended() {
    let sound = pack(&tiff(&[Image::grey()], |_| {}), "a.pdf", &exact()).0;
    let heads = sound.windows(2).enumerate().filter(|(_, marker)| marker == b"\xB7\x1C");
    for at in heads.flat_map(|(start, _)| start..start + 5).chain(0..5) {
        for bits in 1..=255 {
            let mut hurt = sound.clone();
            hurt[at] ^= bits;
            assert_mended(&sound, &hurt, None, &format!("{bits} at {at}"));
        }
    }
}

fn exact() -> PackOptions {
    PackOptions::default().keep(Keep::All)
}

#[test]
fn a_wrong_byte_in_every_record_and_tile_at_once_is_mended() {
    let pages: Vec<Page> = (0..40).map(|index| page(2, 64 + index, 64)).collect();
    let sound = file(&pages, &Options::default());
    let mut rng = Rng::with_seed(2);
    let mut hurt = sound.clone();
    let mut start = 0;
    for part in crate::pages::parts(&sound) {
        hurt[start + rng.usize(..part.len().min(20))] ^= rng.u8(1..);
        if part.len() > 100 {
            hurt[start + rng.usize(40..part.len())] ^= rng.u8(1..);
        }
        start += part.len();
    }
    assert_mended(&sound, &hurt, None, "82 bytes");
}

#[test]
fn wider_damage_gives_the_exact_file_or_a_refusal() {
    let mut rng = Rng::with_seed(3);
    for (kind, sound) in specimens().iter().enumerate() {
        for _ in 0..300 {
            let at = rng.usize(..sound.len());
            let run = at..at + rng.choice([2, 3, 4, 8, 64, 512]).unwrap();
            let what = format!("{run:?} of specimen {kind}");
            let hurt = match rng.u8(..4) {
                0 => zeroed(sound, run),
                1 => [&sound[..at], sound.get(run.end..).unwrap_or(&[0])].concat(),
                _ => scrambled(sound, run, &mut rng),
            };
            exact_or_refused(sound, &hurt, None, &what);
        }
    }
}

#[test]
fn a_few_bytes_in_a_row_are_mended_where_pixels_or_a_hash_confirm_it() {
    let mut rng = Rng::with_seed(4);
    let group = [blobs(200, 150), blobs(210, 150), blobs(220, 150)];
    let best = file(&group, &Options::default().method(Method::Best));
    let parts = crate::pages::parts(&best);
    let mut hurt = best.clone();
    for count in 2..=4 {
        let end = parts[..count].concat().len();
        hurt = scrambled(&hurt, end - 40..end - 37, &mut rng);
    }
    assert_mended(&best, &hurt, None, "three bytes in each page of a group");

    let carried = pack(&noise(60_000), "a.bin", &exact()).0;
    for at in (1000..60_000).step_by(3001) {
        let hurt = scrambled(&carried, at..at + 2, &mut rng);
        assert_mended(&carried, &hurt, None, &format!("two carried bytes at {at}"));
    }
}

/// Damage that the checksum takes for one wrong byte at `decoy`, which is in fact right.
fn with_decoy(file: &[u8], decoy: usize, bits: u8) -> Vec<u8> {
    // Adding a multiple of the checksum's polynomial leaves the checksum as it was.
    const POLYNOMIAL: [u8; 5] = [0x41, 0x06, 0x71, 0xDB, 0x01];
    let mut hurt = file.to_vec();
    hurt[decoy + 20..].iter_mut().zip(POLYNOMIAL).for_each(|(byte, bits)| *byte ^= bits);
    hurt[decoy] ^= bits;
    hurt
}

#[test]
fn a_fix_that_only_fits_the_checksum_is_refused() {
    let stored = file(&[page(2, 64, 64)], &Options::default());
    let carried = pack(&noise(2000), "a.bin", &exact()).0;
    for sound in [stored, carried] {
        assert!(matches!(repair(&with_decoy(&sound, 300, 1), None), Err(Error::Invalid(_))));
    }
}

#[test]
fn long_metadata_is_mended_only_if_a_hash_or_the_odds_confirm_it() {
    let mut described = blobs(40, 40);
    let text: Vec<u8> = noise(70_000).iter().map(|byte| b'a' + byte % 26).collect();
    described.attributes.metadata.push(Field::new("xmp", text));
    let source = written_as(Format::Tiff, std::slice::from_ref(&described));
    let restorable = pack(&source, "a.tif", &PackOptions::default()).0;
    let pages_only = file(&[described], &Options::default());
    let flipped = |file: &[u8], at: usize, bits: u8| {
        let mut hurt = file.to_vec();
        hurt[at] ^= bits;
        hurt
    };
    assert_mended(&restorable, &flipped(&restorable, 9000, 7), None, "a byte under the hash");
    assert!(repair(&with_decoy(&restorable, 9000, 7), None).is_err());
    assert_mended(&pages_only, &flipped(&pages_only, 9000, 4), None, "one bit");
    assert!(repair(&with_decoy(&pages_only, 9000, 7), None).is_err());
    for at in (0..30).chain(pages_only.len() - 150..pages_only.len()) {
        let is_in_value = pages_only[at..].iter().take(1).all(u8::is_ascii_lowercase);
        let what = format!("byte {at} beside the value");
        assert!(
            exact_or_refused(&pages_only, &flipped(&pages_only, at, 7), None, &what) || is_in_value
        );
    }
}

#[test]
fn copies_that_are_hurt_in_different_places_mend_each_other() {
    let mut rng = Rng::with_seed(5);
    for (kind, sound) in specimens().iter().enumerate().skip(1) {
        for _ in 0..100 {
            let mut edges = [(); 4].map(|()| rng.usize(..=sound.len()));
            edges.sort_unstable();
            // Something must tell where one's damage ends and the other's begins.
            let runs = [edges[0]..edges[1], edges[2].max(edges[1] + 16)..edges[3]];
            let what = format!("{runs:?} of specimen {kind}");
            let mut copies = runs.map(|run| scrambled(sound, run, &mut rng));
            rng.shuffle(&mut copies);
            assert_mended(sound, &copies[0], Some(&copies[1]), &what);
        }
    }
}

#[test]
fn neighbouring_sectors_and_scattered_bytes_in_one_tile_are_told_apart() {
    let sound = file(&[page(2, 1024, 400)], &Options::default());
    let mut rng = Rng::with_seed(6);
    let own = zeroed(&zeroed(&sound, 0..4096), 12288..20480);
    let other = scrambled(&zeroed(&sound, 4096..12288), 20480..20992, &mut rng);
    assert_mended(&sound, &own, Some(&other), "sectors");
    let mut scatter = || {
        let places: Vec<usize> = (0..6).map(|_| rng.usize(100..50_000)).collect();
        places.into_iter().fold(sound.clone(), |hurt, at| scrambled(&hurt, at..at + 1, &mut rng))
    };
    assert_mended(&sound, &scatter(), Some(&scatter()), "bytes");
    assert!(repair(&own, Some(&zeroed(&sound, 16384..24576))).is_err());
}

#[test]
fn a_cut_file_is_completed_from_a_copy_and_never_without_one() {
    for sound in specimens() {
        let copy = zeroed(&sound, 0..6);
        for length in (32..sound.len()).step_by(3) {
            let cut = &sound[..length];
            if hcimg::decode_all(cut).is_err() {
                assert!(repair(cut, None).is_err(), "{length}");
                assert_mended(&sound, cut, Some(&copy), &format!("a cut at {length}"));
            }
        }
        assert!(repair(&sound[..12], Some(&sound)).is_err());
    }
}

#[test]
fn what_follows_the_end_is_dropped_only_if_the_copy_lacks_it_and_it_holds_nothing() {
    let sound = file(&[blobs(40, 40)], &Options::default());
    let padded = [&sound[..], &[0; 500]].concat();
    assert!(repair(&padded, None).is_err());
    assert_mended(&sound, &padded, Some(&sound), "padding");
    let joined = [sound.clone(), zeroed(&sound, 0..20)].concat();
    assert!(repair(&joined, Some(&sound)).is_err());
}

#[test]
fn a_file_with_no_record_left_needs_a_copy_that_shares_its_other_bytes() {
    let [sound, other] = [1, 2].map(|seed| {
        let mut rng = Rng::with_seed(seed);
        file(&[Page::new(Bitmap::from_fn(64, 64, |_, _| rng.bool()).unwrap())], &Options::default())
    });
    assert_eq!(sound.len(), other.len());
    let hurt = zeroed(&zeroed(&sound, 0..100), 400..sound.len());
    assert_mended(&sound, &hurt, Some(&sound), "both ends");
    assert!(repair(&hurt, Some(&other)).is_err());
    assert!(repair(&vec![0; sound.len()], Some(&sound)).is_err());
}

#[test]
fn a_copy_of_another_file_or_version_is_never_mixed_in() {
    let source = |side| written_as(Format::Pbm, &[blobs(side, side)]);
    let of = |sources: &[(&str, u32)]| {
        let sources: Vec<_> = sources.iter().map(|&(name, side)| (name, source(side))).collect();
        bundle(&sources, Options::default())
    };
    let sound = of(&[("a.pbm", 50), ("b.pbm", 60)]);
    let others = [
        of(&[("a.pbm", 50)]),
        of(&[("a.pbm", 50), ("b.pbm", 60), ("c.pbm", 40)]),
        of(&[("a.pbm", 50), ("x.pbm", 60)]),
        of(&[("a.pbm", 51), ("b.pbm", 60)]),
    ];
    for length in others[0].len() - 10..sound.len() {
        assert!(repair(&sound[..length], Some(&others[0])).is_err(), "a cut at {length}");
    }
    for (kind, other) in others.iter().enumerate() {
        for at in 0..sound.len() {
            let what = format!("damage at {at} with copy {kind}");
            exact_or_refused(&sound, &zeroed(&sound, at..at + 40), Some(other), &what);
            let hurt = scrambled(&sound, at..at + 1, &mut Rng::with_seed(at as u64));
            assert_mended(&sound, &hurt, Some(other), &what);
            let without_end = zeroed(&hurt, sound.len() - 10..sound.len());
            exact_or_refused(&sound, &without_end, Some(other), &what);
        }
    }
}

#[test]
fn a_newer_version_and_a_page_past_the_limits_are_not_taken_for_damage() {
    let sound = file(&[Page::new(Bitmap::new(100, 100).unwrap())], &Options::default());
    let newer = [&b"\x89HCI\x02"[..], &noise(100)].concat();
    assert!(matches!(repair(&newer, None), Err(Error::Unsupported(_))));
    let limits = Limits::default().max_pixels(99);
    assert!(matches!(hcimg::repair(&sound, None, limits), Err(Error::Limit(_))));
}

#[test]
fn a_damaged_file_lists_the_source_that_each_byte_belongs_to() {
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/guided/digital.pbm");
    // Its letters make a layer, whose loss no tile's own checksum shows.
    let sources = [
        ("a.pbm", std::fs::read(golden).unwrap()),
        ("b.pbm", written_as(Format::Pbm, &[blobs(30, 30)])),
    ];
    let sound = bundle(&sources, Options::default());
    for at in (0..sound.len()).step_by(7) {
        let hurt = scrambled(&sound, at..at + 1, &mut Rng::with_seed(1));
        let mut archive = Archive::open_damaged(Cursor::new(hurt), Limits::default()).unwrap();
        let origins = archive.origins().to_vec();
        let mut exact = 0;
        for (index, origin) in origins.iter().enumerate() {
            let mut back = Vec::new();
            let is_restored = archive.restore(index, &mut back).is_ok();
            assert_eq!(is_restored, origin.state() == State::Exact, "{at}");
            assert!(!is_restored || back == sources[index].1);
            exact += usize::from(is_restored);
        }
        assert!(origins.len() == 2 && exact >= 1, "{at}");
    }
}

#[test]
fn a_wrong_byte_is_mended_in_as_much_metadata_as_editors_leave() {
    let mut described = blobs(40, 40);
    let fields = [Field::new("xmp", noise(7000)), Field::new("tiff:34377", noise(30_000))];
    described.attributes.metadata.extend(fields);
    let sound = file(&[described], &Options::default());
    let mut rng = Rng::with_seed(7);
    for at in (0..sound.len()).step_by(499) {
        assert_mended(
            &sound,
            &scrambled(&sound, at..at + 1, &mut rng),
            None,
            &format!("byte {at}"),
        );
    }
}
