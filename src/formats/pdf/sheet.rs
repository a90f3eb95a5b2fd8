//! A document's sheets, in order.

use super::matrix::{Bounds, Matrix};
use super::syntax::{Dictionary, Document, Object};
use std::collections::HashSet;

/// What a node of the tree counts for in the document's budget, since one list can be named often.
const NODE_COST: u64 = 256;

pub(super) struct Sheet {
    /// Empty if the sheet is missing from the file.
    pub dictionary: Dictionary,
    pub resources: Dictionary,
    /// From the sheet's units to points on the sheet as it is shown.
    pub matrix: Matrix,
    /// What viewers show of it, in those points.
    pub bounds: Option<Bounds>,
}

/// What a node hands down to its children, as it is written.
#[derive(Clone, Default)]
struct Inherited {
    resources: Object,
    rotation: Object,
    media_box: Object,
    crop_box: Object,
}

pub(super) struct Sheets {
    /// The next is last.
    pending: Vec<(Object, Inherited)>,
    /// The branches met so far, so that a cycle ends.
    branches: HashSet<u32>,
}

impl Sheets {
    pub fn new(document: &mut Document) -> Self {
        let catalog = document.trailer_entry("Root").dictionary();
        let root = catalog.get("Pages").items().iter();
        let pending = root.map(|root| (root.clone(), Inherited::default())).collect();
        Self { pending, branches: HashSet::new() }
    }

    pub fn next(&mut self, document: &mut Document) -> Option<Sheet> {
        loop {
            let (node, mut inherited) = self.pending.pop()?;
            let dictionary = document.resolve(&node).dictionary();
            let Inherited { resources, rotation, media_box, crop_box } = &mut inherited;
            for (value, key) in [
                (resources, "Resources"),
                (rotation, "Rotate"),
                (media_box, "MediaBox"),
                (crop_box, "CropBox"),
            ] {
                if dictionary.has(key) {
                    *value = dictionary.get(key).clone();
                }
            }
            if !dictionary.has("Kids") {
                return Some(Sheet::new(document, dictionary, &inherited));
            }
            let is_new = |link: &Object| match *link {
                Object::Reference(number) => self.branches.insert(number),
                _ => true,
            };
            if [&node, dictionary.get("Kids")].into_iter().all(is_new) {
                let children = document.get(&dictionary, "Kids");
                document.spend(NODE_COST * children.items().len() as u64)?;
                let children = children.items().iter().rev();
                self.pending.extend(children.map(|child| (child.clone(), inherited.clone())));
            }
        }
    }
}

impl Sheet {
    fn new(document: &mut Document, dictionary: Dictionary, inherited: &Inherited) -> Self {
        let unit = document.get(&dictionary, "UserUnit").number().filter(|&unit| unit > 0.0);
        let unit = unit.unwrap_or(1.0);
        let degrees: i32 = document.resolve(&inherited.rotation).integer().unwrap_or(0);
        let turns = 0..degrees.rem_euclid(360) / 90;
        let scale = Matrix::scaling(unit, unit);
        let matrix = turns.fold(scale, |matrix, _| matrix.then(Matrix::QUARTER_TURN_CLOCKWISE));
        let boxes = [&inherited.crop_box, &inherited.media_box];
        let corners = boxes.into_iter().find_map(|corners| document.numbers(corners));
        let bounds = corners.map(|corners| Bounds::of_corners(corners).through(matrix));
        let resources = document.resolve(&inherited.resources).dictionary();
        Self { dictionary, resources, matrix, bounds }
    }
}
