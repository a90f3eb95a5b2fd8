//! Following a sheet's content far enough to know where its images go, and what else it draws.

use super::color::{ColorSpace, Components};
use super::image::{Image, Role};
use super::inline;
use super::matrix::Matrix;
use super::omissions::Omission;
use super::sheet::Sheet;
use super::syntax::{Body, Dictionary, Document, Object, Parser, StreamObject, Token};
use crate::Color;
use std::collections::BTreeSet;
use std::sync::Arc;

/// No operator that matters here takes more.
const MAX_OPERANDS: usize = 6;
/// Viewers stop at about these depths.
const MAX_SAVED_STATES: usize = 256;
const MAX_FORM_DEPTH: usize = 32;
/// For one sheet's content and images. An image of one-row strips takes a few megabytes.
const MAX_HELD_BYTES: usize = 96 << 20;
/// About what a placed image holds, and costs, besides inline data.
const IMAGE_BYTES: usize = 1 << 10;

/// What a sheet draws.
#[derive(Default)]
pub(super) struct Content {
    /// In the order drawn, with matrices that give points.
    pub images: Vec<(Image, Matrix)>,
    pub omissions: BTreeSet<Omission>,
    /// The object numbers of the images that have more than one bit a pixel.
    pub other_images: Vec<Option<u32>>,
}

#[derive(Clone)]
struct State {
    matrix: Matrix,
    fill_space: Option<ColorSpace>,
    fill: Color,
    hides_text: bool,
}

/// A sheet or a form, being drawn.
struct Scope {
    resources: Dictionary,
    state: State,
    saved: Vec<State>,
    operands: Vec<Object>,
}

struct Interpreter<'a, 'b> {
    document: &'a mut Document<'b>,
    content: Content,
    /// The forms being drawn, outermost first.
    forms: Vec<Option<u32>>,
    held_bytes: usize,
}

impl Content {
    pub fn read(document: &mut Document, sheet: &Sheet) -> Self {
        let parts = document.get(&sheet.dictionary, "Contents");
        let has_annotations = !document.get(&sheet.dictionary, "Annots").items().is_empty();
        let (content, forms, held_bytes) = Default::default();
        let mut interpreter = Interpreter { document, content, forms, held_bytes };
        let fill_space = Some(ColorSpace::default());
        let state =
            State { matrix: sheet.matrix, fill_space, fill: Color::BLACK, hides_text: false };
        let mut scope = Scope::new(sheet.resources.clone(), state);
        for part in parts.items() {
            let part = interpreter.document.resolve(part);
            let read = part.stream().and_then(|stream| interpreter.run(stream, &mut scope));
            interpreter.note_unless(read);
        }
        let is_missing = sheet.dictionary.entries().is_empty()
            || parts.is_null() && sheet.dictionary.has("Contents");
        let mut content = interpreter.content;
        content.omissions.extend(is_missing.then_some(Omission::Unreadable));
        content.omissions.extend(has_annotations.then_some(Omission::Annotation));
        content
    }
}

