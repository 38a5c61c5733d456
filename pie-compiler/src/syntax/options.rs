//! The choices in reading rules, and the `# pie: key=value` comments that hold them in a file.
//!
//! Options given by a caller are appended to the text as such a comment. So a source alone always
//! gives its program again, in a durable store as in the macro.

use super::{Language, span};
use crate::{Diagnostic, Diagnostics};
use oxiri::Iri;
use pie_plan::{Constant, Context, Defaults, Source, Span};
use std::fmt::Write;
use std::str::FromStr;

/// How ontologies and rules in RDF are read. `.pie` and Datalog have no use for any of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Which axioms count.
    pub profile: OwlProfile,
    /// The IRI of the one named graph that the rules read and write, in place of all graphs.
    pub graph: Option<String>,
    /// Whether `rdfs:subClassOf` between the named classes is derived too.
    pub subsumption: bool,
    /// Whether a complement of a class in a SWRL body means "not known to be in the class".
    pub swrl_negation: bool,
    /// What to look for among statements.
    pub read: Vec<Vocabulary>,
}

/// The kinds of axioms that count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OwlProfile {
    /// Subclasses, subproperties, domains and ranges, of named classes and properties.
    Rdfs,
    /// OWL 2 QL.
    Ql,
    /// OWL 2 RL.
    Rl,
    /// OWL 2 EL.
    El,
    /// Every axiom, and SWRL.
    #[default]
    Sl,
}

/// A way to write rules as statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vocabulary {
    /// RDFS and OWL axioms.
    Owl,
    /// `swrl:Imp`.
    Swrl,
    /// The text of Stardog's `rule:content`.
    Stardog,
    /// IndentiaDB's `rule:InferenceRule`.
    Indentia,
}

const PROFILES: [(&str, OwlProfile); 5] = [
    ("rdfs", OwlProfile::Rdfs),
    ("ql", OwlProfile::Ql),
    ("rl", OwlProfile::Rl),
    ("el", OwlProfile::El),
    ("sl", OwlProfile::Sl),
];

const VOCABULARIES: [(&str, Vocabulary); 4] = [
    ("owl", Vocabulary::Owl),
    ("swrl", Vocabulary::Swrl),
    ("stardog", Vocabulary::Stardog),
    ("indentia", Vocabulary::Indentia),
];

const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

/// A word that is none of those allowed in its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{found}` is not one of {allowed}")]
pub struct UnknownChoice {
    found: String,
    allowed: String,
}

fn choose<T: Copy>(choices: &[(&str, T)], word: &str) -> Result<T, UnknownChoice> {
    let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    chosen.map(|(_, choice)| *choice).ok_or_else(|| UnknownChoice {
        found: word.to_owned(),
        allowed: choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", "),
    })
}

