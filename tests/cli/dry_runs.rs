//! A dry run writes nothing, and says what the real run then does.

use crate::support::*;
use hcimg::formats::Format;
use serde_json::Value;
use std::process::Command;

fn scans() -> Scratch {
    let s = Scratch::new();
    s.write("scans/faxes/a.tif", document(Format::Tiff, &[1, 2]));
    s.image("scans/faxes/a.png", 3);
    s.write("scans/report.pdf", signed_pdf(&[4]));
    s.write("scans/notes.txt", "text");
    s
}

/// The records of a run, less the words in which a dry run must differ.
fn outcome(ran: &Ran) -> Vec<Value> {
    let mut records = ran.json();
    for record in records.iter_mut().filter_map(Value::as_object_mut) {
        record.remove("dry_run");
        if let Some(would_remove) = record.remove("would_remove") {
            record.insert("removed".into(), would_remove);
        }
        if let Some(Value::String(error)) = record.get_mut("error") {
            *error = error.replace("would be ", "");
        }
    }
    records
}

/// Runs a command dry and then for real. `prepare` adjusts both.
#[track_caller]
fn foretells(s: &Scratch, code: i32, arguments: &str, prepare: impl Fn(&mut Command)) -> Ran {
    let run = |option: &str| {
        let mut command = s.command(&format!("{arguments} -T1 --json {option}"));
        prepare(&mut command);
        Ran::new(command.output().unwrap(), code)
    };
    let before = s.contents(".");
    let dry = run("-n");
    assert!(s.contents(".") == before, "{arguments} -n changed a file");
    let real = run("");
    assert_eq!(outcome(&dry), outcome(&real), "{arguments}");
    real
}

#[test]
fn every_step_of_the_guide_is_foretold() {
    let s = scans();
    let detour = if cfg!(unix) { "scans/faxes/../notes.txt" } else { "scans/notes.txt" };
    s.write("twice", format!("scans/notes.txt\n./scans/notes.txt\n{detour}\nscans\n"));
    for arguments in [
        "pack --all --files-from twice -o listed/",
        "pack --all scans/ scans/notes.txt scans/ -o archive/",
        "pack --all scans/ -o archive/",
        "pack --all scans/ -o archive/ --rm",
        "pack --best -f archive/",
        "restore archive/ --only report.pdf -o one/",
        "restore archive/ -o scans/",
        "restore archive/ -o scans/",
        "pack --all --bundle scans/ --rm",
        "restore scans.hci",
        "pack --all scans/ -o second/ --rm",
    ] {
        foretells(&s, 0, arguments, |_| {});
    }
    assert_eq!(s.files("scans"), "");
}

#[cfg(unix)]
#[test]
fn a_folder_that_cannot_be_written_is_foretold() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65534;
    let s = scans();
    // Root may write anywhere.
    let is_root = s.path("").metadata().unwrap().uid() == 0;
    let as_a_user = |command: &mut Command| {
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
    };
    let set_mode = |name: &str, mode| {
        std::fs::set_permissions(s.path(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    set_mode("", 0o777);
    let mut trial = s.command("--version");
    as_a_user(&mut trial);
    if let Err(error) = trial.output() {
        return eprintln!("the program cannot be run as an ordinary user: {error}");
    }

    s.ok("pack --all scans -o archive");
    let mut damaged = s.read("archive/report.hci");
    damaged[100] ^= 1;
    s.write("locked/damaged.hci", damaged);
    for folder in ["locked", "scans"] {
        set_mode(folder, 0o555);
    }
    for (arguments, cause) in [
        ("pack --all scans -o locked", "cannot make the folder locked/faxes"),
        ("pack --all --bundle scans -o locked/new/all.hci", "cannot write in the folder"),
        ("restore archive -o locked", "cannot write in the folder"),
        ("repair locked", "cannot write in the folder"),
        ("pack --all --rm scans/notes.txt -o notes.hci", "cannot be removed"),
    ] {
        foretells(&s, 1, arguments, as_a_user).says(cause);
    }
    // So that the scratch folder can be cleared.
    for folder in ["locked", "scans"] {
        set_mode(folder, 0o755);
    }
}
