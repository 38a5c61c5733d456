//! The `pie:` comment, in which a rule file states its own reasoning options.
//!
//! It is a comment so that other systems still read the file.

use crate::Diagnostic;
use crate::diagnostic::wording::quoted;
use pie_plan::{Defaults, Span};

/// Applies one word of the comment, such as `same-as=off`.
///
/// A word that names no option may be prose, and only gets a warning.
pub(crate) fn apply(word: &str, span: Span, defaults: &mut Defaults) -> Option<Diagnostic> {
    let (name, value) = word.split_once('=').unwrap_or((word, ""));
    let option = match name.trim().to_ascii_lowercase().as_str() {
        "same-as" => &mut defaults.same_as,
        "datatypes" => &mut defaults.datatypes,
        "container-axioms" => &mut defaults.container_axioms,
        _ => {
            let message = format!("{} is not an option, and is ignored", quoted(name.trim()));
            let help =
                "the options of a `pie:` comment are `same-as`, `datatypes` and `container-axioms`";
            return Some(Diagnostic::warning("unknown-option", message).at(span).help(help));
        }
    };
    *option = match value.trim().to_ascii_lowercase().as_str() {
        "on" => true,
        "off" => false,
        _ => {
            let name = name.trim();
            let error =
                Diagnostic::error("option-value", format!("`{name}` must be `on` or `off`"));
            return Some(error.at(span).help(format!("write `{name}=on` or `{name}=off`")));
        }
    };
    None
}
