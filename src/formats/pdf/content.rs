//! Following a sheet's content far enough to know where its images go, and what else it draws.

use super::brush::{Brush, Fill};
use super::color::{ColorSpace, Components};
use super::image::Image;
use super::inline;
use super::matrix::{Bounds, MOST_ROUNDING, Matrix};
use super::omissions::Omission;
use super::placement::{Cell, appearance, own_matrix};
use super::sheet::Sheet;
use super::syntax::{Body, Dictionary, Document, Object, Parser, StreamObject, Token};
use crate::Color;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

/// An image with fewer pixels is a rule, a bullet, a letter or a texture rather than a page.
pub(super) const MIN_PIXELS: u64 = 32 * 32;
/// No operator that matters here takes more.
const MAX_OPERANDS: usize = 6;
/// Viewers stop at about these depths.
const MAX_SAVED_STATES: usize = 256;
const MAX_FORM_DEPTH: usize = 32;
/// For one sheet's content and images. That is room for about 200,000 different ones.
const MAX_HELD_BYTES: usize = 256 << 20;
/// About what an image holds and costs, besides inline data and a palette; and each drawing of it.
const IMAGE_BYTES: usize = 768;
const DRAWING_BYTES: usize = 384;
const PALETTE_BYTES: usize = 256 * size_of::<Color>();

/// What a sheet draws.
#[derive(Default)]
pub(super) struct Content {
    /// In the order drawn.
    pub images: Vec<DrawnImage>,
    pub omissions: BTreeSet<Omission>,
}

pub(super) struct DrawnImage {
    pub image: Arc<Image>,
    pub mask: Option<Mask>,
    /// It gives points.
    pub matrix: Matrix,
    pub brush: Brush,
    /// The colour of a rectangle that has just been painted under the whole image.
    pub backing: Option<Color>,
}

/// An image that says where another shows.
pub(super) struct Mask {
    pub image: Arc<Image>,
    /// The other shows where this is light, rather than where it is dark.
    pub is_soft: bool,
}

#[derive(Clone)]
struct State {
    matrix: Matrix,
    fill: Fill,
    hides_text: bool,
}

/// A sheet, a form or a pattern, being drawn.
struct Scope {
    resources: Dictionary,
    /// The matrix at its start, which places patterns.
    base: Matrix,
    state: State,
    saved: Vec<State>,
    operands: Vec<Object>,
    /// Of the path so far, in points.
    path: Option<Bounds>,
}

struct Interpreter<'a, 'b> {
    document: &'a mut Document<'b>,
    content: Content,
    /// The forms being drawn, outermost first.
    forms: Vec<Option<u32>>,
    known_images: HashMap<u32, Arc<Image>>,
    /// Each pattern's cells that have been drawn.
    cells: HashSet<(Option<u32>, [i64; 2])>,
    /// The last area that was filled, unless an image has been drawn since.
    backing: Option<(Bounds, Color)>,
    held_bytes: usize,
}

impl Content {
    pub fn read(document: &mut Document, sheet: &Sheet) -> Self {
        let parts = document.get(&sheet.dictionary, "Contents");
        let annotations = document.get(&sheet.dictionary, "Annots");
        let mut interpreter = Interpreter {
            document,
            content: Self::default(),
            forms: Vec::new(),
            known_images: HashMap::new(),
            cells: HashSet::new(),
            backing: None,
            held_bytes: 0,
        };
        let mut scope = Scope::new(sheet.resources.clone(), State::new(sheet.matrix));
        for part in parts.items() {
            let part = interpreter.document.resolve(part);
            let read = part.stream().and_then(|stream| interpreter.run(stream, &mut scope));
            interpreter.note_unless(read);
        }
        for annotation in annotations.items() {
            interpreter.note(Omission::Annotation);
            if let Some((form, matrix)) = appearance(interpreter.document, annotation) {
                let state = State::new(matrix.then(sheet.matrix));
                let read = interpreter.draw_form(&form, state, &sheet.resources);
                interpreter.note_unless(read);
            }
        }
        let is_missing = sheet.dictionary.entries().is_empty()
            || parts.is_null() && sheet.dictionary.has("Contents");
        let mut content = interpreter.content;
        content.omissions.extend(is_missing.then_some(Omission::Unreadable));
        content
    }
}

impl State {
    fn new(matrix: Matrix) -> Self {
        Self { matrix, fill: Fill::new(), hides_text: false }
    }
}

impl Scope {
    fn new(resources: Dictionary, state: State) -> Self {
        let base = state.matrix;
        Self { resources, base, state, saved: Vec::new(), operands: Vec::new(), path: None }
    }

