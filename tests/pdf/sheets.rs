//! A sheet's images, drawn together on one page.

use super::builder::{Builder, GRAY, zlib};
use super::*;
use hcimg::{Color, Resolution};

const STENCIL: &str = "/ImageMask true";
const SEVERAL_COLOURS: &str =
    "PDF page 1: of several colours, the dark become ink and the light paper";
const PHOTOGRAPH: &str = "PDF page 1: colour or grey images are passed over";

/// One sheet at 300 dpi, on which places are given in pixels from the top left.
struct Scan {
    pdf: Builder,
    content: String,
    size: [u32; 2],
}

impl Scan {
    fn new(width: u32, height: u32) -> Self {
        Self { pdf: Builder::default(), content: String::new(), size: [width, height] }
    }

    fn place(
        &mut self,
        state: &str,
        image: usize,
        [left, top, width, height]: [u32; 4],
    ) -> &mut Self {
        let bottom = self.size[1] - top - height;
        let [a, d, x, y] = [width, height, left, bottom].map(|pixels| f64::from(pixels) * 0.24);
        self.content += &format!("q {state} {a:.2} 0 0 {d:.2} {x:.2} {y:.2} cm /X{image} Do Q\n");
        self
    }

    fn draw(
        &mut self,
        state: &str,
        bitmap: &Bitmap,
        entries: &str,
        [left, top]: [u32; 2],
    ) -> &mut Self {
        let image = self.pdf.image(bitmap, entries);
        self.place(state, image, [left, top, bitmap.width(), bitmap.height()])
    }

    /// One that fills the sheet.
    fn photograph(&mut self, entries: &str) -> &mut Self {
        let entries = format!("/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/DCTDecode{entries}");
        let image = self.pdf.coded(&picture(), &entries, b"not read");
        self.place("", image, [0, 0, self.size[0], self.size[1]])
    }

    fn read(&mut self) -> Outcome {
        let [width, height] = self.size.map(|pixels| f64::from(pixels) * 0.24);
        read(&self.pdf.sheet(&format!("/MediaBox[0 0 {width} {height}]"), &self.content).finish())
    }

    /// The one page's pixels, and the warnings.
    fn page(&mut self) -> (Bitmap, Vec<String>) {
        let Outcome { mut pages, warnings, .. } = self.read();
        assert_eq!(pages.len(), 1, "{warnings:?}");
        assert_eq!(pages[0].attributes.resolution, Some(Resolution::from_dpi(300, 300)));
        (pages.remove(0).bitmap, warnings)
    }
}

/// Gives the page `bit` wherever the stencil has ink.
fn stamp(page: &mut Bitmap, stencil: &Bitmap, [left, top]: [u32; 2], bit: bool) {
    let all = (0..stencil.height()).flat_map(|y| (0..stencil.width()).map(move |x| (x, y)));
    all.filter(|&(x, y)| stencil.get(x, y)).for_each(|(x, y)| page.set(left + x, top + y, bit));
}

fn enlarged(bitmap: &Bitmap, times: u32) -> Bitmap {
    let is_ink = |x, y| bitmap.get(x / times, y / times);
    Bitmap::from_fn(bitmap.width() * times, bitmap.height() * times, is_ink).unwrap()
}

#[test]
fn stencils_on_a_background_are_ink_or_paper_by_their_paint() {
    let mut random = fastrand::Rng::with_seed(1);
    let paints = [
        ("0.2 g", true),
        ("0.6 g", true),
        ("0.8 0 0 rg", true),
        ("0.99 g", false),
        ("1 1 0.6 rg", false),
    ];
    for _ in 0..20 {
        let mut scan = Scan::new(400, 300);
        let mut wanted = Bitmap::new(400, 300).unwrap();
        scan.photograph("");
        for (paint, is_ink) in paints.into_iter().cycle().take(12) {
            let stencil = noise(random.u32(1..200), random.u32(1..150), random.u64(..));
            let corner = [random.u32(2..199), random.u32(2..149)];
            scan.draw(paint, &stencil, STENCIL, corner);
            stamp(&mut wanted, &stencil, corner, is_ink);
        }
        let (page, warnings) = scan.page();
        assert!(page == wanted);
        assert!(
            [SEVERAL_COLOURS, PHOTOGRAPH].iter().all(|text| warnings.iter().any(|w| w == text))
        );
    }
}

