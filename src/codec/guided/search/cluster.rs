//! Sorts shapes into classes, and gives each class a prototype.
//!
//! One greedy pass *gathers* each shape into the nearest class, or starts a new one with it. Each
//! class then votes on its prototype, and those that do not pay for theirs are *dissolved*.

use super::costs;
use super::glyphs::Glyphs;
use super::index::Index;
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
/// Where the usual misfit starts, and its bounds.
const FIRST_MISFIT: i32 = 240;
const LEAST_MISFIT: i32 = 100;
const MOST_MISFIT: i32 = 400;
/// Worse fits are of different letters, and say nothing of the noise.
const UNRELATED_MISFIT: i32 = 500;
/// Larger classes always pay.
const MOST_DISSOLVED: i32 = 4;

/// The class that a shape is placed with, and how its prototype fits.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) class: usize,
    pub(super) fit: Fit,
}

struct Class {
    prototype: usize,
    sketch: Sketch,
    members: Vec<u32>,
}

pub(super) struct Clustering {
    /// Every prototype that a class has had.
    prototypes: Shapes,
    classes: Vec<Class>,
    /// For each shape.
    pub(super) matches: Vec<Option<Match>>,
    usual_misfit: i32,
    index: Index,
    ballot: Box<Ballot>,
}

impl Clustering {
    pub(super) fn new() -> Self {
        Self {
            prototypes: Shapes::default(),
            classes: Vec::new(),
            matches: Vec::new(),
            usual_misfit: FIRST_MISFIT,
            index: Index::new(),
            ballot: Box::new(Ballot::new()),
        }
    }

