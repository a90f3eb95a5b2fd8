//! Unfolds the built-in tables, so that a process maps them instead of spending 5 ms on them.

#[path = "src/codec/guided/lookup_table.rs"]
mod lookup_table;
#[path = "src/codec/ranks/symbols.rs"]
mod symbols;
#[path = "src/codec/guided/unfold.rs"]
mod unfold;

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    // Cargo knows the files that this one is compiled from.
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    let guided = unfold::unfold(include_bytes!("src/codec/guided/tables.bin"));
    std::fs::write(folder.join("guided.bin"), guided)?;

    let model = include_bytes!("src/codec/context/model.bin");
    let mut context = Vec::new();
    for side in model.chunks(model.len() / 2) {
        let (side, orders) = side.split_last_chunk::<{ 256 * 256 }>().expect("it is whole");
        let orders = orders.as_chunks().0.try_into().expect("it is square");
        let symbols = symbols::symbols(orders, side.last_chunk().expect("it is whole"));
        context.extend(symbols.as_flattened().as_flattened());
    }
    std::fs::write(folder.join("context.bin"), context)
}
