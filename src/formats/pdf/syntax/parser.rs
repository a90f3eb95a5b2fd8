//! Turning bytes into objects and keywords, as leniently as viewers do.

use super::object::{Object, ObjectId};

/// Real files nest a handful deep.
const MAX_DEPTH: u32 = 64;
/// Values in one object: enough for a flat list of a million pages.
const MAX_VALUES: u32 = 1 << 21;

pub(crate) enum Token<'a> {
    Object(Object),
    /// An operator, a word such as `obj`, or a delimiter that closes nothing.
    Keyword(&'a [u8]),
}

pub(crate) struct Parser<'a> {
    data: &'a [u8],
    pub position: usize,
    /// Content streams have none, and looking for them would parse each number three times.
    has_references: bool,
    values: u32,
}

pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, 0 | b'\t' | b'\n' | 0x0C | b'\r' | b' ')
}

fn is_regular(byte: u8) -> bool {
    !is_blank(byte)
        && !matches!(byte, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%')
}

impl<'a> Parser<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, position: 0, has_references: true, values: 0 }
    }

    pub fn for_content(data: &'a [u8]) -> Self {
        Self { has_references: false, ..Self::new(data) }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.data.get(self.position..).unwrap_or_default()
    }

    /// `None` at the end, or inside an object that is too large or never closed.
    pub fn token(&mut self) -> Option<Token<'a>> {
        self.values = 0;
        self.nested_token(0)
    }

    pub fn object(&mut self) -> Option<Object> {
        if let Token::Object(object) = self.token()? { Some(object) } else { None }
    }

    /// Passes this word if it is next, whatever follows it.
    pub fn keyword(&mut self, word: &str) -> bool {
        self.skip_blanks();
        self.take(word.as_bytes())
    }

    pub fn unsigned<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.skip_blanks();
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        T::try_from(str::from_utf8(digits).ok()?.parse().ok()?).ok()
    }

    /// The `12 0 obj` that starts an indirect object.
    pub(super) fn object_header(&mut self) -> Option<ObjectId> {
        let id = ObjectId { number: self.unsigned()?, generation: self.unsigned()? };
        self.keyword("obj").then_some(id)
    }

    /// Passes `stream` and the end of its line, if they are next.
    pub(super) fn stream_start(&mut self) -> bool {
        let is_stream = self.keyword("stream");
        if is_stream {
            let after_keyword = self.position;
            self.take_while(|byte| byte == b' ');
            if !(self.take(b"\r\n") || self.take(b"\n") || self.take(b"\r")) {
                self.position = after_keyword;
            }
        }
        is_stream
    }

    fn take(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.rest().starts_with(bytes);
        self.position += if is_next { bytes.len() } else { 0 };
        is_next
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest().first().copied().inspect(|_| self.position += 1)
    }

    fn skip_blanks(&mut self) {
        self.take_while(is_blank);
        while self.take(b"%") {
            self.take_while(|byte| byte != b'\n' && byte != b'\r');
            self.take_while(is_blank);
        }
    }

    fn nested_token(&mut self, depth: u32) -> Option<Token<'a>> {
        self.skip_blanks();
        self.values += 1;
        if depth > MAX_DEPTH || self.values > MAX_VALUES {
            return None;
        }
        let start = self.position;
        let object = match self.byte()? {
            b'/' => Object::Name(unescaped_name(self.take_while(is_regular)).into()),
            b'(' => Object::String(self.literal_string()?.into()),
            b'[' => Object::Array(self.objects_up_to(b"]", depth)?.into()),
            b'<' if self.take(b"<") => dictionary(self.objects_up_to(b">>", depth)?),
            b'<' => {
                let digits = self.take_while(|byte| byte != b'>');
                self.byte()?;
                Object::String(from_hexadecimal(digits).into())
            }
            b'>' if self.take(b">") => return Some(Token::Keyword(b">>")),
            b'0'..=b'9' | b'+' | b'-' | b'.' => {
                self.take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'.'));
                self.number_or_reference(number(&self.data[start..self.position]))
            }
            first => {
                self.take_while(|byte| is_regular(first) && is_regular(byte));
                match &self.data[start..self.position] {
                    b"true" => Object::Boolean(true),
                    b"false" => Object::Boolean(false),
                    b"null" => Object::Null,
                    word => return Some(Token::Keyword(word)),
                }
            }
        };
        Some(Token::Object(object))
    }

    fn number_or_reference(&mut self, value: f64) -> Object {
        let number = Object::Number(value);
        let after = self.position;
        if self.has_references
            && let Some(target) = number.integer()
            && self.unsigned::<u16>().is_some()
            && self.keyword("R")
        {
            return Object::Reference(target);
        }
        self.position = after;
        number
    }

    fn objects_up_to(&mut self, end: &[u8], depth: u32) -> Option<Vec<Object>> {
        let mut objects = Vec::new();
        loop {
            match self.nested_token(depth + 1)? {
                Token::Object(object) => objects.push(object),
                Token::Keyword(word) if word == end => return Some(objects),
                Token::Keyword(b"endobj") => return None,
                Token::Keyword(_) => objects.push(Object::Null),
            }
        }
    }

    fn literal_string(&mut self) -> Option<Vec<u8>> {
        let mut string = Vec::new();
        let mut open = 1usize;
        loop {
            let byte = self.byte()?;
            match byte {
                b'\\' => {
                    string.extend(self.escape()?);
                    continue;
                }
                b'(' => open += 1,
                b')' if open == 1 => return Some(string),
                b')' => open -= 1,
                _ => {}
            }
            string.push(byte);
        }
    }

    /// What follows a backslash. An escaped line end stands for nothing.
    fn escape(&mut self) -> Option<Option<u8>> {
        if self.take(b"\r\n") {
            return Some(None);
        }
        Some(Some(match self.byte()? {
            b'\r' | b'\n' => return Some(None),
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'b' => 0x08,
            b'f' => 0x0C,
            first @ b'0'..=b'7' => {
                let more = self.rest().iter().take(2).take_while(|b| matches!(b, b'0'..=b'7'));
                self.position += more.clone().count();
                more.fold(first - b'0', |high, digit| high << 3 | (digit - b'0'))
            }
            other => other,
        }))
    }
}

