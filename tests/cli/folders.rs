//! Folders, lists, and names that collide.

use crate::support::*;
use hcimg::{Options, Page};

#[test]
fn a_mixed_folder_is_mirrored_and_resumes() {
    let s = Scratch::new();
    s.image("in/A B.PNG", 1);
    s.image("in/deep/er/c.pbm", 2);
    s.write("in/deep/er/c.txt", "text beside its scan");
    s.write("in/Thumbs.db", "junk");
    s.write("in/._A B.PNG", [0, 5, 0x16, 7, 0, 2, 0, 0]);
    s.write("in/ruined.tif", [0; 512]);
    s.exits(1, "pack in -o in/out")
        .says("ruined.tif")
        .says("2 packed, 0 up to date, 3 skipped, 1 failed")
        .says("saved");
    assert_eq!(s.files("in/out"), "A B.hci deep/er/c.hci");
    s.exits(1, "pack in -o in/out").says("0 packed, 2 up to date, 3 skipped, 1 failed");

    s.ok("unpack in/out -o back").says("2 unpacked");
    assert_eq!(s.pixels("back/A B.png"), picture(1));
    assert_eq!(s.pixels("back/deep/er/c.png"), picture(2));
    s.ok("unpack in/out -o back").says("2 up to date");
    s.ok("test in").says("2 ok, 6 skipped, 0 failed");
}

#[test]
fn several_inputs_are_mirrored_from_the_folder_that_holds_them_all() {
    let s = Scratch::new();
    ["top/x/a.png", "top/x/b.png", "top/y/a.png"]
        .into_iter()
        .zip(1..)
        .for_each(|(name, seed)| s.image(name, seed));
    s.ok("pack top/x top/y -o both");
    assert_eq!(s.files("both"), "x/a.hci x/b.hci y/a.hci");
    s.ok("pack top/x/a.png top/x/b.png ./top/x/a.png -o flat").says("2 packed, 0 up");
    assert_eq!(s.files("flat"), "a.hci b.hci");
}

#[test]
fn rivals_all_survive_both_ways_and_twice() {
    let names = ["a.png", "a.bmp", "a.png.pbm", "a.pbm"];
    for inputs in ["in", "in/a.png in/a.bmp in/a.png.pbm in/a.pbm"] {
        let s = Scratch::new();
        names.into_iter().zip(0..).for_each(|(name, seed)| s.image(format!("in/{name}"), seed));
        s.ok(&format!("pack {inputs} -o out")).says("4 packed");
        s.ok(&format!("pack {inputs} -o out")).says("4 up to date");
        s.ok(&format!("pack -f {inputs} -o out")).says("4 packed");
        assert_eq!(s.files("out"), "a.bmp.hci a.pbm.hci a.png.hci a.png.pbm.hci");
        s.ok("unpack out -o back");
        s.ok("unpack out -o back").says("4 up to date");
        for (name, seed) in
            ["a.png", "a.bmp.png", "a.png.pbm.png", "a.pbm.png"].into_iter().zip(0..)
        {
            assert_eq!(s.pixels(format!("back/{name}")), picture(seed));
        }
    }
}

#[test]
fn rivals_given_to_different_processes_survive() {
    for removal in ["", "--rm -f"] {
        let s = Scratch::new();
        s.image("in/a.png", 1);
        s.image("in/a.bmp", 2);
        for name in ["in/a.png", "./in/a.bmp"] {
            s.piped(0, &format!("pack --files-from - -o out {removal}"), name.as_bytes())
                .says("1 packed");
        }
        s.ok("unpack out -o back");
        let back: Vec<_> =
            s.files("back/in").split(' ').map(|name| s.pixels(format!("back/in/{name}"))).collect();
        assert!(back.len() == 2 && back.contains(&picture(1)) && back.contains(&picture(2)));
    }
}

#[test]
fn a_rival_that_comes_or_goes_causes_no_copies() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.ok("pack in");
    s.image("in/a.bmp", 2);
    s.ok("pack in").says("1 packed, 1 up to date");
    std::fs::remove_file(s.path("in/a.png")).unwrap();
    std::fs::remove_file(s.path("in/a.hci")).unwrap();
    s.ok("pack in").says("0 packed, 1 up to date");
    assert_eq!(s.files("in"), "a.bmp a.bmp.hci");
}

#[test]
fn numbered_pages_do_not_take_another_files_name() {
    let s = Scratch::new();
    s.write("in/a.hci", hci([1, 2].map(picture).map(Page::new), Options::default()));
    s.write("in/a-0001.hci", hci([Page::new(picture(3))], Options::default()));
    s.ok("unpack -f in -o out");
    assert_eq!(s.files("out"), "a-0001.png a.hci-0001.png a.hci-0002.png");
}

#[test]
fn lists_are_read_however_they_were_saved() {
    let s = Scratch::new();
    s.image("in/é 1.png", 1);
    s.image("in/sub/b.png", 2);
    let text = "in/é 1.png\r\n\r\nin/sub/b.png\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let lists: [Vec<u8>; 7] = [
        "in/é 1.png\nin/sub".into(),
        "./in/é 1.png\0in/sub/../sub/b.png\0".into(),
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        "\"in\\é 1.png\"\r\n  .\\in\\sub\\b.png \t\r\n".into(),
    ];
    for (n, list) in lists.iter().enumerate() {
        s.write("list", list);
        s.ok(&format!("pack --files-from list -o out{n}"));
        assert_eq!(s.files(&format!("out{n}")), "in/sub/b.hci in/é 1.hci");
    }
    s.piped(1, "pack --files-from -", &lists[4][2..]).says("UTF-8");
    s.piped(1, "pack --files-from -", b"in/\xe9 1.png\r\n").says("code page");
    s.piped(0, "pack --files-from -", b"").says("0 packed");
}

#[test]
fn listed_paths_outside_the_current_folder_stay_inside_the_output() {
    let s = Scratch::new();
    let elsewhere = Scratch::new();
    elsewhere.image("a.png", 1);
    let climbing =
        std::path::Path::new("..").join(elsewhere.path("").file_name().unwrap()).join("a.png");
    let list = format!("{}\n{}\n", elsewhere.path("a.png").display(), climbing.display());
    s.piped(0, "pack --files-from - -o out", list.as_bytes());
    assert!(s.files("out").ends_with("/a.hci"));
    assert_eq!(elsewhere.files("."), "a.png");
}

#[test]
fn json_has_a_line_for_every_file() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.write("in/b.png", "");
    s.write("in/c.txt", "");
    let records = s.exits(1, "pack -T1 --json in").json();
    let statuses: Vec<_> =
        records.iter().map(|record| record["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["packed", "failed", "skipped"]);
    assert_eq!(records[0]["bytes"], s.read("in/a.hci").len());
    assert_eq!(records[0]["input_bytes"], s.read("in/a.png").len());
    assert!(records[1]["error"].is_string());
}

#[test]
fn racing_processes_pack_each_file_once() {
    let s = Scratch::new();
    (0..60).for_each(|n| s.image(format!("in/{}/{n}.pbm", n % 5), n));
    let racers: Vec<_> =
        (0..4).map(|_| s.command("pack --json in -o out").spawn().unwrap()).collect();
    let records =
        racers.into_iter().flat_map(|racer| Ran::new(racer.wait_with_output().unwrap(), 0).json());
    assert_eq!(records.filter(|record| record["status"] == "packed").count(), 60);
    s.ok("test out").says("60 ok, 0 skipped");
    assert!(!s.files("out").contains(".tmp"));
}
