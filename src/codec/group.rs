//! Coding the pages of a group. Under the Huffman methods, a group is one page.

use super::Rows;
use super::best::{GroupCoder, Planner, TilePlan};
use super::enlargement::Enlargement;
use super::grid::Grid;
use super::page::{self, CodedPage};
use super::tile::{CodedTile, Form, solid_form};
use crate::base::parallel;
use crate::{Bitmap, Method, Options, Result};
use std::borrow::Cow;

/// Dropping repeats must save so many bytes in the quick forms, and one in so many of the page's.
/// Less than that is a drawn pattern or letters of a fixed pitch, which the other forms code better whole.
const LEAST_BYTES_SAVED: usize = 256;
const BYTES_A_SAVED_ONE: usize = 32;

/// The record's attributes may tip its length field into taking so many bytes more.
const LENGTH_FIELD_GROWTH: usize = 3;

/// Tells the bytes that a page would take in the file, with its record but no attributes.
pub(crate) type Measure = fn(&CodedPage) -> usize;

pub(crate) fn encode(
    pages: &[&Bitmap],
    options: &Options,
    measure: Measure,
) -> Result<Vec<CodedPage>> {
    if options.method == Method::Best {
        return encode_best(pages, options, measure);
    }
    pages.iter().map(|page| StoredPage::of(page, options, measure)?.encode(options)).collect()
}

/// A page without the repeats that enlarged it.
struct StoredPage<'a> {
    bitmap: Cow<'a, Bitmap>,
    enlargement: Enlargement,
}

impl<'a> StoredPage<'a> {
    fn of(page: &'a Bitmap, options: &Options, measure: Measure) -> Result<Self> {
        let enlargement = Enlargement::none(page.width(), page.height());
        let whole = Self { bitmap: Cow::Borrowed(page), enlargement };
        if !matches!(options.method, Method::Auto | Method::Best) {
            return Ok(whole);
        }
        let enlargement = Enlargement::detect(page);
        if enlargement.is_none() {
            return Ok(whole);
        }
        let reduced = Self { bitmap: Cow::Owned(enlargement.reduce(page)?), enlargement };
        let quickly = options.clone().method(Method::Fast);
        let before = measure(&whole.encode(&quickly)?);
        let after = measure(&reduced.encode(&quickly)?);
        Ok(if after + LEAST_BYTES_SAVED + before / BYTES_A_SAVED_ONE < before {
            reduced
        } else {
            whole
        })
    }

    /// Codes it in the Huffman forms.
    fn encode(&self, options: &Options) -> Result<CodedPage> {
        Ok(self.label(page::encode(&self.bitmap, options)?))
    }

    fn label(&self, coded: CodedPage) -> CodedPage {
        CodedPage { enlargement: self.enlargement.clone(), ..coded }
    }
}

/// A page that is ready for the `best` form.
struct PlannedPage<'a> {
    stored: StoredPage<'a>,
    grid: Grid,
    /// If the page is one tile, and so shares the group's model: its plan, and the planner after it.
    plan: Option<(TilePlan, Planner)>,
}

impl<'a> PlannedPage<'a> {
    fn of(
        page: &'a Bitmap,
        planner: &Planner,
        options: &Options,
        measure: Measure,
    ) -> Result<Self> {
        let stored = StoredPage::of(page, options, measure)?;
        let grid = Grid::best(stored.bitmap.width(), stored.bitmap.height(), options.tile)?;
        let is_planned = grid.tile_count() == 1 && solid_form(Rows::of(&stored.bitmap)).is_none();
        let plan = is_planned.then(|| {
            let mut planner = planner.clone();
            (planner.plan(&stored.bitmap), planner)
        });
        Ok(Self { stored, grid, plan })
    }

    /// Gives nothing if the page has one colour, or would grow.
    fn encode(
        &self,
        options: &Options,
        model: &mut Option<GroupCoder>,
    ) -> Result<Option<CodedPage>> {
        let bitmap = &self.stored.bitmap;
        let coded = match &self.plan {
            Some((plan, _)) => {
                let data = model.get_or_insert_with(GroupCoder::new).encode(plan);
                let fits = data.len() <= bitmap.as_bytes().len();
                let tile = CodedTile::new(Form::Best, data, Rows::of(bitmap));
                fits.then(|| CodedPage::new(self.grid, vec![tile]))
            }
            None if self.grid.tile_count() == 1 => None,
            None => Some(page::encode_best_tiles(bitmap, self.grid, options)?),
        };
        Ok(coded.map(|coded| self.stored.label(coded)))
    }
}

/// The model takes the pages one after another. Meanwhile other threads code each in the Huffman
/// forms, and plan the next on the likely chance that those lose.
fn encode_best(pages: &[&Bitmap], options: &Options, measure: Measure) -> Result<Vec<CodedPage>> {
    let plan = |page, planner: &Planner| PlannedPage::of(page, planner, options, measure);
    let mut model = None;
    let mut planner = Planner::default();
    let mut planned_ahead = None;
    let mut coded = Vec::new();
    for (place, page) in pages.iter().enumerate() {
        let page = planned_ahead.take().unwrap_or_else(|| plan(page, &planner))?;
        let next = pages.get(place + 1);
        let model_before = next.and_then(|_| model.clone());
        let planner_after = page.plan.as_ref().map_or(&planner, |(_, planner)| planner);
        let ((quick, next_planned), slow) = parallel::beside(
            || (page.stored.encode(options), next.map(|next| plan(next, planner_after))),
            || page.encode(options, &mut model),
        );
        let quick = quick?;
        let is_smaller = |slow: &CodedPage| measure(slow) + LENGTH_FIELD_GROWTH < measure(&quick);
        match slow?.filter(is_smaller) {
            Some(slow) => {
                coded.push(slow);
                planner = page.plan.map_or(planner, |(_, planner)| planner);
                planned_ahead = next_planned;
            }
            // The decoder's model never sees this page.
            None => {
                coded.push(quick);
                model = model_before;
                planned_ahead = next_planned.filter(|_| page.plan.is_none());
            }
        }
    }
    Ok(coded)
}
