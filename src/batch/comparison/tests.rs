use super::*;
use crate::batch::file_digest::Original;
use crate::batch::file_digest::examples::{bundled, lone};
use crate::{Field, Resolution};

const PLAIN: Packing = Packing {
    edits: Edits { strips: false, sets_dpi: false },
    needs_originals: false,
    is_bundle: false,
};
const STRIP: Packing = Packing { edits: Edits { strips: true, sets_dpi: false }, ..PLAIN };
const DPI: Packing = Packing { edits: Edits { strips: false, sets_dpi: true }, ..PLAIN };
const EXACT: Packing = Packing { needs_originals: true, ..PLAIN };
const BUNDLE: Packing = Packing { is_bundle: true, ..PLAIN };

fn file_of(sources: &[SourceDigest]) -> FileDigest {
    let mut file = FileDigest::default();
    file.sources = sources.to_vec();
    file
}

/// Up to date; the source may be removed; the old file may be replaced without a backup.
fn verdicts(old: &[SourceDigest], new: &[SourceDigest], standard: Standard) -> String {
    let Comparison { difference, is_exact, is_covered, .. } =
        compare(&file_of(old), &file_of(new), standard);
    let is_same = difference.is_none();
    let verdicts = [(is_same, "same"), (is_same && is_exact, "removable"), (is_covered, "covered")];
    let words: Vec<_> = verdicts.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    words.join(" ")
}

fn restoring(hash: u8, holds_more: bool, digest: SourceDigest) -> SourceDigest {
    SourceDigest { original: Some(Original { sha256: [hash; 32], holds_more }), ..digest }
}

fn at_dpi(dpi: u32, mut digest: SourceDigest) -> SourceDigest {
    let page = &mut digest.pages[0];
    page.resolution = Some(Resolution::from_dpi(dpi, dpi));
    page.dpi = Some((dpi.into(), dpi.into()));
    page.attributes = dpi.into();
    digest
}

fn titled(mut digest: SourceDigest) -> SourceDigest {
    digest.pages[0].fields.push(7);
    digest.pages[0].attributes = 7;
    digest
}

fn dated(seconds: &str, digest: SourceDigest) -> SourceDigest {
    let date_and_mode = DateAndMode::default().with_fields(&[Field::new("file:modified", seconds)]);
    SourceDigest { date_and_mode, ..digest }
}

#[test]
fn a_file_of_one_source_is_judged_by_all_that_it_holds() {
    let a = || lone("a.tif", &[1]);
    let tiff = |hash| restoring(hash, false, a());
    let pdf = |hash| restoring(hash, true, a());
    let nameless = SourceDigest { origin_name: None, ..a() };
    let text = |hash| restoring(hash, true, lone("a.txt", &[]));
    for (case, (old, new, packing, expected)) in [
        (a(), a(), PLAIN, "same removable covered"),
        (a(), lone("a.tif", &[2]), PLAIN, ""),
        (a(), lone("a.tif", &[1, 2]), PLAIN, "covered"),
        (lone("a.tif", &[1, 1]), a(), PLAIN, ""),
        (lone("a.tif", &[1, 2]), lone("a.tif", &[2, 1]), PLAIN, "covered"),
        // Names.
        (a(), lone("a.png", &[1]), PLAIN, "same"),
        (a(), restoring(1, true, lone("a.pdf", &[1])), PLAIN, ""),
        (tiff(1), restoring(1, false, lone("b.tif", &[1])), PLAIN, "same"),
        (nameless.clone(), a(), PLAIN, "same removable covered"),
        // Originals.
        (nameless, tiff(1), PLAIN, "same covered"),
        (a(), tiff(1), EXACT, "covered"),
        (tiff(1), a(), PLAIN, "same removable"),
        (tiff(1), tiff(2), PLAIN, "same"),
        (pdf(1), pdf(2), PLAIN, ""),
        (pdf(1), restoring(1, true, lone("a.tif", &[])), PLAIN, "same removable covered"),
        (pdf(1), titled(pdf(1)), PLAIN, "same removable covered"),
        (tiff(1), a(), STRIP, "same removable covered"),
        (pdf(1), a(), STRIP, ""),
        (text(1), text(1), EXACT, "same removable covered"),
        (text(1), text(2), EXACT, ""),
        // Resolution, metadata and dates.
        (at_dpi(300, a()), at_dpi(200, a()), PLAIN, ""),
        (at_dpi(300, a()), at_dpi(200, a()), DPI, "covered"),
        (at_dpi(300, a()), a(), PLAIN, "same"),
        (at_dpi(300, a()), a(), DPI, "covered"),
        (titled(a()), a(), PLAIN, "same"),
        (titled(a()), a(), STRIP, "covered"),
        (a(), titled(a()), PLAIN, "same covered"),
        (text(1), dated("5", text(1)), EXACT, "same covered"),
        (dated("4", text(1)), dated("5", text(1)), EXACT, "same covered"),
        (dated("5", text(1)), dated("5", text(1)), EXACT, "same removable covered"),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(verdicts(&[old], &[new], Standard::Packed(packing)), expected, "case {case}");
    }
}

#[test]
fn a_bundle_is_judged_source_by_source() {
    let a = bundled("a", &[1]);
    let b = bundled("b", &[2]);
    let other_a = bundled("a", &[3]);
    let stored =
        |hash| SourceDigest { name: "c".into(), undecoded: Some(hash), ..Default::default() };
    for (case, (old, new, expected)) in [
        (vec![&a, &b], vec![&b, &a], "same removable covered"),
        (vec![&a, &b], vec![&b], "same removable"),
        (vec![&a], vec![&a, &b], "covered"),
        (vec![&a], vec![&other_a], ""),
        (vec![&other_a, &a], vec![&a], "same removable"),
        (vec![&a], vec![&bundled("b", &[1])], ""),
        (vec![&stored(1), &a], vec![&a], "same removable"),
        (vec![&stored(1)], vec![&stored(1), &a], "covered"),
        (vec![&stored(1)], vec![&stored(2), &a], ""),
        (vec![&stored(1)], vec![&bundled("c", &[1])], ""),
    ]
    .into_iter()
    .enumerate()
    {
        let [old, new] = [old, new].map(|list| list.into_iter().cloned().collect::<Vec<_>>());
        assert_eq!(verdicts(&old, &new, Standard::Packed(BUNDLE)), expected, "case {case}");
    }
}

#[test]
fn an_image_is_covered_only_if_all_of_it_was_read() {
    let image = [SourceDigest { origin_name: None, ..lone("", &[1]) }];
    assert_eq!(verdicts(&image, &image, Standard::Pictures), "same covered");
    assert_eq!(verdicts(&image, &image, Standard::Bytes), "covered");
    let mut old = file_of(&image);
    old.has_unread_parts = true;
    assert!(!compare(&old, &file_of(&image), Standard::Pictures).is_covered);
}
