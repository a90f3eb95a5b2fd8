//! Finding the layers among a sheet's images: those of two colours, and the masks of others.

use super::color::mix;
use super::content::{DrawnImage, Mask};
use super::image::{CLEAR, Image, Samples};
use super::layer::{Layer, Paint, is_clear, is_light, is_nearly_white};
use super::matrix::Bounds;
use super::pixels::{Decoded, Decoder};
use super::raster::{enlarged, paint, set_bits};
use super::syntax::Document;
use crate::page::two_tone::lightness;
use crate::{Bitmap, Color};
use std::sync::Arc;

/// For the pixels that one sheet needs decoded before its pages are known.
const MAX_HELD_BYTES: u64 = 256 << 20;
const HALF_GRAY: u16 = 0x8000;

#[derive(Default)]
pub(super) struct Layers {
    /// In the order drawn.
    pub layers: Vec<Layer>,
    /// The object numbers of the images in more colours.
    pub photographs: Vec<Option<u32>>,
    /// Around those of them that have no mask, and any dark rectangle that shows through a mask.
    pub backdrop: Option<Bounds>,
}

pub(super) struct LayerFinder<'a, 'b> {
    document: &'a mut Document<'b>,
    /// Without one, every image that might have two colours is taken to.
    decoder: Option<&'a mut Decoder>,
    held_bytes: u64,
    found: Layers,
}

impl<'a, 'b> LayerFinder<'a, 'b> {
    pub fn new(document: &'a mut Document<'b>, decoder: Option<&'a mut Decoder>) -> Self {
        Self { document, decoder, held_bytes: 0, found: Layers::default() }
    }

    /// Each image and each mask by itself, as the file stores them.
    pub fn find_stored(mut self, images: &[DrawnImage]) -> Layers {
        for drawn in images {
            let own = self.own_layer(&drawn.image, drawn).filter(|own| solid_color(own).is_none());
            match own {
                Some(own) => self.found.layers.push(own),
                None => self.found.photographs.push(drawn.image.stream.number()),
            }
            let Some(mask) = &drawn.mask else { continue };
            match self.mask_layer(mask, drawn).filter(|mask| solid_color(mask).is_none()) {
                Some(mask) => self.found.layers.push(mask),
                None => self.found.photographs.push(mask.image.stream.number()),
            }
        }
        self.found
    }

    /// As the sheet shows them.
    pub fn find_shown(mut self, images: &[DrawnImage]) -> Layers {
        for (index, drawn) in images.iter().enumerate() {
            let earlier = self.found.layers.len();
            self.show(drawn);
            for layer in &mut self.found.layers[earlier..] {
                if index > 0 {
                    blend(layer, drawn);
                }
                if images.len() > 1 {
                    shrink_if_solid(layer);
                }
            }
        }
        self.found
    }

    fn show(&mut self, drawn: &DrawnImage) {
        let own = self.own_layer(&drawn.image, drawn);
        let solid = own.as_ref().and_then(solid_color);
        // One flat colour is as much a colour image as many are.
        let own = own.filter(|_| matches!(solid, None | Some(Color::BLACK | Color::WHITE)));
        if own.is_none() {
            self.found.photographs.push(drawn.image.stream.number());
        }
        // A photograph's deep mask is its outline, unless it is the finer of the two.
        let is_outline = |mask: &&Mask| {
            own.is_none()
                && solid.is_none()
                && mask.image.bits_per_pixel() > 1
                && mask.image.pixels() <= drawn.image.pixels()
        };
        let given = drawn.mask.as_ref().filter(|mask| !is_outline(mask));
        let mask = given.and_then(|mask| self.mask_layer(mask, drawn));
        if let (Some(given), None) = (given, &mask) {
            self.found.photographs.push(given.image.stream.number());
        }
        let mask = mask.filter(|mask| solid_color(mask) != Some(Color::BLACK));
        match (own, mask, solid) {
            (Some(own), None, _) => self.found.layers.push(on_backing(own, drawn.backing)),
            (None, None, _) => self.extend_backdrop(drawn),
            (_, Some(mask), Some(color)) => {
                let color = if is_light(color) { Color::WHITE } else { Color::BLACK };
                self.found.layers.push(painted(mask, color));
            }
            (None, Some(mask), None) => {
                if drawn.backing.is_some_and(|color| !is_light(color)) {
                    self.extend_backdrop(drawn);
                }
                self.found.layers.push(Layer { paint: Paint::Photograph, ..mask })
            }
            (Some(own), Some(mask), None) => match self.through_mask(&own, &mask) {
                Some(stencils) => self.found.layers.extend(stencils),
                None => {
                    self.found.photographs.push(mask.image.stream.number());
                    self.found.layers.push(own);
                }
            },
        }
    }

    fn extend_backdrop(&mut self, drawn: &DrawnImage) {
        let bounds = [drawn.matrix.bounds()].into_iter().chain(self.found.backdrop);
        self.found.backdrop = bounds.reduce(Bounds::union);
    }

    /// `None` unless the image has two colours at most.
    fn own_layer(&mut self, image: &Arc<Image>, drawn: &DrawnImage) -> Option<Layer> {
        let (colors, decoded) = match image.samples {
            Samples::Bits(colors) => (colors, None),
            Samples::Deep(_) if self.decoder.is_none() => ([Color::WHITE, Color::BLACK], None),
            Samples::Deep(_) => self.decode(image).map(|found| (found.colors, Some(found)))?,
            Samples::Other => return None,
        };
        let layer = Layer {
            image: image.clone(),
            decoded,
            matrix: drawn.matrix,
            colors,
            paint: Paint::Own,
            is_guess: image.is_guess,
        };
        Some(match image.is_stencil {
            true => Layer { is_guess: drawn.brush.is_guess, ..painted(layer, drawn.brush.color) },
            false => layer,
        })
    }

