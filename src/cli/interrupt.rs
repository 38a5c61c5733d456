//! Clears up when a signal ends the process: no compiler keeps running, and no half-written file
//! stays. The process then dies of that signal, as its parent expects.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// Set when a signal is about to end the process.
pub static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static POSTPONED: AtomicUsize = AtomicUsize::new(0);

/// Lets a signal through again when it is dropped.
pub struct Postponed(());

impl Drop for Postponed {
    fn drop(&mut self) {
        POSTPONED.fetch_sub(1, Ordering::SeqCst);
    }
}

/// Whether a signal is about to end the process.
pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::SeqCst)
}

/// Holds a signal back for a moment, so that the caller can notice it and remove a temporary file.
pub fn postpone() -> Postponed {
    POSTPONED.fetch_add(1, Ordering::SeqCst);
    Postponed(())
}

static FIRST_CALL: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// Makes the first signal only call `stop`, for a command that can then end by itself.
#[cfg(feature = "server")]
pub fn first_call(stop: impl Fn() + Send + Sync + 'static) {
    FIRST_CALL.get_or_init(|| Box::new(stop));
}

/// Never returns once a signal has come, so that it decides how the process ends.
pub fn give_way() {
    while is_interrupted() {
        std::thread::park();
    }
}

/// Starts to watch for signals. If that fails they end the process at once, as they do by default.
#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    use std::time::{Duration, Instant};

    /// A writer that is blocked, as on a full pipe, cannot notice the signal.
    const PATIENCE: Duration = Duration::from_secs(1);
    const POLL: Duration = Duration::from_millis(5);

    // Caught, a limit on the size of files makes the write fail with an error that can be reported.
    let _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default());

    let watcher = || {
        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]).ok()?;
        let mut signal = signals.forever().next()?;
        if let Some(stop) = FIRST_CALL.get() {
            stop();
            signal = signals.forever().next()?;
        }
        IS_INTERRUPTED.store(true, Ordering::SeqCst);
        crate::rules::stop_builds();
        let since = Instant::now();
        while POSTPONED.load(Ordering::SeqCst) > 0 && since.elapsed() < PATIENCE {
            std::thread::sleep(POLL);
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal)
    };
    let _: std::io::Result<std::thread::JoinHandle<Option<()>>> =
        std::thread::Builder::new().name("pie-signals".into()).spawn(watcher);
}

/// Other systems end a console's processes together.
#[cfg(not(unix))]
pub fn watch() {}
