//! The numbers and strings inside records.

use crate::{Error, Result};
use byteorder::{ByteOrder, LittleEndian};

/// Seven bits a byte, lowest first; the top bit says that more follow.
pub(crate) fn put_number(output: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        output.push(number as u8 | 0x80);
        number >>= 7;
    }
    output.push(number as u8);
}

pub(crate) fn put_string(output: &mut Vec<u8>, bytes: &[u8]) {
    put_number(output, bytes.len() as u32);
    output.extend_from_slice(bytes);
}

/// The part of a record that has not been read yet.
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(malformed)
    }

    pub(crate) fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    pub(crate) fn word(&mut self) -> Result<u32> {
        self.bytes(4).map(LittleEndian::read_u32)
    }

    pub(crate) fn number(&mut self) -> Result<u32> {
        let mut number = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return u32::try_from(number).map_err(|_| malformed());
            }
        }
        Err(malformed())
    }

    pub(crate) fn string(&mut self) -> Result<&'a [u8]> {
        let length = self.number()?;
        self.bytes(length as usize)
    }

    pub(crate) fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(malformed()) }
    }
}

pub(crate) fn malformed() -> Error {
    Error::invalid("a record is malformed")
}