    /// A stencil that is black where the mask's image shows.
    fn mask_layer(&mut self, mask: &Mask, drawn: &DrawnImage) -> Option<Layer> {
        let layer = self.own_layer(&mask.image, drawn)?;
        let levels =
            if let Samples::Bits(colors) = mask.image.samples { colors } else { layer.colors };
        let shows = |level| (lightness(level) >= HALF_GRAY) == mask.is_soft;
        let colors = levels.map(|level| if shows(level) { Color::BLACK } else { CLEAR });
        Some(Layer { colors, paint: Paint::Stencil, is_guess: false, ..layer })
    }

    /// A stencil for each of an image's colours, if one of it and its mask is a multiple of the other.
    fn through_mask(&mut self, own: &Layer, mask: &Layer) -> Option<Vec<Layer>> {
        let size = [0, 1].map(|axis| own.size()[axis].max(mask.size()[axis]));
        self.hold(2 * u64::from(size[0].div_ceil(8)) * u64::from(size[1]))?;
        let mut at_size = |layer: &Layer| {
            let decoded = layer.decoded.clone().or_else(|| self.decode(&layer.image))?;
            let fits = (0..2).all(|axis| size[axis].is_multiple_of(layer.size()[axis]));
            let scale = fits.then(|| [0, 1].map(|axis| size[axis] / layer.size()[axis]))?;
            let mut whole =
                Decoded::new(enlarged(&decoded.bitmap, scale).ok()?.into_owned(), layer.colors);
            whole.warnings = decoded.warnings.clone();
            if !decoded.coverage.is_whole(decoded.bitmap.height()) {
                whole.warnings.push(
                    "the data of an image or its mask is damaged, so some pixels may be wrong",
                );
            }
            Some(whole)
        };
        let (mut image, shown) = at_size(own).zip(at_size(mask))?;
        image.warnings.extend(shown.warnings);
        let hiding = mask.colors.map(|color| is_clear(color).then_some(false));
        let stencil = |color: Color| {
            // The first stencil is for the clear bits, and the second for the set ones.
            image.bitmap.invert();
            let mut decoded = image.clone();
            paint(&mut decoded.bitmap, &shown.bitmap, [0, 0], hiding);
            let decoded = Some(Arc::new(decoded));
            Layer { decoded, colors: [CLEAR, color], paint: Paint::Stencil, ..own.clone() }
        };
        Some(own.colors.map(stencil).into())
    }

    fn decode(&mut self, image: &Image) -> Option<Arc<Decoded>> {
        let decoded = self.decoder.as_mut()?.decode(self.document, image).ok()?;
        self.hold(decoded.bitmap.as_bytes().len() as u64).map(|()| decoded)
    }

    fn hold(&mut self, bytes: u64) -> Option<()> {
        self.held_bytes = Some(self.held_bytes + bytes).filter(|&held| held <= MAX_HELD_BYTES)?;
        self.document.spend_on_pixels(bytes)
    }
}

/// The one colour of a deep image that has no other.
fn solid_color(layer: &Layer) -> Option<Color> {
    let bitmap = &layer.decoded.as_ref()?.bitmap;
    match set_bits(bitmap) {
        0 => Some(layer.colors[0]),
        count => (count == u64::from(bitmap.width()) * u64::from(bitmap.height()))
            .then_some(layer.colors[1]),
    }
}

/// As one pixel, a solid image fits any grid.
fn shrink_if_solid(layer: &mut Layer) {
    let is_sound = layer.decoded.as_ref().is_some_and(|decoded| {
        decoded.warnings.is_empty() && decoded.coverage.is_whole(decoded.bitmap.height())
    });
    if let Some(color) = solid_color(layer).filter(|&color| is_sound && !is_clear(color))
        && let Ok(pixel) = Bitmap::new(1, 1)
    {
        layer.colors = [color; 2];
        layer.decoded = Some(Arc::new(Decoded::new(pixel, layer.colors)));
    }
}

fn painted(stencil: Layer, paint: Color) -> Layer {
    let colors = stencil.colors.map(|color| if is_clear(color) { CLEAR } else { paint });
    Layer { colors, paint: Paint::Stencil, ..stencil }
}

/// Some programs draw a scan by painting its paper on a black rectangle.
fn on_backing(layer: Layer, backing: Option<Color>) -> Layer {
    let is_paper = layer.paint == Paint::Stencil && layer.colors.into_iter().all(is_nearly_white);
    let Some(backing) = backing.filter(|&color| is_paper && !is_light(color)) else {
        return layer;
    };
    let colors = layer.colors.map(|color| if is_clear(color) { backing } else { color });
    Layer { colors, paint: Paint::Own, ..layer }
}

/// Paint that is translucent, or that can only darken, hides no ink.
fn blend(layer: &mut Layer, DrawnImage { brush, .. }: &DrawnImage) {
    if brush.opacity < 1.0 || brush.only_darkens {
        let over_paper = layer.colors.map(|color| mix(CLEAR, color, brush.opacity));
        let opaque = |Color([red, green, blue, _])| Color([red, green, blue, u16::MAX]);
        let is_hidden = |color| is_clear(color) || is_light(opaque(color));
        layer.colors = over_paper.map(|color| if is_hidden(color) { CLEAR } else { opaque(color) });
    }
}
