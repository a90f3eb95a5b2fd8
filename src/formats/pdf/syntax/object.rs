//! The values that a PDF is made of. Copies share their contents.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(crate) enum Object {
    /// Also whatever is missing or cannot be read.
    #[default]
    Null,
    Boolean(bool),
    Number(f64),
    Name(Arc<[u8]>),
    String(Arc<[u8]>),
    Array(Arc<[Object]>),
    Dictionary(Dictionary),
    Stream(Arc<StreamObject>),
    Reference(u32),
}

/// Sorted by key.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dictionary(Arc<[(Arc<[u8]>, Object)]>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectId {
    pub number: u32,
    pub generation: u16,
}

#[derive(Debug)]
pub(crate) struct StreamObject {
    pub dictionary: Dictionary,
    pub body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    InFile {
        id: ObjectId,
        start: u64,
    },
    /// An inline image's data, and where the file has those very bytes, if it does.
    Inline {
        bytes: Vec<u8>,
        extent: Option<Range<u64>>,
    },
}

impl Object {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Boolean(true))
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    /// A whole number that fits the type.
    pub fn integer<T: TryFrom<i64>>(&self) -> Option<T> {
        T::try_from(self.number().filter(|number| number.fract() == 0.0)? as i64).ok()
    }

    /// Empty unless it is a name.
    pub fn name(&self) -> &[u8] {
        if let Self::Name(name) = self { name } else { &[] }
    }

    /// Empty unless it is a string.
    pub fn string(&self) -> &[u8] {
        if let Self::String(string) = self { string } else { &[] }
    }

    /// An array's items. Where PDF allows an array, one value mostly stands for an array of it.
    pub fn items(&self) -> &[Object] {
        match self {
            Self::Null => &[],
            Self::Array(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    /// A dictionary or a stream's dictionary, or else an empty one.
    pub fn dictionary(&self) -> Dictionary {
        match self {
            Self::Dictionary(dictionary) => dictionary.clone(),
            Self::Stream(stream) => stream.dictionary.clone(),
            _ => Dictionary::default(),
        }
    }

    pub fn stream(&self) -> Option<&Arc<StreamObject>> {
        if let Self::Stream(stream) = self { Some(stream) } else { None }
    }
}

impl Dictionary {
    /// The value as it is written, which may be a reference.
    pub fn get(&self, key: impl AsRef<[u8]>) -> &Object {
        let index = self.0.binary_search_by(|(known, _)| known[..].cmp(key.as_ref()));
        index.map_or(&Object::Null, |index| &self.0[index].1)
    }

    pub fn has(&self, key: &str) -> bool {
        !self.get(key).is_null()
    }

    pub fn entries(&self) -> &[(Arc<[u8]>, Object)] {
        &self.0
    }
}

/// Of two entries with one key, the later counts, as in most viewers.
impl FromIterator<(Arc<[u8]>, Object)> for Dictionary {
    fn from_iter<I: IntoIterator<Item = (Arc<[u8]>, Object)>>(entries: I) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.reverse();
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.dedup_by(|later, earlier| later.0 == earlier.0);
        Self(entries.into())
    }
}

impl StreamObject {
    /// `None` for an inline image.
    pub fn number(&self) -> Option<u32> {
        if let Body::InFile { id, .. } = self.body { Some(id.number) } else { None }
    }
}
