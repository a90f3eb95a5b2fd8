//! The standard security handler, for documents that open without a password (ISO 32000, 7.6).

use super::object::{Dictionary, Object, ObjectId};
use crate::{Error, Result};
use aes::cipher::block_padding::{NoPadding, Pkcs7};
use aes::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyInit, KeyIvInit, StreamCipher};
use aes::{Aes128, Aes256};
use md5::Md5;
use sha2::{Digest, Sha256, Sha384, Sha512};

/// What the empty password is padded to, up to revision 4.
const PADDING: [u8; 32] = *b"\x28\xBF\x4E\x5E\x4E\x75\x8A\x41\x64\x00\x4E\x56\xFF\xFA\x01\x08\
                             \x2E\x2E\x00\xB6\xD0\x68\x3E\x80\x2F\x0C\xA9\xFE\x64\x53\x69\x7A";
const AES_BLOCK: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Identity,
    Rc4,
    Aes128,
    Aes256,
}

pub(super) struct Encryption {
    method: Method,
    file_key: Vec<u8>,
}

/// How one object is encrypted, with its key.
pub(crate) enum Cipher {
    Rc4(Vec<u8>),
    /// In CBC mode, with the initial vector before the data.
    Aes(Vec<u8>),
}

impl Encryption {
    /// From the `Encrypt` dictionary, the crypt filter of its streams, and the file's identifier.
    pub fn new(settings: &Dictionary, crypt_filter: &Dictionary, file_id: &[u8]) -> Result<Self> {
        let integer = |key| settings.get(key).integer::<usize>();
        let is_standard = settings.get("Filter").name() == b"Standard";
        let (method, key_bits) = match (integer("V").unwrap_or(0), crypt_filter.get("CFM").name()) {
            (..2, _) if is_standard => (Method::Rc4, 40),
            (2, _) if is_standard => (Method::Rc4, integer("Length").unwrap_or(40)),
            (4, b"V2") if is_standard => (Method::Rc4, 128),
            (4, b"AESV2") if is_standard => (Method::Aes128, 128),
            (5, b"AESV3") if is_standard => (Method::Aes256, 256),
            (4 | 5, b"" | b"None") => {
                return Ok(Self { method: Method::Identity, file_key: vec![] });
            }
            _ => {
                return Err(Error::Unsupported(
                    "the PDF's encryption is of an unknown kind".into(),
                ));
            }
        };
        let revision = integer("R").unwrap_or(0);
        let file_key = match method {
            Method::Aes256 => sha_key(settings, revision),
            _ => md5_key(settings, revision, (key_bits / 8).clamp(5, 16), file_id),
        };
        let needs_password = || Error::Unsupported("the PDF needs a password".into());
        Ok(Self { method, file_key: file_key.ok_or_else(needs_password)? })
    }

    pub fn cipher(&self, id: ObjectId) -> Option<Cipher> {
        let object_key = |salt: &[u8]| {
            let number = id.number.to_le_bytes();
            let generation = id.generation.to_le_bytes();
            let hash = Md5::digest([&self.file_key, &number[..3], &generation, salt].concat());
            hash[..hash.len().min(self.file_key.len() + 5)].to_vec()
        };
        match self.method {
            Method::Identity => None,
            Method::Rc4 => Some(Cipher::Rc4(object_key(b""))),
            Method::Aes128 => Some(Cipher::Aes(object_key(b"sAlT"))),
            Method::Aes256 => Some(Cipher::Aes(self.file_key.clone())),
        }
    }
}

impl Cipher {
    pub(super) fn decrypt(&self, mut data: Vec<u8>) -> Option<Vec<u8>> {
        match self {
            Self::Rc4(key) => rc4(key, &mut data)?,
            Self::Aes(key) => {
                data.truncate(data.len() - data.len() % AES_BLOCK);
                let (vector, blocks) = data.split_at_mut_checked(AES_BLOCK)?;
                let plain = match cbc::Decryptor::<Aes128>::new_from_slices(key, vector) {
                    Ok(cipher) => cipher.decrypt_padded::<Pkcs7>(blocks),
                    Err(_) => (cbc::Decryptor::<Aes256>::new_from_slices(key, vector).ok()?)
                        .decrypt_padded::<Pkcs7>(blocks),
                };
                let length = plain.ok()?.len();
                data.drain(..AES_BLOCK);
                data.truncate(length);
            }
        }
        Some(data)
    }
}

fn rc4(key: &[u8], data: &mut [u8]) -> Option<()> {
    rc4::Rc4::new_from_slice(key).ok().map(|mut cipher| cipher.apply_keystream(data))
}

/// Algorithms 2, 4 and 5. `None` unless the user's password is empty.
fn md5_key(settings: &Dictionary, revision: usize, length: usize, id: &[u8]) -> Option<Vec<u8>> {
    let owner = settings.get("O").string().get(..32)?;
    let permissions = (settings.get("P").integer::<i64>()? as u32).to_le_bytes();
    let has_plain_metadata = matches!(settings.get("EncryptMetadata"), Object::Boolean(false));
    let mark: &[u8] = if revision >= 4 && has_plain_metadata { &[0xFF; 4] } else { &[] };
    let mut hash = Md5::digest([&PADDING, owner, &permissions, id, mark].concat());
    let (rehashes, passes, mut proof) = match revision {
        ..3 => (0, 1, PADDING.to_vec()),
        _ => (50, 20, Md5::digest([&PADDING, id].concat()).to_vec()),
    };
    for _ in 0..rehashes {
        hash = Md5::digest(&hash[..length]);
    }
    let key = &hash[..length];
    for pass in 0..passes {
        rc4(&key.iter().map(|byte| byte ^ pass).collect::<Vec<_>>(), &mut proof)?;
    }
    settings.get("U").string().starts_with(&proof).then(|| key.to_vec())
}

/// Algorithm 2.A. `None` unless the user's password is empty.
fn sha_key(settings: &Dictionary, revision: usize) -> Option<Vec<u8>> {
    let (proof, salts) = settings.get("U").string().get(..48)?.split_at(32);
    let (proof_salt, key_salt) = salts.split_at(8);
    if salted_hash(proof_salt, revision)? != proof {
        return None;
    }
    let mut key = settings.get("UE").string().get(..32)?.to_vec();
    let wrapping_key = salted_hash(key_salt, revision)?;
    let cipher = cbc::Decryptor::<Aes256>::new_from_slices(&wrapping_key, &[0; AES_BLOCK]).ok()?;
    cipher.decrypt_padded::<NoPadding>(&mut key).ok()?;
    Some(key)
}

/// Algorithm 2.B, of which revision 5 has only the first step.
fn salted_hash(salt: &[u8], revision: usize) -> Option<Vec<u8>> {
    let mut hash = Sha256::digest(salt).to_vec();
    for round in (1u32..).take_while(|_| revision >= 6) {
        let cipher = cbc::Encryptor::<Aes128>::new_from_slices(&hash[..16], &hash[16..32]).ok()?;
        let mut blocks = hash.repeat(64);
        let length = hash.len() * 64;
        cipher.encrypt_padded::<NoPadding>(&mut blocks, length).ok()?;
        hash = match u128::from_be_bytes(*blocks.first_chunk()?) % 3 {
            0 => Sha256::digest(&blocks).to_vec(),
            1 => Sha384::digest(&blocks).to_vec(),
            _ => Sha512::digest(&blocks).to_vec(),
        };
        if round >= 64 && u32::from(*blocks.last()?) + 32 <= round {
            break;
        }
    }
    hash.truncate(32);
    Some(hash)
}
