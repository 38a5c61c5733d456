//! One rule file, planned.

use pie_plan::kernel::Code;
use pie_plan::{Plan, Program};
use std::any::Any;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The rules of one file, and the code that follows their plans.
pub struct Part {
    program: Program,
    plans: OnceLock<Vec<Arc<Plan>>>,
    pub(super) code: OnceLock<&'static Code>,
    kept: Mutex<Vec<Box<dyn Any + Send + Sync>>>,
}

impl Part {
    pub(super) fn new(program: Program) -> Self {
        Self { program, plans: OnceLock::new(), code: OnceLock::new(), kept: Mutex::default() }
    }

    pub(super) fn of(code: &'static Code) -> Option<Self> {
        let program = Program::decode(str::from_utf8(code.program.get()).ok()?)?;
        Some(Self { code: OnceLock::from(code), ..Self::new(program) })
    }

    /// What the file says.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Whether the part has code, or no rule that needs any.
    pub fn is_compiled(&self) -> bool {
        self.code().is_some() || self.program.rules.is_empty()
    }

    /// Has the plugin at `path`, which was built from the same file, run the rules from now on.
    #[cfg(feature = "plugin")]
    pub fn attach_plugin(&self, path: &std::path::Path) -> Result<(), super::LoadError> {
        super::plugin::attach(self, path)
    }

    /// Keeps `value` for as long as the part is in use.
    pub fn keep(&self, value: Box<dyn Any + Send + Sync>) {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner).push(value);
    }

    /// One plan for each rule.
    pub(crate) fn plans(&self) -> &[Arc<Plan>] {
        self.plans
            .get_or_init(|| self.program.rules.iter().map(pie_plan::plan).map(Arc::new).collect())
    }

    pub(crate) fn code(&self) -> Option<&'static Code> {
        self.code.get().copied()
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part")
            .field("name", &self.program.source.name)
            .field("is_compiled", &self.is_compiled())
            .finish_non_exhaustive()
    }
}