    fn numbers(&self) -> Vec<f64> {
        self.operands.iter().filter_map(Object::number).collect()
    }

    fn last_operand(&self) -> &Object {
        self.operands.last().unwrap_or(&Object::Null)
    }

    /// The resource of this kind that the last operand names.
    fn named(&self, document: &mut Document, kind: &str) -> Object {
        let all = document.get(&self.resources, kind).dictionary();
        document.get(&all, self.last_operand().name())
    }

    fn extend_path(&mut self, points: &[[f64; 2]]) {
        let points = points.iter().map(|&point| Bounds::of_point(self.state.matrix.apply(point)));
        self.path = points.chain(self.path).reduce(Bounds::union);
    }

    fn fill_in(&mut self, model: Components) {
        let components = self.numbers();
        self.state.fill.set_space(model.into(), &components);
    }
}

impl Interpreter<'_, '_> {
    fn note(&mut self, omission: Omission) {
        self.content.omissions.insert(omission);
    }

    fn note_unless(&mut self, read: Option<()>) {
        self.content.omissions.extend(read.is_none().then_some(Omission::Unreadable));
    }

    fn hold(&mut self, bytes: usize) -> Option<()> {
        (self.held_bytes + bytes <= MAX_HELD_BYTES).then(|| self.held_bytes += bytes)
    }

    /// `None` if some of the stream cannot be read.
    fn run(&mut self, stream: &StreamObject, scope: &mut Scope) -> Option<()> {
        let data = self.document.contents(stream)?;
        let is_as_in_file = data.cipher.is_none() && !stream.dictionary.has("Filter");
        let origin = data.extent.filter(|_| is_as_in_file).map(|extent| extent.start);
        let bytes = &data.expanded.bytes;
        self.hold(bytes.len())?;
        let mut parser = Parser::for_content(bytes);
        while let Some(token) = parser.token() {
            match token {
                Token::Object(operand) => {
                    if scope.operands.len() == MAX_OPERANDS {
                        scope.operands.remove(0);
                    }
                    let is_simple = matches!(operand, Object::Number(_) | Object::Name(_));
                    scope.operands.push(if is_simple { operand } else { Object::Null });
                }
                Token::Keyword(b"BI") => {
                    let Some(image) = inline::read(&mut parser, origin) else {
                        self.note(Omission::Unreadable);
                        break;
                    };
                    let read = self.draw_image(&Arc::new(image), scope);
                    self.note_unless(read);
                }
                Token::Keyword(operator) => {
                    self.operate(operator, scope);
                    scope.operands.clear();
                }
            }
        }
        self.held_bytes -= bytes.len();
        (data.expanded.is_whole() && parser.rest().is_empty()).then_some(())
    }

    fn operate(&mut self, operator: &[u8], scope: &mut Scope) {
        match operator {
            b"g" => scope.fill_in(Components::Gray),
            b"rg" => scope.fill_in(Components::Rgb),
            b"k" => scope.fill_in(Components::Cmyk),
            b"cs" => {
                let space = ColorSpace::read(self.document, scope.last_operand(), &scope.resources);
                scope.state.fill.set_space(space, &[]);
            }
            b"scn" if !scope.last_operand().name().is_empty() => {
                let pattern = scope.named(self.document, "Pattern");
                scope.state.fill.set_pattern(&pattern);
            }
            b"sc" | b"scn" => {
                let components = scope.numbers();
                scope.state.fill.set_color(&components);
            }
            b"gs" => {
                let parameters = scope.named(self.document, "ExtGState").dictionary();
                scope.state.fill.set_blending(self.document, &parameters);
            }
            b"q" if scope.saved.len() < MAX_SAVED_STATES => scope.saved.push(scope.state.clone()),
            b"Q" => scope.state = scope.saved.pop().unwrap_or_else(|| scope.state.clone()),
            b"cm" => {
                let step = scope.numbers().try_into().map_or(Matrix::IDENTITY, Matrix);
                scope.state.matrix = step.then(scope.state.matrix);
            }
            b"Tr" => {
                scope.state.hides_text = matches!(scope.last_operand().integer(), Some(3u8 | 7))
            }
            b"Tj" | b"TJ" | b"'" | b"\"" => {
                let is_hidden =
                    scope.state.hides_text || scope.state.fill.brush.color == Color::WHITE;
                self.note(if is_hidden { Omission::HiddenText } else { Omission::Text });
            }
            b"m" | b"l" | b"c" | b"v" | b"y" => scope.extend_path(scope.numbers().as_chunks().0),
            b"re" => {
                if let [x, y, width, height] = scope.numbers()[..] {
                    scope.extend_path(&[[x, y], [x + width, y + height]]);
                }
            }
            b"n" => scope.path = None,
            b"f" | b"F" | b"f*" => self.fill(scope),
            b"B" | b"B*" | b"b" | b"b*" => {
                self.fill(scope);
                self.note(Omission::Drawing);
            }
            b"S" | b"s" | b"sh" => {
                scope.path = None;
                self.note(Omission::Drawing);
            }
            b"Do" => {
                let object = scope.named(self.document, "XObject");
                let read = object.stream().and_then(|stream| self.draw(stream, scope));
                self.note_unless(read);
            }
            _ => {}
        }
    }