fn name_of<T: PartialEq>(choices: &[(&'static str, T)], chosen: &T) -> &'static str {
    choices.iter().find(|(_, choice)| choice == chosen).map_or("", |(name, _)| name)
}

impl OwlProfile {
    /// `rdfs`, `ql`, `rl`, `el` or `sl`.
    pub fn name(self) -> &'static str {
        name_of(&PROFILES, &self)
    }
}

impl FromStr for OwlProfile {
    type Err = UnknownChoice;

    fn from_str(name: &str) -> Result<Self, UnknownChoice> {
        choose(&PROFILES, name)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            profile: OwlProfile::default(),
            graph: None,
            subsumption: false,
            swrl_negation: false,
            read: VOCABULARIES.map(|(_, vocabulary)| vocabulary).into(),
        }
    }
}

impl Options {
    /// Writes the options that are not the defaults into a source, after its own.
    ///
    /// # Errors
    ///
    /// If the graph is not an absolute IRI.
    pub fn apply(&self, mut source: Source) -> Result<Source, Diagnostics> {
        let comment = self.comment().map_err(|found| Diagnostics::new(&source, vec![*found]))?;
        if let Some(comment) = comment
            && !matches!(Language::detect(&source), Language::Pie | Language::Datalog)
        {
            let _ = write!(source.text, "\n{comment}\n");
        }
        Ok(source)
    }

    /// What the rules read and write.
    pub(super) fn context(&self) -> Context {
        self.graph.as_deref().map_or(Context::Union, |graph| Context::Graph(Constant::iri(graph)))
    }

    /// The comment that states what differs from the defaults, if anything does.
    fn comment(&self) -> Result<Option<String>, Box<Diagnostic>> {
        let (mut settings, default) = (String::new(), Self::default());
        let mut state = |differs: bool, key: &str, value: &str| {
            if differs {
                let _ = write!(settings, " {key}={value}");
            }
        };
        state(self.profile != default.profile, "owl-profile", self.profile.name());
        state(self.subsumption, "subsumption", "on");
        state(self.swrl_negation, "swrl-negation", "on");
        let read: Vec<_> = self.read.iter().map(|kind| name_of(&VOCABULARIES, kind)).collect();
        state(self.read != default.read, "read", &read.join(","));
        if let Some(graph) = &self.graph {
            let graph = graph_iri(graph).map_err(|cause| Diagnostic::error("bad-option", cause))?;
            state(true, "graph", &format!("<{graph}>"));
        }
        Ok((!settings.is_empty()).then(|| format!("# pie:{settings}")))
    }
}

/// What the comments of a file say. A later setting overrides an earlier one.
#[derive(Default)]
pub(super) struct Settings {
    pub options: Options,
    /// Whether the text repeats statements of a store, which has the facts and the blank nodes.
    pub is_stored: bool,
    same_as: Option<bool>,
    datatypes: bool,
}

impl Settings {
    pub fn read(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut settings = Self::default();
        for (line, written) in comments(text) {
            for setting in written.split_whitespace() {
                if let Err(cause) = settings.set(setting) {
                    let message = format!("bad setting `{setting}`: {cause}");
                    diagnostics.push(Diagnostic::error("bad-option", message).at(line));
                }
            }
        }
        settings
    }

    fn set(&mut self, setting: &str) -> Result<(), Box<dyn std::error::Error>> {
        let (key, value) = setting.split_once('=').ok_or("write it as `key=value`")?;
        match key {
            "owl-profile" => self.options.profile = value.parse()?,
            "graph" => self.options.graph = Some(graph_iri(value)?),
            "subsumption" => self.options.subsumption = choose(&SWITCH, value)?,
            "swrl-negation" => self.options.swrl_negation = choose(&SWITCH, value)?,
            "read" => {
                let kinds = value.split_terminator(',').map(|kind| choose(&VOCABULARIES, kind));
                self.options.read = kinds.collect::<Result<_, _>>()?;
            }
            "stored" => self.is_stored = choose(&SWITCH, value)?,
            "same-as" => self.same_as = Some(choose(&SWITCH, value)?),
            "datatypes" => self.datatypes = choose(&SWITCH, value)?,
            _ => Err("the keys are owl-profile, graph, subsumption, swrl-negation, read, \
                      same-as and datatypes")?,
        }
        Ok(())
    }

    /// Overrides the defaults that a front end chose.
    pub fn apply(&self, defaults: &mut Defaults) {
        defaults.same_as = self.same_as.unwrap_or(defaults.same_as);
        defaults.datatypes |= self.datatypes;
    }
}

/// Each line that is a `# pie: …` or `<!-- pie: … -->` comment, with the settings in it.
pub(super) fn comments(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let mut start = 0;
    text.split_inclusive(['\n', '\r']).filter_map(move |line| {
        let range = start..start + line.trim_end().len();
        start += line.len();
        let line = line.trim();
        let comment =
            line.strip_prefix('#').or_else(|| line.strip_prefix("<!--")?.strip_suffix("-->"));
        let settings = comment?.trim_start().strip_prefix("pie:")?;
        settings.contains('=').then_some((span(range), settings))
    })
}

fn graph_iri(written: &str) -> Result<String, String> {
    let iri = written.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(written);
    let parsed = Iri::parse(iri.to_owned()).map(Iri::into_inner);
    parsed.map_err(|error| format!("the graph `{iri}` is not an absolute IRI: {error}"))
}
