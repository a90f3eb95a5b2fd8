//! The library through its public interface.

mod damage;
mod forgeries;
mod pages;
mod reading;
mod round_trips;
