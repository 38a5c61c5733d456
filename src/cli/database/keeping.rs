//! Whether a store keeps its inferences.

use pie_runtime::store::Options;

#[derive(clap::Args)]
pub struct Keeping {
    /// When the store reasons [default: stored]
    #[arg(long = "reasoning", value_name = "MODE", help_heading = "Reasoning")]
    mode: Option<Mode>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Mode {
    /// At each write, and it keeps the inferences
    Stored,
    /// At each query, and it keeps none
    OnDemand,
}

impl Keeping {
    /// Whether it is to reason on demand, if that was said.
    pub fn on_demand(&self) -> Option<bool> {
        self.mode.map(|mode| mode == Mode::OnDemand)
    }

    /// `options`, with the mode that was given if any was.
    pub fn over(&self, options: Options) -> Options {
        let on_demand = self.on_demand().unwrap_or(options.on_demand);
        Options { on_demand, ..options }
    }
}
