//! docs/format-original.md: records, sections and steps. `None` means that the file is refused.

use super::{coders, filters};
use crate::container::{self, Bytes, Page};
use crate::picture::must;
use sha2::{Digest, Sha256};
use std::collections::VecDeque;
use std::io::Read;

/// What was met, as pairs like `("step", 2)`.
pub type Seen = Vec<(&'static str, u8)>;

pub fn list(fields: &mut Bytes) -> Option<Vec<usize>> {
    (0..fields.varint()?).map(|_| fields.varint()).collect()
}

pub fn cycle<T: Copy + Default>(items: &[T], index: usize) -> T {
    if items.is_empty() { T::default() } else { items[index % items.len()] }
}

pub fn push_bits(bits: &mut Vec<u8>, value: usize, count: usize) {
    bits.extend((0..count).rev().map(|place| (value >> place & 1) as u8));
}

pub fn to_bits(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| (0..8).rev().map(move |place| byte >> place & 1)).collect()
}

pub fn to_bytes(bits: &[u8]) -> Vec<u8> {
    let byte = |bits: &[u8]| (0..8).fold(0, |byte, i| byte << 1 | bits.get(i).unwrap_or(&0));
    bits.chunks(8).map(byte).collect()
}

/// The sources that have recipes.
pub fn restore(file: &[u8], seen: &mut Seen) -> Option<Vec<Vec<u8>>> {
    let (pages, records) = container::records(file)?;
    let mut pages = pages.iter();
    let mut records = records.iter().peekable();
    let mut sources = vec![];
    while let Some((kind, _)) = records.next() {
        must(![4, 5].contains(kind))?;
        if *kind == 1 {
            pages.next();
        }
        if *kind != 3 {
            continue;
        }
        let mut own = Vec::new();
        let mut bodies = Vec::new();
        while records.next_if(|(kind, _)| *kind == 1).is_some() {
            own.push(pages.next()?);
        }
        while let Some((_, section)) = records.next_if(|(kind, _)| *kind == 4) {
            seen.push(("section", *section.first()?));
            bodies.push(body(section)?);
        }
        let mut seal = Bytes(&records.next_if(|(kind, _)| *kind == 5)?.1);
        if bodies.is_empty() {
            must(seal.0.is_empty())?;
            continue;
        }
        let source = follow(&bodies, &own, seen)?;
        must(seal.byte()? <= 1 && (seal.varint()?, seal.varint()?) == (source.len(), 0))?;
        seal.varint()?;
        must(seal.0 == &Sha256::digest(&source)[..])?;
        sources.push(source);
    }
    Some(sources)
}

fn body(section: &[u8]) -> Option<Vec<u8>> {
    let mut section = Bytes(section);
    match section.byte()? {
        0 => Some(section.0.to_vec()),
        1 => expand(section),
        2 => {
            let runs = list(&mut section)?;
            let plain = section.take(runs.iter().skip(1).step_by(2).sum())?;
            let expanded = expand(section)?;
            let mut from = [Bytes(&expanded), Bytes(plain)];
            let runs = runs.iter().enumerate().map(|(i, &length)| from[i % 2].take(length));
            Some(runs.collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

fn expand(mut section: Bytes) -> Option<Vec<u8>> {
    let mut body = vec![0; section.varint()?];
    let length = body.len() as u32;
    let decoder = lzma_rust2::LzmaReader::new(section.0, length.into(), 3, 0, 0, length, None);
    decoder.ok()?.read_exact(&mut body).ok().map(|()| body)
}

pub fn follow(bodies: &[Vec<u8>], pages: &[&Page], seen: &mut Seen) -> Option<Vec<u8>> {
    let mut pages = pages.iter();
    let mut page = None;
    let mut output = Vec::new();
    let mut is_holding = false;
    let mut holdings: Vec<Option<VecDeque<u8>>> = Vec::new();
    for body in bodies {
        let mut carried = Bytes(body);
        let mut steps = Bytes(carried.string()?);
        while let Some(tag) = steps.byte() {
            seen.push(("step", tag));
            let mut written = Vec::new();
            match (tag, is_holding) {
                (0, _) => written.extend(carried.take(steps.varint()?)?),
                (1, _) => page = Some(pages.next()?),
                (2, _) => {
                    let count = steps.varint()?;
                    let recoding = steps.0;
                    for below in 0..count {
                        steps = Bytes(recoding);
                        let coded = coders::run(&mut steps, &page?.picture, below, seen)?;
                        written.extend(filters::run(&mut steps, coded, seen)?);
                    }
                }
                (3, _) => {
                    let key = steps.string()?;
                    written.extend(&page?.fields.iter().find(|field| field.0 == key)?.1);
                }
                (4, false) => {
                    holdings.push(Some(VecDeque::new()));
                    is_holding = true;
                }
                (5, true) => is_holding = false,
                (6, false) => {
                    let holding = holdings.get_mut(steps.varint()?)?;
                    for _ in 0..steps.varint()? {
                        written.push(holding.as_mut()?.pop_front()?);
                    }
                    holding.take_if(|rest| rest.is_empty());
                }
                (7, _) => {
                    let bytes = carried.take(steps.varint().filter(|&length| length >= 256)?)?;
                    written = filters::run(&mut steps, bytes.to_vec(), seen)?;
                }
                _ => return None,
            }
            match is_holding {
                true => holdings.last_mut()?.as_mut()?.extend(written),
                false => output.extend(written),
            }
        }
        must(carried.0.is_empty())?;
    }
    holdings.iter().all(Option::is_none).then_some(output)
}
