//! Colour spaces, as far as a page of two colours needs them. Calibration is left out.

use super::syntax::{Dictionary, Document, Object, StreamObject};
use crate::Color;
use std::sync::Arc;

/// A name, a palette, its base's name and the base. More is a cycle.
const MAX_DEPTH: u32 = 4;
/// Lab's white.
const FULL_LIGHTNESS: f64 = 100.0;

#[derive(Clone, Default)]
pub(super) struct ColorSpace {
    pub model: Components,
    /// The components of each colour in turn, for an indexed space.
    pub palette: Option<Arc<[u8]>>,
    pub profile: Option<Arc<StreamObject>>,
    /// Its colours cannot be worked out, so even which is darker may be wrong.
    pub is_guess: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Components {
    #[default]
    Gray,
    Rgb,
    Cmyk,
    /// Only the lightness is used.
    Lab,
    /// The amount of one ink, with the colours of none and of all.
    Tint([Color; 2]),
    /// The amounts of so many inks, which are taken to be black.
    Inks(usize),
}

impl Components {
    pub fn count(self) -> usize {
        match self {
            Self::Gray | Self::Tint(_) => 1,
            Self::Rgb | Self::Lab => 3,
            Self::Cmyk => 4,
            Self::Inks(count) => count,
        }
    }

    /// From components between 0 and 1, or Lab's own. Black if they are too few or too many.
    pub fn color(self, components: &[f64]) -> Color {
        let [red, green, blue] = match (self, components) {
            (Self::Gray, &[level]) => [level; 3],
            (Self::Lab, &[lightness, _, _]) => [lightness / FULL_LIGHTNESS; 3],
            (Self::Tint([none, all]), &[ink]) => return mix(none, all, ink),
            (Self::Inks(_), inks) => [inks.iter().map(|ink| 1.0 - ink).product(); 3],
            (Self::Rgb, &[red, green, blue]) => [red, green, blue],
            (Self::Cmyk, &[c, m, y, black]) => [c, m, y].map(|ink| (1.0 - ink) * (1.0 - black)),
            _ => [0.0; 3],
        };
        Color::from_rgba8([red, green, blue, 1.0].map(|level| (level * 255.0).round() as u8))
    }
}

/// The colour that lies this share of the way from one to the other.
pub(super) fn mix(from: Color, to: Color, share: f64) -> Color {
    let [from, to] = [from, to].map(|color| color.to_rgba8().map(f64::from));
    Color::from_rgba8(std::array::from_fn(|i| (from[i] + (to[i] - from[i]) * share).round() as u8))
}

impl From<Components> for ColorSpace {
    fn from(model: Components) -> Self {
        Self { model, palette: None, profile: None, is_guess: false }
    }
}

impl ColorSpace {
    /// Patterns, and whatever makes no sense, are guessed to be grey.
    pub fn read(document: &mut Document, space: &Object, resources: &Dictionary) -> Self {
        Self::nested(document, space, resources, 0).unwrap_or(Self::guessed(Components::Gray))
    }

    fn guessed(model: Components) -> Self {
        Self { is_guess: true, ..model.into() }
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
            (b"Lab", _) => return Some(Self::guessed(Components::Lab)),
            (b"Separation" | b"DeviceN", [inks, base, function, ..]) => {
                let count = document.resolve(inks).items().len().max(1);
                let base = Self::nested(document, base, resources, depth + 1);
                let ends = tint_ends(document, function).filter(|_| count == 1);
                return Some(match base.zip(ends) {
                    Some((base, ends)) if ends.iter().all(|end| end.len() == base.components()) => {
                        // Lab's lightness leaves no doubt about which end is darker.
                        let is_guess = base.is_guess && base.model != Components::Lab;
                        Self {
                            is_guess,
                            ..Components::Tint(ends.map(|end| base.color(&end))).into()
                        }
                    }
                    _ => Self::guessed(Components::Inks(count)),
                });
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
                let palette = palette(document, table)?;
                let is_guess = base.is_guess || palette.len() < 2 * base.model.count();
                return Some(Self { palette: Some(palette), is_guess, ..base });
            }
            (name, []) => {
                let named = document.get(resources, "ColorSpace").dictionary();
                return Self::nested(document, named.get(name), resources, depth + 1);
            }
            _ => return None,
        };
        Some(model.into())
    }

    /// The numbers that make up a colour.
    pub fn components(&self) -> usize {
        if self.palette.is_some() { 1 } else { self.model.count() }
    }

    pub fn color(&self, components: &[f64]) -> Color {
        let (Some(palette), &[index]) = (&self.palette, components) else {
            return self.model.color(components);
        };
        let entry = palette.chunks(self.model.count()).nth(index as usize).unwrap_or_default();
        let full = if self.model == Components::Lab { FULL_LIGHTNESS } else { 1.0 };
        let components = entry.iter().map(|&byte| f64::from(byte) / 255.0 * full);
        self.model.color(&components.collect::<Vec<_>>())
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

/// What a tint's function gives for no ink and for all of it, unless it is a program or in parts.
fn tint_ends(document: &mut Document, function: &Object) -> Option<[Vec<f64>; 2]> {
    const SAMPLED: u8 = 0;
    const EXPONENTIAL: u8 = 2;
    let function = document.resolve(function);
    let dictionary = function.dictionary();
    let [start, end, encode, decode, range] =
        ["C0", "C1", "Encode", "Decode", "Range"].map(|key| {
            let items = document.get(&dictionary, key);
            let numbers = items.items().iter().filter_map(Object::number).collect::<Vec<_>>();
            Some(numbers).filter(|numbers| !numbers.is_empty())
        });
    let has_bytes = document.get(&dictionary, "BitsPerSample").integer() == Some(8u8);
    match document.get(&dictionary, "FunctionType").integer()? {
        EXPONENTIAL => Some([start.unwrap_or(vec![0.0]), end.unwrap_or(vec![1.0])]),
        SAMPLED if has_bytes && encode.is_none_or(|ends| ends.is_sorted()) => {
            let ranges = decode.or(range)?;
            let ranges = ranges.as_chunks::<2>().0;
            let count: usize = document.get(&dictionary, "Size").items().first()?.integer()?;
            let table = document.contents(function.stream()?)?.expanded.bytes;
            let sample = |index| {
                let bytes = table.chunks_exact(ranges.len().max(1)).nth(index)?.iter();
                let value = |(&byte, [low, high]): (&u8, &[f64; 2])| {
                    low + (high - low) * f64::from(byte) / 255.0
                };
                Some(bytes.zip(ranges).map(value).collect())
            };
            Some([sample(0)?, sample(count.checked_sub(1)?)?])
        }
        _ => None,
    }
}
