//! Painting a sheet's mosaics on one page.

use super::layer::{Paint, is_clear, is_light, is_nearly_white};
use super::matrix::Matrix;
use super::mosaic::Mosaic;
use super::pixels::Decoder;
use super::raster::{Effect, enlarged, paint, set_bits};
use super::syntax::Document;
use crate::formats::canvas::check_size;
use crate::formats::metadata::Notes;
use crate::formats::options::ReadOptions;
use crate::formats::stream::Stream;
use crate::page::two_tone::{canonical_page, is_darker};
use crate::{Bitmap, Color, Orientation, Page, Result};
use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

/// What a page is made of.
pub(super) struct Composite {
    /// In the order drawn. There is at least one.
    pub parts: Vec<Part>,
    /// The width and height.
    pub size: [u32; 2],
    pub matrix: Matrix,
    /// Whether the parts paint every pixel.
    pub is_covered: bool,
    /// Whether the sheet has a photograph that they may lie on.
    pub has_backdrop: bool,
}

pub(super) struct Part {
    pub mosaic: Mosaic,
    /// How it is turned on the page, and then how often its columns and rows are repeated.
    pub orientation: Orientation,
    pub scale: [u32; 2],
    /// Its first column and row on the page.
    pub corner: [u32; 2],
}

/// The two colours that stand for all those that are painted.
struct Tones {
    /// The paper and the ink.
    colors: [Color; 2],
    /// Whether they are just those that are painted.
    are_exact: bool,
    /// What shows where nothing is.
    ground: Color,
}

impl Composite {
    pub fn of_one(mosaic: Mosaic) -> Self {
        let Mosaic { size, matrix, .. } = mosaic;
        let part =
            Part { mosaic, orientation: Orientation::TopLeft, scale: [1, 1], corner: [0, 0] };
        Self { parts: vec![part], size, matrix, is_covered: true, has_backdrop: false }
    }

    pub fn mosaics(&self) -> impl Iterator<Item = &Mosaic> {
        self.parts.iter().map(|part| &part.mosaic)
    }

    /// The one mosaic that is the whole page, if nothing below it matters.
    pub fn alone(&self) -> Option<&Mosaic> {
        let [Part { mosaic, .. }] = &self.parts[..] else { return None };
        let has_own_colors = match mosaic.first_layer().paint {
            Paint::Own => true,
            Paint::Stencil => !self.has_backdrop,
            Paint::Photograph => false,
        };
        (mosaic.size == self.size && has_own_colors).then_some(mosaic)
    }

    /// Whether it is painted in more colours than the page can keep.
    pub fn loses_colors(&self) -> bool {
        self.alone().is_none() && !self.tones().are_exact
    }

    /// The page and, if it is one mosaic, the streams that hold it. Fails if no part can be read.
    pub fn draw(
        &self,
        document: &mut Document,
        decoder: &mut Decoder,
        options: ReadOptions,
        notes: &mut Notes,
    ) -> Result<(Page, Vec<Stream>)> {
        check_size(self.size[0], self.size[1], options)?;
        if self.mosaics().flat_map(|mosaic| &mosaic.pieces).any(|piece| piece.layer.is_guess)
            && !options.passes_over
        {
            notes.warn("an image's colours cannot be worked out, so dark and light may be swapped");
        }
        let Some(mosaic) = self.alone() else {
            return Ok((self.paint_parts(document, decoder, notes)?, Vec::new()));
        };
        let mut picture = mosaic.decode(document, decoder, notes)?;
        let bitmap = Arc::unwrap_or_clone(picture.decoded).bitmap;
        let first_bit = bitmap.get(0, 0);
        let page = canonical_page(bitmap, mosaic.first_layer().colors_alone());
        let is_inverted = page.bitmap.get(0, 0) != first_bit;
        picture.streams.iter_mut().for_each(|stream| stream.is_inverted ^= is_inverted);
        Ok((page, picture.streams))
    }

