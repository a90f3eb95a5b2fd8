//! The vectors of x86-64.

/// Proof that this processor has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[derive(Clone, Copy)]
pub(crate) struct Vectors(());

impl Vectors {
    /// `None` too when `HCIMG_NO_SIMD` is set, which leaves the work to the portable twins.
    pub(crate) fn detect() -> Option<Self> {
        static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt")
                && std::env::var_os("HCIMG_NO_SIMD").is_none()
        });
        FOUND.then_some(Self(()))
    }

    /// Runs an `#[inline(always)]` closure as a function of its own, compiled for these features.
    #[inline(never)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn wide<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the processor has the features that `wide` enables.
        unsafe { wide(work) }
    }
}
