//! The library through its public interface.

mod damage;
mod enlarged;
mod forgeries;
#[cfg(feature = "inspect")]
mod inspection;
mod orientations;
mod pages;
mod reading;
mod round_trips;
