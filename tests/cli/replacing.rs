//! What `-f` replaces, sets aside and refuses, and `--dry-run`.

use crate::support::*;
use hcimg::{Field, Method, Options, Page, Reader};

fn bitmaps(s: &Scratch, name: &str) -> Vec<hcimg::Bitmap> {
    s.pages(name).into_iter().map(|page| page.bitmap).collect()
}

#[test]
fn an_output_with_other_pages_is_set_aside_unless_the_user_declines() {
    let s = Scratch::new();
    for seed in 1..=3 {
        s.image("a.png", seed);
        let record = &s.ok("pack -f --rm --json a.png").json()[0];
        assert_eq!(record["action"], if seed == 1 { "write" } else { "set-aside" });
        assert_eq!(
            record["backups"][0].as_str(),
            [None, Some("a.~1~.hci"), Some("a.~2~.hci")][seed as usize - 1]
        );
    }
    s.image("a.png", 4);
    s.ok("pack -f --no-backup a.png");
    s.ok("pack -f --best a.png");
    assert_eq!(s.files("."), "a.hci a.png a.~1~.hci a.~2~.hci");
    for (name, seed) in [("a.~1~.hci", 1), ("a.~2~.hci", 2), ("a.hci", 4)] {
        assert_eq!(bitmaps(&s, name), [picture(seed)]);
    }
    s.ok("restore . -o back");
    assert_eq!(s.files("back"), "a.png a.~1~.png a.~2~.png");
    assert_eq!(s.pixels("back/a.~2~.png"), picture(2));
}

#[test]
fn metadata_is_worth_a_backup_unless_it_is_being_stripped() {
    let s = Scratch::new();
    let rich = hci([page(1, |a| a.metadata.push(Field::new("xmp", "<x/>")))], Options::default());
    s.image("a.png", 1);
    s.write("a.hci", &rich);
    s.ok("pack -f --strip --dpi 100 a.png");
    s.ok("pack -f --dpi 0 a.hci");
    assert_eq!(s.files("."), "a.hci a.png");
    s.write("a.hci", &rich);
    s.ok("pack -q -f a.png").says("a.~1~.hci");
    assert_eq!(s.read("a.~1~.hci"), rich);
}

#[test]
fn a_damaged_output_is_set_aside() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.ok("pack a.png");
    let cut = s.read("a.hci")[..100].to_vec();
    s.write("a.hci", &cut);
    s.ok("pack -f a.png");
    assert_eq!(s.read("a.~1~.hci"), cut);
}

#[test]
fn unpacking_sets_aside_a_new_scan_with_the_old_name() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.ok("pack a.png");
    s.ok("unpack -f a.hci");
    assert_eq!(s.files("."), "a.hci a.png");
    for (command, backup) in [("unpack", "a.~1~.png"), ("restore", "a.~2~.png")] {
        s.image("a.png", 2);
        s.ok(&format!("{command} -f a.hci")).says(backup);
        assert_eq!((s.pixels("a.png"), s.pixels(backup)), (picture(1), picture(2)));
    }
}

#[test]
fn shrinking_never_takes_a_book_from_the_page_beside_it() {
    for page in ["book.png", "book.bmp"] {
        let s = Scratch::new();
        s.write("a/book.pbm", pbm((1..=3).map(picture)));
        s.ok("pack --rm a");
        s.ok(&format!("unpack a/book.hci --pages 2 -o a/{page}"));
        s.ok("pack --best -f --rm a");
        assert_eq!(bitmaps(&s, "a/book.hci"), [1, 2, 3].map(picture));
        assert_eq!(
            s.files("a"),
            if page == "book.png" { "book.hci book.png.hci" } else { "book.bmp.hci book.hci" }
        );
    }
}

#[test]
fn shrinking_beside_the_sources_shrinks_and_removes() {
    let s = Scratch::new();
    s.image("a/x.bmp", 1);
    s.image("a/y.png", 2);
    s.ok("pack a");
    s.ok("pack --best -f --rm a").says("2 packed, 2 up to date");
    assert_eq!(s.files("a"), "x.hci y.hci");
    for name in ["a/x.hci", "a/y.hci"] {
        let packed = s.read(name);
        assert_eq!(
            Reader::new(&packed[..]).headers().next().unwrap().unwrap().method,
            Method::Best
        );
    }
}