    fn paint_parts(
        &self,
        document: &mut Document,
        decoder: &mut Decoder,
        notes: &mut Notes,
    ) -> Result<Page> {
        let tones = self.tones();
        let mut page = Bitmap::new(self.size[0], self.size[1])?;
        document.spend_on_pixels(page.as_bytes().len() as u64);
        if tones.is_ink(tones.ground) {
            page.invert();
        }
        let mut failures = Vec::new();
        let mut hides_ink = false;
        for part in &self.parts {
            let mut own_notes = Notes::default();
            let bitmap = match part.mosaic.decode(document, decoder, &mut own_notes) {
                Ok(picture) => picture.decoded,
                Err(error) => {
                    notes.warn_once(format!("an image is passed over: {error}"));
                    failures.push(error);
                    continue;
                }
            };
            for warning in own_notes.warnings() {
                notes.warn_once(format!("in one of its images, {warning}"));
            }
            let upright = match part.orientation {
                Orientation::TopLeft => Cow::Borrowed(&bitmap.bitmap),
                orientation => Cow::Owned(bitmap.bitmap.upright(orientation)?),
            };
            let bitmap = enlarged(&upright, part.scale)?;
            document.spend_on_pixels(bitmap.as_bytes().len() as u64);
            document.check()?;
            hides_ink |= paint(&mut page, &bitmap, part.corner, self.effect(part, &bitmap, &tones));
        }
        if failures.len() == self.parts.len() {
            return Err(failures.swap_remove(0));
        }
        if hides_ink && !tones.is_ink(tones.ground) {
            notes.warn("ink that later images cover is left out");
        }
        Ok(canonical_page(page, tones.colors))
    }

    fn effect(&self, part: &Part, bitmap: &Bitmap, tones: &Tones) -> Effect {
        let layer = part.mosaic.first_layer();
        let usual = layer.colors.map(|color| (!is_clear(color)).then(|| tones.is_ink(color)));
        if layer.paint != Paint::Photograph {
            return usual;
        }
        let set = set_bits(bitmap);
        let clear = u64::from(bitmap.width()) * u64::from(bitmap.height()) - set;
        let shown = if usual[1].is_some() { set } else { clear };
        if shown <= u64::from(self.size[0]) * u64::from(self.size[1]) / 2 {
            return usual;
        }
        // A photograph that shows on most of the page is its paper. The ink is what lies below.
        let holes = (self.has_backdrop && self.parts.len() == 1).then_some(true);
        usual.map(|effect| if effect.is_some() { Some(false) } else { holes })
    }

    fn tones(&self) -> Tones {
        let painted = self.mosaics().flat_map(|mosaic| mosaic.first_layer().colors);
        let mut colors: HashSet<Color> = painted.filter(|&color| !is_clear(color)).collect();
        let is_faint = !colors.is_empty() && colors.iter().copied().all(is_nearly_white);
        let ground = if is_faint && !self.has_backdrop && !self.is_covered {
            Color::BLACK
        } else {
            Color::WHITE
        };
        if !self.is_covered {
            colors.insert(ground);
        }
        let (light, dark): (Vec<Color>, Vec<Color>) =
            colors.into_iter().partition(|&color| is_light(color));
        let only = |colors: &[Color], usual| if let [color] = colors { *color } else { usual };
        match [&light[..], &dark[..]].concat()[..] {
            [a, b] if !is_nearly_white(a) || !is_nearly_white(b) => {
                let colors = if is_darker(a, b) { [b, a] } else { [a, b] };
                Tones { colors, are_exact: true, ground }
            }
            ref all => {
                let colors = [only(&light, Color::WHITE), only(&dark, Color::BLACK)];
                Tones { colors, are_exact: all.len() < 2, ground }
            }
        }
    }
}

impl Tones {
    fn is_ink(&self, color: Color) -> bool {
        if self.are_exact { color == self.colors[1] } else { !is_light(color) }
    }
}
