//! `list --sha256`, `test --manifest`, and folders that should hold an archive and do not.

use crate::support::*;
use sha2::{Digest, Sha256};

fn manifest(s: &Scratch, folder: &str) -> String {
    let line = |(name, bytes)| {
        let hash = String::from_iter(Sha256::digest(bytes).iter().map(|it| format!("{it:02x}")));
        format!("{hash}  {name}\n")
    };
    s.contents(folder).into_iter().map(line).collect()
}

#[test]
fn a_manifest_finds_what_is_lost_changed_or_inexact() {
    let s = Scratch::new();
    s.write("in/1990/a.txt", "text");
    s.image("in/b.pbm", 1);
    s.image("in/c.png", 2);
    s.write("sums", manifest(&s, "in"));
    s.ok("pack --all in -o out");
    assert_eq!(s.ok("list --sha256 out").text(), manifest(&s, "in"));
    assert_eq!(s.ok("test -q --manifest sums out").stderr, "");
    let from_windows =
        manifest(&s, "in").replace('\n', "\r\n").replace('/', "\\").replace("  ", " *");
    let utf16 = format!("\u{feff}{from_windows}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    s.piped(0, "test --manifest - out", &utf16).says("its 3 files can be restored");

    std::fs::remove_file(s.path("out/1990/a.hci")).unwrap();
    s.image("in/b.pbm", 3);
    s.ok("pack -f --no-backup in -o out");
    s.exits(1, "test -q --manifest sums out")
        .says("a.txt: in the manifest, but in no sound .hci")
        .says("b.pbm: the archive has other bytes")
        .says("c.png: only its pages");
    assert_eq!(s.ok("list -q --sha256 out").says("c.png has no SHA-256").text().lines().count(), 1);
}

#[test]
fn a_damaged_file_does_not_count_and_a_moved_one_is_pointed_out() {
    let s = Scratch::new();
    s.image("in/a.pbm", 1);
    s.write("sums", manifest(&s, "in"));
    s.ok("pack in/a.pbm -o out/moved/");
    s.exits(1, "test --manifest sums out").says("the same bytes are there as moved/a.pbm");
    let mut packed = s.read("out/moved/a.hci");
    packed[100] ^= 1;
    s.write("hurt/a.hci", packed);
    s.exits(1, "test --manifest sums hurt").says("a.pbm: in the manifest");
}

#[test]
fn a_malformed_manifest_is_refused_by_its_line() {
    let s = Scratch::new();
    s.write("in/a.txt", "text");
    s.write("sums", manifest(&s, "in") + "not a checksum\n");
    s.exits(1, "test --manifest sums in").says("sums: line 2");
    s.exits(1, "test --manifest gone in").says("gone");
}

#[test]
fn a_folder_with_no_hci_gets_a_warning_even_when_quiet() {
    let s = Scratch::new();
    s.write("unmounted/README", "");
    s.image("in/sub/a.png", 1);
    s.ok("pack in");
    for command in ["test", "list", "info", "restore -n", "unpack"] {
        let ran =
            s.ok(&format!("{command} -q ./in/ unmounted")).says("unmounted: there is no .hci");
        assert_eq!(ran.stderr.lines().count(), 1, "{command}: {}", ran.stderr);
    }
}

#[test]
fn list_warns_of_a_path_that_two_files_want() {
    for (second, contents, clashes) in
        [("a.txt", "other", true), ("a.txt/b", "text", true), ("a.txt", "text", false)]
    {
        let s = Scratch::new();
        s.write("one/box/a.txt", "text");
        s.write(format!("two/{second}"), contents);
        s.ok("pack --all one -o out");
        s.ok("pack --all --bundle two -o out/box.hci");
        for options in ["", "--sha256", "--json"] {
            let ran = s.ok(&format!("list -q {options} out"));
            assert_eq!(ran.stderr.lines().count(), usize::from(clashes), "{}", ran.stderr);
            if clashes {
                ran.says("the path box/a.txt").says("box.hci").says("a.hci");
            }
        }
        s.exits(clashes.into(), "restore -T1 out -o back");
    }
}
