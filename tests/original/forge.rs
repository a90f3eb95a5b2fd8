//! Files with recipes of any contents, put together from the specification.

use hcimg::{Method, Options, Page, Reader, Writer};
use sha2::{Digest, Sha256};

pub fn numbers(numbers: &[u32]) -> Vec<u8> {
    let varint = |&number: &u32| {
        let last = (number | 1).ilog2() / 7;
        (0..=last).map(move |i| (number >> (7 * i)) as u8 & 127 | u8::from(i < last) << 7)
    };
    numbers.iter().flat_map(varint).collect()
}

pub fn string(bytes: &[u8]) -> Vec<u8> {
    [&numbers(&[bytes.len() as u32]), bytes].concat()
}

pub fn body(steps: &[u8], carried: &[u8]) -> Vec<u8> {
    [&string(steps), carried].concat()
}

pub fn record(kind: u8, contents: &[u8]) -> Vec<u8> {
    let record = [&[0xB7, 0x1C, kind][..], &string(contents)].concat();
    [&record[..], &crc32fast::hash(&record).to_le_bytes()].concat()
}

pub fn exact_origin() -> Vec<u8> {
    record(3, b"\x03tif\0")
}

pub fn section(body: &[u8]) -> Vec<u8> {
    record(4, &[&[0], body].concat())
}

pub fn seal(length: u32, source: &[u8]) -> Vec<u8> {
    record(5, &[&numbers(&[0, length, 0, 0]), &Sha256::digest(source)[..]].concat())
}

/// Each page's record, with its data.
pub fn page_records(pages: &[Page]) -> Vec<Vec<u8>> {
    let mut writer = Writer::new(Vec::new(), Options::default().method(Method::Fast)).unwrap();
    pages.iter().for_each(|page| writer.write_page(page.clone()).unwrap());
    let file = writer.finish().unwrap();
    let mut rest = &file[5..];
    let sizes = Reader::new(&file[..]).headers().map(|page| page.unwrap().packed_bytes as usize);
    sizes.map(|size| rest.split_off(..size).unwrap().to_vec()).collect()
}

/// A file of these records, with the right end.
pub fn file(records: &[Vec<u8>]) -> Vec<u8> {
    let start = b"\x89HCI\x01";
    let checksum = |record: &Vec<u8>| {
        let last = 3 + record[3..].iter().position(|&byte| byte < 128).unwrap();
        let length = record[3..=last].iter().rfold(0, |n, byte| n << 7 | usize::from(byte & 127));
        record[last + 1 + length..][..4].to_vec()
    };
    let chain: Vec<u8> = start.iter().copied().chain(records.iter().flat_map(checksum)).collect();
    let pages = records.iter().filter(|record| record[2] == 1).count() as u32;
    let end = [&numbers(&[pages]), &crc32fast::hash(&chain).to_le_bytes()[..]].concat();
    [&start[..], &records.concat(), &record(2, &end)].concat()
}

pub fn with_recipe(pages: &[Page], bodies: &[Vec<u8>], seal: Vec<u8>) -> Vec<u8> {
    let sections = bodies.iter().map(|body| section(body)).collect();
    file(&[vec![exact_origin()], page_records(pages), sections, vec![seal]].concat())
}
