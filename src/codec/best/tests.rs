use super::kernels::{self, Kernels};
use super::network::{NetworkKind, PRIORS};
use super::{GroupCoder, Planner, encode_alone};
use crate::Bitmap;
use fastrand::Rng;

/// Lines of blobs from a small alphabet, each pixel on whose edge flips one time in `clean`.
fn text(seed: u64, width: u32, height: u32, clean: u32) -> Bitmap {
    let mut rng = Rng::with_seed(seed);
    let mut page = Bitmap::new(width, height).unwrap();
    for top in (2..height.saturating_sub(20)).step_by(26) {
        for left in (2..width.saturating_sub(16)).step_by(19) {
            let letter = rng.u32(1..12).wrapping_mul(0x9E37_79B9) >> 8 | 0b0001_0001_0001_1111;
            let is_ink = |x: u32, y: u32| letter >> (y / 4 * 4 + x / 4) & 1 != 0;
            for (x, y) in (0..20).flat_map(|y| (0..16).map(move |x| (x, y))) {
                let flips = is_ink(x, y) != is_ink(x + 1, y) && rng.u32(..clean) == 0;
                page.set(left + x, top + y, is_ink(x, y) != flips);
            }
        }
    }
    page
}

fn noise(seed: u64, width: u32, height: u32, ink: u8) -> Bitmap {
    let mut rng = Rng::with_seed(seed);
    Bitmap::from_fn(width, height, |_, _| rng.u8(..) < ink).unwrap()
}

fn screen(width: u32, height: u32) -> Bitmap {
    Bitmap::from_fn(width, height, |x, y| (x * 7 + y * 3) % 11 * 30 < 60 + x / 2).unwrap()
}

fn varied_pages() -> Vec<Bitmap> {
    let mut negative = text(3, 200, 90, 9);
    negative.invert();
    let rings = Bitmap::from_fn(300, 300, |x, y| x.abs_diff(150).max(y.abs_diff(150)) % 4 == 0);
    vec![
        text(1, 300, 120, 5),
        text(2, 300, 120, u32::MAX),
        negative,
        screen(333, 200),
        noise(4, 150, 100, 90),
        rings.unwrap(),
    ]
}

/// Codes the pages as a group, checks that they come back, and returns their data.
fn round_trip(pages: &[Bitmap]) -> Vec<Vec<u8>> {
    let mut encoder = GroupCoder::new();
    let mut decoder = GroupCoder::new();
    let mut planner = Planner::default();
    let code = |page: &Bitmap| {
        let data = encoder.encode(&planner.plan(page));
        assert!(decoder.decode(&data, page.width(), page.height()).unwrap() == *page);
        data
    };
    pages.iter().map(code).collect()
}

#[test]
fn the_priors_fill_every_table() {
    let tables: usize = NetworkKind::ALL.map(NetworkKind::features).iter().sum();
    assert_eq!(PRIORS.len(), tables * kernels::VALUES * kernels::WIDTH);
}

#[test]
fn pages_of_every_small_size_and_density_come_back() {
    let mut rng = Rng::with_seed(5);
    let sides = [1, 2, 7, 15, 16, 17, 31, 32, 33, 64, 65];
    let sizes = sides.iter().flat_map(|&width| sides.map(|height| (width, height)));
    let pages: Vec<_> = sizes
        .map(|(w, h)| noise(rng.u64(..), w, h, [0, 3, 60, 128, 200, 255][rng.usize(..6)]))
        .collect();
    round_trip(&pages);
}

#[test]
fn the_longest_sides_come_back() {
    let dashes = |along: u32| along % 40 < 30;
    round_trip(&[
        Bitmap::from_fn(1 << 16, 3, |x, y| y == 1 && dashes(x)).unwrap(),
        Bitmap::from_fn(3, 1 << 16, |x, y| x == 1 && dashes(y)).unwrap(),
    ]);
}

#[test]
fn the_portable_kernels_write_the_same_bytes() {
    let pages = varied_pages();
    let mut portable = GroupCoder::with(PRIORS, Kernels::PORTABLE);
    let mut planner = Planner::default();
    let data: Vec<_> = pages.iter().map(|page| portable.encode(&planner.plan(page))).collect();
    assert_eq!(data, round_trip(&pages));
}

#[test]
fn the_kernels_agree_when_every_sum_overflows() {
    let mut rng = Rng::with_seed(6);
    let mut row = || kernels::Row(std::array::from_fn(|_| rng.i16(..)));
    let tables: [kernels::Table; 5] = std::array::from_fn(|_| std::array::from_fn(|_| row()));
    let [fast, portable] = [Kernels::detect(), Kernels::PORTABLE].map(|kernels| {
        let mut tables = tables;
        let mut carry = kernels::Row::ZERO;
        let mut rng = Rng::with_seed(7);
        let mut dots = Vec::new();
        for _ in 0..2000 {
            let input = std::array::from_fn(|_| rng.u8(..));
            let (dot, pass) = kernels.predict(&tables, &input);
            let steps = [(); 2].map(|()| rng.i16(-kernels::LARGEST_STEP..=kernels::LARGEST_STEP));
            kernels.learn(&mut tables, &input, &pass, &mut carry, steps);
            dots.push(dot);
        }
        (dots, tables)
    });
    assert!(fast == portable);
}

#[test]
fn the_kernels_weigh_bits_alike() {
    let mut rng = Rng::with_seed(9);
    for count in 0..=32 {
        let [words, weights] = [(); 2].map(|()| Vec::from_iter((0..count).map(|_| rng.u16(..))));
        assert_eq!(
            Kernels::detect().weigh_bits(&words, &weights),
            Kernels::PORTABLE.weigh_bits(&words, &weights)
        );
    }
}

#[test]
fn a_page_gains_from_the_one_before() {
    let [first, second] = [1, 2].map(|seed| text(seed, 300, 120, 9));
    let alone = encode_alone(&second).len();
    assert!(round_trip(&[first, second])[1].len() * 10 < alone * 9);
}

#[test]
fn a_negative_costs_what_its_positive_does() {
    let mut page = text(1, 300, 120, 9);
    let positive = encode_alone(&page).len();
    page.invert();
    assert!(encode_alone(&page).len().abs_diff(positive) <= 1);
}

#[test]
fn data_of_the_wrong_length_is_refused() {
    let data = encode_alone(&text(1, 300, 120, 9));
    for wrong in [&[][..], &data[..data.len() / 2], &[&data[..], &[0]].concat()] {
        assert!(GroupCoder::new().decode(wrong, 300, 120).is_err());
    }
}

#[test]
fn damaged_data_never_panics() {
    let mut rng = Rng::with_seed(8);
    let mut refused = 0;
    for page in &varied_pages()[..4] {
        let data = encode_alone(page);
        for _ in 0..40 {
            let mut data = data.clone();
            let at = rng.usize(..data.len());
            data[at] ^= rng.u8(1..);
            refused +=
                usize::from(GroupCoder::new().decode(&data, page.width(), page.height()).is_err());
        }
    }
    assert!(refused > 120, "{refused}");
}