#[test]
fn two_sources_never_share_an_output() {
    let s = Scratch::new();
    s.image("d/a.png", 1);
    s.image("d/a.bmp", 2);
    s.ok("pack -f d/a.png ./d/../d/a.bmp");
    assert_eq!(s.files("d"), "a.bmp a.bmp.hci a.png a.png.hci");

    s.image("a.png", 3);
    s.image("s/a.png", 4);
    s.piped(1, "pack -T1 -f --rm s/ --files-from - -o out", b"a.png").says("another source");
    assert_eq!((bitmaps(&s, "out/a.hci"), s.pixels("a.png")), (vec![picture(4)], picture(3)));
}

#[test]
fn no_command_writes_over_its_input() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.write("b.pbm", pbm([picture(2)]));
    for command in [
        "explain a.png -o a.png",
        "convert a.png b.pbm -o b.pbm --no-backup",
        "pack b.pbm a.png --bundle -o b.pbm",
    ] {
        s.exits(1, &format!("{command} -f")).says("input");
    }
    assert_eq!((s.pixels("a.png"), s.read("b.pbm")), (picture(1), pbm([picture(2)])));
}

#[test]
fn a_damaged_file_is_not_up_to_date() {
    let s = Scratch::new();
    let mut packed = hci([Page::new(picture(1))], Options::default().method(Method::Best));
    let in_the_data = packed.len() - 30;
    packed[in_the_data] ^= 1;
    s.write("a/x.hci", &packed);
    for command in ["pack --best a", "pack --best -f a"] {
        s.exits(1, command).says("damaged").says("0 up to date");
    }
    assert_eq!(s.read("a/x.hci"), packed);
}

#[test]
fn a_dry_run_foretells_the_real_one_and_touches_nothing() {
    let s = Scratch::new();
    for (name, seed) in [("in/same.png", 1), ("in/changed.png", 2)] {
        s.image(name, seed);
    }
    s.ok("pack in -o out");
    s.image("in/changed.png", 3);
    s.image("in/sub/new.pbm", 4);
    s.write("in/broken.png", "ruined");
    for (options, code) in [("", 1), ("-f --rm", 1)] {
        let before = (s.files("."), s.read("out/changed.hci"));
        let command = format!("pack -T1 in -o out {options}");
        s.exits(code, &format!("{command} --dry-run"))
            .says(&format!("would pack 1 page into out{}", std::path::MAIN_SEPARATOR))
            .says("would be packed");
        let foretold = s.exits(code, &format!("{command} --json --dry-run")).json();
        assert_eq!((s.files("."), s.read("out/changed.hci")), before);
        let done = s.exits(code, &format!("{command} --json")).json();
        assert_eq!(foretold.len(), 4);
        for (foretold, done) in foretold.iter().zip(&done) {
            for field in ["input", "status", "action", "output", "bytes", "backups"] {
                assert_eq!(foretold[field], done[field], "{field} in {done}");
            }
            assert_eq!(foretold["would_remove"], done["removed"]);
        }
    }
    s.image("in/a.png", 5);
    s.exits(1, "pack --bundle -n in -o nowhere/all.hci").says("would pack");
    assert!(!s.path("nowhere").exists());
}

#[test]
fn a_picture_written_as_text_is_set_aside() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.write("a.xbm", format!("static char a_bits[] = {{{}}};", "0x5a, ".repeat(40)));
    s.ok("pack -f a.png -o a.xbm");
    assert_eq!(s.files("."), "a.png a.xbm a.~1~.xbm");
}

#[test]
fn an_edit_gives_up_no_other_sources_bytes() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    s.image("a.png", 1);
    s.ok("pack --rm a.pbm");
    s.ok("pack -f --dpi 300 a.png -o a.hci");
    assert_eq!(s.files("."), "a.hci a.png a.~1~.hci");
}

#[test]
fn an_image_with_more_metadata_or_more_copies_of_a_page_is_set_aside() {
    let s = Scratch::new();
    let titled = page(1, |a| a.metadata.push(hcimg::Field::new("text:Title", "Deed")));
    s.write("bare.hci", hci([page(1, |_| ())], Default::default()));
    s.write("titled.hci", hci([titled], Default::default()));
    s.write("twice.hci", hci([page(1, |_| ()), page(1, |_| ())], Default::default()));
    for richer in ["titled", "twice"] {
        s.ok(&format!("unpack bare.hci -o {richer}/a.tif"));
        s.ok(&format!("unpack -f {richer}.hci -o {richer}/a.tif"));
        assert_eq!(s.files(richer), "a.tif");
        s.ok(&format!("unpack -f bare.hci -o {richer}/a.tif"));
        assert_eq!(s.files(richer), "a.tif a.~1~.tif");
    }
}
