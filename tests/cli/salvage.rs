//! The sources of a damaged file: `restore`, `restore --salvage`, `test` and `list`.

use crate::support::*;
use fastrand::Rng;
use hcimg::formats::{Format, PageWriter, WriteOptions};
use hcimg::{Bitmap, Page};
use std::ops::Range;

fn speckled(seed: u64) -> Bitmap {
    let mut random = Rng::with_seed(seed);
    Bitmap::from_fn(128, 96, |_, _| random.u8(..) < 20).unwrap()
}

fn document(format: Format, seeds: Range<u64>) -> Vec<u8> {
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(format));
    seeds.for_each(|seed| writer.write(&Page::new(speckled(seed))).unwrap());
    writer.finish().unwrap()
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn zeroed(file: &[u8], start: usize, length: usize) -> Vec<u8> {
    let mut hurt = file.to_vec();
    hurt.iter_mut().skip(start).take(length).for_each(|byte| *byte = 0);
    hurt
}

/// Where the records of this kind start.
fn records(file: &[u8], kind: u8) -> Vec<usize> {
    (0..file.len()).filter(|&at| file[at..].starts_with(&[0xB7, 0x1C, kind])).collect()
}

const PAGE: u8 = 1;
const SECTION: u8 = 4;
const SEAL: u8 = 5;

/// The pixels of a file in any format.
fn bitmaps(s: &Scratch, name: &str) -> Vec<Bitmap> {
    let input = std::io::Cursor::new(s.read(name));
    let pages = hcimg::formats::read(input, name, Default::default()).unwrap();
    pages.map(|read| read.unwrap().page.bitmap).collect()
}

/// Packs sources of every kind as `all.hci`, and gives their names.
fn bundle(s: &Scratch, options: &str) -> [&'static str; 6] {
    s.write("in/a.pdf", document(Format::Pdf, 0..3));
    s.write("in/b.tif", document(Format::Tiff, 3..5));
    s.write("in/c.png", document(Format::Png, 5..6));
    s.write("in/d/e.pbm", pbm([speckled(6)]));
    s.write("in/f.pdf", document(Format::Pdf, 7..8));
    s.write("in/d/g.bin", noise(8, 1000));
    s.ok(&format!("pack --bundle --pdf in {options} -o all.hci"));
    ["a.pdf", "b.tif", "c.png", "d/e.pbm", "d/g.bin", "f.pdf"]
}

#[test]
fn damage_anywhere_in_a_bundle_spares_the_other_sources() {
    for options in ["", "--strip", "--all"] {
        let s = Scratch::new();
        let names = bundle(&s, options);
        s.ok("restore all.hci -o whole");
        let sound = s.read("all.hci");
        for start in (0..sound.len()).step_by(131) {
            let out = format!("out{start}");
            s.write("hurt.hci", zeroed(&sound, start, 150));
            s.exits(1, &format!("restore --salvage hurt.hci -o {out}/")).says("damaged");
            let back = names.iter().filter(|name| s.path(&out).join(name).exists());
            let is_right =
                |name| s.read(&format!("{out}/{name}")) == s.read(&format!("whole/{name}"));
            let count =
                back.inspect(|name| assert!(is_right(name.to_string()), "{name}, {start}")).count();
            assert!(count + 2 >= s.files("whole").split(' ').count(), "{start}: {}", s.files(&out));
        }
    }
}

#[test]
fn each_command_names_the_hurt_source() {
    let s = Scratch::new();
    bundle(&s, "");
    let sound = s.read("all.hci");
    s.write("all.hci", zeroed(&sound, records(&sound, PAGE)[4], 30));
    s.exits(1, "restore all.hci -o out")
        .says("b.tif is damaged: it was left out")
        .says("--salvage");
    assert_eq!(s.files("out"), "a.pdf c.png d/e.pbm f.pdf");
    assert_eq!(s.exits(1, "restore all.hci --only a.pdf -o -").stdout, s.read("in/a.pdf"));

    let tested = s.exits(1, "test --json all.hci").says("4 sources are intact");
    let hurt = serde_json::json!([{"exact_bytes_lost": true, "path": "b.tif"}]);
    assert_eq!(
        tested.says("b.tif is damaged: its exact bytes are lost").json()[0]["damaged_sources"],
        hurt
    );

    let listed = s.exits(1, "list --json all.hci").json().remove(0);
    let states =
        listed["sources"].as_array().unwrap().iter().map(|it| it["state"].as_str().unwrap());
    assert_eq!(Vec::from_iter(states), ["exact", "damaged", "pages-only", "exact", "exact"]);
    assert!(s.exits(1, "list all.hci").text().contains("damaged      2  b.tif"));

    s.exits(1, "restore -n --salvage all.hci -o dry");
    s.exits(1, "restore --salvage all.hci -o out").says("b.damaged.tif");
    assert_eq!(s.files("out"), "a.pdf b.damaged.tif c.png d/e.pbm f.pdf");
    assert_eq!(bitmaps(&s, "out/b.damaged.tif"), [speckled(3)]);
    assert_eq!(s.files("dry"), "");
}

