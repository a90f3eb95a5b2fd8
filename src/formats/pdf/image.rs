//! What an image's dictionary says of it.

use super::color::ColorSpace;
use super::syntax::{Dictionary, Document, Filter, FilterKind, StreamObject};
use crate::Color;
use crate::page::two_tone::lightness;
use std::sync::Arc;

/// An image of one bit a pixel.
#[derive(Clone)]
pub(super) struct Image {
    pub stream: Arc<StreamObject>,
    pub width: u32,
    pub height: u32,
    /// Of the clear and the set bits as they are coded, where a black run is set.
    pub colors: [Color; 2],
    pub profile: Option<Arc<StreamObject>>,
    /// The filters that know nothing of images, outermost first.
    pub wrappers: Vec<Filter>,
    /// The fax or JBIG2 filter inside them.
    pub codec: Option<Filter>,
}

/// How an image is used.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// Drawn, with this as the colour that a stencil paints.
    Drawn(Color),
    /// Says how much of another image shows.
    SoftMask,
}

impl Image {
    /// `None` unless it has one bit a pixel.
    pub fn read(
        document: &mut Document,
        stream: &Arc<StreamObject>,
        resources: &Dictionary,
        role: Role,
    ) -> Option<Self> {
        let dictionary = &stream.dictionary;
        let mut wrappers = document.filters(stream);
        let codec =
            wrappers.pop_if(|last| matches!(last.kind, FilterKind::Fax | FilterKind::Jbig2));
        let is_stencil = document.get(dictionary, "ImageMask").is_true();
        let depth = document.get(dictionary, "BitsPerComponent").integer();
        let space = match dictionary.get("ColorSpace") {
            space if is_stencil || space.is_null() => ColorSpace::default(),
            space => ColorSpace::read(document, space, resources)?,
        };
        let has_one_bit = is_stencil || depth.or(codec.is_some().then_some(1)) == Some(1u8);
        let is_photograph = wrappers.iter().any(|filter| filter.kind == FilterKind::Other);
        if !has_one_bit || !space.has_one_component() || is_photograph {
            return None;
        }

        let values = document.numbers(dictionary.get("Decode")).unwrap_or([0.0, 1.0]);
        let mut colors = values.map(|value| match role {
            Role::Drawn(paint) if is_stencil => {
                if value < 0.5 {
                    paint
                } else {
                    ground(paint)
                }
            }
            Role::Drawn(_) => space.color(&[value]),
            Role::SoftMask => space.color(&[1.0 - value]),
        });
        if let Some([first, last]) = document.numbers(dictionary.get("Mask")) {
            for (sample, color) in [0.0, 1.0].into_iter().zip(&mut colors) {
                if (first..=last).contains(&sample) {
                    color.0[3] = 0;
                }
            }
        }
        if codec.as_ref().is_some_and(|codec| !codec.parameters.get("BlackIs1").is_true()) {
            colors.reverse();
        }
        let [width, height] =
            ["Width", "Height"].map(|key| document.get(dictionary, key).integer().unwrap_or(0));
        let (stream, profile) = (stream.clone(), space.profile);
        Some(Self { stream, width, height, colors, profile, wrappers, codec })
    }
}

/// What a stencil is taken to be painted on. Nobody paints white on white.
fn ground(paint: Color) -> Color {
    const NEARLY_WHITE: u16 = 0xE000;
    if lightness(paint) >= NEARLY_WHITE { Color::BLACK } else { Color::WHITE }
}