impl Scope {
    fn new(resources: Dictionary, state: State) -> Self {
        Self { resources, state, saved: Vec::new(), operands: Vec::new() }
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
        let bytes = data.expanded.bytes;
        self.hold(bytes.len())?;
        let mut parser = Parser::for_content(&bytes);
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
                    self.draw_image(&Arc::new(image), scope);
                }
                Token::Keyword(operator) => {
                    self.operate(operator, scope);
                    scope.operands.clear();
                }
            }
        }
        self.held_bytes -= bytes.len();
        (data.expanded.is_whole && parser.rest().is_empty()).then_some(())
    }

    fn operate(&mut self, operator: &[u8], scope: &mut Scope) {
        let Scope { resources, state, saved, operands } = scope;
        let numbers = || operands.iter().filter_map(Object::number).collect::<Vec<_>>();
        let last = operands.last().unwrap_or(&Object::Null);
        let mut fill_in = |model: Components| {
            (state.fill_space, state.fill) = (Some(model.into()), model.color(&numbers()));
        };
        match operator {
            b"g" => fill_in(Components::Gray),
            b"rg" => fill_in(Components::Rgb),
            b"k" => fill_in(Components::Cmyk),
            b"cs" => {
                state.fill_space = ColorSpace::read(self.document, last, resources);
                state.fill = Color::BLACK;
            }
            b"sc" | b"scn" => {
                let space = state.fill_space.as_ref();
                state.fill = space.map_or(Color::BLACK, |space| space.color(&numbers()));
            }
            b"q" if saved.len() < MAX_SAVED_STATES => saved.push(state.clone()),
            b"Q" => *state = saved.pop().unwrap_or_else(|| state.clone()),
            b"cm" => {
                let step = numbers().try_into().map_or(Matrix::IDENTITY, Matrix);
                state.matrix = step.then(state.matrix);
            }
            b"Tr" => state.hides_text = matches!(last.integer(), Some(3u8 | 7)),
            b"Tj" | b"TJ" | b"'" | b"\"" => {
                let is_hidden = state.hides_text || state.fill == Color::WHITE;
                self.note(if is_hidden { Omission::HiddenText } else { Omission::Text });
            }
            // Many programs clear the sheet first.
            b"f" | b"F" | b"f*" if state.fill == Color::WHITE && self.content.images.is_empty() => {
            }
            b"f" | b"F" | b"f*" | b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*" | b"sh" => {
                self.note(Omission::Drawing);
            }
            b"Do" => {
                let named = self.document.get(resources, "XObject").dictionary();
                let object = self.document.get(&named, last.name());
                let read = object.stream().and_then(|stream| self.draw(stream, scope));
                self.note_unless(read);
            }
            _ => {}
        }
    }

    fn draw(&mut self, stream: &Arc<StreamObject>, scope: &Scope) -> Option<()> {
        let dictionary = &stream.dictionary;
        if self.document.get(dictionary, "Subtype").name() == b"Image" {
            self.draw_image(stream, scope);
            return Some(());
        }
        if self.forms.len() == MAX_FORM_DEPTH || self.forms.contains(&stream.number()) {
            return None;
        }
        let resources = match self.document.get(dictionary, "Resources") {
            Object::Dictionary(own) => own,
            _ => scope.resources.clone(),
        };
        let own = self.document.numbers(dictionary.get("Matrix")).map_or(Matrix::IDENTITY, Matrix);
        let state = State { matrix: own.then(scope.state.matrix), ..scope.state.clone() };
        self.forms.push(stream.number());
        let read = self.run(stream, &mut Scope::new(resources, state));
        self.forms.pop();
        read
    }

    /// A mask is given as a page that is black where its image shows.
    fn draw_image(&mut self, stream: &Arc<StreamObject>, scope: &Scope) {
        self.place(stream, Role::Drawn(scope.state.fill), scope);
        for (key, role) in [("Mask", Role::Drawn(Color::BLACK)), ("SMask", Role::SoftMask)] {
            if let Some(mask) = self.document.get(&stream.dictionary, key).stream() {
                self.place(mask, role, scope);
            }
        }
    }

    fn place(&mut self, stream: &Arc<StreamObject>, role: Role, scope: &Scope) {
        let inline_bytes =
            if let Body::Inline { bytes, .. } = &stream.body { bytes.len() } else { 0 };
        let room = self.document.spend(IMAGE_BYTES as u64);
        if room.and_then(|()| self.hold(IMAGE_BYTES + inline_bytes)).is_none() {
            return self.note(Omission::Unreadable);
        }
        match Image::read(self.document, stream, &scope.resources, role) {
            Some(image) => self.content.images.push((image, scope.state.matrix)),
            None => {
                self.note(Omission::ColorImage);
                self.content.other_images.push(stream.number());
            }
        }
    }
}
