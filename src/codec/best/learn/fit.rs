//! Fits one network to its samples by Adam, in floating point that rounds alike everywhere.

use super::sample::{Random, Sample};
use crate::codec::best::kernels::{Kernels, SELECTORS, WIDTH};
use crate::codec::best::network::priors::{NetworkKind, PRIOR_SCALE};
use crate::codec::best::network::squash::{LOGIT_LIMIT, LOGIT_SCALE, SQUASH};

const EPOCHS: usize = 3;
/// There are fewer samples of numbers, so they take smaller batches.
const PIXEL_BATCH: usize = 8192;
const NUMBER_BATCH: usize = 2048;
/// The rate climbs over the first steps, and then falls evenly to nothing.
const LEARNING_RATE: f32 = 0.006;
const WARM_UP_STEPS: f32 = 50.0;
/// A value's own row decays faster than those that it shares, so it holds only what it must.
const SHARED_DECAY: f32 = 0.01;
const OWN_DECAY: f32 = 0.1;
/// Just inside what a prior's byte can hold.
const MAX_WEIGHT: f32 = 1.98;
/// Which shared rows start at random, and how large: those for all and for each bit, or only the first.
const HIDDEN_START: (std::ops::Range<usize>, f32) = (0..9, 0.05);
const OUTPUT_START: (std::ops::Range<usize>, f32) = (0..1, 0.15);

type Row = [f32; WIDTH];

/// While it is learnt, a table's row is the sum of a row of its own and of rows that it shares with
/// like values, so that rare values borrow from common ones. The shared ones are a row for all,
/// one for each bit, and one for each value of each half.
const SHARED: usize = 1 + 8 + 16 + 16;
const PARAMETERS: usize = SHARED + 256;

fn parts(value: usize) -> impl Iterator<Item = usize> {
    let bits = (0..8).filter(move |bit| value >> bit & 1 != 0).map(|bit| 1 + bit);
    bits.chain([0, 9 + value % 16, 25 + value / 16, SHARED + value])
}

#[inline(always)]
fn add(to: &mut Row, from: &Row) {
    *to = std::array::from_fn(|i| to[i] + from[i]);
}

#[derive(Clone, Copy)]
struct Parameter {
    value: Row,
    mean: Row,
    square: Row,
}

#[inline(always)]
fn expand(parameters: &[[Parameter; PARAMETERS]], tables: &mut [[Row; 256]]) {
    for (table, parameters) in tables.iter_mut().zip(parameters) {
        for (value, row) in table.iter_mut().enumerate() {
            let mut sum = [0.0; WIDTH];
            for part in parts(value) {
                add(&mut sum, &parameters[part].value);
            }
            *row = sum.map(|unit| unit.clamp(-MAX_WEIGHT, MAX_WEIGHT));
        }
    }
}

#[inline(always)]
fn add_gradient(tables: &[[Row; 256]], gradients: &mut [[Row; 256]], sample: &Sample) {
    let split = tables.len() - SELECTORS;
    let mut hidden = [0.0; WIDTH];
    let mut weights = [0.0; WIDTH];
    for (table, &value) in tables[..split].iter().zip(&sample.input) {
        add(&mut hidden, &table[usize::from(value)]);
    }
    for (table, &value) in tables[split..].iter().zip(&sample.input[split..]) {
        add(&mut weights, &table[usize::from(value)]);
    }
    let hidden = hidden.map(|unit| if unit > 0.0 { unit } else { 0.0 });
    let mut lanes = [0.0; 8];
    for i in 0..WIDTH {
        lanes[i % 8] += hidden[i] * weights[i];
    }
    let index = lanes.iter().sum::<f32>() * (1 << LOGIT_SCALE) as f32 + LOGIT_LIMIT as f32;
    let probability = f32::from(SQUASH[(index as usize).min(SQUASH.len() - 1)]) / 65536.0;
    let error = (probability - f32::from(sample.bit)) * f32::from(sample.weight);
    let back = std::array::from_fn(|i| if hidden[i] > 0.0 { error * weights[i] } else { 0.0 });
    for (table, &value) in gradients[..split].iter_mut().zip(&sample.input) {
        add(&mut table[usize::from(value)], &back);
    }
    let back = hidden.map(|unit| unit * error);
    for (table, &value) in gradients[split..].iter_mut().zip(&sample.input[split..]) {
        add(&mut table[usize::from(value)], &back);
    }
}

#[inline(always)]
fn descend(parameters: &mut [Parameter; PARAMETERS], table: &mut [Row; 256], rate: f32) {
    let mut gradients = [[0.0; WIDTH]; PARAMETERS];
    for (value, row) in table.iter_mut().enumerate() {
        for part in parts(value) {
            add(&mut gradients[part], row);
        }
        *row = [0.0; WIDTH];
    }
    for (part, (parameter, gradient)) in parameters.iter_mut().zip(&gradients).enumerate() {
        let decay = if part < SHARED { SHARED_DECAY } else { OWN_DECAY };
        let Parameter { value, mean, square } = parameter;
        for i in 0..WIDTH {
            // The small terms keep idle rows from sinking into slow subnormal numbers.
            mean[i] = 0.9 * mean[i] + 0.1 * gradient[i] + 1e-12;
            square[i] = 0.99 * square[i] + 0.01 * gradient[i] * gradient[i] + 1e-12;
            value[i] -= rate * (mean[i] / (square[i].sqrt() + 1.0) + decay * value[i]);
        }
    }
}

/// Returns the network's part of the priors.
pub(super) fn fit(samples: &mut [Sample], kind: NetworkKind) -> Vec<u8> {
    let features = kind.features();
    let mut random = Random(2);
    let zero = Parameter { value: [0.0; WIDTH], mean: [0.0; WIDTH], square: [0.0; WIDTH] };
    let mut parameters = vec![[zero; PARAMETERS]; features];
    for (feature, parameters) in parameters.iter_mut().enumerate() {
        let (rows, size) = if feature < features - SELECTORS { HIDDEN_START } else { OUTPUT_START };
        for parameter in &mut parameters[rows] {
            parameter.value =
                std::array::from_fn(|_| (random.below(2001) as f32 / 1000.0 - 1.0) * size);
        }
    }
    let mut tables = vec![[[0.0; WIDTH]; 256]; features];
    let mut gradients = tables.clone();
    let batch = if kind == NetworkKind::Numbers { NUMBER_BATCH } else { PIXEL_BATCH };
    let steps = (EPOCHS * samples.len().div_ceil(batch)) as f32;
    let mut step = 0.0;
    for _ in 0..EPOCHS {
        random.shuffle(samples, samples.len());
        for samples in samples.chunks(batch) {
            step += 1.0;
            let rate = LEARNING_RATE * (1.0 - step / steps).min(step / WARM_UP_STEPS);
            Kernels::detect().run(
                #[inline(always)]
                |_| {
                    expand(&parameters, &mut tables);
                    for sample in samples {
                        add_gradient(&tables, &mut gradients, sample);
                    }
                    for (parameters, table) in parameters.iter_mut().zip(&mut gradients) {
                        descend(parameters, table, rate);
                    }
                },
            );
        }
    }
    let units = tables.as_flattened().as_flattened().iter();
    units.map(|unit| (unit * (1 << PRIOR_SCALE) as f32).round() as i8 as u8).collect()
}
