//! The words for each way in which a line of `.pie` goes wrong: the cause, and the fix.

use super::items::Node;
use super::pattern::Name;
use crate::Diagnostic;
use crate::diagnostic::wording::{is_slip, quoted};
use oxrdf::IriParseError;
use pie_plan::Span;

const ANNOTATIONS: &str =
    "the annotations are `[Constraint x != y, ...]`, `[Context <prefix:name>]` and `[Cut]`";

fn error(
    code: &'static str,
    span: Span,
    cause: impl Into<String>,
    fix: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(code, cause).at(span).help(fix)
}

fn write(text: &str) -> String {
    format!("write {}", quoted(text))
}

pub(super) fn hash_comment(node: &Node<'_>) -> Diagnostic {
    error("hash-comment", node.span(), "`#` does not start a comment", "write `//` in its place")
}

pub(super) fn open_comment(node: &Node<'_>) -> Diagnostic {
    error(
        "open-comment",
        node.span(),
        "this comment is never closed",
        "add `*/` where it should end",
    )
}

pub(super) fn not_a_declaration(node: &Node<'_>) -> Diagnostic {
    let fix = "declare a prefix as `ex : http://example.org/`, with nothing after it";
    error(
        "declaration",
        node.span(),
        format!("expected a prefix, found {}", quoted(node.text())),
        fix,
    )
}

pub(super) fn turtle_declaration(keyword: &Node<'_>, prefix: &str, namespace: &str) -> Diagnostic {
    let cause = format!("a prefix is declared without {}", quoted(keyword.text()));
    error("declaration", keyword.span(), cause, write(&format!("{prefix} : {namespace}")))
}

pub(super) fn no_namespace(line: &Node<'_>, prefix: &str) -> Diagnostic {
    let cause = format!("the prefix {} has no IRI", quoted(prefix));
    error("declaration", line.span(), cause, "write its IRI after the colon, on the same line")
}

pub(super) fn rule_among_axioms(node: &Node<'_>) -> Diagnostic {
    error(
        "misplaced-rule",
        node.span(),
        "a rule stands among the axioms",
        "move it into `Rules { ... }`",
    )
}

pub(super) fn variable_in_axiom(name: Name<'_>) -> Diagnostic {
    let cause = format!("an axiom cannot have the variable {}", quoted(name.text));
    error(
        "variable-in-axiom",
        name.span,
        cause,
        "write an IRI such as `<prefix:name>`, or make the axiom a rule",
    )
}

pub(super) fn no_rule_start(node: &Node<'_>) -> Diagnostic {
    error(
        "missing-id",
        node.span(),
        "this line is in no rule",
        "start each rule with `Id: name` or `Consistency: name`",
    )
}

pub(super) fn no_rule_name(start: &Node<'_>) -> Diagnostic {
    error(
        "missing-id",
        start.span(),
        "this rule has no name",
        "write one after the colon, on the same line",
    )
}

pub(super) fn text_after_name(rest: &Node<'_>) -> Diagnostic {
    let fix = "a name has no spaces, and each premise has a line of its own";
    error("text-after-id", rest.span(), "text follows the rule's name", fix)
}

pub(super) fn no_dashes(name: Span) -> Diagnostic {
    error(
        "missing-dashes",
        name,
        "this rule has no line of dashes",
        "put a line of `---` between its premises and its conclusions",
    )
}

pub(super) fn not_dashes(line: &Node<'_>) -> Diagnostic {
    error(
        "missing-dashes",
        line.span(),
        "this is not a line of dashes",
        "write three or more `-`, and nothing else",
    )
}

pub(super) fn second_dashes(second: Span, first: Span) -> Diagnostic {
    let fix = "if a new rule starts above it, give that rule an `Id:` line";
    error("second-dashes", second, "this rule has a second line of dashes", fix)
        .label(first, "the first is here")
}

pub(super) fn term_count(line: &Node<'_>, terms: &[Span]) -> Diagnostic {
    let cause = format!("a pattern has three terms, but this line has {}", terms.len());
    let (span, fix) = match terms {
        [] => (line.span(), "put the annotation on the line of its pattern"),
        [_, _, _, extra, ..] => {
            (*extra, "write one pattern to a line; a context is written `[Context <prefix:name>]`")
        }
        _ => (line.span(), "write a subject, a predicate and an object"),
    };
    error("term-count", span, cause, fix)
}

/// Tells from its look what was meant by something that stands where a term should.
pub(super) fn not_a_term(node: &Node<'_>) -> Diagnostic {
    let text = node.text();
    let shown = quoted(text);
    let (code, cause, fix) = if let Some(name) =
        text.strip_prefix(['?', '$']).filter(|name| !name.is_empty())
    {
        ("variable-mark", format!("a variable is written without `{}`", &text[..1]), write(name))
    } else if text.starts_with('"') {
        (
            "open-literal",
            "this literal is never closed".into(),
            "add `\"` on the same line; a line break is written `\\n`".into(),
        )
    } else if text.starts_with(['\'', '“', '”', '‘', '„']) {
        (
            "quotes",
            "a literal is written in straight double quotes".into(),
            "write `\"` at both ends".into(),
        )
    } else if text.starts_with('<') {
        ("missing-bracket", format!("{shown} has no closing `>`"), write(&format!("{text}>")))
    } else if text.ends_with('>') && text.contains(':') {
        ("missing-bracket", format!("{shown} has no opening `<`"), write(&format!("<{text}")))
    } else if text.ends_with(['.', ';', ',']) {
        let mark = &text[text.len() - 1..];
        (
            "terminator",
            format!("`{mark}` has no place in a pattern"),
            "delete it, and write one whole pattern to a line".into(),
        )
    } else if text.parse::<f64>().is_ok() && text.contains(|c: char| c.is_ascii_digit()) {
        let datatype = match text {
            _ if text.contains(['e', 'E']) => "double",
            _ if text.contains('.') => "decimal",
            _ => "integer",
        };
        (
            "bare-number",
            "a number is written as a typed literal".into(),
            write(&format!("\"{text}\"^^xsd:{datatype}")),
        )
    } else {
        let fix = "a term is a variable such as `x`, an IRI such as `<prefix:name>`, a `\"literal\"` or a `_:label`";
        ("unexpected", format!("expected a term, found {shown}"), fix.into())
    };
    error(code, node.span(), cause, fix)
}

