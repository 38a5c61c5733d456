//! A ruleset made ready for one dictionary.

use super::Error;
use super::form::{Bound, Form};
use super::goal::Fixed;
use super::implied::Vocabulary;
use super::routes::Routes;
use super::schema::Schema;
use super::support::Proofs;
use super::teams::Teams;
use crate::ruleset::Ruleset;
use crate::storage::{Delta, Key, Piles};
use crate::terms::{DEFAULT_GRAPH, Dictionary, Id, Kind, SAME_AS, UNION};
use crate::values::{Meaning, interpret};
use hashbrown::HashMap;
use pie_plan::kernel::NONE;
use pie_plan::{Atom, Constant, Context, EQUALITY_ONLY, Plan, Rule, RuleKind, plan_backward};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The options that change what follows from a base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// Whether `owl:sameAs` is equality.
    pub same_as: bool,
    /// Whether literals are compared by value.
    pub datatypes: bool,
    /// Whether each `rdf:_n` that occurs gets its axioms.
    pub container_axioms: bool,
    /// Whether the base may have statements outside the default graph.
    pub named_graphs: bool,
}

/// Variants, and which statements lead to which.
#[derive(Default)]
pub(super) struct Variants {
    pub(super) forms: Vec<Form>,
    /// As they are while each constant stands for itself.
    pub(super) routes: Routes,
}

/// Runs one ruleset on closures of one dictionary.
pub struct Reasoner {
    ruleset: Ruleset,
    dictionary: Arc<Dictionary>,
    settings: Settings,
    /// Where conclusions about the default graph go. It is the union until the two can differ.
    pub(super) default_graph: Id,
    graph_contexts: Vec<Id>,
    pub(super) reads_tables: bool,
    pub(super) vocabulary: Vocabulary,
    pub(super) rules: Vec<Bound>,
    /// Those of entailment rules and of checks.
    pub(super) forward: Variants,
    backward: OnceLock<Result<Variants, Error>>,
    pub(super) teams: Teams,
    /// Each constant, with the rules that have it.
    pub(super) constants: Vec<(Fixed, Vec<usize>)>,
    pub(super) proofs: Proofs,
    pub(super) schema: Schema,
}

/// The id of a context, or no term's if the dictionary is full.
pub fn context_id(dictionary: &Dictionary, context: &Context) -> Id {
    let id = match context {
        Context::Union => return UNION,
        Context::Default => return DEFAULT_GRAPH,
        Context::Graph(name) => dictionary.intern(&name.0),
        Context::Hidden(name) => dictionary.intern(&format!("!hidden {}", name.0)),
        Context::Table(name, n) => dictionary.intern(&format!("!table {n} {}", name.0)),
    };
    id.unwrap_or(NONE - 1)
}

impl Reasoner {
    /// Binds `ruleset` to `dictionary`, which gets its constants.
    pub fn new(
        ruleset: &Ruleset,
        dictionary: &Arc<Dictionary>,
        settings: Settings,
    ) -> Result<Self, Error> {
        let vocabulary = Vocabulary::new(ruleset, dictionary, settings)?;
        Self::build(ruleset, dictionary, settings, vocabulary, false)
    }

    /// Other rules that can [carry on](Self::extend) from this one's closures.
    pub(crate) fn with_rules(&self, ruleset: &Ruleset) -> Result<Self, Error> {
        let splits = self.default_graph == DEFAULT_GRAPH;
        Self::build(ruleset, &self.dictionary, self.settings, self.vocabulary.clone(), splits)
    }

    /// Whether a rule can conclude a term that implies statements merely by occurring.
    pub(crate) fn concludes_implying_terms(&self) -> bool {
        self.vocabulary.is_open
    }

    fn build(
        ruleset: &Ruleset,
        dictionary: &Arc<Dictionary>,
        settings: Settings,
        vocabulary: Vocabulary,
        splits: bool,
    ) -> Result<Self, Error> {
        let read: Vec<&Atom> = ruleset.rules().flat_map(read_atoms).collect();
        let written: Vec<&Atom> =
            ruleset.rules().flat_map(written_atoms).chain(ruleset.axioms()).collect();
        let splits = splits
            || written.iter().any(|atom| matches!(atom.context, Context::Graph(_)))
            || settings.named_graphs && read.iter().any(|atom| atom.context == Context::Default);
        let mut reasoner = Self {
            ruleset: ruleset.clone(),
            dictionary: Arc::clone(dictionary),
            settings,
            default_graph: if splits { DEFAULT_GRAPH } else { UNION },
            graph_contexts: Vec::new(),
            reads_tables: read
                .iter()
                .any(|atom| matches!(atom.context, Context::Graph(_) | Context::Table(..))),
            vocabulary,
            rules: Vec::new(),
            forward: Variants::default(),
            backward: OnceLock::new(),
            teams: Teams::default(),
            constants: Vec::new(),
            proofs: Proofs::default(),
            schema: Schema::default(),
        };
        let mentioned = read.iter().chain(&written).map(|atom| &atom.context);
        let graphs = mentioned.filter(|it| matches!(it, Context::Graph(_) | Context::Table(..)));
        let mut graphs: Vec<Id> = graphs.map(|context| reasoner.context(context)).collect();
        graphs.extend(splits.then_some(DEFAULT_GRAPH));
        graphs.sort_unstable();
        graphs.dedup();
        reasoner.graph_contexts = graphs;
        reasoner.bind_rules()?;
        reasoner.teams = Teams::of(&reasoner)?;
        Ok(reasoner)
    }

