//! The options that say which graphs the rules read.

use crate::outcome::tell;
use pie_runtime::store::{DEFAULT_GRAPH_NAME, Scope, Snapshot};

/// In place of a list of graphs, takes a store's scope away.
const ALL: &str = "all";

#[derive(clap::Args)]
pub struct Graphs {
    /// Let only these graphs feed the rules: IRIs, `default` for the unnamed graph, or `all`
    #[arg(long, value_name = "G,…", value_delimiter = ',', value_parser = graph_or_all)]
    inference_graphs: Vec<String>,

    /// Close each other graph together with those, apart from the rest, and put its inferences in it
    #[arg(long)]
    per_graph: bool,
}

impl Graphs {
    /// The scope that was given, or else `stored`.
    pub fn over(&self, stored: Scope) -> Scope {
        if self.inference_graphs.is_empty() {
            return Scope { per_graph: self.per_graph || stored.per_graph, ..stored };
        }
        if self.inference_graphs.iter().any(|graph| graph == ALL) {
            return Scope::default();
        }
        let graphs = self.inference_graphs.iter().cloned().collect();
        Scope { graphs, per_graph: self.per_graph }
    }
}

/// The options that give `scope`.
#[cfg(feature = "storage")]
pub fn describe_scope(scope: &Scope) -> String {
    let graphs = Vec::from_iter(scope.graphs.iter().map(String::as_str)).join(",");
    match (graphs.is_empty(), scope.per_graph) {
        (true, true) => "--per-graph".to_owned(),
        (true, false) => format!("--inference-graphs {ALL}"),
        (false, true) => format!("--inference-graphs {graphs} --per-graph"),
        (false, false) => format!("--inference-graphs {graphs}"),
    }
}

fn graph_or_all(text: &str) -> Result<String, String> {
    if text == ALL { Ok(text.to_owned()) } else { graph_name(text) }
}

/// Reads a graph's name: an IRI, with or without angle brackets, or `default`.
pub fn graph_name(text: &str) -> Result<String, String> {
    let text = text.trim();
    let iri = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
    match oxrdf::NamedNodeRef::new(iri) {
        Err(cause) if text != DEFAULT_GRAPH_NAME => {
            Err(format!("a graph is a full IRI, or `{DEFAULT_GRAPH_NAME}` ({cause})"))
        }
        _ => Ok(iri.to_owned()),
    }
}

/// A misspelt graph would otherwise only make the answers fewer.
pub fn warn_of_empty_graphs<'g>(snapshot: &Snapshot, graphs: impl IntoIterator<Item = &'g String>) {
    for graph in graphs.into_iter().filter(|graph| !snapshot.has_graph(graph)) {
        tell(&format!("warning: the graph {graph} has no statements\n"));
    }
}
