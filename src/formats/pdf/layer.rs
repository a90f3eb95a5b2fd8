//! An image of two colours, as it is painted on a sheet.

use super::image::{CLEAR, Image};
use super::matrix::Matrix;
use super::pixels::Decoded;
use crate::Color;
use crate::page::two_tone::lightness;
use std::sync::Arc;

/// Copiers paint faint text in greys up to about two thirds of white, and paper in lighter ones.
const LIGHT: u16 = 0xC000;
/// From here on, paint can hardly be told from white paper.
const NEARLY_WHITE: u16 = 0xE000;

#[derive(Clone)]
pub(super) struct Layer {
    pub image: Arc<Image>,
    /// What stands in for the image's data, if that had to be decoded to know its colours.
    pub decoded: Option<Arc<Decoded>>,
    pub matrix: Matrix,
    /// Of the clear and the set bits.
    pub colors: [Color; 2],
    pub paint: Paint,
    /// Whether the colours are in doubt.
    pub is_guess: bool,
}

/// Where a layer's colours come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Paint {
    Own,
    /// One colour goes through a stencil or a mask.
    Stencil,
    /// A photograph goes through a mask, and is taken to be black.
    Photograph,
}

impl Layer {
    /// The width and height.
    pub fn size(&self) -> [u32; 2] {
        match &self.decoded {
            Some(decoded) => [decoded.bitmap.width(), decoded.bitmap.height()],
            None => [self.image.width, self.image.height],
        }
    }

    /// The colours with nothing below. Nobody paints white on white.
    pub fn colors_alone(&self) -> [Color; 2] {
        let is_faint = self.colors.into_iter().all(is_nearly_white);
        let ground = if is_faint { Color::BLACK } else { Color::WHITE };
        self.colors
            .map(|color| if color == CLEAR && self.paint != Paint::Own { ground } else { color })
    }
}

pub(super) fn is_clear(color: Color) -> bool {
    color.0[3] == 0
}

pub(super) fn is_light(color: Color) -> bool {
    lightness(color) >= LIGHT
}

pub(super) fn is_nearly_white(color: Color) -> bool {
    lightness(color) >= NEARLY_WHITE
}
