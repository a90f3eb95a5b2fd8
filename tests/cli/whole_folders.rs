//! `pack --all`, and getting all or some of a folder back.

use crate::support::*;
use hcimg::Options;
use hcimg::formats::Format;
use std::fs;

const SHAPES: [(&str, &str); 2] = [("-o out", "out"), ("--bundle -o all.hci", "all.hci")];

fn mixed_folder(s: &Scratch) -> Vec<(String, Vec<u8>)> {
    s.image("in/a.png", 1);
    s.write("in/a.pdf", signed_pdf(&[2]));
    s.write("in/a.txt", "what the page says\n".repeat(20));
    s.write("in/1990/a.txt", "");
    s.write("in/1990/1.tif", document(Format::Tiff, &[3, 4]));
    s.write("in/1990/cut.pbm", &pbm([5, 6].map(picture))[..1000]);
    s.write("in/1990/old.hci", hci([page(7, |_| ())], Options::default()));
    s.write("in/ruined.png", "no image");
    s.grey_image("in/grey.png");
    let contents = s.contents("in");
    for ((name, _), age) in contents.iter().zip(0..) {
        s.set_modified(&format!("in/{name}"), long_ago(age));
    }
    contents
}

#[test]
fn every_file_and_date_comes_back_after_a_plain_copy_and_shrinking() {
    for (packing, archive) in SHAPES {
        let s = Scratch::new();
        let contents = mixed_folder(&s);
        s.ok(&format!("pack --all in {packing}")).says("9 packed").says("cut.pbm: kept as it is");
        for name in s.files(".").split(' ').filter(|name| name.starts_with(archive)) {
            s.write(name, s.read(name));
        }
        s.ok(&format!("pack --all --rm in {packing}"))
            .says("9 up to date")
            .says("9 sources removed");
        s.ok(&format!("pack --best -f {archive}"));
        s.ok(&format!("test {archive}"));
        s.ok(&format!("restore {archive} -o back"));
        assert_eq!(s.contents("back"), contents);
        for ((name, _), age) in contents.iter().zip(0..) {
            assert_eq!(s.modified(&format!("back/{name}")), long_ago(age), "{name}");
        }
    }
}

#[test]
fn a_folder_is_packed_and_restored_in_place() {
    let s = Scratch::new();
    s.write("in/a.txt", "text");
    s.image("in/a.png", 1);
    let contents = s.contents("in");
    s.ok("pack --all in");
    s.ok("pack --all --rm in").says("2 up to date, 2 skipped");
    assert_eq!(s.files("in"), "a.png.hci a.txt.hci");
    s.ok("restore in -o back");
    assert_eq!(s.contents("back"), contents);
    s.ok("unpack in -o pages");
    assert_eq!((s.files("pages"), s.read("pages/a.txt")), ("a.png a.txt".into(), b"text".into()));
    s.ok("unpack in --format tiff -o tiffs").says("1 file left alone: it has no pages");
}

#[test]
fn a_mirror_keeps_empty_folders_and_a_bundle_says_that_it_does_not() {
    let s = Scratch::new();
    s.write("in/a.txt", "text");
    fs::create_dir_all(s.path("in/1992/empty")).unwrap();
    s.ok("pack --all -n in -o out");
    assert!(!s.path("out").exists());
    s.ok("pack --all in -o out");
    s.ok("restore out -o back");
    assert!(s.path("back/1992/empty").is_dir());
    s.ok("pack -q --all --bundle in").says("empty: left out");
}

#[test]
fn without_all_the_summary_names_it_and_adding_it_makes_no_copies() {
    let s = Scratch::new();
    s.write("in/a.tif", document(Format::Tiff, &[1]));
    s.write("in/a.txt", "text");
    s.ok("pack in -o out").says("1 other file left alone: --all");
    s.ok("pack --all in -o out").says("1 packed, 1 up to date").says("add -f to store them");
    s.ok("pack --all --rm in -o out").says("a.tif: kept").says("add -f");
    s.ok("pack --all --rm -f in -o out");
    assert_eq!(s.files("."), "out/a.hci out/a.txt.hci");
    s.grey_image("in/grey.png");
    s.exits(1, "pack in -o out").says("1 file refused: --all");
    s.exits(2, "pack --all --strip in");
}

#[test]
fn excluded_files_and_folders_stay_behind() {
    for (packing, archive) in SHAPES {
        let s = Scratch::new();
        for name in ["a.txt", "a.tmp", "x/b.tmp", "x/cache/c.txt", "y/d.txt", "y/z/d.txt"] {
            s.write(format!("in/{name}"), name);
        }
        s.ok(&format!(
            "pack --all --rm --exclude *.tmp --exclude cache --exclude y/*.txt in {packing}"
        ));
        assert_eq!(s.files("in"), "a.tmp x/b.tmp x/cache/c.txt y/d.txt");
        s.ok(&format!("restore {archive} -o back"));
        assert_eq!(s.files("back"), "a.txt y/z/d.txt");
    }
}

#[test]
fn each_listed_path_restores_that_file_alone() {
    for (packing, archive) in SHAPES {
        let s = Scratch::new();
        let contents = mixed_folder(&s);
        s.ok(&format!("pack --all in {packing}"));
        let listing = s.ok(&format!("list -q {archive}"));
        let mut paths: Vec<_> =
            listing.text().lines().map(|it| it.rsplit(' ').next().unwrap()).collect();
        paths.sort();
        assert_eq!(paths.join(" "), s.files("in"));
        for (file, number) in contents.iter().zip(0..) {
            s.ok(&format!("restore {archive} --only {} -o back{number}/", file.0));
            assert_eq!(s.contents(&format!("back{number}")), std::slice::from_ref(file));
        }
        s.exits(1, &format!("restore {archive} --only *.txt --only b.txt -o some"))
            .says("b.txt: no source");
        assert_eq!(s.files("some"), "1990/a.txt a.txt");
    }
}