#[test]
fn one_stencil_on_a_background_keeps_its_place_and_is_never_a_negative() {
    for (paint, ink) in [
        ("0.2 g", Some([51, 51, 51, 255])),
        ("0.8 g", Some([204, 204, 204, 255])),
        ("0.99 g", None),
    ] {
        let outcome =
            Scan::new(200, 100).photograph("").draw(paint, &picture(), STENCIL, [30, 20]).read();
        let mut wanted = Page::new(Bitmap::new(200, 100).unwrap());
        stamp(&mut wanted.bitmap, &picture(), [30, 20], ink.is_some());
        wanted.attributes.ink = ink.map_or(Color::BLACK, Color::from_rgba8);
        wanted.attributes.resolution = Some(Resolution::from_dpi(300, 300));
        assert_eq!(outcome.pages, [wanted], "{paint}");
    }
}

#[test]
fn a_scan_with_one_speck_is_a_page() {
    let speck = noise(24, 12, 1);
    let mut wanted = Bitmap::new(200, 100).unwrap();
    stamp(&mut wanted, &speck, [30, 20], true);
    assert!(
        Scan::new(200, 100).photograph("").draw("", &speck, STENCIL, [30, 20]).page().0 == wanted
    );
}

#[test]
fn paper_that_is_painted_on_black_rectangles_leaves_ink() {
    let whole = noise(200, 120, 1);
    let mut scan = Scan::new(200, 120);
    for top in [0, 60] {
        let backing = format!("0 {} 48 14.4 re f 1 g", f64::from(60 - top) * 0.24);
        scan.draw(&backing, &negative(&part(&whole, [0, top, 200, 60])), STENCIL, [0, top]);
    }
    let mut wanted = whole;
    stamp(&mut wanted, &picture(), [9, 40], true);
    assert!(scan.draw("", &picture(), STENCIL, [9, 40]).page().0 == wanted);
}

#[test]
fn a_photograph_through_a_mask_is_ink_unless_it_is_most_of_the_page() {
    let text = noise(200, 100, 3);
    for shown in [text.clone(), negative(&text)] {
        let mut scan = Scan::new(200, 100);
        let mask = scan.pdf.image(&shown, STENCIL);
        let (page, warnings) = scan.photograph("").photograph(&format!("/Mask {mask} 0 R")).page();
        assert!(page == text);
        assert_eq!(warnings, [PHOTOGRAPH]);
    }
}

#[test]
fn a_photograph_that_is_the_paper_shows_what_is_below() {
    let text = noise(200, 100, 3);
    for (below, wanted) in [("0 0 48 24 re f ", text.clone()), ("", Bitmap::new(200, 100).unwrap())]
    {
        let mut scan = Scan::new(200, 100);
        let mask = scan.pdf.image(&negative(&text), STENCIL);
        scan.content += below;
        assert!(scan.photograph(&format!("/Mask {mask} 0 R")).page().0 == wanted, "{below}");
    }
}

#[test]
fn a_black_and_white_image_shows_only_through_its_mask() {
    let [below, above] = [1, 2].map(|seed| noise(80, 60, seed));
    let left_half = Bitmap::from_fn(40, 30, |x, _| x < 20).unwrap();
    let mut scan = Scan::new(80, 60);
    let mask = scan.pdf.image(&negative(&left_half), GRAY);
    scan.draw("", &below, GRAY, [0, 0]).draw(
        "",
        &above,
        &format!("{GRAY}/SMask {mask} 0 R"),
        [0, 0],
    );
    let wanted = Bitmap::from_fn(80, 60, |x, y| if x < 40 { &above } else { &below }.get(x, y));
    assert_eq!(
        scan.page(),
        (wanted.unwrap(), vec!["page 1: ink that later images cover is left out".into()])
    );
}

#[test]
fn blending_and_colour_keys_let_ink_show_through() {
    let [below, above] = [1, 2].map(|seed| noise(80, 60, seed));
    for (state, entries, shows) in
        [("/Multiply gs", "", true), ("", "/Mask[1 1]", true), ("/Faint gs", "", false)]
    {
        let mut scan = Scan::new(80, 60);
        scan.draw("", &below, GRAY, [0, 0]).draw(
            state,
            &above,
            &format!("{GRAY}{entries}"),
            [0, 0],
        );
        let mut wanted = below.clone();
        if shows {
            stamp(&mut wanted, &above, [0, 0], true);
        }
        let (page, warnings) = scan.page();
        assert!(page == wanted && warnings.is_empty() == shows, "{state}{entries}: {warnings:?}");
    }
}

