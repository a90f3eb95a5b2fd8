//! The accounts of where the bits went.

use crate::pages::*;
use hcimg::inspect::{self, Leaf, PageAccount};
use hcimg::{Bitmap, Method, Options, Page, Reader};

fn accounts(bytes: &[u8]) -> Vec<PageAccount> {
    inspect::pages(Reader::new(bytes)).collect::<Result<_, _>>().unwrap()
}

#[test]
fn accounts_have_the_pixels_and_add_up_to_the_pages() {
    let pages: Vec<Page> = (0..8).map(|kind| page(kind, 203, 150)).collect();
    for method in METHODS {
        let bytes = file(&pages, &Options::default().method(method).tile(128, 100));
        let accounts = accounts(&bytes);
        assert!(accounts.iter().map(PageAccount::bitmap).eq(pages.iter().map(|page| &page.bitmap)));
        for account in accounts {
            let tiles = (0..account.tile_sizes().len()).map(|index| account.tile(index).unwrap());
            let parts = tiles.flat_map(|tile| tile.parts).chain(account.parts());
            assert_eq!(parts.map(|(_, bits)| bits).sum::<u64>(), 8 * account.header().packed_bytes);
        }
    }
}

/// Whether the leaf's chunk stands among its neighbours at some chunk's place in the bitmap.
fn occurs(leaf: &Leaf, bitmap: &Bitmap) -> bool {
    let width = leaf.chunk.width() as i32;
    let height = leaf.chunk.height() as i32;
    let columns = 0..bitmap.width() as i32;
    let rows = 0..bitmap.height() as i32;
    let at = |x, y| columns.contains(&x) && rows.contains(&y) && bitmap.get(x as u32, y as u32);
    let is_here = |x: i32, y: i32| {
        let mut own = (0..width * height).map(|index| (index % width, index / width));
        own.all(|(i, j)| at(x + i, y + j) == leaf.chunk.get(i as u32, j as u32))
            && leaf.neighbors.iter().all(|pixel| at(x + pixel.x, y + pixel.y) == pixel.is_ink)
    };
    let is_in_row = |y| columns.clone().step_by(width as usize).any(|x| is_here(x, y));
    rows.clone().step_by(height as usize).any(is_in_row)
}

#[test]
fn leaves_differ_and_show_what_is_on_the_page() {
    let rings = Bitmap::from_fn(400, 400, |x, y| (x * x + 2 * y * y).isqrt() % 23 < 4);
    let dither =
        Bitmap::from_fn(400, 400, |x, y| (x % 8 * 37 + y % 8 * 101) % 64 < (x + y) / 9 % 64);
    for (bitmap, form) in [(rings.unwrap(), "context"), (dither.unwrap(), "periodic")] {
        let bytes = file(&[Page::new(bitmap.clone())], &Options::default().method(Method::Context));
        let tile = accounts(&bytes)[0].tile(0).unwrap();
        assert_eq!(tile.form, form);
        assert!(tile.codes.iter().any(|code| code.leaves.len() > 1));
        for code in tile.codes {
            for (index, leaf) in code.leaves.iter().enumerate() {
                let is_same =
                    |other: &Leaf| other.chunk == leaf.chunk && other.neighbors == leaf.neighbors;
                assert!(occurs(leaf, &bitmap) && !code.leaves[..index].iter().any(is_same));
            }
        }
    }
}

#[test]
fn a_later_page_of_a_group_has_its_glyphs_where_they_stand() {
    // Rings of 9x13 pixels, and a solid block in every fifth place.
    let ink = |x: u32, y: u32| {
        let i = x % 20;
        let j = y % 20;
        i < 9 && j < 13 && (x / 20 % 5 == 4 || !(2..7).contains(&i) || !(2..11).contains(&j))
    };
    let page = Page::new(Bitmap::from_fn(400, 200, ink).unwrap());
    let bytes = file(&[page.clone(), page.clone()], &Options::default().method(Method::Best));
    let reader = Reader::new(&bytes[..]).select(|index| index == 1);
    let account = inspect::pages(reader).next().unwrap().unwrap();
    let classes = account.glyph_classes();
    assert_eq!(Vec::from_iter(classes.iter().map(|class| class.placements.len())), [160, 40]);
    for class in classes {
        for at in &class.placements {
            let there = Bitmap::from_fn(at.width, at.height, |x, y| ink(at.x + x, at.y + y));
            assert!(there.unwrap() == class.shape);
        }
    }
    assert_eq!(account.tile(0).unwrap().glyphs.unwrap().new_classes, 0);
}
