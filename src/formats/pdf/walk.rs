//! Choosing the images that become pages, and their order. Nothing is decoded here.

use super::content::Content;
use super::image::{Image, Role};
use super::mosaic::Mosaic;
use super::omissions::{Omission, Omissions};
use super::sheet::Sheets;
use super::syntax::{Dictionary, Document, Object};
use crate::Color;
use std::collections::HashSet;
use std::vec;

/// A smaller image is a rule, a bullet or a letter, unless its sheet has nothing else.
const MIN_PIXELS: u64 = 32 * 32;

pub(super) struct Walk {
    sheets: Sheets,
    /// The latest sheet, its number from one, and the pages that it has yet to give.
    pub sheet: Dictionary,
    pub sheet_number: u32,
    pending: vec::IntoIter<Mosaic>,
    /// The objects still to look at, once the sheets have ended.
    leftovers: Option<vec::IntoIter<u32>>,
    met_images: HashSet<u32>,
    pub omissions: Omissions,
    /// Images of other kinds, and sheets without any.
    pub passed_over: u32,
}

impl Walk {
    pub fn new(document: &mut Document) -> Self {
        Self {
            sheets: Sheets::new(document),
            sheet: Dictionary::default(),
            sheet_number: 0,
            pending: Default::default(),
            leftovers: None,
            met_images: HashSet::new(),
            omissions: Omissions::default(),
            passed_over: 0,
        }
    }

    /// What the sheets draw, and then the images that none of them does.
    pub fn next(&mut self, document: &mut Document) -> Option<Mosaic> {
        loop {
            document.spend(0)?;
            if let Some(mosaic) = self.pending.next() {
                return Some(mosaic);
            }
            let Some(sheet) = self.sheets.next(document) else {
                return self.next_leftover(document);
            };
            self.sheet_number = self.sheet_number.saturating_add(1);
            self.pending = self.choose(Content::read(document, &sheet)).into_iter();
            self.sheet = sheet.dictionary;
        }
    }

    /// Whether this is the first time that the image is met. An inline one has no number.
    fn meet(&mut self, number: Option<u32>) -> bool {
        number.is_none_or(|number| self.met_images.insert(number))
    }

    fn choose(&mut self, Content { images, mut omissions, other_images }: Content) -> Vec<Mosaic> {
        let mut mosaics = Mosaic::assemble(images);
        let is_alone = mosaics.len() == 1 && omissions.is_empty();
        mosaics.retain_mut(|mosaic| {
            for piece in &mut mosaic.pieces {
                piece.is_repeat = !self.meet(piece.image.stream.number());
            }
            let omission = match mosaic.pieces.iter().all(|piece| piece.is_repeat) {
                _ if (1..MIN_PIXELS).contains(&mosaic.pixels()) && !is_alone => Omission::Drawing,
                true => Omission::Repeat,
                false => return true,
            };
            omissions.insert(omission);
            false
        });
        let mut passed_over = other_images.iter().filter(|&&number| self.meet(number)).count();
        if mosaics.is_empty() && !omissions.contains(&Omission::Repeat) {
            omissions.insert(Omission::Sheet);
            passed_over = passed_over.max(1);
        }
        self.passed_over = self.passed_over.saturating_add(passed_over as u32);
        omissions.into_iter().for_each(|omission| self.omissions.add(omission, self.sheet_number));
        mosaics
    }

    /// Patterns, annotations and deleted sheets have images too.
    fn next_leftover(&mut self, document: &mut Document) -> Option<Mosaic> {
        let numbers =
            self.leftovers.get_or_insert_with(|| document.stream_candidates().into_iter());
        numbers.filter(|number| !self.met_images.contains(number)).find_map(|number| {
            let object = document.resolve(&Object::Reference(number));
            let is_image = object.dictionary().get("Subtype").name() == b"Image";
            let stream = object.stream().filter(|_| is_image)?;
            let role = Role::Drawn(Color::BLACK);
            let image = Image::read(document, stream, &Dictionary::default(), role)?;
            Some(Mosaic::new(image, None)).filter(|mosaic| mosaic.pixels() >= MIN_PIXELS)
        })
    }
}