#[test]
fn strips_may_overlap_come_in_any_order_and_be_coded_differently() {
    let whole = noise(300, 200, 2);
    for tops in [[0, 50, 100, 150], [100, 0, 150, 50]] {
        for overlap in [0, 1, 2] {
            let mut scan = Scan::new(300, 200);
            for top in tops {
                let strip = part(&whole, [0, top, 300, (50 + overlap).min(200 - top)]);
                match top {
                    150 => {
                        scan.draw("", &negative(&strip), &format!("{GRAY}/Decode[1 0]"), [0, top])
                    }
                    _ => scan.draw("", &strip, GRAY, [0, top]),
                };
            }
            assert_eq!(scan.page(), (whole.clone(), vec![]), "{tops:?} {overlap}");
        }
    }
}

#[test]
fn strips_that_are_rounded_to_a_printers_dots_meet() {
    let whole = noise(600, 900, 3);
    for (dot, rows) in [(0.75, 165), (0.75, 32), (0.48, 77), (0.12, 7)] {
        let mut scan = Scan::new(600, 900);
        for top in (0..900).step_by(rows as usize) {
            let height = rows.min(900 - top);
            let image = scan.pdf.image(&part(&whole, [0, top, 600, height]), GRAY);
            let dots = |row: u32| f64::from(900 - row) * 0.24 / dot;
            let [low, high] =
                [(dots(top + height) + 1e-6).floor(), (dots(top) - 1e-6).ceil()].map(|n| n * dot);
            scan.content += &format!("q 144 0 0 {:.2} 0 {low:.2} cm /X{image} Do Q ", high - low);
        }
        assert!(scan.page().0 == whole, "{dot} {rows}");
    }
}

#[test]
fn the_finest_of_whole_multiples_sets_the_grid() {
    let coarse = noise(200, 150, 1);
    let fine = picture();
    let mut scan = Scan::new(600, 450);
    let image = scan.pdf.image(&coarse, GRAY);
    scan.place("", image, [0, 0, 600, 450]).draw("", &fine, STENCIL, [101, 7]);
    let rule = scan.pdf.image(&negative(&Bitmap::new(1, 1).unwrap()), STENCIL);
    scan.place("", rule, [5, 400, 333, 2]);
    let mut wanted = enlarged(&coarse, 3);
    stamp(&mut wanted, &fine, [101, 7], true);
    stamp(&mut wanted, &negative(&Bitmap::new(333, 2).unwrap()), [5, 400], true);
    assert_eq!(scan.page(), (wanted, vec![]));
}

#[test]
fn layers_may_be_turned_against_each_other() {
    let below = noise(200, 100, 1);
    let turned = Bitmap::from_fn(37, 75, |x, y| picture().get(y, x)).unwrap();
    let flipped = Bitmap::from_fn(75, 37, |x, y| picture().get(x, 36 - y)).unwrap();
    for (stencil, matrix) in [(turned, "0 -8.88 -18 0 18 24"), (flipped, "18 0 0 -8.88 0 24")] {
        let mut scan = Scan::new(200, 100);
        let image = scan.pdf.image(&stencil, STENCIL);
        scan.draw("", &below, GRAY, [0, 0]).content += &format!("{matrix} cm /X{image} Do");
        let mut wanted = below.clone();
        stamp(&mut wanted, &picture(), [0, 0], true);
        assert!(scan.page().0 == wanted, "{matrix}");
    }
}

#[test]
fn nothing_is_resampled() {
    let main = noise(900, 600, 1);
    let other = noise(60, 60, 2);
    for (side, pages, warning) in [
        (90, 1, "PDF page 1: small images at another scale or slant are passed over"),
        (330, 2, "PDF page 1: images at different scales or slants become separate pages"),
    ] {
        let mut scan = Scan::new(900, 600);
        let image = scan.pdf.image(&other, GRAY);
        let outcome =
            scan.draw("", &main, GRAY, [0, 0]).place("", image, [0, 0, side, side]).read();
        assert!(
            outcome
                .pages
                .iter()
                .map(|page| &page.bitmap)
                .eq([&main, &other].into_iter().take(pages))
        );
        assert_eq!(outcome.warnings, [warning]);
    }
}

#[test]
fn every_sheet_that_draws_an_image_has_it() {
    let mut pdf = Builder::default();
    let image = pdf.image(&picture(), GRAY);
    let outcome = read(&pdf.show(image).show(image).show(image).finish());
    assert!(outcome.pages.iter().map(|page| &page.bitmap).eq([&picture(); 3]));
    assert!(outcome.warnings.is_empty());
}

