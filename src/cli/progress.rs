//! The progress bar. It shows only on a terminal, and leaves nothing there.

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(100);
const SIZED: &str = "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left";
const UNSIZED: &str = "{spinner} {msg} {bytes}";
const SPINNER: &str = "{spinner} {msg} ({elapsed})";

/// One line of standard error, which is cleared when this is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    /// Shows that `activity` is going on.
    pub fn new(activity: impl Into<String>) -> Self {
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
        if !bar.is_hidden() {
            bar.set_style(style(SPINNER));
            bar.set_message(activity.into());
            bar.enable_steady_tick(TICK);
        }
        Self(bar)
    }

    /// What a loader calls with the bytes that it has read of an input, and the input's size.
    pub fn bytes(&self) -> impl FnMut(u64, Option<u64>) + Send + use<> {
        let (bar, mut shown) = (self.0.clone(), None);
        move |read, size| {
            if shown.replace(size) != Some(size) {
                bar.set_style(style(if size.is_some() { SIZED } else { UNSIZED }));
                bar.set_length(size.unwrap_or_default());
            }
            bar.set_position(read);
        }
    }

    /// What the engine calls with its rounds and inferences so far.
    pub fn rounds(&self) -> impl Fn(u64, u64) + Send + Sync + use<> {
        let bar = self.0.clone();
        move |rounds, inferred| {
            if !bar.is_hidden() {
                bar.set_message(format!(
                    "reasoning: round {rounds}, {} inferred",
                    HumanCount(inferred)
                ));
            }
        }
    }

    /// Changes what is said to be going on.
    pub fn set(&self, activity: String) {
        self.0.set_message(activity);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
}
