use super::{Decoder, Generic, generic_regions, write};
use crate::{Bitmap, Limits, Region};
use fastrand::Rng;

/// Patches of noise on blank paper, with runs of equal rows.
fn picture(random: &mut Rng) -> Bitmap {
    let width = random.u32(1..200);
    let height = random.u32(1..60);
    let density = random.u8(..);
    let mut seed = 0;
    let seeds: Vec<u64> = (0..height)
        .map(|_| {
            seed = [seed, 0, random.u64(..), random.u64(..)][random.usize(..4)];
            seed
        })
        .collect();
    Bitmap::from_fn(width, height, |x, y| {
        let seed = seeds[y as usize];
        seed >> (x / 32) & 1 == 1 && Rng::with_seed(seed ^ u64::from(x)).u8(..) <= density
    })
    .unwrap()
}

fn any_choices(random: &mut Rng) -> Generic {
    let mut generic = Generic {
        template: random.u8(..4),
        has_typical_prediction: random.bool(),
        ..Generic::USUAL
    };
    if generic.template > 1 {
        generic.adaptive_pixels[0] = [2, -1];
    }
    let count = generic.adaptive_pixel_count();
    let moves = random.bool();
    generic.adaptive_pixels[count..].fill([0, 0]);
    for offset in generic.adaptive_pixels[..count].iter_mut().filter(|_| moves) {
        let above = [random.i8(..), random.i8(-9..0)];
        let left = [random.i8(..0), 0];
        *offset = [*offset, above, left][random.usize(..3)];
    }
    generic
}

#[test]
fn another_decoder_reads_every_kind_of_region_and_its_choices_are_recovered() {
    let mut random = Rng::with_seed(88);
    for _ in 0..600 {
        let bitmap = picture(&mut random);
        let generic = any_choices(&mut random);
        let repeats = |y: u32| match y {
            0 => bitmap.row(0).iter().all(|&byte| byte == 0),
            _ => bitmap.row(y) == bitmap.row(y - 1),
        };
        let unskipped: Vec<u32> = (0..bitmap.height())
            .filter(|&y| generic.has_typical_prediction && repeats(y) && random.bool())
            .collect();
        let coded = generic.encode(&bitmap, &unskipped);
        let stream = write::page(&bitmap, &generic, &coded).unwrap();

        let decoded = Decoder::default().decode(&stream, &[], Limits::default()).unwrap();
        assert!(decoded.bitmap == bitmap && !decoded.is_damaged, "{generic:?}");
        assert_eq!(generic.unskipped_rows(&bitmap, &coded), unskipped, "{generic:?}");
        let [found] = &generic_regions(&stream)[..] else { panic!("one region was written") };
        let whole = Region { x: 0, y: 0, width: bitmap.width(), height: bitmap.height() };
        assert_eq!((found.region, found.arithmetic), (whole, Some(generic)));
        assert_eq!(stream[found.data.clone()], coded);
    }
}
