//! Statements read, added and deleted without SPARQL, in a repository or in a transaction.

use super::{Answer, sparql};
use crate::http::media::names;
use crate::http::{Call, Reply};
use crate::problem::Problem;
use oxrdf::{GraphName, Term, TermRef};
use pie_formats::{Format, Input};
use pie_plan::kernel::NONE;
use pie_runtime::batch::Batch;
use pie_runtime::io::{self, Loaded, Loader};
use pie_runtime::store::{Asking, Graph, Origin, Quads, Snapshot, Transaction, View};
use pie_runtime::terms::{DEFAULT_GRAPH, Id, UNION};
use pie_sparql::Reasoning;

/// The formats of statements, the default first.
pub(super) const RDF: [(&str, Format); 16] = [
    ("text/turtle", Format::Turtle),
    ("application/n-triples", Format::NTriples),
    ("application/n-quads", Format::NQuads),
    ("application/trig", Format::TriG),
    ("application/rdf+xml", Format::RdfXml),
    ("application/ld+json", Format::JsonLd),
    ("text/plain", Format::NTriples),
    ("text/x-nquads", Format::NQuads),
    ("text/n3", Format::Turtle),
    ("text/rdf+n3", Format::Turtle),
    ("application/x-turtle", Format::Turtle),
    ("application/x-turtlestar", Format::Turtle),
    ("application/x-trig", Format::TriG),
    ("application/x-trigstar", Format::TriG),
    ("application/xml", Format::RdfXml),
    ("application/json", Format::JsonLd),
];

/// A pattern, and the graphs to match it in. With none, it is matched in all.
pub(super) struct Selection {
    pub terms: [Option<Term>; 3],
    pub graphs: Vec<GraphName>,
}

impl Selection {
    pub fn of(call: &Call) -> Result<Self, Problem> {
        let term = |name| call.params.term(name);
        let terms = [term("subj")?, term("pred")?, term("obj")?];
        Ok(Self { terms, graphs: call.params.contexts()? })
    }

    /// A term that the store does not know matches nothing, and is not added to it.
    pub fn pattern(&self, snapshot: &Snapshot) -> Option<[Id; 3]> {
        let id = |term: &Option<Term>| match term {
            Some(term) => snapshot.dictionary().read().lookup_term(term.as_ref()),
            None => Some(NONE),
        };
        Some([id(&self.terms[0])?, id(&self.terms[1])?, id(&self.terms[2])?])
    }

    fn views(&self, snapshot: &Snapshot, view: View) -> Vec<View> {
        let graph = |name| match named(name) {
            Some(term) => snapshot.dictionary().read().lookup_term(term).map(Graph::Named),
            None => Some(Graph::Default),
        };
        match &self.graphs[..] {
            [] => vec![view],
            names => names.iter().filter_map(graph).map(|graph| view.in_graph(graph)).collect(),
        }
    }

    /// Without `has_graphs`, a triple that several graphs hold comes once.
    fn quads(&self, snapshot: Snapshot, view: View, has_graphs: bool) -> Quads {
        let Some(pattern) = self.pattern(&snapshot) else { return Box::new(std::iter::empty()) };
        let views = self.views(&snapshot, view);
        Box::new((0..views.len()).flat_map(move |index| -> Quads {
            if has_graphs {
                return snapshot.quads(views[index], pattern);
            }
            let triples = snapshot.triples(views[index], pattern);
            let (snapshot, earlier) = (snapshot.clone(), views[..index].to_vec());
            let is_new = move |&it: &_| !earlier.iter().any(|&view| snapshot.contains(view, it));
            Box::new(triples.filter(is_new).map(|[s, p, o]| [s, p, o, DEFAULT_GRAPH]))
        }))
    }
}

pub(super) fn get(call: &mut Call) -> Answer {
    read(call, call.repository()?.store.snapshot(), &Selection::of(call)?)
}

pub(super) fn size(call: &mut Call) -> Answer {
    count(call, &call.repository()?.store.snapshot())
}

pub(super) fn add(call: &mut Call) -> Answer {
    if sparql::is_update(call) {
        return sparql::update(call);
    }
    write(call, |transaction| insert(call, transaction, &call.params.contexts()?))
}