/// Pairs each name with what follows it, and passes over anything else.
fn dictionary(objects: Vec<Object>) -> Object {
    let mut objects = objects.into_iter();
    let entry = || loop {
        if let Object::Name(key) = objects.next()? {
            return Some((key, objects.next()?));
        }
    };
    Object::Dictionary(std::iter::from_fn(entry).collect())
}

/// Reads as much as makes sense of malformed numbers such as `--1` and `0.0-5`.
fn number(text: &[u8]) -> f64 {
    let unsigned = text.split(|byte| b"+-".contains(byte)).find(|part| !part.is_empty());
    let parsed = unsigned.and_then(|digits| str::from_utf8(digits).ok()?.parse::<f64>().ok());
    let size = parsed.filter(|size| size.is_finite()).unwrap_or(0.0);
    if text.starts_with(b"-") { -size } else { size }
}

fn unescaped_name(mut text: &[u8]) -> Vec<u8> {
    let mut name = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        let digits = rest.get(..2).filter(|pair| pair.iter().all(u8::is_ascii_hexdigit));
        let escaped = digits.filter(|_| *first == b'#');
        name.push(escaped.map_or(*first, |digits| from_hexadecimal(digits)[0]));
        text = &rest[escaped.map_or(0, <[u8]>::len)..];
    }
    name
}

/// Passes over whatever is not a digit. A last digit on its own is followed by zero.
pub(super) fn from_hexadecimal(text: &[u8]) -> Vec<u8> {
    let mut digits = text.iter().filter_map(|&byte| char::from(byte).to_digit(16));
    std::iter::from_fn(|| Some((digits.next()? << 4 | digits.next().unwrap_or(0)) as u8)).collect()
}
