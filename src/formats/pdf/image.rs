//! What an image's dictionary says of it.

use super::color::{ColorSpace, Components};
use super::syntax::{Dictionary, Document, Filter, FilterKind, StreamObject};
use crate::Color;
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use std::sync::Arc;

/// Where a stencil does not paint.
pub(super) const CLEAR: Color = Color([u16::MAX, u16::MAX, u16::MAX, 0]);

pub(super) struct Image {
    pub stream: Arc<StreamObject>,
    pub width: u32,
    pub height: u32,
    pub samples: Samples,
    /// It has no colours of its own, and is black where it paints.
    pub is_stencil: bool,
    /// Its colour space leaves doubt about its colours.
    pub is_guess: bool,
    pub profile: Option<Arc<StreamObject>>,
    /// The filters that know nothing of images, outermost first.
    pub wrappers: Vec<Filter>,
    /// The fax or JBIG2 filter inside them.
    pub codec: Option<Filter>,
}

pub(super) enum Samples {
    /// One bit a pixel, with the colours of the clear and the set bits as they are coded.
    Bits([Color; 2]),
    /// More, so that only the data shows whether there are just two colours.
    Deep(SampleLayout),
    /// A photograph, or samples that are not read.
    Other,
}

impl Image {
    pub fn read(
        document: &mut Document,
        stream: &Arc<StreamObject>,
        resources: &Dictionary,
    ) -> Self {
        let dictionary = &stream.dictionary;
        let mut wrappers = document.filters(stream);
        let codec =
            wrappers.pop_if(|last| matches!(last.kind, FilterKind::Fax | FilterKind::Jbig2));
        let is_stencil = document.get(dictionary, "ImageMask").is_true();
        let space = match dictionary.get("ColorSpace") {
            space if is_stencil || space.is_null() => ColorSpace::default(),
            space => ColorSpace::read(document, space, resources),
        };
        let depth = match document.get(dictionary, "BitsPerComponent").integer() {
            _ if is_stencil => 1,
            Some(depth) => depth,
            None => codec.is_some().into(),
        };
        let samples = match (depth, space.components()) {
            _ if wrappers.iter().any(|filter| filter.kind == FilterKind::Other) => Samples::Other,
            (1, 1) => {
                let colors = palette(document, dictionary, &space, depth);
                let mut colors = [colors[0], colors[1]];
                if is_stencil {
                    colors = colors
                        .map(|color| if color == Color::WHITE { CLEAR } else { Color::BLACK });
                }
                if codec.as_ref().is_some_and(sets_zeros) {
                    colors.reverse();
                }
                Samples::Bits(colors)
            }
            (1 | 2 | 4 | 8 | 16, _) if codec.is_none() => {
                let model = deep_model(document, dictionary, &space, depth);
                let layout = model.map(|model| SampleLayout::new(model, Alpha::None, depth));
                layout.map_or(Samples::Other, Samples::Deep)
            }
            _ => Samples::Other,
        };
        let [width, height] =
            ["Width", "Height"].map(|key| document.get(dictionary, key).integer().unwrap_or(0));
        let ColorSpace { is_guess, profile, .. } = space;
        Self {
            stream: stream.clone(),
            width,
            height,
            samples,
            is_stencil,
            is_guess,
            profile,
            wrappers,
            codec,
        }
    }

    pub fn pixels(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    pub fn bits_per_pixel(&self) -> u32 {
        match &self.samples {
            Samples::Deep(layout) => (layout.channels * layout.depth) as u32,
            _ => 1,
        }
    }

    pub fn row_bytes(&self) -> u64 {
        (u64::from(self.width) * u64::from(self.bits_per_pixel())).div_ceil(8)
    }

    /// Of its samples, uncompressed.
    pub fn bytes(&self) -> u64 {
        self.row_bytes().saturating_mul(self.height.into())
    }
}

/// Whether the bits that a codec calls black are the image's zeros. Only fax data has a choice.
fn sets_zeros(codec: &Filter) -> bool {
    codec.kind == FilterKind::Jbig2 || !codec.parameters.get("BlackIs1").is_true()
}

/// The colour of each value, for pixels that are one sample of up to eight bits.
fn palette(
    document: &mut Document,
    image: &Dictionary,
    space: &ColorSpace,
    depth: usize,
) -> Vec<Color> {
    let highest = (1u32 << depth) - 1;
    let usual_end = if space.palette.is_some() { highest.into() } else { 1.0 };
    let [start, end] = document.numbers(image.get("Decode")).unwrap_or([0.0, usual_end]);
    let unpainted = document.numbers(image.get("Mask"));
    let color = |sample: f64| {
        let mut color = space.color(&[start + (end - start) * sample / f64::from(highest)]);
        if unpainted.is_some_and(|[first, last]| (first..=last).contains(&sample)) {
            color.0[3] = 0;
        }
        color
    };
    (0..=highest).map(f64::from).map(color).collect()
}

fn deep_model(
    document: &mut Document,
    image: &Dictionary,
    space: &ColorSpace,
    depth: usize,
) -> Option<ColorModel> {
    if space.components() == 1 && depth <= 8 {
        return Some(ColorModel::Palette(palette(document, image, space, depth)));
    }
    let ranges = document.get(image, "Decode");
    let mut ends = ranges.items().iter().zip([0.0, 1.0].into_iter().cycle());
    let is_usual = ends.all(|(given, usual)| given.number() == Some(usual));
    match space.model {
        _ if !is_usual || space.palette.is_some() => None,
        Components::Gray => Some(ColorModel::Gray),
        Components::Rgb => Some(ColorModel::Rgb),
        Components::Cmyk => Some(ColorModel::Cmyk),
        _ => None,
    }
}
