//! Layers and pictures below the checksums, where forgeries are made.

use super::layer::Layer;
use super::layer::placement::{MAX_PLACEMENTS, MAX_PROTOTYPES, Placement, Step};
use super::layer::prototypes::Parent;
use super::section::Section;
use super::shape::{MAX_HEIGHT, MAX_WIDTH};
use super::{pixels, sequence};
use crate::Bitmap;
use crate::codec::Rows;
use crate::codec::grid::Grid;
use crate::codec::guided::tables::Tables;
use crate::codec::lanes::{Lanes, Portable, with_lanes};
use crate::codec::marks::Mark;
use crate::huffman::{BitReader, BitWriter};
use crate::page::bitmap::clear_padding;
use fastrand::Rng;

/// Anything that the format allows, and no encoder would choose.
fn random_layer(rng: &mut Rng, [width, height]: [u32; 2], count: usize) -> Layer {
    let mut layer = Layer::default();
    let mut roots = 0;
    for _ in 0..count {
        let known = layer.prototypes.shapes.len();
        let prototype = rng.usize(..=known);
        if prototype == known {
            let columns = rng.u32(1..=MAX_WIDTH as u32);
            let rows = (0..rng.usize(1..20)).map(|_| rng.u64(..) & !(u64::MAX >> columns));
            layer.prototypes.shapes.push(columns, rows);
            let offset = [rng.i32(-70..70), rng.i32(-9..9)];
            let parent =
                (roots > 0 && rng.bool()).then(|| Parent { root: rng.usize(..roots), offset });
            roots += usize::from(parent.is_none());
            layer.prototypes.parents.push(parent);
        }
        let [columns, rows] = layer.prototypes.shapes.get(prototype).size().map(|side| side as i32);
        layer.placements.push(Placement {
            x: rng.i32(1 - columns..width as i32),
            y: rng.i32(1 - rows..height as i32),
            prototype: prototype as u16,
            is_exact: rng.bool(),
            step: [Step::Letter, Step::Word, Step::Line][rng.usize(..3)],
        });
    }
    layer
}

/// Blank prototypes of one size, each placed so many times at one corner.
fn heap(prototypes: usize, [width, height]: [usize; 2], uses: usize, [x, y]: [i32; 2]) -> Layer {
    let mut layer = Layer::default();
    for prototype in 0..prototypes as u16 {
        layer.prototypes.shapes.push(width as u32, vec![0; height]);
        layer.prototypes.parents.push(None);
        let placement = Placement { x, y, prototype, is_exact: true, step: Step::Line };
        layer.placements.extend(vec![placement; uses]);
    }
    layer
}

fn is_read(layer: &Layer, section: [u32; 2]) -> bool {
    Layer::read(Portable, &layer.write(Portable), section).is_ok_and(|(read, _)| read == *layer)
}

#[test]
fn any_layer_guides_any_tile_alike_with_and_without_vectors() {
    let mut rng = Rng::with_seed(1);
    for (width, height) in [(5, 2999), (57, 301), (256, 90), (333, 77), (65536, 3)] {
        let layer = random_layer(&mut rng, [width, height], 25);
        assert!(is_read(&layer, [width, height]));
        assert_eq!(with_lanes!(v => layer.write(v)), layer.write(Portable));
        let section = Section::new(layer, Grid::new(width, height, width, height).unwrap());
        let page =
            Bitmap::from_fn(width, height, |x, y| (x / 9 + y / 7) % 5 == 0 || rng.u8(..) < 3)
                .unwrap();
        let data = section.encode(Portable, 0, Rows::of(&page));
        assert!(data == with_lanes!(v => section.encode(v, 0, Rows::of(&page))));
        let [mut first, mut second] = [(); 2].map(|()| vec![0; page.as_bytes().len()]);
        section.decode(Portable, 0, &data, &mut first).unwrap();
        with_lanes!(v => section.decode(v, 0, &data, &mut second)).unwrap();
        assert!(first == second);
        clear_padding(&mut first, width);
        assert!(first == page.as_bytes());
    }
}