    fn bind_rules(&mut self) -> Result<(), Error> {
        let mut users: HashMap<Fixed, Vec<usize>> = HashMap::new();
        for part in self.ruleset.clone().parts() {
            let mut entry = 0;
            for (index, (rule, plan)) in part.program().rules.iter().zip(part.plans()).enumerate() {
                if self.ruleset.enables(rule) && (self.settings.same_as || rule.id != EQUALITY_ONLY)
                {
                    let position = self.rules.len();
                    let bound = self.bind(part, index, self.forward.forms.len())?;
                    bound.constants().for_each(|it| users.entry(it).or_default().push(position));
                    self.rules.push(bound);
                    let forms = self.forms((position, rule), plan, Some(entry))?;
                    self.forward.forms.extend(forms);
                }
                entry += plan.variants.len();
            }
        }
        self.constants = users.into_iter().collect();
        self.forward.routes = Routes::new(&self.forward.forms, |fixed| fixed.id);
        Ok(())
    }

    /// One variant for each conclusion, which only retraction needs.
    pub(super) fn backward(&self) -> Result<&Variants, Error> {
        let plan = || {
            let mut forms = Vec::new();
            for (position, bound) in self.rules.iter().enumerate() {
                let variants =
                    (0..bound.conclusions.len()).map(|at| plan_backward(bound.rule(), at));
                let variants = variants.collect();
                let plan =
                    Plan { variants, is_schema: false, transitivity: None, inheritance: None };
                forms.extend(self.forms((position, bound.rule()), &Arc::new(plan), None)?);
            }
            Ok(Variants { routes: Routes::new(&forms, |fixed| fixed.id), forms })
        };
        self.backward.get_or_init(plan).as_ref().map_err(Clone::clone)
    }

    /// The relation whose statements make terms equal, if any does.
    pub(super) fn equality(&self) -> Option<Key> {
        self.vocabulary.equality.map(|context| Key { context, predicate: SAME_AS })
    }

    /// The rules.
    pub fn ruleset(&self) -> &Ruleset {
        &self.ruleset
    }

    /// The options.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The dictionary.
    pub fn dictionary(&self) -> &Arc<Dictionary> {
        &self.dictionary
    }

    /// The graphs and tables, other than the union, whose statements a base must give. It has
    /// `DEFAULT_GRAPH` if the rules can tell that from the union.
    pub fn graph_contexts(&self) -> &[Id] {
        &self.graph_contexts
    }

    /// The id of the context that a premise reads, or no term's if the dictionary is full.
    pub fn context(&self, context: &Context) -> Id {
        if *context == Context::Default {
            self.default_graph
        } else {
            context_id(&self.dictionary, context)
        }
    }

    /// The id of the context that a conclusion goes to.
    pub(super) fn written(&self, context: &Context) -> Id {
        if *context == Context::Union { self.default_graph } else { self.context(context) }
    }

    /// The id of a constant.
    pub fn constant(&self, constant: &Constant) -> Result<Id, Error> {
        Ok(self.dictionary.intern(&constant.0)?)
    }

    pub(super) fn fixed(&self, constant: &Constant, by_value: bool) -> Result<Fixed, Error> {
        let id = self.constant(constant)?;
        let value = match (by_value && self.settings.datatypes).then(|| interpret(&constant.0)) {
            Some(Meaning::Value { canonical: Some(text), .. }) => self.dictionary.intern(&text)?,
            Some(Meaning::Value { canonical: None, .. }) => id,
            _ => NONE,
        };
        Ok(Fixed { id, value })
    }

    /// The axioms of any ruleset, in the form that every reasoner takes.
    pub fn axioms(&self, ruleset: &Ruleset) -> Result<Delta, Error> {
        let mut piles = Piles::default();
        for atom in ruleset.axioms() {
            let mut triple = [NONE; 3];
            for (id, term) in triple.iter_mut().zip(&atom.terms) {
                let constant =
                    term.constant().ok_or(Error::Rules("an axiom has a variable".into()))?;
                *id = self.constant(constant)?;
            }
            let context = match atom.context {
                Context::Union | Context::Default => DEFAULT_GRAPH,
                _ => self.context(&atom.context),
            };
            piles.push(context, triple);
            if is_graph(context) {
                piles.push(UNION, triple);
            }
        }
        Ok(piles.into_delta())
    }
}

/// Whether the context is one graph, so that what is concluded there goes to the union too.
#[inline]
pub(super) fn is_graph(context: Id) -> bool {
    context == DEFAULT_GRAPH || Kind::of(context) != Kind::Internal
}

fn written_atoms(rule: &Rule) -> impl Iterator<Item = &Atom> {
    let concluded = rule.conclusions.iter().filter(|_| rule.kind == RuleKind::Entailment);
    concluded.map(|conclusion| &conclusion.atom)
}

fn read_atoms(rule: &Rule) -> impl Iterator<Item = &Atom> {
    let required = rule.conclusions.iter().filter(|_| rule.kind == RuleKind::Check);
    let required = required.map(|conclusion| &conclusion.atom);
    rule.body.premises.iter().chain(rule.body.nested_premises()).chain(required)
}

impl fmt::Debug for Reasoner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reasoner")
            .field("ruleset", &self.ruleset)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
