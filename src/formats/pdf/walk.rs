//! Choosing what becomes a page, and in what order.

use super::brush::Brush;
use super::composite::Composite;
use super::content::{Content, DrawnImage, MIN_PIXELS};
use super::grid::{self, Surroundings};
use super::image::Image;
use super::layer::is_clear;
use super::layers::{LayerFinder, Layers};
use super::matrix::Matrix;
use super::mosaic::Mosaic;
use super::omissions::{Omission, Omissions};
use super::pixels::Decoder;
use super::sheet::{Sheet, Sheets};
use super::syntax::{Dictionary, Document, Object};
use crate::formats::options::ReadOptions;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::vec;

/// Images off the grid of a sheet's main page get another if they cover one part in so many of that.
const SECOND_PAGE_SHARE: f64 = 16.0;

/// What pages are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum View {
    /// What each sheet shows.
    Sheets,
    /// Each image once, as the file stores it, which is what recipes need.
    Images,
}

impl View {
    pub fn of(options: ReadOptions) -> Self {
        if options.passes_over { Self::Images } else { Self::Sheets }
    }
}

/// A page that is yet to be decoded.
pub(super) struct Planned {
    pub composite: Composite,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Sheet,
    /// One of several images that a sheet is made of.
    PartOfSheet,
    /// No sheet draws it.
    Undrawn,
}

pub(super) struct Walk {
    view: View,
    sheets: Sheets,
    /// The latest sheet, its number from one, and the pages that it has yet to give.
    pub sheet: Dictionary,
    pub sheet_number: u32,
    pending: vec::IntoIter<Planned>,
    /// The objects still to look at, once the sheets have ended.
    leftovers: Option<vec::IntoIter<u32>>,
    met_images: HashSet<u32>,
    pub omissions: Omissions,
    /// Images of other kinds, and sheets that give no page.
    pub passed_over: u32,
    /// Whether any image was too small to be a page.
    pub has_small_images: bool,
}

impl Walk {
    pub fn new(document: &mut Document, view: View) -> Self {
        Self {
            view,
            sheets: Sheets::new(document),
            sheet: Dictionary::default(),
            sheet_number: 0,
            pending: Default::default(),
            leftovers: None,
            met_images: HashSet::new(),
            omissions: Omissions::default(),
            passed_over: 0,
            has_small_images: false,
        }
    }

    /// What the sheets draw, and then the images that none of them does. Without a decoder, every
    /// image that might have two colours is taken to.
    pub fn next(
        &mut self,
        document: &mut Document,
        mut decoder: Option<&mut Decoder>,
    ) -> Option<Planned> {
        loop {
            document.spend(0)?;
            if let Some(planned) = self.pending.next() {
                return Some(planned);
            }
            let Some(sheet) = self.sheets.next(document) else {
                return self.next_leftover(document, decoder);
            };
            self.sheet_number = self.sheet_number.saturating_add(1);
            self.pending = self.plan(document, decoder.as_deref_mut(), &sheet).into_iter();
            self.sheet = sheet.dictionary;
        }
    }

    /// Whether this is the first time that the image is met. An inline one has no number.
    fn meet(&mut self, number: Option<u32>) -> bool {
        number.is_none_or(|number| self.met_images.insert(number))
    }

    fn plan(
        &mut self,
        document: &mut Document,
        decoder: Option<&mut Decoder>,
        sheet: &Sheet,
    ) -> Vec<Planned> {
        let Content { images, mut omissions } = Content::read(document, sheet);
        let finder = LayerFinder::new(document, decoder);
        let Layers { mut layers, photographs, backdrop } = match self.view {
            View::Sheets => finder.find_shown(&images),
            View::Images => finder.find_stored(&images),
        };
        omissions.extend(photographs.first().map(|_| Omission::ColorImage));
        if layers.extract_if(.., |layer| layer.colors.into_iter().all(is_clear)).count() > 0 {
            omissions.insert(Omission::Drawing);
        }
        let mosaics = Mosaic::assemble(layers);
        let planned = match self.view {
            View::Sheets => self.plan_sheet(
                mosaics,
                Surroundings { sheet: sheet.bounds, backdrop },
                &mut omissions,
            ),
            View::Images => self.plan_images(mosaics, &mut omissions),
        };
        let mut passed_over = photographs.into_iter().filter(|&number| self.meet(number)).count();
        for DrawnImage { image, mask, .. } in &images {
            let both = [image].into_iter().chain(mask.as_ref().map(|mask| &mask.image));
            self.met_images.extend(both.filter_map(|image| image.stream.number()));
        }
        if planned.is_empty() {
            omissions.extend((!omissions.contains(&Omission::Repeat)).then_some(Omission::Sheet));
            passed_over = passed_over.max(1);
        }
        self.passed_over = self.passed_over.saturating_add(passed_over as u32);
        omissions.into_iter().for_each(|omission| self.omissions.add(omission, self.sheet_number));
        planned
    }

