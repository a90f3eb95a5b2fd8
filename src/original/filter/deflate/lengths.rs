//! Huffman code lengths as zlib finds them. Other optimal codes would break ties differently.

/// Nodes, ordered by their weight and then their height.
struct Heap {
    /// From index 1.
    nodes: Vec<usize>,
    /// By node: the symbols first, and then each pair that is joined.
    keys: Vec<(u32, u32)>,
}

impl Heap {
    fn sink(&mut self, mut place: usize) {
        let Self { nodes, keys } = self;
        while 2 * place < nodes.len() {
            let left = 2 * place;
            let right = 2 * place + 1;
            let takes_right = right < nodes.len() && keys[nodes[right]] <= keys[nodes[left]];
            let child = if takes_right { right } else { left };
            if keys[nodes[place]] <= keys[nodes[child]] {
                break;
            }
            nodes.swap(place, child);
            place = child;
        }
    }
}

/// The length for each symbol up to the last that has one.
pub(super) fn code_lengths(counts: &[u32], limit: usize) -> Vec<u8> {
    let mut keys: Vec<(u32, u32)> = counts.iter().map(|&count| (count, 0)).collect();
    let mut used: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    while used.len() < 2 {
        let filler = used.last().filter(|&&last| last < 2).map_or(0, |last| last + 1);
        keys[filler].0 = 1;
        used.push(filler);
    }
    let symbols = used.iter().max().map_or(0, |last| last + 1);
    let mut heap = Heap { nodes: [vec![0], used].concat(), keys };
    (1..=(heap.nodes.len() - 1) / 2).rev().for_each(|place| heap.sink(place));

    // Each node but the root, with its parent, lightest first.
    let mut taken = Vec::new();
    while heap.nodes.len() > 2 {
        let first = heap.nodes.swap_remove(1);
        heap.sink(1);
        let second = heap.nodes[1];
        let parent = heap.keys.len();
        let a = heap.keys[first];
        let b = heap.keys[second];
        heap.keys.push((a.0 + b.0, a.1.max(b.1) + 1));
        taken.extend([(first, parent), (second, parent)]);
        heap.nodes[1] = parent;
        heap.sink(1);
    }

    let mut depths = vec![0; heap.keys.len()];
    taken.iter().rev().for_each(|&(node, parent)| depths[node] = depths[parent] + 1);
    let too_deep = depths.iter().filter(|&&depth| depth > limit).count();
    if too_deep > 0 {
        let leaves = taken.iter().map(|&(node, _)| node).filter(|&node| node < symbols);
        shorten(&mut depths, &leaves.collect::<Vec<_>>(), too_deep, limit);
    }
    depths[..symbols].iter().map(|&depth| depth as u8).collect()
}

/// Makes room within the limit by pushing shallower leaves down.
fn shorten(depths: &mut [usize], leaves: &[usize], too_deep: usize, limit: usize) {
    let mut at_depth = vec![0; limit + 1];
    leaves.iter().for_each(|&leaf| at_depth[depths[leaf].min(limit)] += 1);
    for _ in 0..too_deep.div_ceil(2) {
        let depth = at_depth[..limit].iter().rposition(|&count| count > 0).unwrap_or(0);
        at_depth[depth] -= 1;
        at_depth[depth + 1] += 2;
        at_depth[limit] -= 1;
    }
    let longest_first = (1..=limit).rev().flat_map(|d| std::iter::repeat_n(d, at_depth[d]));
    leaves.iter().zip(longest_first).for_each(|(&leaf, depth)| depths[leaf] = depth);
}
