//! Telling what a file is from its first bytes and its name.

use super::signatures::{DCX_SIGNATURE, is_jbig, is_pcx, netpbm_kind};
use image::ImageFormat;
use std::path::Path;

/// How many of a file's first bytes [`identify`] can use.
pub const SIGNATURE_BYTES: usize = 1024;
/// Mail and web programs leave their own headers before a PDF's, which is sought this far.
const PDF_HEADER_REACH: usize = 1 << 20;
pub(super) const PDF_SIGNATURE: &str = "%PDF-";

/// A format that hcimg recognises. It reads all but the last few: see [`Self::is_read`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SourceFormat {
    Png,
    /// BigTIFF too.
    Tiff,
    Pdf,
    Pbm,
    Pgm,
    Ppm,
    Pam,
    Bmp,
    Gif,
    Jpeg,
    Pcx,
    /// Several PCX pages, from fax programs.
    Dcx,
    /// CALS raster, from engineering archives.
    Cals,
    WebP,
    Tga,
    Qoi,
    Ico,
    Dds,
    Farbfeld,
    OpenExr,
    Radiance,
    Avif,
    DjVu,
    Jbig,
    Jbig2,
    /// Fax codes with no header to give their size or coding.
    RawFax,
    /// No image format. [`identify`] never gives it, but a file that is kept whole may have it.
    Other,
}

use SourceFormat::*;

/// Each format's name and extensions, the usual one first.
const NAMES: [(SourceFormat, &str, &[&str]); 27] = [
    (Png, "PNG", &["png", "apng"]),
    (Tiff, "TIFF", &["tif", "tiff"]),
    (Pdf, "PDF", &["pdf"]),
    (Pbm, "PBM", &["pbm", "pnm"]),
    (Pgm, "PGM", &["pgm"]),
    (Ppm, "PPM", &["ppm"]),
    (Pam, "PAM", &["pam"]),
    (Bmp, "BMP", &["bmp"]),
    (Gif, "GIF", &["gif"]),
    (Jpeg, "JPEG", &["jpg", "jpeg", "jfif"]),
    (Pcx, "PCX", &["pcx"]),
    (Dcx, "DCX", &["dcx"]),
    // `.cal` is left out, since calendars and calibrations have it too.
    (Cals, "CALS", &["cals"]),
    (WebP, "WebP", &["webp"]),
    (Tga, "TGA", &["tga"]),
    (Qoi, "QOI", &["qoi"]),
    (Ico, "ICO", &["ico"]),
    (Dds, "DDS", &["dds"]),
    (Farbfeld, "farbfeld", &["ff"]),
    (OpenExr, "OpenEXR", &["exr"]),
    (Radiance, "Radiance", &["hdr"]),
    (Avif, "AVIF", &["avif"]),
    (DjVu, "DjVu", &["djvu", "djv"]),
    (Jbig, "JBIG", &["jbg", "jbig", "bie"]),
    (Jbig2, "JBIG2", &["jb2", "jbig2"]),
    (RawFax, "raw fax", &["g3", "g4", "fax"]),
    (Other, "other", &[]),
];

/// The formats that the `image` crate recognises for us.
const IN_IMAGE_CRATE: [(SourceFormat, ImageFormat); 14] = [
    (Png, ImageFormat::Png),
    (Tiff, ImageFormat::Tiff),
    (Bmp, ImageFormat::Bmp),
    (Gif, ImageFormat::Gif),
    (Jpeg, ImageFormat::Jpeg),
    (WebP, ImageFormat::WebP),
    (Tga, ImageFormat::Tga),
    (Qoi, ImageFormat::Qoi),
    (Ico, ImageFormat::Ico),
    (Dds, ImageFormat::Dds),
    (Farbfeld, ImageFormat::Farbfeld),
    (OpenExr, ImageFormat::OpenExr),
    (Radiance, ImageFormat::Hdr),
    (Avif, ImageFormat::Avif),
];

