//! Turning bitmaps and regions upright.

use fastrand::Rng;
use hcimg::{Bitmap, Orientation, Region};

#[test]
fn each_orientation_turns_as_in_tiff() {
    let stored = Bitmap::from_bytes(3, 2, vec![0b1100_0000, 0b0000_0000]).unwrap();
    let expected: [&[u8]; 8] = [
        &[0b110, 0b000],
        &[0b011, 0b000],
        &[0b000, 0b011],
        &[0b000, 0b110],
        &[0b10, 0b10, 0b00],
        &[0b01, 0b01, 0b00],
        &[0b00, 0b01, 0b01],
        &[0b00, 0b10, 0b10],
    ];
    for (number, expected) in (1..).zip(expected) {
        let orientation = Orientation::from_number(number).unwrap();
        let upright = stored.upright(orientation).unwrap();
        let rows = upright.as_bytes().iter().map(|row| row >> (8 - upright.width()));
        assert_eq!(rows.collect::<Vec<_>>(), expected, "{orientation:?}");
        assert_eq!(orientation.swaps_axes(), upright.width() == 2);
    }
    assert_eq!([0, 9].map(Orientation::from_number), [None, None]);
}

fn crop(bitmap: &Bitmap, part: Region) -> Option<Bitmap> {
    Bitmap::from_fn(part.width, part.height, |x, y| bitmap.get(part.x + x, part.y + y)).ok()
}

#[test]
fn a_stored_region_turns_into_the_upright_one() {
    let mut rng = Rng::with_seed(1);
    let stored = Bitmap::from_fn(37, 21, |_, _| rng.bool()).unwrap();
    for orientation in (1..=8).filter_map(Orientation::from_number) {
        let upright = stored.upright(orientation).unwrap();
        for _ in 0..100 {
            let [x, y, width, height] = [(); 4].map(|()| rng.u32(..40));
            let found = orientation.stored_region(Region { x, y, width, height }, 37, 21);
            let found =
                found.map(|part| crop(&stored, part).unwrap().upright(orientation).unwrap());
            let width = width.min(upright.width().saturating_sub(x));
            let height = height.min(upright.height().saturating_sub(y));
            assert_eq!(found, crop(&upright, Region { x, y, width, height }));
        }
    }
}
