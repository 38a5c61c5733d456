//! The options of a query that reasons on demand.

use crate::options::{Reasoning, graph_name};
use crate::outcome::Failure;
use pie_runtime::store::{Options, Schema};
use pie_sparql::DemandOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Reasoning on demand")]
pub struct Demand {
    /// Reason with this schema of the store, or with the axioms and rules in these graphs
    #[arg(long, value_name = "NAME[=G,…]", value_parser = choice)]
    schema: Option<(String, Option<Schema>)>,

    /// Answer from this graph, the read-only statements, and what follows from the two
    #[arg(long, value_name = "G", value_parser = graph_name)]
    provenance: Option<String>,

    /// Print the rules as they are rewritten for the query, in place of its answers
    #[arg(long)]
    pub plan: bool,
}

fn choice(text: &str) -> Result<(String, Option<Schema>), String> {
    let Some((name, graphs)) = text.split_once('=') else { return Ok((text.to_owned(), None)) };
    let schema = Schema {
        graphs: graphs.split(',').map(graph_name).collect::<Result<_, _>>()?,
        profile: None,
    };
    Ok((name.to_owned(), Some(schema)))
}

impl Demand {
    /// Whether the query reasons on demand, whatever `--reasoning` says.
    pub fn is_asked(&self) -> bool {
        self.schema.is_some() || self.provenance.is_some() || self.plan
    }

    /// Adds the schema that the command line defines, if it does.
    pub fn define(&self, options: &mut Options) -> Result<(), Failure> {
        let Some((name, Some(schema))) = &self.schema else { return Ok(()) };
        options.schemas.put(name, schema.clone()).map_err(Failure::usage)
    }

    pub fn options(&self, reasoning: &Reasoning) -> DemandOptions {
        DemandOptions {
            schema: self.schema.as_ref().map(|(name, _)| name.clone()),
            #[cfg(feature = "languages")]
            profile: reasoning.ontologies.owl_profile.map(|profile| profile.name().to_owned()),
            provenance: self.provenance.clone(),
            compiler: Some(reasoning.compiler()),
            ..DemandOptions::default()
        }
    }
}
