//! Tidying up when the process is told to stop.

use std::sync::mpsc::{Receiver, channel};

/// Has `tidy` run before SIGINT or SIGTERM ends the process, which holds on to what it returns.
/// Failing to watch is harmless: the next run sweeps up. The channel closes once the watch is on.
#[cfg(unix)]
pub(super) fn before_stopping<T: 'static>(tidy: fn() -> T) -> Receiver<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};
    // Caught, a write past `ulimit -f` fails like any other instead of killing the process.
    _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default());
    // The thread takes the signals itself: without a thread, they must stay fatal.
    let (starting, started) = channel();
    _ = std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
        let ignored = ignored_signals();
        let fatal = [SIGINT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
        let Ok(mut signals) = Signals::new(fatal) else { return };
        drop(starting);
        if let Some(signal) = signals.forever().next() {
            let _held = tidy();
            _ = emulate_default_handler(signal);
        }
    });
    started
}

#[cfg(not(unix))]
pub(super) fn before_stopping<T>(_tidy: fn() -> T) -> Receiver<()> {
    channel().1
}

/// A bit for each signal that the parent set to be ignored, as a shell does for a background job.
/// Safe Rust can ask only Linux. Elsewhere, all are left alone unless a person is watching.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    use std::io::{IsTerminal, stdin};
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .unwrap_or_else(|| if stdin().is_terminal() { 0 } else { u64::MAX })
}
