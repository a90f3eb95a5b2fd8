//! Colour spaces, as far as a page of two colours needs them. Calibration is left out.

use super::syntax::{Dictionary, Document, Object, StreamObject};
use crate::Color;
use std::sync::Arc;

/// A name, a palette, its base's name and the base. More is a cycle.
const MAX_DEPTH: u32 = 4;

#[derive(Clone, Default)]
pub(super) struct ColorSpace {
    pub model: Components,
    /// The components of each colour in turn, for an indexed space.
    pub palette: Option<Arc<[u8]>>,
    pub profile: Option<Arc<StreamObject>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Components {
    #[default]
    Gray,
    Rgb,
    Cmyk,
    /// The amount of one ink, which is taken to be black.
    Tint,
}

impl Components {
    pub fn count(self) -> usize {
        match self {
            Self::Gray | Self::Tint => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }

    /// From components between 0 and 1. Black if they are too few or too many.
    pub fn color(self, components: &[f64]) -> Color {
        let [red, green, blue] = match (self, components) {
            (Self::Gray, &[level]) => [level; 3],
            (Self::Tint, &[ink]) => [1.0 - ink; 3],
            (Self::Rgb, &[red, green, blue]) => [red, green, blue],
            (Self::Cmyk, &[c, m, y, black]) => [c, m, y].map(|ink| (1.0 - ink) * (1.0 - black)),
            _ => [0.0; 3],
        };
        Color::from_rgba8([red, green, blue, 1.0].map(|level| (level * 255.0).round() as u8))
    }
}

impl From<Components> for ColorSpace {
    fn from(model: Components) -> Self {
        Self { model, palette: None, profile: None }
    }
}

impl ColorSpace {
    /// `None` for patterns, Lab, mixtures of inks, and whatever makes no sense.
    pub fn read(document: &mut Document, space: &Object, resources: &Dictionary) -> Option<Self> {
        Self::nested(document, space, resources, 0)
    }

    fn nested(
        document: &mut Document,
        space: &Object,
        resources: &Dictionary,
        depth: u32,
    ) -> Option<Self> {
        let space = document.resolve(space);
        let (family, arguments) = space.items().split_first().filter(|_| depth < MAX_DEPTH)?;
        let model = match (document.resolve(family).name(), arguments) {
            (b"DeviceGray" | b"G" | b"CalGray", _) => Components::Gray,
            (b"DeviceRGB" | b"RGB" | b"CalRGB", _) => Components::Rgb,
            (b"DeviceCMYK" | b"CMYK", _) => Components::Cmyk,
            (b"Separation", _) => Components::Tint,
            (b"DeviceN", [inks, ..]) if document.resolve(inks).items().len() == 1 => {
                Components::Tint
            }
            (b"ICCBased", [profile]) => {
                let profile = document.resolve(profile).stream()?.clone();
                let count: usize = document.get(&profile.dictionary, "N").integer()?;
                let models = [Components::Gray, Components::Rgb, Components::Cmyk];
                let model = models.into_iter().find(|model| model.count() == count)?;
                return Some(Self { profile: Some(profile), ..model.into() });
            }
            (b"Indexed" | b"I", [base, _, table]) => {
                let base = Self::nested(document, base, resources, depth + 1)?;
                return Some(Self { palette: Some(palette(document, table)?), ..base });
            }
            (name, []) => {
                let named = document.get(resources, "ColorSpace").dictionary();
                return Self::nested(document, named.get(name), resources, depth + 1);
            }
            _ => return None,
        };
        Some(model.into())
    }

    pub fn has_one_component(&self) -> bool {
        self.palette.is_some() || self.model.count() == 1
    }

    pub fn color(&self, components: &[f64]) -> Color {
        let (Some(palette), &[index]) = (&self.palette, components) else {
            return self.model.color(components);
        };
        let entry = palette.chunks(self.model.count()).nth(index as usize).unwrap_or_default();
        self.model.color(&entry.iter().map(|&byte| f64::from(byte) / 255.0).collect::<Vec<_>>())
    }
}

fn palette(document: &mut Document, table: &Object) -> Option<Arc<[u8]>> {
    const LONGEST: usize = 256 * 4;
    match document.resolve(table) {
        Object::String(bytes) => Some(bytes),
        other => {
            let bytes = document.contents(other.stream()?)?.expanded.bytes;
            Some(bytes[..bytes.len().min(LONGEST)].into())
        }
    }
}
