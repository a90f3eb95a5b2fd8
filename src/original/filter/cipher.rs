//! The ciphers of PDF documents that open without a password, whose keys are thus no secret.

use crate::Result;
use crate::container::fields::{Fields, malformed, put_string};
use aes::cipher::block_padding::{NoPadding, Pkcs7};
use aes::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyInit, KeyIvInit, StreamCipher};
use aes::{Aes128, Aes256};

const BLOCK: usize = 16;
const RC4_KEYS: std::ops::RangeInclusive<usize> = 1..=32;
const AES_KEYS: [usize; 2] = [16, 32];

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Rc4(pub Vec<u8>);

impl Rc4 {
    /// Encrypts or decrypts, which is the same.
    pub fn run(&self, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        rc4::Rc4::new_from_slice(&self.0).map_err(|_| malformed())?.apply_keystream(&mut bytes);
        Ok(bytes)
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_string(output, &self.0);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let key = fields.string()?;
        if RC4_KEYS.contains(&key.len()) { Ok(Self(key.to_vec())) } else { Err(malformed()) }
    }
}

/// AES in CBC mode, with the initialisation vector in front and the padding of PKCS #7.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct AesCbc {
    key: Vec<u8>,
    vector: [u8; BLOCK],
}

impl AesCbc {
    pub fn deduce(key: &[u8], data: &[u8]) -> Option<Self> {
        Some(Self { key: key.to_vec(), vector: *data.first_chunk()? })
    }

    pub fn decrypt(&self, data: &[u8]) -> Option<Vec<u8>> {
        let mut bytes = data.get(BLOCK..data.len() / BLOCK * BLOCK)?.to_vec();
        match cbc::Decryptor::<Aes128>::new_from_slices(&self.key, &self.vector) {
            Ok(cipher) => cipher.decrypt_padded::<NoPadding>(&mut bytes),
            Err(_) => cbc::Decryptor::<Aes256>::new_from_slices(&self.key, &self.vector)
                .ok()?
                .decrypt_padded::<NoPadding>(&mut bytes),
        }
        .ok()?;
        bytes.truncate(bytes.len().checked_sub(usize::from(*bytes.last()?))?);
        Some(bytes)
    }

    pub fn run(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        let mut data = [&self.vector, bytes].concat();
        data.resize((data.len() / BLOCK + 1) * BLOCK, 0);
        let blocks = &mut data[BLOCK..];
        match cbc::Encryptor::<Aes128>::new_from_slices(&self.key, &self.vector) {
            Ok(cipher) => cipher.encrypt_padded::<Pkcs7>(blocks, bytes.len()),
            Err(_) => cbc::Encryptor::<Aes256>::new_from_slices(&self.key, &self.vector)
                .map_err(|_| malformed())?
                .encrypt_padded::<Pkcs7>(blocks, bytes.len()),
        }
        .map_err(|_| malformed())?;
        Ok(data)
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_string(output, &self.key);
        output.extend(self.vector);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let key = fields.string()?;
        let vector = fields.bytes(BLOCK)?;
        Self::deduce(key, vector).filter(|_| AES_KEYS.contains(&key.len())).ok_or_else(malformed)
    }
}
