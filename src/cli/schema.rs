//! `pie schema`: the named schemas of a durable store.

use crate::options::graph_name;
use crate::outcome::{Answer, Outcome, tell};
use crate::rules;
use pie_runtime::store::{Asking, Schema, Snapshot, Store};
use serde_json::{Value, json};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pie schema add --db plants botany http://example.org/taxonomy
  pie schema list --db plants
  pie query --db plants --schema botany -q @species.rq")]
pub struct Args {
    /// The store's folder
    #[arg(long, value_name = "DIR", global = true)]
    db: Option<PathBuf>,

    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the schemas with their versions and graphs. This is the default
    #[command(after_help = "Example:\n  pie schema list --db plants --json")]
    List {
        /// Write JSON
        #[arg(long)]
        json: bool,
    },
    /// Name a set of graphs that hold axioms and rules, or redefine that name
    #[command(
        after_help = "Example:\n  pie schema add --db plants botany http://example.org/taxonomy"
    )]
    Add {
        /// What queries will call it
        name: String,
        /// The IRI of a graph, or `default` for the unnamed one
        #[arg(value_name = "GRAPH", required = true, value_delimiter = ',', value_parser = graph_name)]
        graphs: Vec<String>,
        /// Count only the axioms of this profile
        #[arg(long, value_name = "P", value_parser = ["rdfs", "ql", "rl", "el", "sl"])]
        owl_profile: Option<String>,
        /// Make it the default
        #[arg(long)]
        default: bool,
    },
    /// Remove a schema. Its graphs stay
    #[command(after_help = "Example:\n  pie schema remove --db plants botany")]
    Remove {
        /// The schema
        name: String,
    },
    /// Set the schema of queries that reason on demand and name none
    #[command(after_help = "Example:\n  pie schema default --db plants botany")]
    Default {
        /// The schema. Without one, those queries use the store's ruleset
        name: Option<String>,
    },
}

pub fn run(args: &Args) -> Outcome {
    let missing = || crate::outcome::Failure::usage("name the store with --db DIR");
    let folder = args.db.as_ref().ok_or_else(missing)?;
    let compiler = &**rules::catalog(pie_reasoner::Engine::Interpreted);
    let action = args.action.as_ref().unwrap_or(&Action::List { json: false });
    if let Action::List { json } = action {
        return list(&Store::open_read_only(folder, compiler, None)?.snapshot(), *json);
    }
    let mut transaction = Store::open(folder, compiler, None)?.begin();
    transaction.edit_schemas(|schemas| match action {
        Action::Add { name, graphs, owl_profile, default } => {
            let graphs = graphs.iter().cloned().collect();
            schemas.put(name, Schema { graphs, profile: owl_profile.clone() })?;
            if *default { schemas.set_default(Some(name)) } else { Ok(()) }
        }
        Action::Remove { name } => schemas.remove(name),
        Action::Default { name } => schemas.set_default(name.as_deref()),
        Action::List { .. } => Ok(()),
    })?;
    let commit = transaction.commit()?;
    // Its graphs may be loaded or mended later, so neither fault refuses it.
    if let Action::Add { name, graphs, .. } = action {
        crate::options::warn_of_empty_graphs(commit.snapshot(), graphs);
        let asking = Asking { schema: Some(name), compiler: Some(compiler), ..Asking::default() };
        if let Err(error) = commit.snapshot().on_demand(asking) {
            tell(&format!("warning: {error}\n"));
        }
    }
    Ok(Answer::Yes)
}

fn list(snapshot: &Snapshot, as_json: bool) -> Outcome {
    let (listed, mut out) = (snapshot.describe_schemas()?, std::io::stdout().lock());
    if as_json {
        writeln!(out, "{:#}", json!(listed))?;
        return Ok(Answer::Yes);
    }
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let width =
        listed.iter().map(|schema| text(&schema["name"]).chars().count()).max().unwrap_or(0);
    for schema in listed {
        let mark = if schema["default"] == true { '*' } else { ' ' };
        let graphs = Vec::from_iter(schema["graphs"].as_array().into_iter().flatten().map(text));
        let [name, version, profile] = ["name", "version", "profile"].map(|key| text(&schema[key]));
        writeln!(out, "{mark} {name:width$}  {version}  {profile:4}  {}", graphs.join(" "))?;
    }
    Ok(Answer::Yes)
}