    #[inline(always)]
    pub(super) fn prototype(&self, class: usize) -> Shape<'_> {
        self.prototypes.get(self.classes[class].prototype)
    }

    pub(super) fn class_count(&self) -> usize {
        self.classes.len()
    }

    /// Takes in the shapes that are new since the last call.
    pub(super) fn gather(&mut self, v: impl Lanes, glyphs: &Glyphs) {
        for shape in self.matches.len()..glyphs.shapes.len() {
            self.matches.push(None);
            let nearest = self.nearest(v, glyphs, shape, None);
            match nearest.filter(|&found| self.is_near(glyphs, shape, found)) {
                Some(found) => {
                    self.join(shape, found);
                    // Early votes give later shapes something less noisy to match.
                    if matches!(self.classes[found.class].members.len(), 3 | 9) {
                        self.elect(v, glyphs, found.class);
                    }
                }
                None => {
                    let Sketched { shape: pixels, sketch } = glyphs.sketched(shape);
                    let (class, prototype) = (self.classes.len(), self.prototypes.len());
                    self.classes.push(Class { prototype, sketch: *sketch, members: Vec::new() });
                    self.prototypes.push(pixels.width, pixels.rows.iter().copied());
                    self.index.add(pixels, sketch.zones);
                    self.join(shape, Match { class, fit: Fit::default() });
                }
            }
        }
    }

    /// Whether a shape should join a class. Also learns how noisy the page is.
    fn is_near(&mut self, glyphs: &Glyphs, shape: usize, found: Match) -> bool {
        let (sketch, copies) = (&glyphs.sketches[shape], glyphs.copies[shape] as i32);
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

    pub(super) fn refine(&mut self, v: impl Lanes, glyphs: &Glyphs) {
        self.elect_all(v, glyphs);
        let is_small =
            |&class: &usize| self.classes[class].members.len() <= MOST_DISSOLVED as usize;
        let mut small: Vec<usize> = (0..self.classes.len()).filter(is_small).collect();
        let copies = |&shape: &u32| glyphs.copies[shape as usize];
        small.sort_by_cached_key(|&class| {
            self.classes[class].members.iter().map(copies).sum::<u32>()
        });
        small.into_iter().for_each(|class| self.review(v, glyphs, class));
    }

    /// The bits that the classes are expected to save.
    pub(super) fn saving(&self, glyphs: &Glyphs) -> i64 {
        let of_member = |&shape: &u32| {
            let shape = shape as usize;
            let saving = cost(glyphs, shape, None) - cost(glyphs, shape, self.matches[shape]);
            i64::from(saving) * i64::from(glyphs.copies[shape])
        };
        let of_class = |class: &Class| {
            class.members.iter().map(of_member).sum::<i64>()
                - i64::from(costs::prototype(&class.sketch))
        };
        self.classes.iter().map(|class| of_class(class).max(0)).sum::<i64>() / i64::from(costs::BIT)
    }

    #[inline(always)]
    fn sketched(&self, class: usize) -> Sketched<'_> {
        Sketched { shape: self.prototype(class), sketch: &self.classes[class].sketch }
    }

    fn nearest(
        &self,
        v: impl Lanes,
        glyphs: &Glyphs,
        shape: usize,
        except: Option<usize>,
    ) -> Option<Match> {
        v.apart(
            #[inline(always)]
            || {
                let (glyph, mut best) = (glyphs.sketched(shape), None::<Match>);
                for class in self.index.candidates(glyph.shape, &glyph.sketch.zones, except) {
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
        self.classes[found.class].members.push(shape as u32);
    }

    /// Brings the prototypes up to date, and fits each to its members.
    fn elect_all(&mut self, v: impl Lanes, glyphs: &Glyphs) {
        for class in 0..self.classes.len() {
            // Two votes would tie, so the first member stays the prototype.
            if self.classes[class].members.len() < 3 {
                continue;
            }
            self.elect(v, glyphs, class);
            v.apart(
                #[inline(always)]
                || {
                    let Class { prototype, ref sketch, ref members, .. } = self.classes[class];
                    let prototype = Sketched { shape: self.prototypes.get(prototype), sketch };
                    for &shape in members {
                        let glyph = glyphs.sketched(shape as usize);
                        let fit = glyph.fit(prototype);
                        self.matches[shape as usize] =
                            Some(Match { class, fit: glyph.refit(prototype, fit) });
                    }
                },
            );
        }
    }

    /// Leaves the members' counts of wrong pixels out of date.
    fn elect(&mut self, v: impl Lanes, glyphs: &Glyphs, class: usize) {
        let (number, class) = (class, &mut self.classes[class]);
        let mut votes = Vec::with_capacity(MOST_VOTES);
        for &shape in class.members.iter().step_by(class.members.len().div_ceil(MOST_VOTES)) {
            let shape = shape as usize;
            let offset = self.matches[shape].map_or([0; 2], |found| found.fit.offset);
            let copies = (glyphs.copies[shape] as usize).min(MOST_VOTES - votes.len());
            votes.extend(std::iter::repeat_n((glyphs.shapes.get(shape), offset), copies));
        }
        if votes.len().is_multiple_of(2) {
            votes.push(votes[0]);
        }
        v.apart(
            #[inline(always)]
            || {
                let height = self.prototypes.get(class.prototype).height();
                let Some(moved) = self.ballot.elect(height, &votes, &mut self.prototypes) else {
                    return;
                };
                class.prototype = self.prototypes.len() - 1;
                class.sketch = Sketch::of(self.prototypes.get(class.prototype));
                self.index.update(number, class.sketch.zones);
                for &shape in &class.members {
                    if let Some(Match { fit: Fit { offset, .. }, .. }) =
                        &mut self.matches[shape as usize]
                    {
                        *offset = [offset[0] + moved[0], offset[1] + moved[1]];
                    }
                }
            },
        );
    }

    /// Moves a class's members to better ones, and dissolves it if it does not pay.
    fn review(&mut self, v: impl Lanes, glyphs: &Glyphs, class: usize) {
        let members = std::mem::take(&mut self.classes[class].members);
        let mut gain = -i64::from(costs::prototype(&self.classes[class].sketch));
        let mut others = Vec::with_capacity(members.len());
        for shape in members.iter().map(|&shape| shape as usize) {
            let own = self.matches[shape];
            let other = self.nearest(v, glyphs, shape, Some(class));
            let other = other.filter(|_| cost(glyphs, shape, other) < cost(glyphs, shape, None));
            let loss = cost(glyphs, shape, other) - cost(glyphs, shape, own);
            gain += i64::from(loss.max(0)) * i64::from(glyphs.copies[shape]);
            others.push((shape, other, loss < 0));
        }
        if gain <= 0 {
            self.index.remove(class);
        }
        for (shape, other, is_better) in others {
            if gain > 0 && !is_better {
                self.classes[class].members.push(shape as u32);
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

fn cost(glyphs: &Glyphs, shape: usize, found: Option<Match>) -> i32 {
    let sketch = &glyphs.sketches[shape];
    found.map_or(costs::unguided(sketch), |found| costs::placed(sketch, found.fit.wrong))
}