#[test]
fn one_source_of_a_bundle_goes_to_a_pipe_or_a_named_file() {
    let s = Scratch::new();
    mixed_folder(&s);
    s.ok("pack --all --bundle in");
    assert_eq!(s.ok("restore in.hci --only a.pdf -c").stdout, s.read("in/a.pdf"));
    s.ok("restore in.hci --only a.pdf -o b.pdf");
    assert_eq!(s.read("b.pdf"), s.read("in/a.pdf"));
    s.exits(1, "restore in.hci --only a.* -c").says("several sources");
    let sources = &s.ok("list --json in.hci").json()[0]["sources"];
    assert_eq!((&sources[0]["path"], &sources[0]["pages"]), (&"1990/1.tif".into(), &2.into()));
}

#[test]
fn a_dry_restore_foretells_the_real_one_and_touches_nothing() {
    for (packing, archive) in SHAPES {
        let s = Scratch::new();
        mixed_folder(&s);
        s.ok(&format!("pack --all in {packing}"));
        s.ok(&format!("restore -n {archive} -o nowhere")).says("would restore");
        assert!(!s.path("nowhere").exists());
        s.write("in/a.txt", "a later and much longer version\n".repeat(9));
        fs::remove_file(s.path("in/a.pdf")).unwrap();
        for (options, code) in [("", 1), ("-f", 0)] {
            let before = s.contents(".");
            let command = format!("restore -T1 --json {options} {archive} -o in");
            let foretold = s.exits(code, &format!("{command} -n")).json();
            assert_eq!(s.contents("."), before);
            for (foretold, done) in foretold.iter().zip(s.exits(code, &command).json()) {
                for field in ["input", "status", "outputs", "bytes", "backups"] {
                    assert_eq!(foretold[field], done[field], "{field} in {done}");
                }
            }
        }
    }
}

#[test]
fn a_path_that_is_listed_twice_is_packed_once() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    for options in ["-n", "--bundle -o all.hci", "--rm"] {
        s.piped(0, &format!("pack {options} --files-from -"), b"in\nin/a.png\n./in/a.png\n");
    }
    assert_eq!((s.files("."), s.pages("all.hci").len()), ("all.hci in/a.hci".into(), 1));
}

#[test]
fn even_a_short_text_is_set_aside_and_outputs_are_never_wrapped_again() {
    let s = Scratch::new();
    s.write("in/x/n.txt", "1234");
    s.write("in/y/d.txt", "beside a folder");
    s.write("in/y/d.hci/e.txt", "in it");
    for _ in 0..2 {
        s.ok("pack --all in/x in/y -o in");
    }
    s.write("in/x/n.txt", "9999");
    s.ok("restore -f in");
    assert_eq!(s.files("in/x"), "n.hci n.txt n.~1~.txt");
    assert_eq!(s.files("in/y"), "d.hci/e.hci d.hci/e.txt d.txt d.txt.hci");
}

#[test]
fn a_mistaken_exclusion_is_pointed_out() {
    let s = Scratch::new();
    s.image("in/x/a.png", 1);
    s.exits(2, "pack --exclude **.png in").says("**");
    s.ok("pack -nq --exclude in/x in").says("in/x matched nothing");
    assert_eq!(s.ok("pack -nq --exclude Thumbs.db --exclude x/*.png in").stderr, "");
}

#[test]
fn only_takes_brackets_literally_if_a_source_has_that_path() {
    for (packing, archive) in SHAPES {
        let s = Scratch::new();
        for name in ["a1.txt", "a2.txt", "a[1].txt", "b1/c.txt", "b[1]/c.txt"] {
            s.write(format!("in/{name}"), name);
        }
        s.ok(&format!("pack --all in {packing}"));
        let cases = [
            ("a[1].txt", "a[1].txt"),
            ("b[1]", "b[1]/c.txt"),
            ("a[12].txt", "a1.txt a2.txt"),
            ("a[[]1].*", "a[1].txt"),
        ];
        for ((pattern, expected), number) in cases.into_iter().zip(0..) {
            s.ok(&format!("restore {archive} --only {pattern} -o back{number}/"));
            assert_eq!(s.files(&format!("back{number}")), expected, "{pattern} in {archive}");
        }
    }
}

#[test]
fn an_output_folder_among_the_inputs_is_neither_wrapped_nor_walked_without_end() {
    let s = Scratch::new();
    s.write("a/x.txt", "first");
    s.write("out/y.txt", "second");
    s.write("list", "a\nout\nout/a\nout/a/x.hci");
    for inputs in ["a out", "a out", "a out/a", "--files-from list"] {
        s.ok(&format!("pack --all --rm {inputs} -o out"));
        assert_eq!(s.files("out"), "a/x.hci out/y.hci", "{inputs}");
    }

    s.image("b/p.png", 1);
    s.image("c/q.png", 2);
    for _ in 0..2 {
        s.ok("convert b c -o c --format tiff");
    }
    assert!(s.path("c/c/q.tif").exists() && !s.path("c/c/c").exists());
}
