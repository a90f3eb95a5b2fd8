//! Choosing vector kernels at run time.
//!
//! `Vectors` is a proof that the processor has the instructions that the kernels use. Each kind has
//! `detect`, which makes one, and `run`, which compiles a closure for those instructions. NEON and
//! WebAssembly offer the same operations on a `Vector` of 128 bits, and so share their kernels.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
#[allow(unsafe_code)]
mod neon;
#[cfg(target_feature = "simd128")]
mod wasm;

cfg_select! {
    target_arch = "x86_64" => { pub(crate) use avx2::Vectors; }
    all(target_arch = "aarch64", target_endian = "little") => { pub(crate) use neon::{Vector, Vectors}; }
    target_feature = "simd128" => { pub(crate) use wasm::{Vector, Vectors}; }
    _ => {
        pub(crate) type Vectors = Portable;

        impl Portable {
            pub(crate) fn detect() -> Option<Self> {
                None
            }

            pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
                work()
            }
        }
    }
}

/// Plain Rust, which every processor runs: the twin that each kernel is tested against.
#[derive(Clone, Copy)]
pub(crate) struct Portable;
