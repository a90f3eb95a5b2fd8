use crate::support::*;
use hcimg::{Bitmap, Options, Page};

#[test]
fn the_parts_add_up_to_each_tile_in_every_form() {
    let s = Scratch::new();
    let mut forms = Vec::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let ink = |x: u32, y: u32| match y / 200 {
        0 => false,
        1 => rng.bool(),
        2 => (x * x + 2 * y * y).isqrt() % 23 < 4,
        _ => (x % 8 * 37 + y % 8 * 101) % 64 < x / 9 % 64,
    };
    s.write("a.pbm", pbm([Bitmap::from_fn(403, 799, ink).unwrap()]));
    for flags in ["--tile 403x200", "--method plain --chunk-bits 11", "--best"] {
        let record = &s.ok(&format!("explain a.pbm --json {flags}")).json()[0];
        for tile in record["page_list"][0]["tiles"].as_array().unwrap() {
            let bits: u64 =
                tile["bits"].as_object().unwrap().values().map(|bits| bits.as_u64().unwrap()).sum();
            assert_eq!(bits, 8 * tile["bytes"].as_u64().unwrap());
            assert!(tile["bits"]["padding"].as_u64().unwrap_or(0) < 24, "{tile}");
            forms.push(tile["form"].as_str().unwrap().to_owned());
        }
    }
    assert_eq!(forms, ["paper", "stored", "context", "periodic", "plain", "best"]);
}

#[test]
fn chunks_are_drawn_beside_their_codes() {
    let s = Scratch::new();
    s.write("a.pbm", pbm([Bitmap::from_bytes(16, 50, [0x00, 0xFC].repeat(50)).unwrap()]));
    let ran = s.ok("explain a.pbm --method plain --chunk-bits 4");
    let text = ran.text().split_whitespace().collect::<Vec<_>>().join(" ");
    for row in ["4 pixels 200 1.500 1.500", "···· 100 0 ", "██·· 50 10 ", "████ 50 11 "]
    {
        assert!(text.contains(row), "{row} is not in {text}");
    }
}

#[test]
fn names_stay_text_and_reports_replace_nothing() {
    let s = Scratch::new();
    let named: Page =
        page(1, |attributes| attributes.name = b"</script><img src=x>\x1b[2J".to_vec());
    s.write("a.hci", hci([named], Options::default()));
    assert!(!s.ok("explain a.hci").text().contains('\x1b'));
    s.ok("explain a.hci -o a.html");
    let html = String::from_utf8(s.read("a.html")).unwrap();
    assert!(html.contains("\\u003cimg src=x>") && !html.contains("<img src=x"));
    s.write("b.html", "mine");
    s.exits(1, "explain a.hci -o b.html").says("b.html");
    s.write("cut.hci", &s.read("a.hci")[..40]);
    s.exits(1, "explain cut.hci -o c.html").says("cut.hci");
    assert_eq!(s.files("."), "a.hci a.html b.html cut.hci");
}

#[test]
fn the_commonest_glyphs_are_drawn() {
    let s = Scratch::new();
    let ink = |x: u32, y: u32| x % 16 < 6 && y % 16 < 14 && (x % 16 < 2 || y % 16 >= 12);
    s.write("a.pbm", pbm([Bitmap::from_fn(320, 160, ink).unwrap()]));
    let ran = s.ok("explain a.pbm --best");
    assert!(ran.text().contains("    ██\n    ██\n    ██████\n    200 times\n"), "{}", ran.text());
}

#[test]
fn a_swarm_of_tiles_is_listed_in_full_only_on_request() {
    let s = Scratch::new();
    s.write("a.pbm", pbm([Bitmap::from_fn(800, 800, |x, y| (x + y) % 97 == 0).unwrap()]));
    let explain = |flags: &str| s.ok(&format!("explain a.pbm --tile 8x8 {flags}"));
    assert_eq!(
        explain("--json").json()[0]["page_list"][0]["tiles"].as_array().unwrap().len(),
        10_000
    );
    assert_eq!(explain("-v").text().matches("  tile ").count(), 10_000);
    assert_eq!(explain("").text().matches("  tile ").count(), 24);
    assert_eq!(explain("-o -").text().matches("\"region\":").count(), 2000);
}

#[test]
fn json_stays_whole_when_a_later_page_is_damaged() {
    let s = Scratch::new();
    let file = hci([page(1, |_| ()), page(2, |_| ())], Options::default());
    s.write("cut.hci", &file[..file.len() - 20]);
    let record = &s.exits(1, "explain cut.hci --json").json()[0];
    assert_eq!(record["status"], "failed");
    assert_eq!(record["page_list"].as_array().unwrap().len(), 1);
}
