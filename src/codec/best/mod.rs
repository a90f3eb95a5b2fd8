//! The `best` form: glyph classes, small networks that learn as they go, and arithmetic coding.
//! docs/format-best.md specifies it.

mod classes;
mod coder;
mod extract;
mod features;
mod finder;
mod guide;
mod kernels;
mod layout;
#[cfg(feature = "learn")]
pub(crate) mod learn;
mod matcher;
mod net;
mod numbers;
mod pixels;
mod plane;
mod stamp;
mod tally;
mod taps;
#[cfg(test)]
mod tests;
#[cfg(feature = "inspect")]
pub(crate) mod trace;
mod window;

use crate::{Bitmap, Result};
use classes::Classes;
use coder::{Coder, Decoder, Encoder, Part};
use finder::Finder;
use kernels::Kernels;
use layout::{Kin, Layout, Pen, Plan, Step};
use matcher::Matcher;
use numbers::NumberModel;
use pixels::{Job, PixelModel};
use plane::Plane;
use stamp::Stamp;

/// All that the pages of a group share. After an error it is of no further use.
#[derive(Clone)]
pub(crate) struct GroupCoder {
    numbers: NumberModel,
    pixels: PixelModel,
    classes: Classes,
    /// Only an encoder fills this.
    finder: Finder,
}

/// A page taken apart by the encoder. A decoder passes the default, which is ignored.
#[derive(Default)]
struct Parts {
    is_inverted: bool,
    glyphs: Vec<(Step, [i32; 2], Stamp)>,
    taps: Vec<(i32, i32)>,
    rest: Option<Plane>,
}

impl Parts {
    #[inline(always)]
    fn of(bitmap: &Bitmap) -> Self {
        let mut page = Plane::from_bitmap(bitmap);
        let ink: u64 = page.words().map(|(_, _, bits)| u64::from(bits.count_ones())).sum();
        let is_inverted = 5 * ink > 3 * u64::from(bitmap.width()) * u64::from(bitmap.height());
        if is_inverted {
            page.invert();
        }
        let order = extract::reading_order(extract::components(&page), page.height);
        let glyphs = order
            .iter()
            .map(|(step, glyph)| (*step, glyph.corner, glyph.lift(&mut page)))
            .collect();
        Self { is_inverted, glyphs, taps: taps::choose(&page), rest: Some(page) }
    }
}

impl GroupCoder {
    pub(crate) fn new() -> Self {
        Self::with(net::PRIORS, Kernels::detect())
    }

    fn with(priors: &[u8], kernels: Kernels) -> Self {
        Self {
            numbers: NumberModel::new(priors, kernels),
            pixels: PixelModel::new(priors, kernels),
            classes: Classes::default(),
            finder: Finder::default(),
        }
    }

    pub(crate) fn encode(&mut self, bitmap: &Bitmap) -> Vec<u8> {
        let mut encoder = Encoder::new();
        self.encode_with(&mut encoder, bitmap);
        encoder.finish()
    }

    fn encode_with(&mut self, coder: &mut impl Coder, bitmap: &Bitmap) {
        let parts = self.pixels.kernels.run(
            #[inline(always)]
            || Parts::of(bitmap),
        );
        let coded = self.code(coder, &parts, bitmap.width(), bitmap.height());
        coded.expect("the encoder keeps within the format's limits");
    }

    pub(crate) fn decode(&mut self, data: &[u8], width: u32, height: u32) -> Result<Bitmap> {
        let mut decoder = Decoder::new(data);
        let bitmap = self.decode_with(&mut decoder, width, height)?;
        decoder.finish()?;
        Ok(bitmap)
    }

    fn decode_with(&mut self, coder: &mut impl Coder, width: u32, height: u32) -> Result<Bitmap> {
        self.code(coder, &Parts::default(), width, height)?.to_bitmap()
    }

    /// Codes a page in either direction.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        parts: &Parts,
        width: u32,
        height: u32,
    ) -> Result<Plane> {
        let size = [width as i32, height as i32];
        let is_inverted = coder.plain_bits(1, parts.is_inverted.into()) != 0;
        let mut taps = Vec::new();
        if coder.plain_bits(1, (!parts.taps.is_empty()).into()) != 0 {
            for index in 0..features::TAPS {
                let (right, up) = parts.taps.get(index).copied().unwrap_or((0, 1));
                let right = coder.plain_bits(6, right + taps::TAP_REACH) - taps::TAP_REACH;
                taps.push((right, coder.plain_bits(5, up - 1) + 1));
            }
        }
        let mut matcher = Matcher::new(size[0], size[1]);
        self.code_glyphs(coder, &mut matcher, parts)?;
        coder.charge(Part::Layout, 0, 0);
        let job = Job { part: Part::Rest, corner: [0, 0], size, taps: &taps };
        let truth = |x, y| parts.rest.as_ref().map_or(0, |rest| rest.bits(x, y));
        self.pixels.code(coder, &mut matcher, &job, None, &truth)?;
        if is_inverted {
            matcher.canvas.invert();
        }
        Ok(matcher.canvas)
    }

    fn code_glyphs(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        parts: &Parts,
    ) -> Result<()> {
        let Self { numbers, pixels, classes, finder } = self;
        let kernels = pixels.kernels;
        let mut layout = Layout { coder, numbers, pixels, classes, matcher, pen: Pen::default() };
        let mut glyphs = parts.glyphs.iter();
        loop {
            if layout.classes.is_full() {
                (*layout.classes, *finder) = Default::default();
            }
            let plan = glyphs.next().map_or_else(Plan::default, |(step, corner, stamp)| {
                let kin = kernels.run(
                    #[inline(always)]
                    || finder.kin(layout.classes, stamp),
                );
                Plan { step: *step, kin, corner: *corner, stamp: Some(stamp) }
            });
            let Some(class) = layout.code(plan)? else { return Ok(()) };
            if plan.stamp.is_some() && !matches!(plan.kin, Kin::Copy { .. }) {
                kernels.run(
                    #[inline(always)]
                    || finder.note(layout.classes, class),
                );
            }
        }
    }
}
