//! An axiom as OWL's functional syntax writes it, whichever syntax it came from.

use crate::syntax::vocabulary::PREDECLARED;
use pie_plan::Constant;
use std::collections::HashMap;

/// The bytes of an axiom that a rule's Id and a message repeat.
const SHOWN_BYTES: usize = 200;

/// A term, or a constructor with its arguments. A bare list has a constructor with no name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Form {
    Term(Constant),
    Call(String, Vec<Form>),
}

impl Form {
    pub fn call(name: impl Into<String>, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Call(name.into(), arguments.into_iter().collect())
    }

    pub fn term(&self) -> Option<&Constant> {
        match self {
            Self::Term(term) => Some(term),
            Self::Call(..) => None,
        }
    }

    /// The constructor's name, and its arguments after any annotations. A term has neither.
    pub fn parts(&self) -> (&str, &[Self]) {
        let Self::Call(name, arguments) = self else { return ("", &[]) };
        (name, &arguments[arguments.iter().take_while(|form| form.is("Annotation")).count()..])
    }

    pub fn is(&self, constructor: &str) -> bool {
        matches!(self, Self::Call(name, _) if name == constructor)
    }

    /// The value of the first annotation whose property passes the test.
    pub fn annotation(&self, test: impl Fn(&Constant) -> bool) -> Option<&Constant> {
        let Self::Call(_, arguments) = self else { return None };
        arguments.iter().find_map(|argument| match argument.parts() {
            ("Annotation", [Self::Term(property), Self::Term(value)]) if test(property) => {
                Some(value)
            }
            _ => None,
        })
    }
}

/// Writes forms with the file's prefixes.
pub(super) struct Writer {
    prefixes: HashMap<String, String>,
}

impl Writer {
    pub fn new(declared: &[(String, String)]) -> Self {
        let known = PREDECLARED.iter().map(|(prefix, iri)| (iri.to_string(), prefix.to_string()));
        let declared = declared.iter().map(|(prefix, iri)| (iri.clone(), prefix.clone()));
        Self { prefixes: known.chain(declared).collect() }
    }

    /// The form on one line, cut short if it is long.
    pub fn show(&self, form: &Form) -> String {
        let mut text = String::new();
        self.write(form, &mut text);
        if text.len() > SHOWN_BYTES {
            text.truncate(text.floor_char_boundary(SHOWN_BYTES));
            text.push('…');
        }
        text
    }

    fn write(&self, form: &Form, text: &mut String) {
        if let Form::Term(term) = form {
            return text.push_str(&self.shorten(term).unwrap_or_else(|| term.0.clone()));
        }
        let (name, arguments) = form.parts();
        text.extend([name, "("]);
        for (index, argument) in arguments.iter().enumerate() {
            if text.len() > SHOWN_BYTES {
                return;
            }
            text.extend((index > 0).then_some(' '));
            self.write(argument, text);
        }
        text.push(')');
    }

    fn shorten(&self, term: &Constant) -> Option<String> {
        let iri = term.as_iri()?;
        let (namespace, local) = iri.split_at(iri.rfind(['#', '/', ':'])? + 1);
        Some(format!("{}:{local}", self.prefixes.get(namespace)?))
    }
}
