//! Datatypes, expressions and aggregates, against their specifications and against `spareval`.

mod aggregates;
mod expressions;
mod meanings;
mod oracle;

/// Expands `lexical^name` to a literal of that XML Schema or RDF datatype. Other text is kept.
fn term(short: &str) -> String {
    let Some((lexical, name)) = short.rsplit_once('^').filter(|_| !short.starts_with('"')) else {
        return short.to_owned();
    };
    let namespace = match name {
        "XMLLiteral" | "PlainLiteral" | "langString" => {
            "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
        }
        _ => "http://www.w3.org/2001/XMLSchema#",
    };
    let datatype = oxrdf::NamedNode::new_unchecked(format!("{namespace}{name}"));
    oxrdf::Literal::new_typed_literal(lexical, datatype).to_string()
}
