use super::{Finding, Reader, Writer};
use crate::{Bitmap, Method, Options, Page};

fn book(pages: u32, method: Method) -> (Vec<Page>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let page = |_| Page::new(Bitmap::from_fn(128, 96, |_, _| rng.u8(..) < 24).unwrap());
    let pages: Vec<Page> = (0..pages).map(page).collect();
    let mut writer =
        Writer::new(Vec::new(), Options::default().method(method).tile(128, 32)).unwrap();
    pages.iter().for_each(|page| writer.write_page(page.clone()).unwrap());
    (pages, writer.finish().unwrap())
}

/// The indices of the pages that do not come back whole. All that does come back must be right.
fn lost_pages(pages: &[Page], damaged: &[u8]) -> Vec<u32> {
    let (mut missing, mut is_reported): (Vec<u32>, _) = ((0..pages.len() as u32).collect(), false);
    for finding in Reader::new(damaged).salvage() {
        let Finding::Page { index, page, lost } = finding.unwrap() else {
            is_reported = true;
            continue;
        };
        let is_lost =
            |y: u32| lost.iter().any(|tile| y.wrapping_sub(tile.region.y) < tile.region.height);
        let truth = &pages[index as usize].bitmap;
        assert!((0..96).all(|y| is_lost(y) || page.bitmap.row(y) == truth.row(y)));
        missing.retain(|&other| other != index || !lost.is_empty());
        is_reported |= !lost.is_empty();
    }
    assert!(is_reported);
    missing
}

#[test]
fn a_bad_or_missing_sector_costs_at_most_two_pages() {
    let (pages, file) = book(8, Method::Auto);
    for start in (0..file.len()).step_by(37) {
        for filling in [&[0; 512][..], &[0xB7; 512], &[]] {
            let damaged =
                [&file[..start], filling, file.get(start + 512..).unwrap_or_default()].concat();
            assert!(lost_pages(&pages, &damaged).len() <= 2, "at {start}");
        }
    }
}

#[test]
fn damage_to_a_shared_model_costs_only_the_rest_of_its_group() {
    let group = super::writer::GROUP_PAGES as u32;
    let (pages, file) = book(group + 3, Method::Best);
    let sizes: Vec<u64> =
        Reader::new(&file[..]).headers().map(|page| page.unwrap().packed_bytes).collect();
    let third_page = 5 + (sizes[0] + sizes[1]) as usize;
    for in_record_or_data in [third_page + 6, third_page + 100] {
        let mut damaged = file.clone();
        damaged[in_record_or_data] ^= 1;
        assert_eq!(lost_pages(&pages, &damaged), Vec::from_iter(2..group));
    }
}