#[test]
fn annotations_are_drawn_where_they_show() {
    let below = noise(200, 100, 1);
    for (entries, is_shown) in [
        ("/AP<</N 4 0 R>>", true),
        ("/AS/On/AP<</N<</On 4 0 R>>>>", true),
        ("/F 2/AP<</N 4 0 R>>", false),
    ] {
        let mut pdf = Builder::default();
        let image = pdf.image(&picture(), STENCIL);
        pdf.stream(
            "/Subtype/Form/BBox[5 5 6 6]/Matrix[2 0 0 2 0 0]",
            format!("1 0 0 1 5 5 cm /X{image} Do").as_bytes(),
        );
        let scan = pdf.image(&below, GRAY);
        let annotation = format!("/Annots[<</Rect[10 100 85 63]{entries}>>]");
        let page =
            only_page(&pdf.sheet(&annotation, format!("200 0 0 100 0 0 cm /X{scan} Do")).finish());
        let mut wanted = below.clone();
        if is_shown {
            stamp(&mut wanted, &picture(), [10, 0], true);
        }
        assert!(page.bitmap == wanted, "{entries}");
    }
}

#[test]
fn a_pattern_gives_its_image_once() {
    for (area, warnings) in [("75 37 75 37", 0), ("0 0 750 370", 1)] {
        let mut pdf = Builder::default();
        let image = pdf.image(&picture(), GRAY);
        let entries = format!(
            "/PatternType 1/BBox[0 0 1 1]/XStep 1/YStep 1/Matrix[75 0 0 37 0 0]/Resources<</XObject<</I {image} 0 R>>>>"
        );
        let pattern = pdf.stream(&entries, b"/I Do");
        let resources = format!("/Resources<</Pattern<</P {pattern} 0 R>>>>");
        let outcome =
            read(&pdf.sheet(&resources, format!("/Pattern cs /P scn {area} re f")).finish());
        assert!(outcome.pages.iter().map(|page| &page.bitmap).eq([&picture()]));
        assert_eq!(outcome.pages[0].attributes.resolution, Some(Resolution::from_dpi(72, 72)));
        assert_eq!(outcome.warnings.len(), warnings);
    }
}

#[test]
fn a_damaged_layer_costs_only_itself() {
    let mut scan = Scan::new(75, 37);
    let broken = scan.pdf.coded(&picture(), STENCIL, b"");
    let (page, warnings) =
        scan.draw("", &picture(), GRAY, [0, 0]).place("", broken, [0, 0, 75, 37]).page();
    assert!(page == picture());
    assert_eq!(
        warnings,
        ["page 1: an image is passed over: the image's data is damaged or cut short"]
    );
}

/// Work that grew with the square of their number would not end, or would run out of budget.
#[test]
fn a_hundred_thousand_letters_make_one_page() {
    const COLUMNS: u32 = 400;
    const ROWS: u32 = 250;
    let letters: Vec<Bitmap> = (0..50).map(|seed| noise(8, 9, seed)).collect();
    let mut wanted = Bitmap::new(COLUMNS * 10, ROWS * 12).unwrap();
    let mut pdf = Builder::default();
    let mut content = Vec::new();
    for (index, letter) in (0..COLUMNS * ROWS).zip(letters.iter().cycle()) {
        let x = index % COLUMNS * 10;
        let y = index / COLUMNS * 12;
        stamp(&mut wanted, letter, [x, y], true);
        content.extend(format!("q 8 0 0 9 {x} {} cm ", ROWS * 12 - y - 9).bytes());
        if index % 2 == 0 {
            content.extend(format!("/X{} Do Q\n", pdf.image(letter, STENCIL)).bytes());
        } else {
            content
                .extend([b"BI/W 8/H 9/IM true/D[1 0] ID ", letter.as_bytes(), b" EI Q\n"].concat());
        }
    }
    let form = pdf.stream("/Subtype/Form/Filter/FlateDecode", &zlib(&content));
    let sheet = format!("/MediaBox[0 0 {} {}]", wanted.width(), wanted.height());
    let outcome = read(&pdf.sheet(&sheet, format!("/X{form} Do")).finish());
    assert!(outcome.pages.iter().map(|page| &page.bitmap).eq([&wanted]));
    assert!(outcome.warnings.is_empty(), "{:?}", outcome.warnings);
}