impl SourceFormat {
    /// What people call it, such as `TIFF`.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// The usual extension, without the dot.
    pub fn extension(self) -> &'static str {
        NAMES[self as usize].2.first().unwrap_or(&"")
    }

    /// Whether hcimg reads it, rather than only knowing it by sight.
    pub fn is_read(self) -> bool {
        !matches!(self, Avif | DjVu | Jbig | Jbig2 | RawFax | Other)
    }

    /// The format that a file's extension claims.
    pub fn from_name(name: impl AsRef<Path>) -> Option<Self> {
        let extension = name.as_ref().extension()?;
        let has_it = |known: &[&str]| known.iter().any(|k| extension.eq_ignore_ascii_case(k));
        NAMES.iter().find(|(.., extensions)| has_it(extensions)).map(|&(format, ..)| format)
    }

    pub(super) fn in_image_crate(self) -> Option<ImageFormat> {
        IN_IMAGE_CRATE.iter().find(|&&(ours, _)| ours == self).map(|&(_, theirs)| theirs)
    }
}

/// What a file is, going by its first [`SIGNATURE_BYTES`], or all of it if it is shorter. The name
/// counts only for formats that have no signature, such as TGA, and may be empty.
///
/// A file that is named as a PDF may have other text before its signature, so that is sought in
/// all the bytes that are given.
///
/// ```
/// use hcimg::formats::{SourceFormat, identify};
/// assert_eq!(identify(b"II*\0\x08\0\0\0", "misnamed.png"), Some(SourceFormat::Tiff));
/// assert_eq!(identify(b"Dear Sir,", "letter.txt"), None);
/// ```
pub fn identify(first_bytes: &[u8], name: impl AsRef<Path>) -> Option<SourceFormat> {
    let start = &first_bytes[..first_bytes.len().min(SIGNATURE_BYTES)];
    by_signature(start).or_else(|| {
        SourceFormat::from_name(name).filter(|named| match named {
            Tga | Jbig | RawFax => true,
            Pdf => memchr::memmem::find(first_bytes, PDF_SIGNATURE.as_bytes()).is_some(),
            _ => false,
        })
    })
}

/// How many first bytes to give [`identify`] for a file of this name.
pub(crate) fn bytes_to_identify(name: &Path) -> usize {
    if SourceFormat::from_name(name) == Some(Pdf) { PDF_HEADER_REACH } else { SIGNATURE_BYTES }
}

fn by_signature(start: &[u8]) -> Option<SourceFormat> {
    if let Some(kind) = netpbm_kind(start) {
        return Some([Pbm, Pgm, Ppm, Pbm, Pgm, Ppm, Pam][usize::from(kind - b'1')]);
    }
    let starts = |signatures: &[&[u8]]| signatures.iter().any(|known| start.starts_with(known));
    Some(match () {
        _ if starts(&[b"II+\0", b"MM\0+"]) => Tiff,
        _ if starts(&[PDF_SIGNATURE.as_bytes()]) => Pdf,
        _ if starts(&[&DCX_SIGNATURE]) => Dcx,
        _ if starts(&[b"srcdocid:", b"version: MIL-STD-1840", b"specversion:", b"rorient:"]) => {
            Cals
        }
        _ if starts(&[b"AT&TFORM"]) => DjVu,
        _ if starts(&[b"\x97JB2\r\n\x1A\n"]) => Jbig2,
        _ if is_pcx(start) => Pcx,
        _ if is_jbig(start) => Jbig,
        _ => {
            let guess = image::guess_format(start).ok()?;
            // The shortest signatures also begin text files and fonts, so more of the header must fit.
            match IN_IMAGE_CRATE.iter().find(|&&(_, theirs)| theirs == guess)?.0 {
                Bmp if !matches!(start.get(14..18), Some([12..=124, 0, 0, 0])) => return None,
                Ico if !matches!(start.get(4..12), Some([1..=255, 0, .., 0 | 1, 0])) => {
                    return None;
                }
                format => format,
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_has_its_own_row_of_names() {
        for (index, (format, ..)) in NAMES.into_iter().enumerate() {
            assert_eq!(format as usize, index);
            let named = SourceFormat::from_name(format!("a.{}", format.extension()));
            assert_eq!(named.unwrap_or(Other), format);
        }
    }
}
