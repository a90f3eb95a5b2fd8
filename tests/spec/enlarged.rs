//! docs/format.md: enlarged pages.

use crate::container::Bytes;
use crate::picture::{Picture, must};
use crate::{decode_twice, golden};
use twox_hash::XxHash3_64;

pub struct Enlargement {
    /// For each column and each row of the page, that of the stored page.
    sources: [Vec<usize>; 2],
    /// What the pixel checksums are XORed with.
    pub key: u32,
}

impl Enlargement {
    pub fn none(width: usize, height: usize) -> Self {
        Self { sources: [width, height].map(|lines| (0..lines).collect()), key: 0 }
    }

    pub fn read(record: &mut Bytes, width: usize, height: usize) -> Option<Self> {
        let start = record.0;
        let sources = [list(record, width)?, list(record, height)?];
        let key = XxHash3_64::oneshot(&start[..start.len() - record.0.len()]) as u32;
        Some(Self { sources, key })
    }

    pub fn stored_size(&self) -> [usize; 2] {
        self.sources.each_ref().map(|sources| sources.last().map_or(0, |last| last + 1))
    }

    pub fn apply(&self, stored: &Picture) -> Picture {
        let [columns, rows] = &self.sources;
        let mut page = Picture::new(columns.len(), rows.len());
        for (y, &row) in (0..).zip(rows) {
            for (x, &column) in (0..).zip(columns) {
                page.mark(x, y, stored.get(column as i64, row as i64));
            }
        }
        page
    }
}

fn list(record: &mut Bytes, lines: usize) -> Option<Vec<usize>> {
    let period = usize::from(record.byte()?);
    must(period > 0 && lines <= 65_536)?;
    let mut is_repeat = vec![false; lines];
    let mut change = 0;
    for _ in 0..record.varint()? {
        change += record.varint().filter(|&step| step > 0)?;
        *is_repeat.get_mut(change)? = true;
    }
    for line in period..lines {
        is_repeat[line] ^= is_repeat[line - period];
    }
    let stored_so_far = is_repeat.iter().scan(0, |count, &is_repeat| {
        *count += usize::from(!is_repeat);
        Some(*count - 1)
    });
    Some(stored_so_far.collect())
}

#[test]
fn golden_enlarged_pages_give_their_pixels() {
    for (name, form) in [("doubled", 7), ("uneven", 7), ("best", 6)] {
        let path = golden("../enlarged").join(name);
        let file = std::fs::read(path.with_extension("hci")).unwrap();
        let (pbm, pages, _) = decode_twice(&file);
        assert!(pbm == std::fs::read(path.with_extension("pbm")).unwrap(), "{name}");
        assert!(pages.iter().all(|page| page.is_enlarged && page.forms.contains(&form)), "{name}");
    }
}

#[test]
fn the_decoders_agree_on_generated_enlarged_pages() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut enlarged_pages = 0;
    for round in 0..24 {
        let small = crate::pages::page(2, rng.u32(100..200), rng.u32(100..200));
        let page = crate::pages::enlarged(&small, rng.u32(130..400), rng.u32(130..400));
        let method = if round % 8 == 0 { hcimg::Method::Best } else { hcimg::Method::Auto };
        let options = hcimg::Options::default().method(method);
        let file = hcimg::encode(&page, &options.tile(rng.u32(50..200), rng.u32(50..200))).unwrap();
        enlarged_pages += usize::from(decode_twice(&file).1[0].is_enlarged);
    }
    // A pattern with a long period may not show on so small a page.
    assert!(enlarged_pages >= 20, "{enlarged_pages}");
}