pub(super) fn not_a_variable(node: &Node<'_>) -> Diagnostic {
    if node.text().starts_with(['?', '$']) {
        return not_a_term(node);
    }
    let cause = format!("{} is not a variable", quoted(node.text()));
    error(
        "not-a-variable",
        node.span(),
        cause,
        "a constraint has a variable on its left, and `blank_node` stands only on its right",
    )
}

pub(super) fn no_prefix(node: &Node<'_>, name: &str, example: &str) -> Diagnostic {
    let fix = format!(
        "write the whole IRI, or use a prefix as in {}",
        quoted(&format!("<{example}:{name}>"))
    );
    error("no-prefix", node.span(), format!("{} has no prefix", quoted(node.text())), fix)
}

/// For an undeclared prefix that cannot be an IRI's scheme either.
pub(super) fn impossible_prefix(node: &Node<'_>, prefix: &str) -> Diagnostic {
    let fix = match prefix {
        "_" => "write a blank node without `<` and `>`".into(),
        _ => format!("add {} to `Prefices`", quoted(&format!("{prefix} : IRI"))),
    };
    error(
        "undeclared-prefix",
        node.span(),
        format!("the prefix {} is not declared", quoted(prefix)),
        fix,
    )
}

pub(super) fn invalid_iri(node: &Node<'_>, cause: &IriParseError) -> Diagnostic {
    Diagnostic::error("invalid-iri", format!("{} is not a valid IRI", quoted(node.text())))
        .label(node.span(), cause.to_string())
        .help("an IRI is absolute, and has characters such as a space percent-encoded (`%20`)")
}

pub(super) fn invalid_escape(string: &Node<'_>) -> Diagnostic {
    let fix = r#"the escapes are `\\ \" \' \n \r \t \b \f`, and `\uXXXX` or `\UXXXXXXXX` of a Unicode character"#;
    error("invalid-escape", string.span(), "this literal has an unknown escape", fix)
}

pub(super) fn invalid_language(tag: &Node<'_>) -> Diagnostic {
    let cause = format!("{} is not a language tag", quoted(tag.text()));
    error("invalid-language", tag.span(), cause, "write one such as `@en` or `@pt-BR`")
}

pub(super) fn invalid_label(node: &Node<'_>) -> Diagnostic {
    let cause = format!("{} is not a blank node", quoted(node.text()));
    error("invalid-label", node.span(), cause, "write letters, digits, `_` or `-` after `_:`")
}

pub(super) fn not_an_annotation(node: &Node<'_>) -> Diagnostic {
    let text = node.text();
    if !text.ends_with(']') {
        return error(
            "annotation",
            node.span(),
            "this annotation is never closed",
            "add `]` on the same line",
        );
    }
    let word = text[1..].trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
    let fix = match ["Constraint", "Context", "Cut"].into_iter().find(|known| is_slip(word, known))
    {
        Some(known) => format!("did you mean `{known}`?"),
        None => ANNOTATIONS.into(),
    };
    error("annotation", node.span(), format!("{} is not an annotation", quoted(text)), fix)
}

pub(super) fn operator(node: &Node<'_>) -> Diagnostic {
    let fix = match node.text() {
        "=" | "==" => "to ask for equal terms, write the same variable or constant in the patterns",
        "<>" | "≠" => "write `!=`",
        _ => "to compare values, write the rule in Datalog or SPARQL, with a `FILTER`",
    };
    error(
        "operator",
        node.span(),
        format!("a constraint can only be `!=`, not `{}`", node.text()),
        fix,
    )
}

pub(super) fn context_name(name: &Node<'_>) -> Diagnostic {
    let cause = format!("a context is named by an IRI, not by {}", quoted(name.text()));
    error("context", name.span(), cause, "write `[Context <prefix:name>]`")
}

pub(super) fn second_context(node: &Node<'_>) -> Diagnostic {
    error(
        "context",
        node.span(),
        "this pattern has two contexts",
        "write the pattern once for each",
    )
}

pub(super) fn misplaced_cut(cut: Span) -> Diagnostic {
    Diagnostic::warning("misplaced-cut", "`[Cut]` means nothing outside a premise")
        .at(cut)
        .help("delete it")
}

/// The fix for a constraint on `name`, which is none of the `known` variables.
pub(super) fn choice_of_variable(name: &str, known: &[String]) -> String {
    let is_telling = |meant: &str| name.len() > 2 || name.eq_ignore_ascii_case(meant);
    match known.iter().find(|meant| is_telling(meant) && is_slip(name, meant)) {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None => "name a variable of the premises, or delete the constraint".into(),
    }
}
