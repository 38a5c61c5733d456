//! The generated parser, and its errors in the user's words.

use crate::Diagnostic;
use crate::syntax::lowering::Lowered;
use crate::syntax::span;
use crate::syntax::text::syntax_error;
use pest::Parser;
use pie_plan::Span;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/text/terms.pest"]
#[grammar = "syntax/datalog/grammar.pest"]
struct Grammar;

pub(super) type Node<'a> = pest::iterators::Pair<'a, Rule>;

/// Parses as much of `text` as `rule` covers, from `offset` on. Nodes count from that offset.
pub(super) fn parse(rule: Rule, text: &str, offset: usize) -> Lowered<Node<'_>> {
    let nodes = Grammar::parse(rule, &text[offset..]);
    first(nodes.map_err(|error| syntax_error(&error, text, offset, describe))?.filter(has_meaning))
}

pub(super) fn span_of(node: &Node<'_>, offset: usize) -> Span {
    span(offset + node.as_span().start()..offset + node.as_span().end())
}

/// The parts of a node, without punctuation and the keywords that its rule implies.
pub(super) fn children(node: Node<'_>) -> impl DoubleEndedIterator<Item = Node<'_>> {
    node.into_inner().filter(has_meaning)
}

/// A part that the grammar promises.
pub(super) fn first<'a>(mut nodes: impl Iterator<Item = Node<'a>>) -> Lowered<Node<'a>> {
    nodes.next().ok_or_else(|| Diagnostic::error("syntax", "the rule is incomplete").into())
}

fn has_meaning(node: &Node<'_>) -> bool {
    use Rule::*;
    let rule = node.as_rule();
    !(matches!(rule, open | close | open_square | close_square | comma | dot | implied)
        || matches!(rule, prefix_key | base_key | filter_key | bind_key | as_key | in_key)
        || matches!(rule, aggregate_key | on_key | exists_key))
}

fn describe(rule: Rule) -> Option<&'static str> {
    use Rule::*;
    Some(match rule {
        open | arguments => "`(`",
        close => "`)`",
        open_square => "`[`",
        close_square => "`]`",
        comma => "`,`",
        dot => "`.`",
        implied => "`:-`",
        as_key => "`AS`",
        on_key | groups => "`ON`",
        measure => "`BIND`",
        variable => "a variable",
        full_iri | prefixed => "an IRI",
        literal | number | boolean | string => "a literal",
        prefix_name => "a prefix with its colon",
        name => "a function",
        comparator | additive | multiplier => "an operator",
        expression | conjunction | comparison | sum | product | unary | call => "an expression",
        clause | head | triples => "a rule or a fact",
        triple_atom | short_atom | table_atom | body | negation | aggregate => "an atom",
        _ => return None,
    })
}
