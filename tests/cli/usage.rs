//! Wrong usage, help, and the commands that only report.

use crate::support::*;

#[test]
fn wrong_usage_exits_2_and_does_nothing() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.image("b.png", 2);
    for arguments in [
        "",
        "pack",
        "squash a.png",
        "pack a.png --chunk-bits 17",
        "pack a.png --tile 0x5",
        "pack a.png --best --method plain",
        "pack a.png --dpi 0x300",
        "pack a.png --threshold 256",
        "pack a.png b.png -o -",
        "pack a.png -o - --rm",
        "pack a.png -o - --json",
        "pack a.png b.png --bundle",
        "pack a.png b.png -o a.png",
        "pack - a.png",
        "pack - --rm -o x.hci",
        "unpack a.hci --pages 0",
        "unpack a.hci --pages 5-3",
        "unpack a.hci --region 1,2,0,4",
        "unpack a.hci --format gif",
    ] {
        assert!(!s.exits(2, arguments).stderr.is_empty(), "{arguments}");
    }
    assert_eq!(s.files("."), "a.png b.png");
}

#[test]
fn help_completions_and_the_manual_cover_the_options() {
    let s = Scratch::new();
    for command in ["", "pack", "unpack", "restore", "convert", "test", "info", "bench"] {
        assert!(s.ok(&format!("{command} --help")).text().contains("Examples:"), "{command}");
    }
    for command in [
        "completions bash",
        "completions zsh",
        "completions fish",
        "completions powershell",
        "manual",
    ] {
        let ran = s.ok(command);
        assert!(ran.text().contains("salvage") && ran.text().contains("bundle"), "{command}");
    }
}

#[test]
fn info_and_bench_agree_with_the_packed_file() {
    let s = Scratch::new();
    s.write("a.pbm", pbm([picture(1), picture(2)]));
    s.ok("pack a.pbm");
    let pages_alone = hci(s.pages("a.hci"), hcimg::Options::default());
    let bench = &s.ok("bench --json a.pbm").json()[0];
    assert_eq!(bench["bytes"], pages_alone.len());
    assert!(
        bench["pack_seconds"].as_f64().unwrap() > 0.0
            && bench["unpack_seconds"].as_f64().unwrap() > 0.0
    );

    s.ok("pack -f a.pbm --dpi 204x98 --method plain");
    assert!(s.ok("info a.hci").text().contains("page 2: 101x60, 204x98 dpi, plain"));
    let info = &s.ok("info --json a.hci").json()[0];
    assert_eq!((&info["pages"], &info["bytes"]), (&2.into(), &s.read("a.hci").len().into()));
    s.exits(1, "info a.pbm").says("not an .hci");
}
