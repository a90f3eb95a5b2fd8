//! Files are known by their first bytes.

use crate::{fixture, read_with};
use hcimg::Error;
use hcimg::formats::SourceFormat::*;
use hcimg::formats::{ReadOptions, identify};

#[test]
fn content_counts_before_the_name() {
    for (name, format) in [
        ("plain/png-named.TIF", Png),
        ("plain/g4-bigtiff.tif", Tiff),
        ("plain/plain.pbm", Pbm),
        ("plain/grey-2.pgm", Pgm),
        ("plain/bits.pam", Pam),
        ("pcx/rgb.pcx", Pcx),
        ("colored/lossless.webp", WebP),
    ] {
        assert_eq!(identify(&fixture(name), "a.tga"), Some(format));
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    let jbig = [0, 0, 1, 0, 0, 0, 6, 192, 0, 0, 9, 72, 0, 0, 0, 67, 8, 0, 3, 28];
    for (start, format) in
        [(&b"AT&TFORM\0\0"[..], DjVu), (b"\x97JB2\r\n\x1A\n", Jbig2), (&jbig, Jbig)]
    {
        assert_eq!(identify(start, ""), Some(format));
        assert!(!format.is_read());
        let error = read_with(start, ReadOptions::default()).unwrap_err();
        assert!(matches!(error, Error::Unsupported(cause) if cause.contains(format.name())));
    }
    assert_eq!(identify(&[0, 0x14, 0xD9], "page.G3"), Some(RawFax));
    assert_eq!(identify(&[0, 0x14, 0xD9], "page.bin"), None);
}

#[test]
fn text_is_no_image() {
    for text in ["P7 Is next.", "P1 was first.", "\n\nBM", "Files start with %PDF-1.4", ""] {
        assert_eq!(identify(text.as_bytes(), "notes.txt"), None, "{text:?}");
    }
    assert_eq!(identify(b"\r\n%PDF-1.4", "mailed.pdf"), Some(Pdf));
}