#[test]
fn layers_are_read_up_to_each_limit_and_refused_past_it() {
    let large = [8192, 8192];
    for past in [0, 1] {
        let edge = past as i32;
        let layers = [
            (heap(1, [MAX_WIDTH + past, 1], 1, [0, 0]), large),
            (heap(1, [1, MAX_HEIGHT + past], 1, [0, 0]), large),
            (heap(MAX_PROTOTYPES + past, [1, 1], 1, [0, 0]), large),
            (heap(1, [1, 1], MAX_PLACEMENTS + past, [0, 0]), large),
            (heap(1, [8, 8], 100 + past, [0, 0]), [80, 80]),
            (heap(100 + past, [8, 8], 1, [0, 0]), [80, 80]),
            (heap(1, [8, 8], 1, [-7 - edge, 0]), [80, 80]),
            (heap(1, [8, 8], 1, [0, -7 - edge]), [80, 80]),
            (heap(1, [8, 8], 1, [79 + edge, 0]), [80, 80]),
            (heap(1, [8, 8], 1, [0, 79 + edge]), [80, 80]),
        ];
        for (index, (layer, section)) in layers.iter().enumerate() {
            assert_eq!(is_read(layer, *section), past == 0, "layer {index}");
        }
    }
}

#[test]
fn changed_layers_and_tiles_never_panic_and_are_mostly_refused() {
    let mut rng = Rng::with_seed(2);
    let size @ [width, height] = [200, 100];
    let grid = Grid::new(width, height, width, height).unwrap();
    let page = Bitmap::from_fn(width, height, |x, y| (x * x + y * y).isqrt() % 23 < 4).unwrap();
    let section = Section::new(random_layer(&mut rng, size, 20), grid);
    let sound = [section.layer.write(Portable), section.encode(Portable, 0, Rows::of(&page))];
    let mut refused = 0;
    for round in 0..1000 {
        let mut data = sound.clone();
        let at = rng.usize(..data[round % 2].len());
        data[round % 2][at] ^= rng.u8(1..);
        let outcome = Layer::read(Portable, &data[0], size).and_then(|(layer, _)| {
            let mut bytes = vec![0; page.as_bytes().len()];
            Section::new(layer, grid).decode(Portable, 0, &data[1], &mut bytes)
        });
        refused += usize::from(outcome.is_err());
    }
    assert!(refused > 700, "{refused}");
}

#[test]
fn a_picture_cannot_claim_more_ranks_than_it_has_chunks() {
    let mut output = BitWriter::default();
    let stock = &Tables::built_in().stock;
    sequence::write_values(&mut output, &[], 16, stock);
    sequence::write(&mut output, &[], (1 << 24) - 1, stock);
    let outcome = pixels::Sequences::read(Portable, &mut BitReader::new(&output.finish()), 4, 16);
    assert!(outcome.err().unwrap().to_string().contains("wrong length"));
}

#[test]
fn every_run_and_value_of_a_sequence_comes_back() {
    let runs = (0..300).chain([1415, 1416, 9607, 9608, 9 << 20]);
    let stock = &Tables::built_in().stock;
    let mut next = 0;
    let mark = |(index, run): (usize, usize)| {
        next += run + 1;
        (next - 1, index as u8)
    };
    let values: Vec<(usize, u8)> = runs.enumerate().map(mark).collect();
    let marks: Vec<Mark> =
        values.iter().map(|&(position, value)| Mark::new(position, value)).collect();
    let mut output = BitWriter::default();
    let mut read = Vec::new();
    sequence::write_values(&mut output, &marks, next, stock);
    let data = output.finish();
    sequence::read_values(&mut BitReader::new(&data), next, stock, |at, value| {
        read.push((at, value))
    })
    .unwrap();
    assert_eq!(read, values);
}
