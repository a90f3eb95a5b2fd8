//! Sorts shapes into classes, and gives each class a prototype.
//!
//! One greedy pass *gathers* each shape into the nearest class, or starts a new one with it. Each
//! class then votes on its prototype, and those that do not pay for theirs are *dissolved*.

use super::costs;
use super::index::Index;
use super::members::{Links, Members};
use super::pool::Pooled;
use super::sketch::{Fit, Sketch, Sketched};
use super::vote::{Ballot, MOST_VOTES};
use crate::codec::guided::shape::{Shape, Shapes};
use crate::codec::lanes::Lanes;

/// A *misfit* is the wrong pixels for each 1,000 of outline. Shapes join a class below this share,
/// in 100ths, of the page's usual misfit, which says how noisy its letters are.
const JOIN: i32 = 140;
/// A class that has not voted yet has one member's noise in its prototype.
const JOIN_LONE: i32 = 175;
/// Below this share, the search for a nearer class stops.
const GOOD_ENOUGH: i32 = 110;
/// Above this share, a member of a large class looks for a better one at the end.
const POOR: i32 = 120;
/// The share of the wrong pixels in a sample, in 100ths, that the votes of a whole section remove.
const VOTED_AWAY: i32 = 40;
/// Where the usual misfit starts, and its bounds.
const FIRST_MISFIT: i32 = 240;
const LEAST_MISFIT: i32 = 100;
const MOST_MISFIT: i32 = 400;
/// Worse fits are of different letters, and say nothing of the noise.
const UNRELATED_MISFIT: i32 = 500;
/// A class votes when it has so many members, and at the end.
const EARLY_VOTES: [usize; 2] = [3, 9];
/// Larger classes always pay.
const MOST_DISSOLVED: usize = 4;

/// The class that a shape is placed with, and how its prototype fits.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) class: usize,
    pub(super) fit: Fit,
}

/// Where a shape would go if it left its class.
struct Alternative {
    shape: usize,
    other: Option<Match>,
    is_better: bool,
}

struct Class<'a> {
    /// The prototype is the first member until there is a vote, and then one of the elected shapes.
    founder: Shape<'a>,
    elected: Option<usize>,
    sketch: Sketch,
    members: Members,
}

pub(super) struct Clustering<'a> {
    /// The outcome of every vote.
    elected: Shapes,
    classes: Vec<Class<'a>>,
    /// For each shape.
    pub(super) matches: Vec<Option<Match>>,
    links: Links,
    usual_misfit: i32,
    index: Index,
    ballot: Box<Ballot>,
}

impl<'a> Class<'a> {
    #[inline(always)]
    fn prototype<'b>(&'b self, elected: &'b Shapes) -> Shape<'b> {
        self.elected.map_or(self.founder, |shape| elected.get(shape))
    }
}

impl<'a> Clustering<'a> {
    pub(super) fn new() -> Self {
        Self {
            elected: Shapes::default(),
            classes: Vec::new(),
            matches: Vec::new(),
            links: Links::default(),
            usual_misfit: FIRST_MISFIT,
            index: Index::new(),
            ballot: Box::new(Ballot::new()),
        }
    }

