//! The tables between chunks and ranks. The build script compiles this file too.

/// For each rank, each state's chunk. Likely ranks are few, so this way round they share the cache.
pub(crate) type Orders = [[u8; 256]; 256];

/// A rank and its class.
pub(crate) type Symbol = [u8; 2];

/// For each chunk and state.
pub(crate) type Symbols = [[Symbol; 256]; 256];

pub(crate) fn symbols(orders: &Orders, classes: &[u8; 256]) -> Box<Symbols> {
    let mut symbols = vec![[[0; 2]; 256]; 256];
    for (rank, chunks) in (0..=255).zip(orders) {
        for (state, (&chunk, &class)) in chunks.iter().zip(classes).enumerate() {
            symbols[usize::from(chunk)][state] = [rank, class];
        }
    }
    symbols.try_into().expect("the length is right")
}
