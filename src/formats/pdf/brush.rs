//! The part of a sheet's graphics state that says how things are painted.

use super::color::ColorSpace;
use super::syntax::{Dictionary, Document, Object, StreamObject};
use crate::Color;
use std::sync::Arc;

/// What bears on an image as it is drawn.
#[derive(Clone, Copy)]
pub(super) struct Brush {
    /// What a stencil paints.
    pub color: Color,
    pub is_guess: bool,
    pub opacity: f64,
    /// It is blended so that it can only darken what lies below.
    pub only_darkens: bool,
}

#[derive(Clone)]
pub(super) struct Fill {
    pub brush: Brush,
    /// A pattern that has content of its own.
    pub pattern: Option<Arc<StreamObject>>,
    space: ColorSpace,
}

impl Default for Brush {
    fn default() -> Self {
        Self { color: Color::BLACK, is_guess: false, opacity: 1.0, only_darkens: false }
    }
}

impl Fill {
    pub fn new() -> Self {
        Self { brush: Brush::default(), pattern: None, space: ColorSpace::default() }
    }

    /// With no components, the colour is black.
    pub fn set_space(&mut self, space: ColorSpace, components: &[f64]) {
        self.space = space;
        self.set_color(components);
    }

    pub fn set_color(&mut self, components: &[f64]) {
        self.brush.color = self.space.color(components);
        self.brush.is_guess = self.space.is_guess;
        self.pattern = None;
    }

    pub fn set_pattern(&mut self, pattern: &Object) {
        self.brush.color = Color::BLACK;
        self.brush.is_guess = true;
        self.pattern = pattern.stream().cloned();
    }

    /// Takes what a dictionary of graphics state parameters has.
    pub fn set_blending(&mut self, document: &mut Document, parameters: &Dictionary) {
        if let Some(opacity) = document.get(parameters, "ca").number() {
            self.brush.opacity = opacity.clamp(0.0, 1.0);
        }
        if let Some(mode) = document.get(parameters, "BM").items().first() {
            self.brush.only_darkens = matches!(mode.name(), b"Multiply" | b"Darken");
        }
    }
}
