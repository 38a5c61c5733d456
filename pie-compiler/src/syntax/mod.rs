//! The front ends, which turn text into the one rule model.
//!
//! Each reports every mistake and returns the rules that have none. It leaves `Program::source` to
//! its caller.

mod defaults;
mod language;
mod lines;
mod pie;

#[cfg(feature = "languages")]
mod datalog;
#[cfg(feature = "languages")]
mod detect;
#[cfg(feature = "languages")]
mod indentia;
#[cfg(feature = "languages")]
mod lowering;
#[cfg(feature = "languages")]
mod options;
#[cfg(feature = "languages")]
mod owl;
#[cfg(feature = "languages")]
mod rdf;
#[cfg(feature = "languages")]
mod sparql;
#[cfg(feature = "languages")]
mod text;
#[cfg(feature = "languages")]
mod vocabulary;

use crate::Diagnostic;
pub use language::Language;
pub(crate) use lines::{Lines, span};
use pie_plan::{Program, Source};
#[cfg(feature = "languages")]
pub use {
    options::{Options, OwlProfile, UnknownChoice, Vocabulary},
    rdf::{may_hold_rules, rule_patterns, source_of_triples},
};

/// The built-in ruleset that applies together with a file: the one that its IndentiaDB level names.
#[cfg_attr(not(feature = "languages"), expect(unused_variables))]
pub fn level(source: &Source) -> Option<&'static str> {
    #[cfg(feature = "languages")]
    if source.text.contains("inference_level") && Language::detect(source) == Language::Indentia {
        return indentia::parse(source, &Options::default(), &mut Vec::new()).1;
    }
    None
}

/// Runs a language's front end.
#[cfg(feature = "languages")]
pub(crate) fn parse(source: &Source, language: Language, found: &mut Vec<Diagnostic>) -> Program {
    if language == Language::Pie {
        return pie::parse(source, found);
    }
    if source.text.trim().is_empty() {
        found.push(
            Diagnostic::error("empty", "the file is empty")
                .help("for no rules, use the ruleset `empty`"),
        );
        return Program::default();
    }
    let settings = options::Settings::read(&source.text, found);
    let mut program = match language {
        Language::Datalog => datalog::parse(source, found),
        Language::OwlFunctional => owl::functional::parse(source, &settings.options, found),
        Language::Indentia => indentia::parse(source, &settings.options, found).0,
        _ => rdf::parse(source, &settings, language == Language::Sparql, found),
    };
    settings.apply(&mut program.defaults);
    program
}

/// Runs the one front end that there is.
#[cfg(not(feature = "languages"))]
pub(crate) fn parse(source: &Source, language: Language, found: &mut Vec<Diagnostic>) -> Program {
    if language == Language::Pie {
        return pie::parse(source, found);
    }
    let error = Diagnostic::error("language", "this build reads only `.pie` files");
    found.push(error.help("turn on the Cargo feature `languages`"));
    Program::default()
}
