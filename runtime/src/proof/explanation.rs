//! An explanation as plain data, which needs no store. Terms are N-Triples text.

use pie_plan::{Constant, Context, Place, Show};

/// How the term for a table's row starts. That term also stands in each of the row's empty cells.
pub(super) const ROW: &str = "!row ";

/// Why a statement holds, or what it lacks. `Display` gives a text tree.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// Whether the statement holds.
    pub verdict: Verdict,
    /// The statement first, and then each that its proof uses, once.
    pub statements: Vec<Statement>,
    /// For a statement that does not hold, the rules that came nearest, the nearest first.
    pub nearest: Vec<Miss>,
    /// Whether every derivation was asked for.
    pub is_all: bool,
    /// Whether the proof is known to be a shortest, or the derivations to be all there are.
    pub is_exact: bool,
    /// Whether the store is stale, so that its rules and its inferences may disagree.
    pub is_stale: bool,
    /// The prefixes that shorten terms for people.
    pub prefixes: Vec<(String, String)>,
}

/// Whether a statement holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds, and has a proof.
    Proved,
    /// A stale store holds it, but its present rules do not derive it.
    Unsupported,
    /// It does not hold.
    Absent,
}

/// A statement with the reasons for it.
#[derive(Clone, Debug)]
pub struct Statement {
    /// Subject, predicate and object. It need not be legal RDF.
    pub triple: [String; 3],
    /// Where the rules see it.
    pub context: Context,
    /// Why it needs no rule, if it does not.
    pub basis: Option<Basis>,
    /// Its derivations, the shortest first.
    pub steps: Vec<Step>,
}

/// Why a statement needs no rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Basis {
    /// It was inserted: into these named graphs, and perhaps into the unnamed one.
    Explicit(Vec<String>),
    /// It is an axiom of a ruleset.
    Axiom,
    /// It is a cell of a table.
    Table,
    /// It follows from the values of its literals, by the rule of OWL 2 RL with this name.
    Datatype(&'static str),
}

/// An instance of a rule.
#[derive(Clone, Debug)]
pub struct Step {
    /// The rule's Id.
    pub rule: String,
    /// Where the rule is written, unless it is one of equality.
    pub place: Option<Place>,
    /// The term of each variable.
    pub bindings: Vec<(String, String)>,
    /// The variables whose terms the rule invented.
    pub invented: Vec<String>,
    /// The rule's premises in order, as indexes into [`Explanation::statements`].
    pub premises: Vec<usize>,
    /// The constraints, filters and computed values, with their terms put in.
    pub conditions: Vec<String>,
    /// The negated conjunctions, none of which has a match.
    pub absent: Vec<String>,
    /// The group of each aggregate.
    pub groups: Vec<Group>,
}

/// The group over which an aggregate was computed.
#[derive(Clone, Debug)]
pub struct Group {
    /// The aggregate, with the group's terms and its results put in.
    pub aggregate: String,
    /// The matches of its body.
    pub members: Vec<Member>,
}

/// One match in a group.
#[derive(Clone, Debug)]
pub struct Member {
    /// The terms of the variables that are local to the aggregate.
    pub bindings: Vec<(String, String)>,
    /// Indexes into [`Explanation::statements`].
    pub premises: Vec<usize>,
}

/// A rule that could conclude a statement, but did not fire.
#[derive(Clone, Debug)]
pub struct Miss {
    /// The rule's Id.
    pub rule: String,
    /// Where the rule is written.
    pub place: Option<Place>,
    /// The terms of the variables that the statement and the matched premises bind.
    pub bindings: Vec<(String, String)>,
    /// The premises that hold.
    pub matched: Vec<String>,
    /// The premises that do not, with `?name` for any term.
    pub missing: Vec<String>,
    /// The constraints, filters and negations that fail.
    pub failed: Vec<String>,
}

impl Explanation {
    /// Whether the store holds the statement.
    pub fn holds(&self) -> bool {
        self.verdict != Verdict::Absent
    }

    pub(super) fn show(&self) -> Show<'_> {
        Show(&self.prefixes)
    }

    fn term(&self, text: &str) -> String {
        shown(self.show(), text)
    }

    /// A statement as people read it.
    pub(super) fn label(&self, statement: &Statement) -> String {
        let [row, column, cell] = &statement.triple;
        let number = match &statement.context {
            Context::Table(_, arity) => (0..*arity).find(|at| Constant::column(*at).0 == *column),
            _ => None,
        };
        let terms = match (row.strip_prefix(ROW), number) {
            (Some(hash), Some(at)) => {
                format!("{} as argument {} of row {hash:.8}", self.term(cell), at + 1)
            }
            _ => statement.triple.each_ref().map(|term| self.term(term)).join(" "),
        };
        match statement.place() {
            Some((kind, name)) => format!("{terms} in {kind} {}", self.show().term(name)),
            None => terms,
        }
    }

    /// Bindings as people read them.
    pub(super) fn assignments(&self, bindings: &[(String, String)]) -> String {
        let each = bindings.iter().map(|(name, term)| format!("{name} = {}", self.term(term)));
        each.collect::<Vec<_>>().join(", ")
    }

    /// A basis as people read it.
    pub(super) fn reason(&self, basis: &Basis) -> String {
        match basis {
            Basis::Explicit(graphs) if !graphs.is_empty() => {
                let graphs: Vec<_> = graphs.iter().map(|graph| self.show().term(graph)).collect();
                format!("explicit in {}", graphs.join(", "))
            }
            Basis::Datatype(rule) => format!("datatype rule {rule}"),
            other => other.name().to_owned(),
        }
    }
}

/// A term as people read it.
pub(super) fn shown(show: Show<'_>, text: &str) -> String {
    if text.starts_with(ROW) { "(empty)".to_owned() } else { show.term(text) }
}

impl Statement {
    /// The kind and the name of its context, if that has one.
    pub(super) fn place(&self) -> Option<(&'static str, &str)> {
        match &self.context {
            Context::Union | Context::Default => None,
            Context::Graph(name) => Some(("graph", &name.0)),
            Context::Hidden(name) => Some(("context", &name.0)),
            Context::Table(name, _) => Some(("table", &name.0)),
        }
    }
}

impl Step {
    /// Its premises, and then those of the members of its groups.
    pub fn all_premises(&self) -> impl Iterator<Item = usize> {
        let members = self.groups.iter().flat_map(|group| &group.members);
        self.premises.iter().chain(members.flat_map(|member| &member.premises)).copied()
    }
}

impl Basis {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Explicit(_) => "explicit",
            Self::Axiom => "axiom",
            Self::Table => "table",
            Self::Datatype(_) => "datatype",
        }
    }
}
