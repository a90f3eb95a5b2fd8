//! Gives each leaf an order and a class, by k-means on code length.

use crate::codec::context::learn::cluster::{Histogram, log2};
use crate::codec::guided::pixels::exceptions;
use crate::codec::guided::sequence::symbols::value_bucket;
use crate::codec::guided::tables::{CLASSES, ORDERS};
use crate::codec::guided::unfold::whole_order;

/// Enough for all orders to be seeded, and to settle.
const ORDER_ROUNDS: i32 = 20;
const CLASS_ROUNDS: i32 = 12;
/// An order lists at most so many residuals, each seen more than once.
const MOST_LISTED: i32 = 40;

/// The residuals to expect at a leaf, with their counts.
pub(super) type Leaf<'a> = &'a [(u8, f64)];

pub(super) struct Assignment {
    pub(super) common: [u8; 256],
    /// Each order's first residuals.
    pub(super) listed: Vec<Vec<u8>>,
    /// For each order, each residual's rank.
    ranks: Vec<[u8; 256]>,
    pub(super) orders: Vec<usize>,
    pub(super) classes: Vec<usize>,
}

impl Assignment {
    pub(super) fn of(
        leaves: &[Leaf<'_>],
        exception_counts: &[Histogram; exceptions::ORDERS],
    ) -> Self {
        let mut all = [0.0; 256];
        // The common order serves for the rare residuals, so no leaf has much say in it.
        leaves
            .iter()
            .copied()
            .flatten()
            .for_each(|&(residual, count)| all[usize::from(residual)] += count.min(2.0));
        let sorted: Vec<Vec<(u8, f64)>> = leaves
            .iter()
            .map(|leaf| {
                let mut counts: Vec<f64> = leaf.iter().map(|&(_, count)| count).collect();
                counts.sort_by(|a, b| b.total_cmp(a));
                (0..=255).zip(counts).collect()
            })
            .collect();
        let mut assignment = Self {
            common: by_count(&all),
            listed: Vec::new(),
            ranks: Vec::new(),
            orders: vec![exceptions::ORDERS; leaves.len()],
            classes: first_classes(&sorted),
        };
        let mut costs = Vec::new();
        for _ in 0..8 {
            costs = assignment.refine_classes(&sorted);
        }
        let rounds = ORDER_ROUNDS as usize;
        for round in 0..rounds {
            assignment.make_orders(leaves, exception_counts);
            let spent = assignment.choose_orders(leaves, &costs);
            let waste =
                |leaf: usize| spent[leaf] - cost(&sorted[leaf], &costs[assignment.classes[leaf]]);
            let mut worst: Vec<(f64, usize)> = (0..leaves.len()).map(waste).zip(0..).collect();
            worst.sort_by(|a, b| b.0.total_cmp(&a.0));
            if round + 3 < rounds {
                let mut is_used = [false; ORDERS];
                assignment.orders.iter().for_each(|&order| is_used[order] = true);
                let spare =
                    (exceptions::ORDERS..ORDERS).filter(|&order| !is_used[order]).take(ORDERS / 12);
                spare.zip(worst).for_each(|(order, (_, leaf))| assignment.orders[leaf] = order);
            }
        }
        assignment
    }

    pub(super) fn rank(&self, leaf: usize, residual: u8) -> u8 {
        self.ranks[self.orders[leaf]][usize::from(residual)]
    }

    fn make_orders(&mut self, leaves: &[Leaf<'_>], exception_counts: &[Histogram]) {
        let mut sums = vec![[0.0; 256]; ORDERS];
        for (leaf, &order) in leaves.iter().zip(&self.orders) {
            leaf.iter().for_each(|&(residual, count)| sums[order][usize::from(residual)] += count);
        }
        let list = |sums: &Histogram| {
            let is_known = |&residual: &u8| sums[usize::from(residual)] > 1.0;
            by_count(sums).into_iter().take(MOST_LISTED as usize).take_while(is_known).collect()
        };
        self.listed = sums.iter().map(list).collect();
        for (listed, counts) in self.listed.iter_mut().zip(exception_counts) {
            *listed = by_count(counts)[..255].to_vec();
        }
        let ranks = |listed: &Vec<u8>| {
            let mut ranks = [0; 256];
            (0..=255)
                .zip(whole_order(listed, &self.common))
                .for_each(|(rank, residual)| ranks[usize::from(residual)] = rank);
            ranks
        };
        self.ranks = self.listed.iter().map(ranks).collect();
    }

    /// Moves each leaf to the order that serves it best, and gives its bits there.
    fn choose_orders(&mut self, leaves: &[Leaf<'_>], costs: &[Histogram]) -> Vec<f64> {
        let mut spent = vec![0.0; leaves.len()];
        for (class, costs) in costs.iter().enumerate() {
            let in_each_order = |residual: usize| {
                self.ranks.iter().map(|ranks| costs[usize::from(ranks[residual])] as f32).collect()
            };
            let costs: Vec<Vec<f32>> = (0..256).map(in_each_order).collect();
            for leaf in (0..leaves.len()).filter(|&leaf| self.classes[leaf] == class) {
                let mut totals = [0.0; ORDERS];
                for &(residual, count) in leaves[leaf] {
                    for (total, cost) in totals.iter_mut().zip(&costs[usize::from(residual)]) {
                        *total += count as f32 * cost;
                    }
                }
                (self.orders[leaf], spent[leaf]) = least(totals.map(f64::from));
            }
        }
        spent
    }

    /// Moves each leaf to the class that codes its ranks best. Gives each class's cost of each rank.
    fn refine_classes(&mut self, ranked: &[Vec<(u8, f64)>]) -> Vec<Histogram> {
        let mut sums = vec![[0.01; 256]; CLASSES];
        for (ranks, &class) in ranked.iter().zip(&self.classes) {
            ranks.iter().for_each(|&(rank, count)| sums[class][usize::from(rank)] += count);
        }
        let costs: Vec<Histogram> = sums.iter().map(rank_costs).collect();
        for (ranks, class) in ranked.iter().zip(&mut self.classes) {
            *class = least(costs.iter().map(|costs| cost(ranks, costs))).0;
        }
        costs
    }

    /// Refines the classes where each page has codes of its own, as in a file. So leaves come
    /// together that are alike on clean pages and on noisy ones. A page is its leaves, each with a
    /// rank and a count.
    pub(super) fn adapt_classes(&mut self, pages: &[Vec<(usize, u8, f64)>]) {
        for _ in 0..CLASS_ROUNDS {
            let mut totals = vec![[0.0; CLASSES]; self.classes.len()];
            let mut everywhere = vec![[0.01; 256]; CLASSES];
            for &(leaf, rank, count) in pages.iter().flatten() {
                everywhere[self.classes[leaf]][usize::from(rank)] += count;
            }
            for page in pages {
                let prior = |counts: &Histogram| {
                    let share = 20.0 / counts.iter().sum::<f64>();
                    counts.map(|count| count * share)
                };
                let mut sums: Vec<Histogram> = everywhere.iter().map(prior).collect();
                page.iter().for_each(|&(leaf, rank, count)| {
                    sums[self.classes[leaf]][usize::from(rank)] += count
                });
                let costs: Vec<Histogram> = sums.iter().map(rank_costs).collect();
                let by_rank: Vec<[f64; CLASSES]> =
                    (0..256).map(|rank| std::array::from_fn(|class| costs[class][rank])).collect();
                for &(leaf, rank, count) in page {
                    for (total, cost) in totals[leaf].iter_mut().zip(&by_rank[usize::from(rank)]) {
                        *total += count * cost;
                    }
                }
            }
            self.classes = totals.into_iter().map(|totals| least(totals).0).collect();
        }
    }
}

/// Equal shares of the bits, from the surest leaves to the least sure.
fn first_classes(ranked: &[Vec<(u8, f64)>]) -> Vec<usize> {
    let total = |leaf: usize| ranked[leaf].iter().map(|&(_, count)| count).sum::<f64>();
    let doubt = |leaf: usize| 1.0 - ranked[leaf][0].1 / total(leaf);
    let weight = |leaf: usize| total(leaf) * doubt(leaf).sqrt();
    let mut leaves: Vec<usize> = (0..ranked.len()).collect();
    leaves.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    let all = leaves.iter().map(|&leaf| weight(leaf)).sum::<f64>();
    let mut so_far = 0.0;
    let mut classes = vec![0; ranked.len()];
    for leaf in leaves {
        classes[leaf] = ((so_far / all * CLASSES as f64) as usize).min(CLASSES - 1);
        so_far += weight(leaf);
    }
    classes
}

/// The ranks of a bucket all cost the same.
fn rank_costs(counts: &Histogram) -> Histogram {
    let total: f64 = counts.iter().sum();
    let ranks: Vec<u8> = (1..=255).collect();
    let mut costs = [log2(total / counts[0]); 256];
    for bucket in ranks.chunk_by(|&a, &b| value_bucket(a) == value_bucket(b)) {
        let bucket = usize::from(bucket[0])..usize::from(bucket[0]) + bucket.len();
        let mean = counts[bucket.clone()].iter().sum::<f64>() / bucket.len() as f64;
        costs[bucket].fill(log2(total / mean));
    }
    costs
}

fn cost(ranks: &[(u8, f64)], costs: &Histogram) -> f64 {
    ranks.iter().map(|&(rank, count)| count * costs[usize::from(rank)]).sum()
}

fn by_count(histogram: &Histogram) -> [u8; 256] {
    let mut residuals = std::array::from_fn(|residual| residual as u8);
    residuals.sort_by(|&a, &b| histogram[usize::from(b)].total_cmp(&histogram[usize::from(a)]));
    residuals
}

pub(super) fn least(costs: impl IntoIterator<Item = f64>) -> (usize, f64) {
    costs.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a choice")
}
