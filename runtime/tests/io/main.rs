//! Loading and writing, against the parsers of `pie-formats`.

mod agreement;
mod findings;
mod loading;
mod oracle;
mod writing;

use agreement::{lines, load, statements};

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
