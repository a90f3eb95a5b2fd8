//! Permissions, links, signals and failing writes.

use crate::support::*;
use hcimg::{Bitmap, Field, Options, Page};
use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

fn mode(s: &Scratch, name: &str) -> u32 {
    s.path(name).metadata().unwrap().permissions().mode() & 0o7777
}

#[test]
fn dates_and_permissions_travel_but_setuid_does_not() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.set_modified("in/a.png", long_ago(5));
    fs::set_permissions(s.path("in/a.png"), PermissionsExt::from_mode(0o4640)).unwrap();
    for command in
        ["pack in/a.png -o a.hci", "unpack a.hci", "pack --bundle in -o b.hci", "unpack b.hci"]
    {
        s.ok(command);
    }
    for name in ["a.hci", "a.png", "b/a.png"] {
        assert_eq!((mode(&s, name), s.modified(name)), (0o640, long_ago(5)), "{name}");
    }
    assert_eq!(mode(&s, "b.hci"), 0o640);

    let forged = page(1, |a| {
        a.name = "x.png".into();
        a.metadata.push(Field::new("file:mode", "6755"));
    });
    s.write("c.hci", hci([forged], Options::default()));
    s.ok("unpack c.hci");
    assert_eq!(mode(&s, "c/x.png"), 0o755);
}

#[test]
fn links_in_the_input_neither_loop_nor_get_removed() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.image("elsewhere/b.png", 2);
    for (to, link) in
        [(".", "loop"), ("self", "self"), ("../elsewhere", "away"), ("../elsewhere/b.png", "b.png")]
    {
        symlink(to, s.path("in").join(link)).unwrap();
    }
    s.ok("pack --rm in -o out").says("2 packed, 0 up to date, 3 skipped");
    assert_eq!(
        s.files("."),
        "elsewhere/b.png in/away in/b.png in/loop in/self out/a.hci out/b.hci"
    );
}

#[test]
fn links_in_the_output_are_not_written_through() {
    let s = Scratch::new();
    s.write("elsewhere/a.png", "precious");
    fs::create_dir(s.path("out")).unwrap();
    symlink("../elsewhere", s.path("out/sub")).unwrap();
    symlink("../elsewhere/a.png", s.path("out/a.png")).unwrap();
    for (name, code) in [("sub/a.png", 1), ("sub/new/a.png", 1), ("a.png", 0)] {
        s.write("b.hci", hci([page(1, |a| a.name = name.into())], Options::default()));
        s.exits(code, "unpack -f b.hci -o out");
    }
    assert_eq!(fs::read_dir(s.path("elsewhere")).unwrap().count(), 1);
    assert_eq!(s.read("elsewhere/a.png"), b"precious");
}

#[test]
fn a_listed_name_is_taken_literally_if_it_can_be() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.image(" a.png", 2);
    s.piped(0, "pack --files-from - -o out", b" a.png\n");
    assert_eq!(s.files("out"), " a.hci");
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf8() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let s = Scratch::new();
    s.image(OsStr::from_bytes(b"in/\xe9\n.png"), 1);
    let record = &s.ok("pack -v --json in -o out").says("in/\\xe9\\n.png").json()[0];
    assert_eq!(record["input_hex"], "696e2fe90a2e706e67");
    s.ok("pack --bundle in -o out/all.hci");
    s.ok("unpack out -o back");
    for name in [&b"back/\xe9\n.png"[..], b"back/all/\xe9\n.png"] {
        assert_eq!(s.pixels(OsStr::from_bytes(name)), picture(1));
    }
}

/// An `unpack` that has staged some pages, and waits for the rest of its input.
fn stalled(s: &Scratch, mut unpack: Command, packed: &[u8]) -> Child {
    let mut child = unpack.stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&packed[..packed.len() - 2]).unwrap();
    while !s.files("out").contains(".tmp.1") {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child
}

