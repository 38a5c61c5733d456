//! Reads rules at run time, and chooses how they run.

mod background;

use crate::{Error, ErrorKind, Ruleset};
use background::Builds;
use pie_compiler::plugin::{Cache, PluginError, Rustc};
use pie_compiler::{Program, Source};
use pie_runtime::ruleset::Part;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// To find a cached plugin, its source is generated. With more rules than this that is too slow to
/// wait for, and is left to the background.
const QUICK_LOOKUP_RULES: usize = 500;

/// How rules that are read at run time are run. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Uses the cached plugin if there is one. Otherwise it interprets at once, starts rustc when
    /// the ruleset has been in use for a second, and moves to the plugin when that is ready. It
    /// never waits for rustc, and never fails for want of it.
    #[default]
    Auto,
    /// Waits for the plugin, and fails if it cannot be built.
    Compiled,
    /// Never uses rustc or the cache.
    Interpreted,
}

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Turns rule files into [`Ruleset`]s while the program runs.
///
/// Dropping a ruleset, and the stores that use it, ends its build if one is still going.
///
/// ```
/// use pie_reasoner::{Compiler, Engine};
///
/// let compiler = Compiler::new().engine(Engine::Interpreted).on_warning(|text| eprint!("{text}"));
/// let family = compiler.compile_file("examples/family.pie")?;
/// assert!(!family.is_compiled());
/// # Ok::<(), pie_reasoner::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Compiler {
    pub(crate) engine: Engine,
    cache_dir: Option<PathBuf>,
    on_warning: Option<Listener>,
    pub(crate) builds: Builds,
    #[cfg(feature = "languages")]
    pub(crate) ontologies: pie_compiler::Options,
}

impl Compiler {
    /// A compiler with [`Engine::Auto`] and the user's plugin cache.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the rules run.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Keeps plugins in this folder, in place of `PIE_CACHE_DIR` or the user's cache. Nobody else
    /// may be able to write there.
    #[must_use]
    pub fn cache_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache_dir: Some(folder.into()), ..self }
    }

    /// Calls `listener` with the warnings of each file that has some, as `pie lint` prints them.
    #[must_use]
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_warning: Some(Arc::new(listener)), ..self }
    }

    /// Compiles a rule file, in any language that this build reads.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NotFound`] or [`ErrorKind::Rules`] for the file, and with [`Engine::Compiled`]
    /// [`ErrorKind::Build`].
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Ruleset, Error> {
        self.compile_new(pie_compiler::read(path)?)
    }

    /// Compiles rule text. Messages call it `name`, whose extension hints at the language.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Rules`] with every mistake, and with [`Engine::Compiled`] [`ErrorKind::Build`].
    pub fn compile_str(&self, name: &str, text: &str) -> Result<Ruleset, Error> {
        self.compile_new(Source { name: name.to_owned(), text: text.to_owned() })
    }

    /// A source that a store kept has its options in it already. A new one gets this compiler's.
    fn compile_new(&self, source: Source) -> Result<Ruleset, Error> {
        #[cfg(feature = "languages")]
        let source =
            self.ontologies.apply(source).map_err(|error| Error::new(ErrorKind::Rules, error))?;
        self.compile_source(source)
    }

    pub(crate) fn compile_source(&self, source: Source) -> Result<Ruleset, Error> {
        let compiled = pie_compiler::compile(source)
            .map_err(|errors| Error::new(ErrorKind::Rules, errors.without_notes()))?;
        let warnings = compiled.warnings.without_notes();
        if let Some(listener) = self.on_warning.as_ref().filter(|_| !warnings.is_empty()) {
            listener(&warnings.to_string());
        }
        self.prepare(compiled.program)
    }

    /// A ruleset that runs `program` as the engine option says.
    pub(crate) fn prepare(&self, program: Program) -> Result<Ruleset, Error> {
        let inner = pie_runtime::ruleset::Ruleset::new(program);
        for part in inner.parts().filter(|part| !part.program().rules.is_empty()) {
            match self.engine {
                Engine::Auto => self.attach_when_ready(part),
                Engine::Compiled => self.attach_now(part)?,
                Engine::Interpreted => {}
            }
        }
        let whole = Ruleset { inner }.with_level()?;
        Ok(if self.engine == Engine::Interpreted && whole.inner.parts().count() > 1 {
            whole.interpreted()
        } else {
            whole
        })
    }

    fn cache(&self) -> Result<Cache, PluginError> {
        self.cache_dir.as_ref().map_or_else(Cache::open, |dir| Cache::at(dir, Rustc::from_env()))
    }

    fn attach_now(&self, part: &Part) -> Result<(), Error> {
        let (cache, _turn) = (self.cache()?, self.builds.turn());
        attach(&cache, part, &cache.build(part.program())?)
    }

    /// Whatever goes wrong here, the interpreter serves.
    fn attach_when_ready(&self, part: &Arc<Part>) {
        let Ok(cache) = self.cache() else { return };
        let is_small = part.program().rules.len() <= QUICK_LOOKUP_RULES;
        let cached = is_small.then(|| cache.lookup(part.program())).flatten();
        if cached.is_none_or(|library| attach(&cache, part, &library).is_err()) {
            self.builds.schedule(cache, part);
        }
    }
}

/// A library that does not load leaves the cache, so that the next build replaces it.
fn attach(cache: &Cache, part: &Part, library: &Path) -> Result<(), Error> {
    part.attach_plugin(library).map_err(|cause| {
        cache.evict(library);
        Error::new(ErrorKind::Build, cause)
    })
}

impl fmt::Debug for Compiler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Compiler");
        fields.field("engine", &self.engine).field("cache_dir", &self.cache_dir);
        fields.finish_non_exhaustive()
    }
}