#[test]
fn a_pdf_that_loses_a_page_keeps_every_other_byte_in_its_place() {
    let s = Scratch::new();
    let source = document(Format::Pdf, 0..3);
    s.write("in/a.pdf", &source);
    s.ok("pack in/a.pdf -o sound.hci");
    let sound = s.read("sound.hci");
    for offset in [0, 200] {
        s.write("a.hci", zeroed(&sound, records(&sound, PAGE)[1] + offset, 30));
        s.exits(1, "restore a.hci").says("a.pdf is damaged");
        s.exits(1, "restore --salvage a.hci");
        assert_eq!(s.files("."), "a.damaged.pdf a.hci in/a.pdf sound.hci");
        let left = s.read("a.damaged.pdf");
        let changed: Vec<usize> = (0..source.len()).filter(|&at| left[at] != source[at]).collect();
        let changed = &source[changed[0]..changed[changed.len() - 1]];
        assert!(left.len() == source.len() && !changed.windows(6).any(|it| it == b"stream"));
        let blank = Bitmap::new(128, 96).unwrap();
        assert_eq!(bitmaps(&s, "a.damaged.pdf"), [speckled(0), blank, speckled(2)]);
        assert_eq!(s.exits(1, "restore --salvage a.hci -o -").stdout, left);
        std::fs::remove_file(s.path("a.damaged.pdf")).unwrap();
    }
    s.exits(1, "restore --salvage a.hci -o out/a.pdf");
    s.exits(1, "restore --salvage a.hci -o out/typed.pdf");
    assert_eq!(s.files("out"), "a.damaged.pdf typed.pdf");
    s.ok("restore --salvage sound.hci -o whole/");
    assert_eq!(s.read("whole/a.pdf"), source);
}

#[test]
fn a_pdf_that_loses_its_recipe_or_its_name_keeps_its_pages() {
    let s = Scratch::new();
    s.write("in/a.pdf", document(Format::Pdf, 0..3));
    s.ok("pack in/a.pdf -o sound.hci");
    let sound = s.read("sound.hci");
    let section = records(&sound, SECTION)[0];
    for (name, hurt) in [
        ("recipe", zeroed(&sound, section, 100)),
        ("cut", sound[..section + 20].to_vec()),
        ("name", zeroed(&sound, 0, 12)),
    ] {
        s.write("a.hci", hurt);
        s.exits(1, &format!("restore --salvage a.hci -o {name}/"));
        assert_eq!(s.files(name), "a.damaged.pdf");
        assert_eq!(bitmaps(&s, &format!("{name}/a.damaged.pdf")), [0, 1, 2].map(speckled));
    }
    assert_eq!(s.read("name/a.damaged.pdf"), s.read("in/a.pdf"));
}

#[test]
fn sheets_after_a_lost_section_still_get_their_own_pages() {
    let s = Scratch::new();
    let plain = document(Format::Pdf, 0..6);
    // Long comments after the streams spread the sheets over several sections.
    let mut source = Vec::new();
    for line in plain.split_inclusive(|&byte| byte == b'\n') {
        source.extend(line);
        if source.ends_with(b"endstream\nendobj\n") {
            source.extend(b"% a line of text\n".repeat(10_000));
        }
    }
    s.write("in/a.pdf", source);
    s.ok("pack in/a.pdf -o sound.hci");
    let sound = s.read("sound.hci");
    let sections = records(&sound, SECTION);
    assert!(sections.len() >= 3);
    s.write("a.hci", zeroed(&sound, sections[1], 8));
    s.exits(1, "restore --salvage a.hci");
    let left = bitmaps(&s, "a.damaged.pdf");
    assert!(left.len() < 6 && left[0] == speckled(0) && left[left.len() - 1] == speckled(5));
    assert_eq!(bitmaps(&s, "a.damaged.2.pdf"), [0, 1, 2, 3, 4, 5].map(speckled));
}

