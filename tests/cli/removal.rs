//! `--rm`.

use crate::support::*;
use hcimg::{Field, Options};

#[test]
fn only_safely_packed_sources_go() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.image("in/b.png", 2);
    s.write("in/notes.txt", "mine");
    s.write("in/broken.png", "ruined");
    s.grey_image("in/grey.png");
    s.ok("pack in/b.png -o out/");
    s.exits(1, "pack in -o out --rm --threshold otsu")
        .says("grey.png: kept, since it was thresholded");
    assert_eq!(s.files("in"), "broken.png grey.png notes.txt");
    assert_eq!(s.files("out"), "a.hci b.hci grey.hci");
}

#[test]
fn unstored_data_keeps_a_source_unless_stripped() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.write("a.png", [s.read("a.png"), b"a scanner's private trailer".to_vec()].concat());
    let record = &s.ok("pack --rm --json a.png").says("not stored").json()[0];
    assert_eq!(record["removed"], false);
    assert_eq!(s.files("."), "a.hci a.png");
    assert_eq!(s.ok("pack --rm --strip --json a.png").json()[0]["removed"], true);
    assert_eq!(s.files("."), "a.hci");
}

#[test]
fn an_output_with_only_the_same_pixels_does_not_justify_removal() {
    let s = Scratch::new();
    s.write(
        "rich.hci",
        hci([page(1, |a| a.metadata.push(Field::new("xmp", "<x/>")))], Options::default()),
    );
    s.ok("unpack rich.hci -o a.png");
    s.ok("pack --strip a.png");
    s.ok("pack --rm a.png").says("up to date").says("kept");

    s.ok("pack -f a.png");
    s.set_modified("a.png", long_ago(0));
    s.ok("pack --rm a.png").says("kept");
    s.ok("pack --rm -f a.png");
    assert_eq!(s.files("."), "a.hci rich.hci");
    assert_eq!(s.pages("a.hci"), s.pages("rich.hci"));
}

#[test]
fn a_bundle_survives_a_repeat_with_fewer_sources() {
    for again in ["", "-f"] {
        let s = Scratch::new();
        (1..=3).for_each(|n| s.image(format!("in/{n}.png"), n));
        s.ok("pack --bundle in");
        std::fs::remove_file(s.path("in/1.png")).unwrap();
        s.ok(&format!("pack --bundle --rm in {again}")).says("2 up to date");
        s.ok(&format!("pack --bundle --rm in {again}"));
        assert_eq!(s.files("."), "in.hci");
        assert_eq!(s.pages("in.hci").len(), 3);
    }
}

#[test]
fn read_only_files_are_packed_removed_shrunk_and_restored_as_read_only() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    let permissions = |name: &str| s.path(name).metadata().unwrap().permissions();
    let mut read_only = permissions("a.pbm");
    read_only.set_readonly(true);
    std::fs::set_permissions(s.path("a.pbm"), read_only).unwrap();
    for command in ["pack a.pbm", "pack --rm a.pbm", "pack --best -f a.hci"] {
        s.ok(command);
        assert!(permissions("a.hci").readonly(), "{command}");
    }
    assert_eq!(s.files("."), "a.hci");
    s.ok("restore a.hci");
    assert!(permissions("a.pbm").readonly());

    s.image("b.pbm", 2);
    s.ok("pack -f b.pbm -o a.hci");
    assert!(permissions("a.~1~.hci").readonly());
    assert_eq!(s.files("."), "a.hci a.pbm a.~1~.hci b.pbm");
}

#[test]
#[cfg(any(target_os = "linux", windows))]
fn a_source_stays_until_its_writer_has_closed_it() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    let writer = std::fs::File::options().append(true).open(s.path("a.pbm")).unwrap();
    s.ok("pack --rm a.pbm").says("kept, since another program is still using it");
    drop(writer);
    s.ok("pack --rm a.pbm");
    assert_eq!(s.files("."), "a.hci");
}

#[test]
fn a_file_that_another_run_relies_on_is_not_removed() {
    let s = Scratch::new();
    s.write("a.hci", hci([page(1, |_| ())], Options::default()));
    let relied_on = std::fs::File::open(s.path("a.hci")).unwrap();
    relied_on.lock_shared().unwrap();
    s.ok("pack --rm a.hci -o b.hci").says("still using it");
    drop(relied_on);

    for _ in 0..40 {
        let bytes = s.read(s.files(".").split(' ').next().unwrap());
        for name in ["a.hci", "b.hci"] {
            s.write(name, &bytes);
            s.set_modified(name, long_ago(0));
        }
        let runs = ["a.hci -o b.hci", "b.hci -o a.hci"]
            .map(|names| s.command(&format!("pack --rm {names}")).spawn().unwrap());
        runs.into_iter().for_each(|run| _ = run.wait_with_output().unwrap());
        assert_ne!(s.files("."), "");
    }
}

#[test]
fn a_second_image_in_a_file_is_not_metadata() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.image("b.png", 2);
    s.write("a.png", [s.read("a.png"), s.read("b.png")].concat());
    s.ok("pack --rm --strip a.png").says("may hold one").says("kept");
    assert_eq!(s.files("."), "a.hci a.png b.png");
}