    fn plan_sheet(
        &mut self,
        mosaics: Vec<Mosaic>,
        surroundings: Surroundings,
        omissions: &mut BTreeSet<Omission>,
    ) -> Vec<Planned> {
        let (mut composites, has_misfits) = grid::arrange(mosaics, surroundings);
        let is_alone = match &composites[..] {
            [only] => omissions.is_empty() || surroundings.is_scan() && only.alone().is_none(),
            _ => false,
        };
        composites.retain(|composite| {
            self.is_large_enough(
                composite.mosaics().map(Mosaic::pixels).fold(0, u64::saturating_add),
                is_alone,
                omissions,
            )
        });
        let area = |composite: &Composite| -> f64 {
            composite.mosaics().map(|mosaic| mosaic.matrix.bounds().area()).sum()
        };
        let least = composites.iter().map(area).fold(0.0, f64::max) / SECOND_PAGE_SHARE;
        let small = composites.extract_if(.., |composite| area(composite) < least).count();
        omissions.extend((has_misfits || small > 0).then_some(Omission::Misfit));
        omissions
            .extend(composites.iter().any(Composite::loses_colors).then_some(Omission::Colors));
        omissions.extend((composites.len() > 1).then_some(Omission::Split));
        composites
            .into_iter()
            .map(|composite| Planned { composite, standing: Standing::Sheet })
            .collect()
    }

    fn plan_images(
        &mut self,
        mut mosaics: Vec<Mosaic>,
        omissions: &mut BTreeSet<Omission>,
    ) -> Vec<Planned> {
        let is_alone = mosaics.len() == 1 && omissions.is_empty();
        let standing = if mosaics.len() == 1 { Standing::Sheet } else { Standing::PartOfSheet };
        mosaics.retain_mut(|mosaic| {
            if !self.is_large_enough(mosaic.pixels(), is_alone, omissions) {
                return false;
            }
            for piece in &mut mosaic.pieces {
                piece.is_repeat = !self.meet(piece.layer.image.stream.number());
            }
            let is_repeat = mosaic.pieces.iter().all(|piece| piece.is_repeat);
            omissions.extend(is_repeat.then_some(Omission::Repeat));
            !is_repeat
        });
        mosaics
            .into_iter()
            .map(|mosaic| Planned { composite: Composite::of_one(mosaic), standing })
            .collect()
    }

    /// An empty image is let through, to be reported as damaged.
    fn is_large_enough(
        &mut self,
        pixels: u64,
        is_alone: bool,
        omissions: &mut BTreeSet<Omission>,
    ) -> bool {
        let is_small = (1..MIN_PIXELS).contains(&pixels) && !is_alone;
        self.has_small_images |= is_small;
        omissions.extend(is_small.then_some(Omission::Drawing));
        !is_small
    }

    /// Fonts, hidden annotations and deleted sheets have images too.
    fn next_leftover(
        &mut self,
        document: &mut Document,
        mut decoder: Option<&mut Decoder>,
    ) -> Option<Planned> {
        let numbers =
            self.leftovers.get_or_insert_with(|| document.stream_candidates().into_iter());
        numbers.filter(|number| !self.met_images.contains(number)).find_map(|number| {
            let object = document.resolve(&Object::Reference(number));
            let is_image = object.dictionary().get("Subtype").name() == b"Image";
            let stream = object.stream().filter(|_| is_image)?;
            let image = Arc::new(Image::read(document, stream, &Dictionary::default()));
            let image = Some(image).filter(|image| image.pixels() >= MIN_PIXELS)?;
            let drawn = DrawnImage {
                image,
                mask: None,
                matrix: Matrix::IDENTITY,
                brush: Brush::default(),
                backing: None,
            };
            let layer = LayerFinder::new(document, decoder.as_deref_mut())
                .find_stored(&[drawn])
                .layers
                .pop()?;
            Some(Planned {
                composite: Composite::of_one(Mosaic::new(layer)),
                standing: Standing::Undrawn,
            })
        })
    }
}
