//! Warns of a fixed regular expression that is not valid, since it fails every match in silence.

use crate::Diagnostic;
use crate::diagnostic::wording::quoted;
use oxrdf::Literal;
use pie_plan::{Body, Expression, Function, Program};

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    for rule in &program.rules {
        diagnostics.extend(of_body(&rule.body).map(|warning| super::about(rule, warning)));
    }
}

fn of_body(body: &Body) -> Option<Diagnostic> {
    let measures = body.aggregates.iter().flat_map(|aggregate| &aggregate.measures);
    let mut expressions: Vec<&Expression> = body.filters.iter().collect();
    expressions.extend(body.bindings.iter().map(|binding| &binding.expression));
    expressions.extend(measures.flat_map(|measure| &measure.expression));
    while let Some(expression) = expressions.pop() {
        let Expression::Call(function, arguments) = expression else { continue };
        let found = match function {
            Function::Regex => of_call(arguments, 2),
            Function::Replace => of_call(arguments, 3),
            _ => None,
        };
        if found.is_some() {
            return found;
        }
        expressions.extend(arguments);
    }
    body.nested().find_map(of_body)
}

fn of_call(arguments: &[Expression], flags_at: usize) -> Option<Diagnostic> {
    let pattern = fixed_text(arguments.get(1)?)?;
    let flags = arguments.get(flags_at).map_or(Some(String::new()), fixed_text)?;
    let cause = if !flags.chars().all(|flag| "smixq".contains(flag)) {
        "the only flags are `s`, `m`, `i`, `x` and `q`".to_owned()
    } else if flags.contains('q') {
        return None;
    } else {
        let mut parser =
            regex_syntax::ParserBuilder::new().ignore_whitespace(flags.contains('x')).build();
        match parser.parse(&pattern).err()? {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        }
    };
    let message = format!("the pattern {} cannot be used: {cause}", quoted(&pattern));
    let help = "each use of it is an error; patterns have the syntax of Rust's `regex` crate";
    Some(Diagnostic::warning("invalid-pattern", message).help(help))
}

fn fixed_text(expression: &Expression) -> Option<String> {
    let Expression::Constant(constant) = expression else { return None };
    Some(constant.0.parse::<Literal>().ok()?.value().to_owned())
}
