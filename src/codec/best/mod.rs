//! The `best` form. Not written yet: it codes nothing, so pages fall back to the Huffman forms.

use crate::{Bitmap, Error, Result};

#[derive(Clone)]
pub(crate) struct Model;

impl Model {
    pub(crate) fn new() -> Self {
        Self
    }

    pub(crate) fn encode(&mut self, bitmap: &Bitmap) -> Vec<u8> {
        [bitmap.as_bytes(), &[0]].concat()
    }

    pub(crate) fn decode(&mut self, _data: &[u8], _width: u32, _height: u32) -> Result<Bitmap> {
        Err(Error::Unsupported("the best form is not written yet".into()))
    }
}