pub(super) fn replace(call: &mut Call) -> Answer {
    call.params.refuse_blank(&["context"])?;
    replace_in(call, &Selection { terms: Default::default(), graphs: call.params.contexts()? })
}

pub(super) fn delete(call: &mut Call) -> Answer {
    call.params.refuse_blank(&["subj", "pred", "obj", "context"])?;
    write(call, |transaction| remove(transaction, &Selection::of(call)?))
}

pub(super) fn replace_in(call: &Call, selection: &Selection) -> Answer {
    write(call, |transaction| {
        let (old, new) =
            (explicit(transaction, selection)?, parse(call, transaction, &selection.graphs)?);
        transaction.delete(old);
        upload(call, transaction, new)
    })
}

pub(super) fn write(
    call: &Call,
    change: impl FnOnce(&mut Transaction) -> Result<(), Problem>,
) -> Answer {
    call.repository()?.write(call, change)?;
    Ok(Reply::done())
}

pub(super) fn read(call: &Call, snapshot: Snapshot, selection: &Selection) -> Answer {
    let (media_type, format) = call.accepted(&RDF)?;
    let reasoning = sparql::reasoning(call)?;
    let is_explicit = reasoning == Reasoning::Off;
    let origin = if is_explicit { Origin::Explicit } else { Origin::All };
    let view = View { expand: call.params.flag("sameAs")?.unwrap_or(true), ..View::of(origin) };
    let snapshot = asked(call, snapshot, reasoning)?;
    let snapshot = match selection.pattern(&snapshot).filter(|_| !is_explicit) {
        Some(pattern) => snapshot.derive_pattern(pattern)?,
        None => snapshot,
    };
    let quads = selection.quads(snapshot.clone(), view, format.has_graphs());
    Ok(Reply::stream(media_type, move |out| {
        io::write(snapshot.dictionary(), quads, format, snapshot.namespaces(), out)?;
        Ok(())
    }))
}

/// The snapshot under the schema, the provenance and the tables that a query would get.
fn asked(call: &Call, snapshot: Snapshot, reasoning: Reasoning) -> Result<Snapshot, Problem> {
    let demand = super::schemas::choices(call)?;
    let derives = match reasoning {
        Reasoning::Stored => snapshot.options().on_demand || demand.schema.is_some(),
        Reasoning::OnDemand => true,
        Reasoning::Off => false,
    };
    if !derives && demand.provenance.is_none() {
        return Ok(snapshot);
    }
    let tables = demand.tables.as_ref().map(|rows| rows(snapshot.dictionary()));
    let tables = tables.transpose().map_err(Problem::bad_request)?.unwrap_or_default();
    Ok(snapshot.on_demand(Asking {
        schema: demand.schema.as_deref(),
        profile: demand.profile.as_deref(),
        compiler: demand.compiler.as_deref(),
        provenance: demand.provenance.as_ref(),
        tables: &tables,
    })?)
}

/// The explicit statements, each counted once for every graph that holds it.
pub(super) fn count(call: &Call, snapshot: &Snapshot) -> Answer {
    let views = Selection::of(call)?.views(snapshot, View::of(Origin::Explicit));
    Ok(Reply::text(views.into_iter().map(|view| snapshot.count_quads(view)).sum::<u128>()))
}

/// Inserts the body's statements, into each of `graphs` if there are any. A failure changes nothing.
pub(super) fn insert(
    call: &Call,
    transaction: &mut Transaction,
    graphs: &[GraphName],
) -> Result<(), Problem> {
    let loaded = parse(call, transaction, graphs)?;
    upload(call, transaction, loaded)
}

/// Inserts what was read from the body, and runs its `sys:` commands.
fn upload(call: &Call, transaction: &mut Transaction, loaded: Loaded) -> Result<(), Problem> {
    pie_sparql::upload(transaction, loaded.batch, body(call)?, &sparql::command_options(call))?;
    transaction.bind_prefixes(&loaded.prefixes);
    Ok(())
}

pub(super) fn remove(transaction: &mut Transaction, selection: &Selection) -> Result<(), Problem> {
    let batch = explicit(transaction, selection)?;
    transaction.delete(batch);
    Ok(())
}

