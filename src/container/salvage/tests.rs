use super::Finding;
use crate::{Bitmap, Method, Options, Page, Reader, Writer};

const GROUP_PAGES: u32 = 5;

fn book(pages: u32, method: Method) -> (Vec<Page>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let page = |_| Page::new(Bitmap::from_fn(128, 96, |_, _| rng.u8(..) < 24).unwrap());
    let pages: Vec<Page> = (0..pages).map(page).collect();
    let mut writer = Writer::new(
        Vec::new(),
        Options::default().method(method).tile(128, 32).group_pages(GROUP_PAGES),
    )
    .unwrap();
    pages.iter().for_each(|page| writer.write_page(page.clone()).unwrap());
    (pages, writer.finish().unwrap())
}

fn losses<P>(findings: impl Iterator<Item = crate::Result<Finding<P>>>) -> Vec<String> {
    let describe = |finding: crate::Result<_>| match finding.unwrap() {
        Finding::Page { index, lost, .. } => format!("{index} {lost:?}"),
        Finding::LostPages { first, count } => format!("{first} {count}"),
        Finding::Damage(error) => error.to_string(),
    };
    findings.map(describe).collect()
}

/// The indices of the pages that do not come back whole. All that does come back must be right.
fn lost_pages(pages: &[Page], damaged: &[u8]) -> Vec<u32> {
    let mut missing: Vec<u32> = (0..pages.len() as u32).collect();
    let mut is_reported = false;
    for finding in super::pages(Reader::new(damaged)) {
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
    assert!(Reader::new(damaged).check(drop).is_err());
    let found = losses(super::pages(Reader::new(damaged)));
    assert_eq!(losses(super::check(Reader::new(damaged))), found);
    assert_eq!(losses(super::headers(Reader::new(damaged))), found);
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
    let group = GROUP_PAGES;
    let (pages, file) = book(group + 3, Method::Best);
    let sizes: Vec<u64> =
        Reader::new(&file[..]).headers().map(|page| page.unwrap().packed_bytes).collect();
    let third_page = 5 + (sizes[0] + sizes[1]) as usize;
    for in_record_or_data in [third_page + 6, third_page + 100] {
        let mut damaged = file.clone();
        damaged[in_record_or_data] ^= 1;
        assert_eq!(lost_pages(&pages, &damaged), Vec::from_iter(2..group));
    }
    // The ordinary reader is stopped only by damage to what the wanted pages need.
    let mut damaged = file;
    damaged[third_page + 100] ^= 1;
    let read = |wanted| Reader::new(&damaged[..]).select(move |index| index == wanted).check(drop);
    let sound: Vec<u32> = (0..group + 3).filter(|&index| read(index).is_ok()).collect();
    assert_eq!(sound, [0, 1, group, group + 1, group + 2]);
    assert!(read(3).unwrap_err().to_string().contains("depends on an earlier page"));
}
