use super::lanes::{Lanes, Portable, WIDTH, with_lanes};
use super::tile::{self, Form};
use super::{Rows, context, periodic};
use crate::{Bitmap, Options};
use fastrand::Rng;

/// What each operation gives on seeded bytes.
fn operations(v: impl Lanes) -> Vec<String> {
    let mut rng = Rng::with_seed(1);
    let mut results = Vec::new();
    for _ in 0..300 {
        let thin = rng.u8(..);
        let planes = [(); 4].map(|()| v.load(&std::array::from_fn(|_| rng.u8(..) & thin)));
        let [a, b, ..] = planes;
        let shift = rng.i32(0..8);
        let picks = [v.pick(a, shift, thin << shift), v.pick(a, -shift, thin >> shift)];
        for bytes in [
            v.and(a, b),
            v.flag(a, thin),
            v.or(a, b),
            v.xor(a, b),
            v.splat(thin),
            v.spread_bit(a, shift as u32),
            picks[0],
            picks[1],
        ] {
            let mut stored = [0; WIDTH];
            v.store(bytes, &mut stored);
            results.push(format!("{stored:?} {}", v.nonzero(bytes)));
        }
        let mut pairs = [[0; 2]; WIDTH];
        let mut selected = [[0; 2]; 8];
        let count = v.compress(planes, v.nonzero(b), &mut pairs);
        results.push(format!("{:?}", &pairs[..count]));
        let count = v.select(
            &std::array::from_fn(|_| [rng.u16(..), rng.u16(..)]),
            rng.u16(..),
            &mut selected,
        );
        results.push(format!("{:?}", &selected[..count]));
        let [bytes, others @ ..] = [(); 9].map(|()| std::array::from_fn(|_| rng.u8(..)));
        results.push(format!("{:?}", v.distances(&bytes, others.each_ref())));
    }
    results
}

#[test]
fn vector_lanes_match_their_portable_twins() {
    assert_eq!(with_lanes!(v => operations(v)), operations(Portable));
}

fn rings(width: u32, height: u32) -> Bitmap {
    Bitmap::from_fn(width, height, |x, y| (x * x + 2 * y * y).isqrt() % 23 < 4).unwrap()
}

fn dither(width: u32, height: u32) -> Bitmap {
    Bitmap::from_fn(width, height, |x, y| (x % 8 * 37 + y % 8 * 101) % 64 < x / 9 % 64).unwrap()
}

#[test]
fn tiles_are_the_same_with_and_without_vectors() {
    for bitmap in [rings(77, 50), rings(2000, 900), dither(608, 300)] {
        let rows = Rows::of(&bitmap);
        let (form, data) = tile::context_or_periodic(Portable, rows);
        assert!(with_lanes!(v => tile::context_or_periodic(v, rows)) == (form, data.clone()));
        let decode = if form == Form::Context { context::decode } else { periodic::decode };
        let mut bytes = vec![0; rows.bytes.len()];
        decode(Portable, &data, rows.stride(), &mut bytes).unwrap();
        assert!(bytes == rows.bytes);
    }
}

#[test]
fn each_kind_of_tile_takes_its_own_form() {
    let mut rng = Rng::with_seed(2);
    let mut drawn =
        |ink: fn(u8) -> bool| Bitmap::from_fn(400, 400, |_, _| ink(rng.u8(..))).unwrap();
    let tiles = [
        (drawn(|_| false), Form::Paper),
        (drawn(|_| true), Form::Ink),
        (drawn(|byte| byte < 128), Form::Stored),
        (drawn(|byte| byte < 50), Form::Plain),
        (rings(400, 400), Form::Context),
        (dither(400, 400), Form::Periodic),
    ];
    for (bitmap, form) in tiles {
        assert_eq!(tile::encode(Rows::of(&bitmap), &Options::default()).form, form);
    }
}
