use super::Planner;
use crate::Bitmap;
use crate::codec::best::classes::{Classes, Match};
use crate::codec::best::{GroupCoder, encode_alone};

const TOP: u32 = 20;
const SIDE: u32 = 30;

/// A ring whose hole, and so whose shape, depends on `kind`.
fn ring(page: &mut Bitmap, left: u32, kind: u32) {
    let is_hole =
        |x: u32, y: u32| (3..SIDE - 3).contains(&x) && (3 + 12 * kind..SIDE - 3).contains(&y);
    for (x, y) in (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| (x, y))) {
        // Cut corners leave the sides thin where two rings touch.
        let is_corner = x.min(SIDE - 1 - x) < 2 && y.abs_diff(SIDE / 2) > 2;
        page.set(left + x, TOP + y, !is_hole(x, y) && !is_corner);
    }
}

fn line_of_rings() -> Bitmap {
    let mut page = Bitmap::new(600, 80).unwrap();
    (0..10).for_each(|place| ring(&mut page, 10 + 40 * place, place % 2));
    page
}

/// The sizes of the page's glyphs. The page must also come back.
fn glyph_sizes(page: &Bitmap) -> Vec<[i32; 2]> {
    let data = encode_alone(page);
    assert!(GroupCoder::new().decode(&data, page.width(), page.height()).unwrap() == *page);
    Planner::default().plan(page).glyphs.iter().map(|(placement, _)| placement.size).collect()
}

#[test]
fn letters_that_touch_are_cut_apart() {
    let mut page = line_of_rings();
    ring(&mut page, 450, 0);
    ring(&mut page, 450 + SIDE, 1);
    assert_eq!(glyph_sizes(&page), [[30, 30]; 12]);
}

#[test]
fn a_broken_letter_is_joined() {
    let mut page = line_of_rings();
    ring(&mut page, 450, 0);
    (0..SIDE).for_each(|y| page.set(462, TOP + y, false));
    assert_eq!(glyph_sizes(&page), [[30, 30]; 11]);
}

#[test]
fn an_accent_is_part_of_its_letter() {
    let mut page = line_of_rings();
    for (place, at) in (0..10).flat_map(|place| (0..16).map(move |at| (place, at))) {
        page.set(22 + 40 * place + at % 4, TOP - 7 + at / 4, true);
    }
    assert_eq!(glyph_sizes(&page), [[30, 37]; 10]);
}

#[test]
fn shapes_that_never_come_again_stay_in_the_rest() {
    let is_ink = |x: u32, y: u32| x % 100 < 10 + x / 100 * 15 && (10..60).contains(&y);
    assert!(glyph_sizes(&Bitmap::from_fn(600, 80, is_ink).unwrap()).is_empty());
}

#[test]
fn plans_keep_to_the_classes_after_these_and_the_clusters_are_forgotten() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut planner = Planner::default();
    let mut classes = Classes::default();
    let mut times_forgotten = 0;
    for lines in [150, 150, 5] {
        // Combs with a few random bumps: like enough to be lifted, and nearly all new members.
        let is_ink = |x: u32, y: u32| {
            let x = x % 16;
            let y = y % 20;
            x < 14 && y < 9 && (x == 0 || y.is_multiple_of(2) || rng.u8(..10) == 0)
        };
        let page = Bitmap::from_fn(16 * 250, 20 * lines, is_ink).unwrap();
        for (placement, shape) in planner.plan(&page).glyphs {
            if classes.is_full() {
                classes = Classes::default();
                times_forgotten += 1;
            }
            assert!(placement.matched.class().is_none_or(|class| class < classes.count()));
            match placement.matched {
                Match::Copy { class, member } => {
                    assert!(classes[class].members[member].shape == shape)
                }
                matched => _ = classes.add(matched, shape, placement.anchor),
            }
        }
    }
    assert_eq!(times_forgotten, 1);
}
