//! The options that say how an ontology becomes rules.

use crate::outcome::Failure;
use pie_compiler::Source;

#[cfg(feature = "languages")]
#[derive(clap::Args)]
#[command(next_help_heading = "Ontologies as rules")]
pub struct Ontologies {
    /// Count only the axioms of this profile [default: sl, which is all of them and SWRL]
    #[arg(long, value_name = "rdfs|ql|rl|el|sl")]
    pub owl_profile: Option<pie_compiler::OwlProfile>,

    /// Apply an ontology to this named graph alone
    #[arg(long, value_name = "IRI")]
    ontology_graph: Option<String>,

    /// Also infer the hierarchies of an ontology's classes and properties
    #[arg(long)]
    subsumption: bool,

    /// Read a complement in a SWRL body as "not known to be in the class"
    #[arg(long)]
    swrl_negation: bool,
}

#[cfg(feature = "languages")]
impl Ontologies {
    /// The source with these options written into it.
    pub fn apply(&self, source: Source) -> Result<Source, Failure> {
        let mut options = pie_compiler::Options::default();
        options.profile = self.owl_profile.unwrap_or_default();
        options.graph.clone_from(&self.ontology_graph);
        options.subsumption = self.subsumption;
        options.swrl_negation = self.swrl_negation;
        options.apply(source).map_err(|error| Failure::rules(&error))
    }
}

#[cfg(not(feature = "languages"))]
#[derive(clap::Args)]
pub struct Ontologies;

#[cfg(not(feature = "languages"))]
impl Ontologies {
    pub fn apply(&self, source: Source) -> Result<Source, Failure> {
        Ok(source)
    }
}