    #[inline(always)]
    pub(super) fn prototype(&self, class: usize) -> Shape<'_> {
        self.classes[class].prototype(&self.elected)
    }

    pub(super) fn class_count(&self) -> usize {
        self.classes.len()
    }

    /// Takes in the shapes that are new since the last call.
    pub(super) fn gather(&mut self, v: impl Lanes, glyphs: &[Pooled<'a>]) {
        for shape in self.matches.len()..glyphs.len() {
            self.matches.push(None);
            let nearest = self.nearest(v, glyphs, shape);
            match nearest.filter(|&found| self.is_near(glyphs, shape, found)) {
                Some(found) => {
                    self.join(shape, found);
                    // Early votes give later shapes something less noisy to match.
                    if EARLY_VOTES.contains(&self.classes[found.class].members.len()) {
                        self.elect(v, glyphs, found.class);
                    }
                }
                None => {
                    let Sketched { shape: pixels, sketch } = glyphs[shape].glyph;
                    let class = self.classes.len();
                    self.classes.push(Class {
                        founder: pixels,
                        elected: None,
                        sketch: *sketch,
                        members: Members::default(),
                    });
                    self.index.add(pixels, sketch.zones);
                    self.join(shape, Match { class, fit: Fit::default() });
                }
            }
        }
    }

    /// Whether a shape should join a class. Also learns how noisy the page is.
    fn is_near(&mut self, glyphs: &[Pooled<'a>], shape: usize, found: Match) -> bool {
        let sketch = glyphs[shape].glyph.sketch;
        let copies = glyphs[shape].copies as i32;
        if copies > 1 {
            return costs::guided(sketch, found.fit.wrong) < costs::prototype(sketch) / copies;
        }
        let misfit = misfit(sketch, found.fit);
        let is_lone = self.classes[found.class].members.len() < 3;
        if misfit < UNRELATED_MISFIT {
            // Steps of one size close in on the median.
            let step = 2 * (misfit - self.usual_misfit).signum();
            self.usual_misfit = (self.usual_misfit + step).clamp(LEAST_MISFIT, MOST_MISFIT);
        }
        100 * misfit < self.usual_misfit * if is_lone { JOIN_LONE } else { JOIN }
    }

    pub(super) fn refine(&mut self, v: impl Lanes, glyphs: &[Pooled<'a>]) {
        self.elect_all(v, glyphs);
        let is_small = |&class: &usize| self.classes[class].members.len() <= MOST_DISSOLVED;
        let mut small: Vec<usize> = (0..self.classes.len()).filter(is_small).collect();
        let copies = |shape: usize| glyphs[shape].copies;
        small.sort_by_cached_key(|&class| {
            self.links.iter(self.classes[class].members).map(copies).sum::<u32>()
        });
        let mut others = Vec::new();
        small.into_iter().for_each(|class| self.review(v, glyphs, class, &mut others));
        (0..self.classes.len()).for_each(|class| self.rehouse_misfits(v, glyphs, class));
    }

    /// Moves a large class's worst members to classes that have come since, or have voted since.
    /// The lists of members are out of date afterwards.
    fn rehouse_misfits(&mut self, v: impl Lanes, glyphs: &[Pooled<'a>], class: usize) {
        let members = self.classes[class].members;
        if members.len() <= MOST_DISSOLVED {
            return;
        }
        self.index.hide(class);
        for shape in self.links.iter(members) {
            if let Some(own) = self.matches[shape]
                && 100 * misfit(glyphs[shape].glyph.sketch, own.fit) > self.usual_misfit * POOR
                && let Some(other) = self.nearest(v, glyphs, shape)
                && other.fit.wrong < own.fit.wrong
            {
                self.matches[shape] = Some(other);
            }
        }
        self.index.update(class, self.classes[class].sketch.zones);
    }

    /// The bits that the glyphs of a sample would save in the whole section. There the classes
    /// have many more members to share a prototype's cost, and to vote its noise away.
    pub(super) fn likely_saving(&self, glyphs: &[Pooled<'a>]) -> u64 {
        let of_class = |class: &Class<'_>| {
            let mut copies = 0;
            let mut saving = -i64::from(costs::prototype(&class.sketch));
            for shape in self.links.iter(class.members) {
                let sketch = glyphs[shape].glyph.sketch;
                let wrong = self.matches[shape].map_or(0, |found| found.fit.wrong);
                let placed = costs::placed(sketch, wrong - wrong * VOTED_AWAY / 100);
                saving +=
                    i64::from(costs::unguided(sketch) - placed) * i64::from(glyphs[shape].copies);
                copies += i64::from(glyphs[shape].copies);
            }
            // The first member would save as much as the others.
            (saving.max(0) * copies).checked_div(copies - 1).unwrap_or(0) as u64
        };
        self.classes.iter().map(of_class).sum::<u64>() / costs::BIT as u64
    }

    #[inline(always)]
    fn sketched(&self, class: usize) -> Sketched<'_> {
        Sketched { shape: self.prototype(class), sketch: &self.classes[class].sketch }
    }

    fn nearest(&self, v: impl Lanes, glyphs: &[Pooled<'a>], shape: usize) -> Option<Match> {
        v.apart(
            #[inline(always)]
            || {
                let glyph = glyphs[shape].glyph;
                let mut best = None::<Match>;
                for class in self.index.candidates(v, glyph.shape, &glyph.sketch.zones) {
                    let fit = glyph.fit(self.sketched(class));
                    if best.is_none_or(|best| fit.wrong < best.fit.wrong) {
                        best = Some(Match { class, fit });
                    }
                    if 100 * misfit(glyph.sketch, fit) < self.usual_misfit * GOOD_ENOUGH {
                        break;
                    }
                }
                let Match { class, fit } = best?;
                Some(Match { class, fit: glyph.refit(self.sketched(class), fit) })
            },
        )
    }

    fn join(&mut self, shape: usize, found: Match) {
        self.matches[shape] = Some(found);
        self.links.push(&mut self.classes[found.class].members, shape);
    }

    /// Brings the prototypes up to date, and fits each to its members.
    fn elect_all(&mut self, v: impl Lanes, glyphs: &[Pooled<'a>]) {
        for class in 0..self.classes.len() {
            // Two votes would tie, so the first member stays the prototype.
            let count = self.classes[class].members.len();
            if count < EARLY_VOTES[0] {
                continue;
            }
            if !EARLY_VOTES.contains(&count) {
                self.elect(v, glyphs, class);
            }
            v.apart(
                #[inline(always)]
                || {
                    let Class { ref sketch, members, .. } = self.classes[class];
                    let shape = self.classes[class].prototype(&self.elected);
                    let prototype = Sketched { shape, sketch };
                    for shape in self.links.iter(members) {
                        let glyph = glyphs[shape].glyph;
                        let fit = glyph.fit(prototype);
                        self.matches[shape] =
                            Some(Match { class, fit: glyph.refit(prototype, fit) });
                    }
                },
            );
        }
    }

    /// Leaves the members' counts of wrong pixels out of date.
    fn elect(&mut self, v: impl Lanes, glyphs: &[Pooled<'a>], class: usize) {
        let number = class;
        let class = &mut self.classes[class];
        let mut votes = Vec::with_capacity(MOST_VOTES);
        let step = class.members.len().div_ceil(MOST_VOTES);
        for shape in self.links.iter(class.members).step_by(step) {
            let offset = self.matches[shape].map_or([0; 2], |found| found.fit.offset);
            let copies = (glyphs[shape].copies as usize).min(MOST_VOTES - votes.len());
            votes.extend(std::iter::repeat_n((glyphs[shape].glyph.shape, offset), copies));
        }
        if votes.len().is_multiple_of(2) {
            votes.push(votes[0]);
        }
        v.apart(
            #[inline(always)]
            || {
                let height = class.prototype(&self.elected).height();
                let Some(moved) = self.ballot.elect(height, &votes, &mut self.elected) else {
                    return;
                };
                class.elected = Some(self.elected.len() - 1);
                class.sketch = Sketch::of(class.prototype(&self.elected));
                self.index.update(number, class.sketch.zones);
                for shape in self.links.iter(class.members) {
                    if let Some(Match { fit: Fit { offset, .. }, .. }) = &mut self.matches[shape] {
                        *offset = [offset[0] + moved[0], offset[1] + moved[1]];
                    }
                }
            },
        );
    }

    /// Moves a class's members to better ones, and dissolves it if it does not pay.
    /// `others` is working memory.
    fn review(
        &mut self,
        v: impl Lanes,
        glyphs: &[Pooled<'a>],
        class: usize,
        others: &mut Vec<Alternative>,
    ) {
        let members = std::mem::take(&mut self.classes[class].members);
        let mut gain = -i64::from(costs::prototype(&self.classes[class].sketch));
        others.clear();
        self.index.hide(class);
        for shape in self.links.iter(members) {
            let own = self.matches[shape];
            let other = self.nearest(v, glyphs, shape);
            let other = other.filter(|_| cost(glyphs, shape, other) < cost(glyphs, shape, None));
            let loss = cost(glyphs, shape, other) - cost(glyphs, shape, own);
            gain += i64::from(loss.max(0)) * i64::from(glyphs[shape].copies);
            others.push(Alternative { shape, other, is_better: loss < 0 });
        }
        if gain > 0 {
            self.index.update(class, self.classes[class].sketch.zones);
        }
        for &Alternative { shape, other, is_better } in &*others {
            if gain > 0 && !is_better {
                self.links.push(&mut self.classes[class].members, shape);
                continue;
            }
            self.matches[shape] = None;
            other.into_iter().for_each(|found| self.join(shape, found));
        }
    }
}

#[inline(always)]
fn misfit(sketch: &Sketch, fit: Fit) -> i32 {
    1000 * fit.wrong / sketch.outline
}

fn cost(glyphs: &[Pooled<'_>], shape: usize, found: Option<Match>) -> i32 {
    let sketch = glyphs[shape].glyph.sketch;
    found.map_or(costs::unguided(sketch), |found| costs::placed(sketch, found.fit.wrong))
}