    fn fill(&mut self, scope: &mut Scope) {
        let area = scope.path.take();
        let Fill { brush, pattern, .. } = &scope.state.fill;
        if let Some((pattern, area)) = pattern.as_ref().zip(area) {
            let read = self.draw_pattern(pattern, area, scope);
            return self.note_unless(read);
        }
        self.backing = area.map(|area| (area, brush.color));
        // Many programs clear the sheet first.
        if brush.color != Color::WHITE || !self.content.images.is_empty() {
            self.note(Omission::Drawing);
        }
    }

    /// Draws one cell. If there are more, its small images are a texture and are left out.
    fn draw_pattern(&mut self, pattern: &StreamObject, area: Bounds, scope: &Scope) -> Option<()> {
        let cell = Cell::of(self.document, &pattern.dictionary, scope.base, area)?;
        if cell.repeats {
            self.note(Omission::Drawing);
        }
        if !self.cells.insert((pattern.number(), cell.index)) {
            return Some(());
        }
        let earlier = self.content.images.len();
        let read = self.draw_form(pattern, State::new(cell.matrix), &scope.resources);
        let is_texture = |drawn: &mut DrawnImage| cell.repeats && drawn.image.pixels() < MIN_PIXELS;
        self.content.images.extract_if(earlier.., is_texture).for_each(drop);
        read
    }

    fn draw(&mut self, stream: &Arc<StreamObject>, scope: &Scope) -> Option<()> {
        if self.document.get(&stream.dictionary, "Subtype").name() == b"Image" {
            return self.draw_image(stream, scope);
        }
        let matrix = own_matrix(self.document, &stream.dictionary).then(scope.state.matrix);
        self.draw_form(stream, State { matrix, ..scope.state.clone() }, &scope.resources)
    }

    fn draw_form(
        &mut self,
        form: &StreamObject,
        state: State,
        inherited: &Dictionary,
    ) -> Option<()> {
        if self.forms.len() == MAX_FORM_DEPTH || self.forms.contains(&form.number()) {
            return None;
        }
        let resources = match self.document.get(&form.dictionary, "Resources") {
            Object::Dictionary(own) => own,
            _ => inherited.clone(),
        };
        self.forms.push(form.number());
        let read = self.run(form, &mut Scope::new(resources, state));
        self.forms.pop();
        read
    }

    fn draw_image(&mut self, stream: &Arc<StreamObject>, scope: &Scope) -> Option<()> {
        self.document.spend(DRAWING_BYTES as u64).and_then(|()| self.hold(DRAWING_BYTES))?;
        let image = self.image(stream, scope)?;
        let mask = [("SMask", true), ("Mask", false)].into_iter().find_map(|(key, is_soft)| {
            let mask = self.document.get(&stream.dictionary, key);
            let mask = mask.stream().filter(|mask| mask.number() != stream.number())?;
            Some(Mask { image: self.image(mask, scope)?, is_soft })
        });
        let matrix = scope.state.matrix;
        let backing =
            self.backing.take().filter(|(area, _)| area.covers(matrix.bounds(), MOST_ROUNDING));
        let backing = backing.map(|(_, color)| color);
        let brush = scope.state.fill.brush;
        self.content.images.push(DrawnImage { image, mask, matrix, brush, backing });
        Some(())
    }

    fn image(&mut self, stream: &Arc<StreamObject>, scope: &Scope) -> Option<Arc<Image>> {
        if let Some(known) = stream.number().and_then(|number| self.known_images.get(&number)) {
            return Some(known.clone());
        }
        let image = Arc::new(Image::read(self.document, stream, &scope.resources));
        let mut bytes = IMAGE_BYTES + if image.bits_per_pixel() > 1 { PALETTE_BYTES } else { 0 };
        if let Body::Inline { bytes: data, .. } = &stream.body {
            bytes += data.len();
        }
        self.document.spend(bytes as u64).and_then(|()| self.hold(bytes))?;
        self.known_images.extend(stream.number().map(|number| (number, image.clone())));
        Some(image)
    }
}