/// Deletes the body's statements. As in RDF4J, one that names no graph leaves every graph.
/// With no body, it deletes what `subj`, `pred` and `obj` select.
pub(super) fn remove_listed(call: &Call, transaction: &mut Transaction) -> Result<(), Problem> {
    let selection = Selection::of(call)?;
    if call.body.is_empty() && selection.terms.iter().any(Option::is_some) {
        call.params.refuse_blank(&["subj", "pred", "obj", "context"])?;
        return remove(transaction, &selection);
    }
    let loader = Loader::new(transaction.dictionary()).keeping_labels().with_default_graph(UNION);
    let mut batch = load(call, transaction, loader, &call.params.contexts()?)?.batch;
    let unplaced: Vec<_> = batch.quads.extract_if(.., |quad| quad[3] == UNION).collect();
    if !unplaced.is_empty() {
        let (snapshot, view) = (transaction.snapshot()?, View::of(Origin::Explicit));
        let placed = unplaced.into_iter().flat_map(|[s, p, o, _]| snapshot.quads(view, [s, p, o]));
        placed.for_each(|quad| batch.push(quad));
    }
    transaction.delete(batch);
    Ok(())
}

fn explicit(transaction: &mut Transaction, selection: &Selection) -> Result<Batch, Problem> {
    let mut batch = Batch::default();
    let quads = selection.quads(transaction.snapshot()?, View::of(Origin::Explicit), true);
    quads.for_each(|quad| batch.push(quad));
    Ok(batch)
}

fn parse(call: &Call, transaction: &Transaction, graphs: &[GraphName]) -> Result<Loaded, Problem> {
    let loader = Loader::new(transaction.dictionary());
    let keeps_labels = call.params.flag("preserveNodeId")?.unwrap_or(false);
    load(call, transaction, if keeps_labels { loader.keeping_labels() } else { loader }, graphs)
}

fn load(
    call: &Call,
    transaction: &Transaction,
    loader: Loader<'_>,
    graphs: &[GraphName],
) -> Result<Loaded, Problem> {
    let intern = |term| transaction.dictionary().write().intern_term(term);
    let graphs = graphs.iter().map(|name| named(name).map_or(Ok(DEFAULT_GRAPH), intern));
    let graphs = graphs.collect::<Result<Vec<_>, _>>()?;
    let limit = call.shared.config.limits.body_bytes / graphs.len().max(1);
    let input = body(call)?.with_limit(limit as u64);
    let mut loader =
        loader.with_graph(if graphs.len() > 1 { Some(UNION) } else { graphs.first().copied() });
    loader.read(input)?;
    let mut loaded = loader.finish();
    if graphs.len() > 1 {
        for [s, p, o, _] in std::mem::take(&mut loaded.batch.quads) {
            graphs.iter().for_each(|&graph| loaded.batch.push([s, p, o, graph]));
        }
    }
    Ok(loaded)
}

fn body(call: &Call) -> Result<Input<'_>, Problem> {
    let input = Input::reader("body", &call.body[..]).with_format(format(call)?);
    Ok(input.with_base(match call.params.iri("baseURI")? {
        Some(base) => base.into_string(),
        None => call.base_url() + "/",
    }))
}

/// `None` for the types that tools send when they know no better: the content then tells.
fn format(call: &Call) -> Result<Option<Format>, Problem> {
    let media_type = call.media_type();
    if call.has_form() || ["", "text/plain", "application/octet-stream"].contains(&&*media_type) {
        return Ok(None);
    }
    let offered = RDF.iter().find(|(name, _)| *name == media_type).map(|&(_, format)| format);
    offered.or(Format::from_media_type(&media_type)).map(Some).ok_or_else(|| {
        let known = names(&RDF[..6]);
        Problem::unsupported(format!("`{media_type}` is not read here; send one of {known}"))
    })
}

fn named(graph: &GraphName) -> Option<TermRef<'_>> {
    match graph {
        GraphName::NamedNode(iri) => Some(iri.into()),
        GraphName::BlankNode(node) => Some(node.into()),
        GraphName::DefaultGraph => None,
    }
}
