//! The `sys:` statements of an update, which command the store and are not stored.

use super::Request;
use crate::Error;
use crate::vocabulary::{RULESET_NAME, SYS};
use oxrdf::{NamedNode, Term};
use pie_formats::decode_text;
use pie_plan::Source;
use spargebra::GraphUpdateOperation;
use spargebra::term::NamedNodePattern;
use std::io::Read;

/// The most that is read of a rule file. The compiler has a limit of its own, on the decoded text.
const MAX_FILE_BYTES: u64 = 64 << 20;

pub(super) const VERBS: [&str; 10] = [
    "addRuleset",
    "defaultRuleset",
    "useRuleset",
    "renameRuleset",
    "removeRuleset",
    "consistencyCheckAgainstRuleset",
    "reinfer",
    "schemaTransaction",
    "turnInferenceOff",
    "turnInferenceOn",
];

pub(super) enum Command {
    Add(Option<String>, Rules),
    SetDefault(String),
    Use(String),
    Rename(String, String),
    Remove(String),
    CheckAgainst(String),
    Reinfer,
    Schema,
    Pause,
    Resume,
}

pub(super) enum Rules {
    /// A file or a URL.
    At(NamedNode),
    /// The name of a built-in ruleset, or the text of a rule file.
    Literal(String),
}

impl Command {
    /// The command that a statement is, if its predicate is in `sys:`.
    pub fn of([subject, predicate, object]: &[Term; 3]) -> Result<Option<Self>, Error> {
        let Term::NamedNode(predicate) = predicate else { return Ok(None) };
        let Some(verb) = predicate.as_str().strip_prefix(SYS) else { return Ok(None) };
        let misuse = |usage: &str| Error::Invalid(format!("sys:{verb} is written as {usage}"));
        let name =
            || ruleset_name(object).ok_or_else(|| misuse(&format!("[] sys:{verb} \"name\"")));
        Ok(Some(match verb {
            "addRuleset" => Self::Add(
                ruleset_name(subject),
                match object {
                    Term::NamedNode(iri) => Rules::At(iri.clone()),
                    Term::Literal(text) => Rules::Literal(text.value().to_owned()),
                    Term::BlankNode(_) => return Err(misuse("<_:name> sys:addRuleset \"rules\"")),
                },
            ),
            "renameRuleset" => {
                let old = ruleset_name(subject);
                Self::Rename(
                    old.ok_or_else(|| misuse("<_:old> sys:renameRuleset \"new\""))?,
                    name()?,
                )
            }
            "defaultRuleset" => Self::SetDefault(name()?),
            "useRuleset" => Self::Use(name()?),
            "removeRuleset" => Self::Remove(name()?),
            "consistencyCheckAgainstRuleset" => Self::CheckAgainst(name()?),
            "reinfer" => Self::Reinfer,
            "schemaTransaction" => Self::Schema,
            "turnInferenceOff" => Self::Pause,
            "turnInferenceOn" => Self::Resume,
            _ => {
                return Err(Error::Invalid(format!(
                    "there is no command sys:{verb}; there are {}",
                    VERBS.join(", ")
                )));
            }
        }))
    }
}

/// Whether the operation makes its whole transaction one that may change the schema.
pub(super) fn opens_schema(operation: &GraphUpdateOperation) -> bool {
    let is_flag = |iri: &NamedNode| iri.as_str().strip_prefix(SYS) == Some("schemaTransaction");
    match operation {
        GraphUpdateOperation::InsertData { data } => {
            data.iter().any(|quad| is_flag(&quad.predicate))
        }
        GraphUpdateOperation::DeleteInsert { insert, .. } => insert.iter().any(
            |quad| matches!(&quad.predicate, NamedNodePattern::NamedNode(iri) if is_flag(iri)),
        ),
        _ => false,
    }
}

/// The name in `"name"` or in `<_:name>`.
fn ruleset_name(term: &Term) -> Option<String> {
    match term {
        Term::Literal(name) => Some(name.value().to_owned()),
        Term::NamedNode(iri) => {
            let digits = iri.as_str().strip_prefix(RULESET_NAME)?;
            let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
            String::from_utf8((0..digits.len()).step_by(2).map(byte).collect::<Option<_>>()?).ok()
        }
        Term::BlankNode(_) => None,
    }
}

impl Request<'_> {
    pub(super) fn command(&mut self, command: Command) -> Result<(), Error> {
        let transaction = &mut *self.transaction;
        Ok(match command {
            Command::Add(name, rules) => return self.add(name, rules),
            Command::SetDefault(name) => transaction.set_default_ruleset(&name),
            Command::Use(name) => transaction.use_ruleset(&name),
            Command::Rename(from, to) => transaction.rename_ruleset(&from, &to),
            Command::Remove(name) => transaction.remove_ruleset(&name),
            Command::CheckAgainst(name) => transaction.check_against(&name),
            Command::Reinfer => transaction.reinfer(),
            Command::Schema => transaction.schema_transaction(),
            Command::Pause => transaction.pause(),
            Command::Resume => transaction.resume(),
        }?)
    }

    fn add(&mut self, name: Option<String>, rules: Rules) -> Result<(), Error> {
        let refusal = || Error::Refused("rulesets cannot be added here".into());
        let compiler = self.options.compiler.as_ref().ok_or_else(refusal)?;
        let compile =
            |source| compiler.compile(source).map_err(|why| Error::Invalid(why.to_string()));
        let (name, ruleset) = match rules {
            Rules::At(iri) => {
                let source = self.read_rules(&iri)?;
                let stem = source.name.rsplit_once('.').map_or(&*source.name, |(stem, _)| stem);
                (name.unwrap_or_else(|| stem.to_owned()), compile(source)?)
            }
            Rules::Literal(text) => match (compiler.builtin(&text), name) {
                (Some(builtin), name) => (name.unwrap_or(text), builtin),
                _ if !text.contains([' ', '\n', '{']) => {
                    return Err(Error::Invalid(format!("there is no built-in ruleset {text:?}")));
                }
                (None, Some(name)) => (name.clone(), compile(Source { name, text })?),
                (None, None) => {
                    let usage = "rules given as text need a name: <_:name> sys:addRuleset '''…'''";
                    return Err(Error::Invalid(usage.into()));
                }
            },
        };
        Ok(self.transaction.add_ruleset(&name, ruleset)?)
    }

    /// The text at `iri`, named after the last segment of its path.
    fn read_rules(&self, iri: &NamedNode) -> Result<Source, Error> {
        let unreadable =
            |why: &dyn std::fmt::Display| Error::Invalid(format!("cannot read {iri}: {why}"));
        let mut bytes = Vec::new();
        let mut reader = self.fetch(iri.as_ref())?.reader.take(MAX_FILE_BYTES + 1);
        reader.read_to_end(&mut bytes).map_err(|error| unreadable(&error))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(unreadable(&format_args!(
                "it is larger than {} MiB",
                MAX_FILE_BYTES >> 20
            )));
        }
        let text = decode_text(&bytes).map_err(|error| unreadable(&error))?;
        let path = iri.as_str().split(['?', '#']).next().unwrap_or_default();
        let file = path.rsplit(['/', ':']).next().unwrap_or_default();
        let name = percent_encoding::percent_decode_str(file).decode_utf8_lossy().into_owned();
        Ok(Source { name, text: String::from_utf8_lossy(&text).into_owned() })
    }
}
