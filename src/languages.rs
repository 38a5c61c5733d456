//! The options of the languages other than `.pie`, and rules that a store holds as statements.

use crate::catalog::Catalog;
use crate::{Compiler, StoreBuilder};
use oxrdf::NamedNode;
use pie_compiler::{Options, Source, Vocabulary};
use pie_runtime::ruleset::Compiler as _;
use pie_runtime::store::RuleReader;
use std::sync::LazyLock;

/// The kinds of axioms that count when an ontology is read as rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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

/// How ontologies are read. A file can say the same itself, in a `# pie:` comment.
impl Compiler {
    /// Lets only the axioms of this profile count. By default all do.
    ///
    /// ```
    /// use pie_reasoner::{Compiler, OwlProfile};
    ///
    /// let ontology = "<urn:feeds> a owl:TransitiveProperty ; rdfs:range <urn:Tank> .";
    /// let rules = Compiler::new().owl_profile(OwlProfile::Rdfs).compile_str("plant.ttl", ontology)?;
    /// assert!(!rules.rule_ids().iter().any(|id| id.starts_with("Transitive")));
    /// # Ok::<(), pie_reasoner::Error>(())
    /// ```
    #[must_use]
    pub fn owl_profile(mut self, profile: OwlProfile) -> Self {
        self.ontologies.profile = match profile {
            OwlProfile::Rdfs => pie_compiler::OwlProfile::Rdfs,
            OwlProfile::Ql => pie_compiler::OwlProfile::Ql,
            OwlProfile::Rl => pie_compiler::OwlProfile::Rl,
            OwlProfile::El => pie_compiler::OwlProfile::El,
            OwlProfile::Sl => pie_compiler::OwlProfile::Sl,
        };
        self
    }

    /// Makes an ontology's rules read and write this named graph alone.
    #[must_use]
    pub fn ontology_graph(mut self, graph: impl Into<NamedNode>) -> Self {
        self.ontologies.graph = Some(graph.into().into_string());
        self
    }

    /// Sets whether the hierarchies of an ontology's classes and properties are inferred too.
    #[must_use]
    pub fn subsumption(mut self, is_on: bool) -> Self {
        self.ontologies.subsumption = is_on;
        self
    }

    /// Sets whether a complement in a SWRL body means "not known to be in the class". By default
    /// it is an error.
    #[must_use]
    pub fn swrl_negation(mut self, is_on: bool) -> Self {
        self.ontologies.swrl_negation = is_on;
        self
    }
}

impl StoreBuilder {
    /// Lets IndentiaDB's and Stardog's rules take effect when they are inserted as statements, until
    /// they are deleted. A transaction that leaves an invalid rule is refused.
    ///
    /// Whoever may write statements can then add rules, which `compiler` reads.
    pub fn stored_rules(mut self, compiler: Compiler) -> Self {
        self.options.stored_rules = Catalog { compiler }.stored_rules();
        self
    }
}

impl RuleReader for Catalog {
    fn patterns(&self) -> &[(String, Option<String>)] {
        static PATTERNS: LazyLock<Vec<(String, Option<String>)>> =
            LazyLock::new(pie_compiler::rule_patterns);
        &PATTERNS
    }

    fn source(&self, name: &str, triples: &[[&str; 3]], prefixes: &[(String, String)]) -> Source {
        let mut options = Options::default();
        options.read = vec![Vocabulary::Stardog, Vocabulary::Indentia];
        // A prefix that no rule uses must not make the rules new.
        let texts =
            || triples.iter().map(|[.., object]| object).filter(|object| object.starts_with('"'));
        let used = prefixes
            .iter()
            .filter(|(prefix, _)| texts().any(|text| text.contains(&format!("{prefix}:"))));
        let used: Vec<_> = used.cloned().collect();
        pie_compiler::source_of_triples(name, triples.iter().copied(), &used, &options)
            .expect("the options name no graph")
    }
}
