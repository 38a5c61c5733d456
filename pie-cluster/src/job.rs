//! What a run is to do, and the form in which processes compare that.

use crate::ClusterError;
use crate::input::Source;
use crate::peers::Clause;
use crate::rules::{MAX_DIFFERENCES, is_difference};
use oxrdf::NamedNode;
use pie_formats::{Format, TableOptions};
use pie_plan::{Atom, Body, EQUALITY_ONLY, Place, Rule, RuleKind, Span, stratify};
use pie_runtime::ruleset::Ruleset;
use std::path::PathBuf;
use xxhash_rust::xxh3::xxh3_64;

/// What a run is to do. All processes must be given the same, but for the paths.
#[derive(Clone, Debug)]
pub struct Job {
    /// The rules and axioms.
    pub ruleset: Ruleset,
    /// How to reason.
    pub options: Options,
    /// The RDF files. Every process must be able to read them all.
    pub files: Vec<PathBuf>,
    /// Their format, if their names and content are not to tell it.
    pub format: Option<Format>,
    /// The IRI against which their relative ones resolve, if not each file's own.
    pub base: Option<String>,
    /// The files for table atoms, which every process must be able to read too.
    pub tables: Vec<TableFile>,
    /// Hears of the choices in reading a table that its author may not expect.
    pub on_note: fn(&str),
    /// Where the parts go, or `None` only to count.
    pub directory: Option<PathBuf>,
}

/// A CSV or TSV file with rows for a table.
#[derive(Clone, Debug)]
pub struct TableFile {
    /// The table, as the rules name it.
    pub name: NamedNode,
    /// The file.
    pub path: PathBuf,
    /// How to read it.
    pub options: TableOptions,
}

/// How to reason.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether `owl:sameAs` is equality.
    pub same_as: bool,
    /// Whether literals are compared by value.
    pub datatypes: bool,
    /// Whether each `rdf:_n` that occurs gets its axioms.
    pub container_axioms: bool,
    /// Whether a violation keeps the closure from being written.
    pub check: bool,
    /// The most inferences that may be stored.
    pub max_inferred: Option<u64>,
    /// How deep invented nodes may nest.
    pub max_depth: Option<u32>,
}

/// A job that was found fit to run.
pub(crate) struct Prepared {
    pub job: Job,
    /// Those that are switched on.
    pub rules: Vec<Rule>,
    /// The stratum of each rule.
    pub strata: Vec<u32>,
    pub sources: Vec<Source>,
}

impl Prepared {
    pub fn new(job: Job) -> Result<Self, ClusterError> {
        let rules = job.ruleset.rules().filter(|it| job.options.same_as || it.id != EQUALITY_ONLY);
        let rules = Vec::from_iter(rules.cloned());
        let groups = stratify(&Vec::from_iter(&rules)).map_err(|cycle| {
            let ids = Vec::from_iter(cycle.links.iter().map(|link| &*rules[link.rule].id));
            let ids = ids.join(", ");
            ClusterError::Input(format!("a negation or an aggregate lies on the cycle of {ids}"))
        })?;
        let mut strata = vec![0; rules.len()];
        for group in groups.groups {
            group.rules.iter().for_each(|&rule| strata[rule] = group.stratum);
        }
        rules.iter().try_for_each(|rule| vet(rule, job.options))?;
        let sources =
            job.files.iter().map(|path| Source::survey(path, job.format, job.base.clone()));
        Ok(Self { sources: sources.collect::<Result<_, _>>()?, job, rules, strata })
    }

    /// What the processes must agree on.
    pub fn clauses(&self) -> Result<Vec<Clause>, ClusterError> {
        let Job { options, directory, base, tables, .. } = &self.job;
        let switch = |on| if on { "on" } else { "off" };
        let limit = |limit: Option<u64>| limit.map_or("none".to_owned(), |it| it.to_string());
        let mut clauses = vec![
            Clause::new("the rules", self.describe_rules()),
            Clause::new("the option --same-as", switch(options.same_as)),
            Clause::new("the option --datatypes", switch(options.datatypes)),
            Clause::new("the option container-axioms", switch(options.container_axioms)),
            Clause::new("the option --check", switch(options.check)),
            Clause::new("the option --count", switch(directory.is_none())),
            Clause::new("the option --max-inferred", limit(options.max_inferred)),
            Clause::new("the option --max-depth", limit(options.max_depth.map(u64::from))),
            Clause::new("the option --base", base.as_deref().unwrap_or("none")),
            Clause::new("the number of input files", self.sources.len()),
            Clause::new("the number of tables", tables.len()),
        ];
        clauses.extend(self.sources.iter().map(|source| {
            Clause::new(format!("the input file {}", source.name()), source.describe())
        }));
        for table in tables {
            clauses.push(Clause::new(
                format!("the table {}", table.path.display()),
                table.describe()?,
            ));
        }
        Ok(clauses)
    }

    /// Leaves out where the rules were written, which may differ between machines.
    fn describe_rules(&self) -> String {
        let (mut rules, mut axioms) =
            (self.rules.clone(), Vec::from_iter(self.job.ruleset.axioms().cloned()));
        axioms.iter_mut().for_each(forget_span);
        for rule in &mut rules {
            rule.place = Place::default();
            rule.conclusions.iter_mut().for_each(|conclusion| forget_span(&mut conclusion.atom));
            forget_spans(&mut rule.body);
        }
        let hash = xxh3_64(format!("{rules:?}{axioms:?}").as_bytes());
        format!("{} rules and {} axioms (hash {hash:016x})", rules.len(), axioms.len())
    }
}

/// Refuses a rule that cannot run with these options.
fn vet(rule: &Rule, options: Options) -> Result<(), ClusterError> {
    let condition = rule.condition();
    let premises = condition.premises.iter().chain(condition.nested_premises());
    let differences = premises.filter(|premise| is_difference(premise)).count();
    let fault = match rule.kind {
        RuleKind::Entailment if options.same_as && condition.nested().next().is_some() => {
            "a negation or an aggregate, which cannot be used with equality; use `--same-as off`"
                .into()
        }
        RuleKind::Check if options.check && options.datatypes && differences > MAX_DIFFERENCES => {
            format!(
                "more than {MAX_DIFFERENCES} owl:differentFrom lines, which is a cluster's limit"
            )
        }
        _ => return Ok(()),
    };
    Err(ClusterError::Input(format!("the rule `{}` has {fault}", rule.id)))
}

fn forget_span(atom: &mut Atom) {
    atom.span = Span::default();
}

fn forget_spans(body: &mut Body) {
    body.premises.iter_mut().for_each(forget_span);
    body.negations.iter_mut().for_each(forget_spans);
    body.aggregates.iter_mut().for_each(|aggregate| forget_spans(&mut aggregate.body));
}