fn interrupt(child: &Child) {
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

fn long_book() -> Vec<u8> {
    hci((0..400).map(picture).map(Page::new), Options::default())
}

#[test]
fn an_interrupt_leaves_nothing() {
    // A background job ignores SIGINT, and so would its child. A caught signal is reset instead.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    let s = Scratch::new();
    let mut child = stalled(&s, s.command("unpack -T1 - -o out/p.png"), &long_book());
    let _open = child.stdin.take();
    interrupt(&child);
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(s.files("."), "");
}

#[test]
fn leftovers_are_swept_once_their_process_is_dead() {
    let s = Scratch::new();
    s.image("a.png", 1);
    let mut child = stalled(&s, s.command("unpack -T1 - -o out/p.png"), &long_book());
    s.ok("pack a.png -o out/");
    assert!(s.files("out").contains(".tmp.1"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!s.files("out").contains(".png"));
    s.ok("pack a.png -o out/");
    assert_eq!(s.files("out"), "a.hci");
}

#[test]
fn a_full_disk_loses_nothing() {
    let s = Scratch::new();
    s.write("a.pbm", pbm((0..40).map(picture)));
    s.write("a.hci", "the old output");
    let script = format!("ulimit -f 2; exec '{}' pack -f --rm a.pbm", env!("CARGO_BIN_EXE_hcimg"));
    let output = Command::new("sh").current_dir(s.path("")).args(["-c", &script]).output().unwrap();
    Ran::new(output, 1).says("cannot write a.hci");
    assert_eq!(s.files("."), "a.hci a.pbm");
    assert_eq!(s.read("a.hci"), b"the old output");
    s.exits(1, "pack a.pbm -o a.hci/below/b.hci").says("cannot write in the folder");
}

#[test]
fn closed_pipes_end_quietly() {
    let s = Scratch::new();
    s.write("a.hci", hci([Page::new(Bitmap::new(4000, 4000).unwrap())], Options::default()));
    // Another test's child may hold a pipe's reading end for a moment, until it starts its program.
    let closed = || {
        let mut writer = std::io::pipe().unwrap().1;
        while writer.write(b"x").is_ok() {}
        writer
    };
    for command in [
        "unpack a.hci --format pbm -o -",
        "info a.hci",
        "test --json a.hci",
        "completions bash",
        "manual",
    ] {
        assert_eq!(Ran::new(s.command(command).stdout(closed()).output().unwrap(), 1).stderr, "");
    }
    for (command, code) in [("test a.hci", 0), ("test gone.hci", 1), ("test", 2)] {
        Ran::new(s.command(command).stderr(closed()).output().unwrap(), code);
    }
}

#[test]
fn a_device_is_written_to_and_not_replaced() {
    let s = Scratch::new();
    s.image("a.png", 1);
    let packed = s.ok("pack a.png -o /dev/stdout").stdout;
    assert_eq!(hcimg::decode(&packed).unwrap().bitmap, picture(1));
}

#[test]
fn shrinking_in_place_follows_a_link() {
    let s = Scratch::new();
    s.write("store/a.hci", hci([Page::new(picture(1))], Options::default()));
    let before = s.read("store/a.hci").len();
    fs::create_dir(s.path("view")).unwrap();
    symlink("../store/a.hci", s.path("view/a.hci")).unwrap();
    s.ok("pack --best -f view");
    assert!(s.path("view/a.hci").is_symlink() && s.read("store/a.hci").len() < before);
}

#[test]
fn extended_attributes_travel_or_keep_their_source() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    if xattr::set(s.path("in/a.png"), "user.shelf", b"12").is_err() {
        return eprintln!("this file system has no extended attributes");
    }
    s.ok("pack --bundle --rm in").says("kept").says("user.shelf").says("--strip");
    for option in ["all", "exact"] {
        let ran = s.ok(&format!("pack --{option} --bundle --rm in -o {option}.hci"));
        assert!(!ran.says("user.shelf").says("remove it yourself").stderr.contains("--strip"));
    }
    for command in ["pack --rm in", "pack --best -f in", "restore in"] {
        s.ok(command);
    }
    assert_eq!(xattr::get(s.path("in/a.png"), "user.shelf").unwrap().unwrap(), b"12");
    xattr::set(s.path("in/a.png"), "user.shelf", b"13").unwrap();
    s.ok("pack -f --rm in");
    assert_eq!(xattr::get(s.path("in/a.hci"), "user.shelf").unwrap().unwrap(), b"13");
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let s = Scratch::new();
    let script =
        format!("trap '' INT; exec '{}' unpack -T1 - -o out/p.png", env!("CARGO_BIN_EXE_hcimg"));
    let mut shell = Command::new("sh");
    shell.current_dir(s.path("")).args(["-c", &script]).stderr(Stdio::null());
    let book = long_book();
    let mut child = stalled(&s, shell, &book);
    interrupt(&child);
    child.stdin.take().unwrap().write_all(&book[book.len() - 2..]).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(s.pixels("out/p-0400.png"), picture(399));
}

#[test]
fn a_path_too_long_to_write_stops_the_whole_bundle() {
    let s = Scratch::new();
    let names = [vec!["d".repeat(250); 30].join("/"), "short.png".into()];
    let pages = (1..).zip(names).map(|(seed, name)| page(seed, |a| a.name = name.into()));
    s.write("in.hci", hci(pages, Default::default()));
    s.exits(1, "unpack in.hci -o out").says("cannot write");
    assert_eq!(s.files("out"), "");
}

#[test]
fn all_keeps_odd_names_and_permissions_and_warns_of_what_has_no_bytes() {
    for (packing, archive) in [("-o out", "out"), ("--bundle -o all.hci", "all.hci")] {
        let s = Scratch::new();
        let long = "n".repeat(255);
        let deep = "d/".repeat(40) + "x";
        for name in ["a\\b.tif", "a_b.tif", "...", "new\nline", "c.txt.~1~", "c.txt", &long, &deep]
        {
            s.write(format!("in/{name}"), name);
        }
        fs::set_permissions(s.path("in/..."), PermissionsExt::from_mode(0o751)).unwrap();
        symlink("c.txt", s.path("in/link")).unwrap();
        symlink("d", s.path("in/folder-link")).unwrap();
        symlink("nowhere", s.path("in/dangling")).unwrap();
        s.ok(&format!("pack -q --all in {packing}"))
            .says("folder-link: left out")
            .says("dangling: left out");
        s.write("sums", s.ok(&format!("list --sha256 {archive}")).stdout);
        s.ok(&format!("test --manifest sums {archive}")).says("its 9 files");
        assert_eq!(s.ok(&format!("restore -q {archive} -o back")).stderr, "");
        for name in ["folder-link", "dangling"] {
            fs::remove_file(s.path("in").join(name)).unwrap();
        }
        assert_eq!(s.files("back"), s.files("in"));
        assert_eq!(
            (s.read("back/a\\b.tif"), s.read("back/link")),
            (b"a\\b.tif".into(), b"c.txt".into())
        );
        assert_eq!(s.path("back/...").metadata().unwrap().permissions().mode() & 0o777, 0o751);
    }
}

#[test]
fn all_removes_no_file_that_a_link_leads_to() {
    let s = Scratch::new();
    s.write("in/a.txt", "text");
    symlink("a.txt", s.path("in/z.txt")).unwrap();
    s.ok("pack -T1 --all --rm in -o out").says("2 packed").says("a link leads to it");
    assert_eq!(s.read("in/z.txt"), b"text");
}

#[test]
fn a_step_up_from_a_link_leads_to_another_file_than_it_seems_to() {
    let s = Scratch::new();
    s.write("s/a", "first");
    s.write("o/a", "second");
    s.write("o/d/b", "third");
    symlink("../o/d", s.path("s/l")).unwrap();
    s.ok("pack --all s/a s/l/../a o/a -o out");
    assert_eq!(s.files("out"), "o/a.hci s/a.hci");
    s.ok("pack --all s/a s/l/.. -o whole");
    assert_eq!(s.files("whole"), "o/a.hci o/d/b.hci s/a.hci");
    s.write("s/a.hci", s.read("out/s/a.hci"));
    s.write("o/a.hci", "junk");
    s.exits(1, "test s/a.hci s/l/../a.hci");
}