#[test]
fn noise_is_lost_only_where_it_is_hit() {
    let s = Scratch::new();
    let source = noise(1, 100_000);
    s.write("in/a.zip", &source);
    s.ok("pack --all in/a.zip -o sound.hci");
    let sound = s.read("sound.hci");
    for (case, start) in [records(&sound, SECTION)[0], 40_000].into_iter().enumerate() {
        s.write("a.hci", zeroed(&sound, start, 4096));
        s.exits(1, &format!("restore --salvage a.hci -o {case}/"));
        let left = s.read(&format!("{case}/a.damaged.zip"));
        let changed = left.iter().zip(&source).filter(|(a, b)| a != b).count();
        assert!(left.len() == source.len() && changed <= 4096, "{changed}");
    }
}

#[test]
fn damage_between_the_pages_of_a_group_spares_them() {
    let s = Scratch::new();
    s.write("in/a.tif", document(Format::Tiff, 0..1));
    s.write("in/b.bin", noise(1, 3000));
    s.write("in/c.tif", document(Format::Tiff, 1..2));
    s.ok("pack --all --best --bundle in -o all.hci");
    let sound = s.read("all.hci");
    s.write("all.hci", zeroed(&sound, records(&sound, SECTION)[1] + 1000, 100));
    s.exits(1, "restore all.hci -o out");
    assert_eq!(s.files("out"), "a.tif c.tif");
    s.exits(1, "restore --salvage -f all.hci --only b.bin -o out/b.bin");
    s.exits(1, "restore --salvage -f all.hci -o out");
    assert_eq!(s.files("out"), "a.tif b.damaged.2.bin b.damaged.bin c.tif");
}

#[test]
fn what_lies_beyond_a_gap_is_not_taken_for_the_source_before_it() {
    let s = Scratch::new();
    ["a", "b", "c"].into_iter().for_each(|name| s.write(format!("in/{name}.txt"), name.repeat(9)));
    s.ok("pack --all --bundle in -o all.hci");
    let sound = s.read("all.hci");
    let sections = records(&sound, SECTION);
    s.write("all.hci", zeroed(&sound, sections[0], sections[1] - sections[0]));
    assert!(!s.exits(1, "list --sha256 all.hci").text().contains("a.txt"));
    s.exits(1, "restore --salvage all.hci -o out");
    assert_eq!(s.files("out"), "c.txt page.damaged");
    assert_eq!(s.read("out/page.damaged"), s.read("in/b.txt"));

    s.write("x.tif", document(Format::Tiff, 0..2));
    s.write("y.tif", document(Format::Tiff, 2..4));
    s.ok("pack --strip x.tif y.tif");
    let joined = [s.read("x.hci"), s.read("y.hci")].concat();
    let pages = records(&joined, PAGE);
    s.write("joined.hci", zeroed(&joined, pages[1], pages[3] - pages[1]));
    s.exits(1, "restore joined.hci -o joined/").says("x.tif is damaged");
    assert_eq!(s.files("joined"), "");
}

#[test]
fn a_source_that_fails_its_hash_does_not_stop_the_others() {
    let s = Scratch::new();
    ["a", "b"].into_iter().for_each(|name| s.write(format!("in/{name}.txt"), name));
    s.ok("pack --all --bundle in -o all.hci");
    let mut file = s.read("all.hci");
    // Adding the checksum's polynomial to the first seal's hash leaves every checksum as it was.
    let hash = records(&file, SEAL)[0] + 10;
    file[hash..]
        .iter_mut()
        .zip([0x41, 0x06, 0x71, 0xDB, 0x01])
        .for_each(|(byte, bits)| *byte ^= bits);
    s.write("all.hci", file);
    s.exits(1, "restore all.hci -o out").says("a.txt is damaged");
    assert_eq!(s.files("out"), "b.txt");
}

#[test]
fn a_tiff_that_loses_only_its_origin_or_seal_keeps_its_bytes() {
    let s = Scratch::new();
    s.write("in/a.tif", [document(Format::Tiff, 0..2), b"more".to_vec()].concat());
    s.ok("pack in/a.tif -o sound.hci");
    let sound = s.read("sound.hci");
    for start in [0, records(&sound, SEAL)[0]] {
        s.write("a.hci", zeroed(&sound, start, 12));
        s.exits(1, "test a.hci").says("but not its contents");
        s.exits(1, &format!("restore --salvage a.hci -o {start}/"));
        assert_eq!(s.read(&format!("{start}/a.damaged.tif")), s.read("in/a.tif"));
    }
}
