//! Optimal code lengths from frequencies.

/// The lengths, none above `limit`, that make the message shortest. Unused symbols get 0 and a
/// lone symbol gets 1. There may be at most 65,536 symbols, and `2^limit` used ones.
pub(super) fn optimal(frequencies: &[u32], limit: u8) -> Vec<u8> {
    // The symbol in the low bits breaks ties by rule.
    let mut keys: Vec<u64> = Vec::with_capacity(frequencies.len());
    let used = frequencies.iter().zip(0..).filter(|(frequency, _)| **frequency > 0);
    keys.extend(used.map(|(&frequency, symbol)| u64::from(frequency) << 16 | symbol));
    keys.sort_unstable();
    assert!(keys.len() <= 1 << limit, "too many symbols for codes of {limit} bits");

    let weights: Vec<u64> = keys.iter().map(|key| key >> 16).collect();
    let mut depths = if weights.len() < 2 { vec![1] } else { huffman(&weights) };
    if depths[0] > limit {
        depths = package_merge(&weights, limit);
    }
    let mut lengths = vec![0; frequencies.len()];
    for (key, depth) in keys.iter().zip(depths) {
        lengths[usize::from(*key as u16)] = depth;
    }
    lengths
}

/// Huffman's algorithm on ascending weights. Merged nodes are born in ascending order too, so
/// two queues do the work of a heap.
fn huffman(weights: &[u64]) -> Vec<u8> {
    let leaves = weights.len();
    // Leaves, an end mark, then merged nodes, which weigh `MAX` until they are made.
    let mut nodes = vec![u64::MAX; 2 * leaves + 1];
    nodes[..leaves].copy_from_slice(weights);
    let mut parents = vec![0u32; 2 * leaves];
    let mut leaf = 0;
    let mut merged = leaves + 1;
    for parent in leaves + 1..2 * leaves {
        let mut sum = 0;
        for _ in 0..2 {
            let take_leaf = nodes[leaf] <= nodes[merged];
            let child = std::hint::select_unpredictable(take_leaf, leaf, merged);
            sum += nodes[child];
            parents[child] = parent as u32;
            leaf += usize::from(take_leaf);
            merged += usize::from(!take_leaf);
        }
        nodes[parent] = sum;
    }
    let mut depths = vec![0u8; 2 * leaves];
    for node in (0..2 * leaves - 1).rev() {
        depths[node] = depths[parents[node] as usize] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Larmore and Hirschberg's package-merge on ascending weights.
fn package_merge(weights: &[u64], limit: u8) -> Vec<u8> {
    let mut levels: Vec<Vec<bool>> = Vec::new();
    let mut items: Vec<u64> = Vec::new();
    for _ in 0..limit {
        let mut packages = items.chunks_exact(2).map(|pair| pair[0] + pair[1]).peekable();
        let mut merged = Vec::with_capacity(2 * weights.len());
        let mut is_leaf = Vec::with_capacity(2 * weights.len());
        for &weight in weights.iter().chain([&u64::MAX]) {
            while let Some(package) = packages.next_if(|&package| package < weight) {
                merged.push(package);
                is_leaf.push(false);
            }
            if weight != u64::MAX {
                merged.push(weight);
                is_leaf.push(true);
            }
        }
        items = merged;
        levels.push(is_leaf);
    }
    // A leaf is as deep as the number of levels at which it is among the items taken.
    let mut depths = vec![0; weights.len()];
    let mut taken = 2 * weights.len() - 2;
    for is_leaf in levels.iter().rev() {
        let leaves = is_leaf[..taken].iter().filter(|&&leaf| leaf).count();
        depths[..leaves].iter_mut().for_each(|depth| *depth += 1);
        taken = 2 * (taken - leaves);
    }
    depths
}
