//! Random expressions over random terms give what `spareval` gives.
//!
//! Terms are in canonical form, since `spareval` rewrites the others. [`departs`] names the calls
//! that it answers differently from the specification.

use crate::term;
use fastrand::Rng;
use oxrdf::Dataset;
use pie_plan::Function::{self, *};
use pie_plan::{Expression, Variable};
use pie_runtime::values::Evaluator;
use spareval::{QueryEvaluator, QueryResults};
use spargebra::SparqlParser;

const NUMBERS: &str = "0^integer|1^integer|2^integer|-7^integer|9223372036854775807^integer|\
    0^decimal|2.5^decimal|-0.25^decimal|1.5^float|-3^float|0^double|2.5^double|-1.25^double|INF^double";
const STRINGS: &str = r#"""|"a"|"abc"|"B.é\n\"日"|"a"@en|"abc"@en|"b"@de|"en"|"en-GB"|"*"|"i"|"12"|"1.5"|"true"|"urn:a"|"2020-02-29""#;
const TIMES: &str = "2020-02-29T10:20:30.5Z^dateTime|2020-02-29T23:00:00-05:00^dateTime|\
    1999-12-31T00:00:00^dateTime|2020-01-31^date|2021-03-01Z^date|10:20:30^time|P1M^yearMonthDuration|\
    P1DT12H^dayTimeDuration|P1Y2D^duration";
const OTHERS: &str = "<urn:a>|<urn:b>|true^boolean|false^boolean|x^unknown|y^unknown";
const CASTS: &str = "string|boolean|integer|decimal|float|double|dateTime|date|time|duration";

fn pick(random: &mut Rng, choices: &'static str) -> &'static str {
    random.choice(choices.split('|').collect::<Vec<_>>()).unwrap()
}

fn arity(function: Function, random: &mut Rng) -> usize {
    match function {
        Or | And | Equal | Less | LessOrEqual | Greater | GreaterOrEqual | Add | Subtract
        | Multiply | Divide | SameTerm | Cast | LangMatches | Contains | StrStarts | StrEnds
        | StrBefore | StrAfter | StrLang | StrDt => 2,
        In | Coalesce | Concat | SubStr | Regex => random.usize(2..=3),
        If => 3,
        Replace => random.usize(3..=4),
        _ => 1,
    }
}

fn sparql(function: Function, arguments: &[String]) -> String {
    let name = function.name();
    match (function, arguments) {
        (UnaryPlus, [only]) => format!("+({only})"),
        (UnaryMinus, [only]) => format!("-({only})"),
        (Cast, [value, datatype]) => format!("{datatype}({value})"),
        (In, [value, members @ ..]) => format!("{value} IN ({})", members.join(", ")),
        (_, [left, right]) if !name.starts_with(char::is_alphabetic) => {
            format!("({left}) {name} ({right})")
        }
        _ => format!("{name}({})", arguments.join(", ")),
    }
}

fn departs(function: Function, terms: &[String]) -> bool {
    let all = |test: fn(&String) -> bool| terms.iter().all(test);
    match function {
        Less | LessOrEqual | Greater | GreaterOrEqual => {
            all(|term| term.starts_with('<')) || all(|term| term.ends_with("#boolean>"))
        }
        Or | And | Not | If => terms.iter().any(|term| term.contains("\"@")),
        // It gives a float's every binary digit, and gives up on some products and quotients.
        Cast => terms[1].ends_with("#decimal>") && terms[0].len() > 55,
        Multiply => all(|term| term.ends_with("#decimal>")) && terms.concat().len() > 110,
        Divide => {
            terms[0].starts_with("\"0\"") || terms[1].len() > 60 && terms[1].ends_with("#decimal>")
        }
        // Its optimiser may swap the sides, and it cannot add a date to a duration.
        Add => terms.iter().filter(|term| term.ends_with("uration>")).count() == 1,
        _ => false,
    }
}

fn expected(expression: &str) -> Option<String> {
    let query = format!("SELECT (({expression}) AS ?result) {{}}");
    let query = SparqlParser::new().parse_query(&query).expect(&query);
    let dataset = Dataset::new();
    let Ok(QueryResults::Solutions(mut rows)) =
        QueryEvaluator::new().prepare(&query).execute(&dataset)
    else {
        panic!("no answer for {expression}")
    };
    rows.next()?.unwrap().get("result").map(ToString::to_string)
}

#[test]
fn every_function_agrees_with_spareval() {
    let mut random = Rng::with_seed(2024);
    let mut results = Vec::new();
    let mut disagreements = Vec::new();
    for &function in Function::ALL.iter().filter(|function| **function != Skolem) {
        let mut answered = 0;
        for _ in 0..120 {
            let families = [NUMBERS, STRINGS, TIMES, OTHERS];
            let usual = random.choice(families).unwrap();
            let mut terms: Vec<String> = Vec::new();
            for position in 0..arity(function, &mut random) {
                terms.push(match (function, position, random.u8(..8)) {
                    (Cast, 1, _) => {
                        format!("<http://www.w3.org/2001/XMLSchema#{}>", pick(&mut random, CASTS))
                    }
                    (StrDt, 1, 2..) => term(pick(&mut random, OTHERS)),
                    (SubStr, 1.., 2..) => term(&format!("{}^integer", random.i8(-2..5))),
                    (_, _, 0) if !results.is_empty() => random.choice(&results).cloned().unwrap(),
                    (_, _, 1) => term(pick(&mut random.fork(), random.choice(families).unwrap())),
                    _ => term(pick(&mut random, usual)),
                });
            }
            if departs(function, &terms) {
                continue;
            }
            let variables = (0..).map(|index| Expression::Variable(Variable(index)));
            let call = Expression::Call(function, variables.take(terms.len()).collect());
            let ours = Evaluator::new(&call).evaluate(&|it| &terms[it.index()]).unwrap();
            let text = sparql(function, &terms);
            let theirs = expected(&text);
            if ours != theirs {
                disagreements.push(format!("{text} gives {ours:?}, not {theirs:?}"));
            }
            answered += usize::from(ours.is_some());
            results.extend(ours.filter(|it| !it.starts_with("\"NaN") && !results.contains(it)));
        }
        assert!(answered > 0, "{function:?} never had a value");
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}
