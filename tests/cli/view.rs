//! `view`, with `echo` standing in for the desktop's opener.

use crate::support::*;
use hcimg::formats::Format;
use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};

/// Runs `view`, and gives the path of what was opened, if anything was.
#[track_caller]
fn view(s: &Scratch, file: &str, code: i32) -> (Option<String>, Ran) {
    if !s.path("bin").exists() {
        ["bin", "tmp"].into_iter().for_each(|folder| fs::create_dir(s.path(folder)).unwrap());
        ["xdg-open", "open"]
            .into_iter()
            .for_each(|name| symlink("/bin/echo", s.path("bin").join(name)).unwrap());
    }
    let mut command = s.command(&format!("view {file}"));
    command.env("PATH", s.path("bin")).env("TMPDIR", s.path("tmp"));
    let ran = Ran::new(command.output().unwrap(), code);
    (ran.text().lines().next().map(Into::into), ran)
}

#[test]
fn an_original_is_opened_from_a_private_read_only_copy() {
    let s = Scratch::new();
    for (name, bytes, shown) in [
        ("Grüße.pdf", signed_pdf(&[1]), "/Grüße.pdf"),
        ("$(x);.desktop", document(Format::Tiff, &[2]), "/__x__.tif"),
    ] {
        s.write(name, &bytes);
        s.ok(&format!("pack -f --no-backup {name} -o a.hci"));
        let copy = view(&s, "a.hci", 0).0.unwrap();
        assert!(copy.ends_with(shown) && s.read(&copy) == bytes, "{copy}");
        let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode();
        assert_eq!(
            (mode(copy.as_ref()) & 0o222, mode(s.path(&copy).parent().unwrap()) & 0o777),
            (0, 0o700)
        );
    }
}

#[test]
fn pages_and_bundles_are_opened_as_one_pdf() {
    let s = Scratch::new();
    s.image("in/1.png", 1);
    s.write("in/2.pdf", jbig2_pdf(&[2]));
    s.grey_image("in/3.png");
    s.write("in/4.sh", "#!/bin/sh\n");
    s.ok("pack in/1.png");
    s.ok("pack --all --bundle in");
    let pages =
        |copy: Option<String>| s.ok(&format!("convert {} --format pbm -c", copy.unwrap())).stdout;
    assert_eq!(pages(view(&s, "in/1.hci", 0).0), pbm([picture(1)]));
    let (copy, ran) = view(&s, "in.hci", 0);
    ran.says("3.png is left out").says("4.sh is left out");
    assert_eq!(pages(copy), pbm([picture(1), texture(2)]));
}

#[test]
fn nothing_that_could_be_a_program_is_opened() {
    let s = Scratch::new();
    for (name, bytes) in
        [("a.sh", "#!/bin/sh\n"), ("b.pdf", "#!/bin/sh\n# %PDF-1.4\n"), ("c.tga", "MZ")]
    {
        s.write(name, bytes);
        s.ok(&format!("pack --all {name} -o {name}.hci"));
        let (copy, ran) = view(&s, &format!("{name}.hci"), 1);
        ran.says(name).says("could be a program");
        assert_eq!((copy, fs::read_dir(s.path("tmp")).unwrap().count()), (None, 0));
    }
}

#[test]
fn old_copies_are_cleared_away_unless_the_user_has_saved_work_beside_them() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    s.ok("pack a.pbm");
    let [old, annotated, recent] = [(); 3].map(|()| s.path(view(&s, "a.hci", 0).0.unwrap()));
    s.write(annotated.with_file_name("notes.pdf"), "mine");
    for copy in [&old, &annotated] {
        File::open(copy.parent().unwrap()).unwrap().set_modified(long_ago(0)).unwrap();
    }
    view(&s, "a.hci", 0);
    assert_eq!(
        [old.parent().unwrap(), &annotated, &recent].map(|it| it.exists()),
        [false, true, true]
    );
}

#[test]
fn a_missing_opener_is_an_error_and_leaves_no_copy() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    s.ok("pack a.pbm");
    ["bin", "tmp"].into_iter().for_each(|folder| fs::create_dir(s.path(folder)).unwrap());
    view(&s, "a.hci", 1).1.says("could not open it");
    assert_eq!(s.files("tmp"), "");
}
