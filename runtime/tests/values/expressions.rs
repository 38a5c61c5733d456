//! What `spareval` cannot vouch for: our additions, and where it departs from SPARQL.

use crate::term;
use pie_plan::Function::{self, *};
use pie_plan::{Constant, Expression, Variable};
use pie_runtime::values::{Evaluator, MAX_VALUE_BYTES, TooLong, invented_depth};

fn apply(function: Function, arguments: &[&str]) -> Result<Option<String>, TooLong> {
    let terms: Vec<_> = arguments.iter().map(|short| term(short)).collect();
    let variables = (0..).map(|index| Expression::Variable(Variable(index))).take(terms.len());
    let constants = terms.iter().map(|term| Expression::Constant(Constant(term.clone())));
    let [computed, fixed] = [variables.collect(), constants.collect()].map(|arguments| {
        Evaluator::new(&Expression::Call(function, arguments)).evaluate(&|it| &terms[it.index()])
    });
    assert_eq!(computed, fixed);
    computed
}

#[test]
fn results_follow_sparql() {
    let xsd = |name| format!("<http://www.w3.org/2001/XMLSchema#{name}>");
    let cases: &[(Function, &[&str], Option<&str>)] = &[
        (Less, &["<urn:a>", "<urn:a/b>"], Some("true^boolean")),
        (Less, &["false^boolean", "true^boolean"], Some("true^boolean")),
        (LessOrEqual, &["NaN^double", "NaN^double"], Some("false^boolean")),
        (Str, &["01^int"], Some("\"01\"")),
        (Datatype, &["01^int"], Some(&xsd("int"))),
        (Coalesce, &["!", "01^int"], Some("01^int")),
        (IsLiteral, &["!"], None),
        (Add, &["300^byte", "1^int"], None),
        (Not, &["x^integer"], Some("true^boolean")),
        (Not, &["\"a\"@en"], Some("false^boolean")),
        (IsNumeric, &["99999999999999999999^integer"], Some("true^boolean")),
        (Divide, &["0^integer", "2.5^decimal"], Some("0^decimal")),
        (Divide, &["0^integer", "0^integer"], None),
        (Divide, &["50000^integer", "-33333.333333333333333333^decimal"], Some("-1.5^decimal")),
        (
            Divide,
            &["200^integer", "0.333333333333333333^decimal"],
            Some("600.0000000000000006^decimal"),
        ),
        (
            Divide,
            &["99999999999999999998.5^decimal", "99999999999999999999.000000000000000001^decimal"],
            Some("0.999999999999999999^decimal"),
        ),
        (Divide, &["1000^integer", "0.000000000000000003^decimal"], None),
        (
            Add,
            &["0.0012345678901234567^decimal", "1^integer"],
            Some("1.001234567890123456^decimal"),
        ),
        (Add, &["0.0012345678901234567x^decimal", "1^integer"], None),
        (
            Multiply,
            &["-3.333333333333333333^decimal", "1.5^decimal"],
            Some("-4.999999999999999999^decimal"),
        ),
        (Add, &["P1M^yearMonthDuration", "2020-01-31^date"], Some("2020-02-29^date")),
        (Round, &["-2.5^double"], Some("-2^double")),
        (Round, &["-2.51^decimal"], Some("-3^decimal")),
        (Cast, &["0.1^double", &xsd("decimal")], Some("0.1^decimal")),
        (Cast, &["\" 7 \"", &xsd("byte")], Some("7^byte")),
        (Cast, &["300^integer", &xsd("byte")], None),
        (Replace, &["\"a1\"", "\"([0-9])\"", r#""$1st\\$""#], Some("\"a1st$\"")),
        (Replace, &["\"a.b\"", "\".\"", "\"$\"", "\"q\""], Some("\"a$b\"")),
        (Regex, &["\"a\"", "\"(\""], None),
    ];
    for (function, arguments, expected) in cases {
        assert_eq!(
            apply(*function, arguments),
            Ok(expected.map(term)),
            "{function:?} {arguments:?}"
        );
    }
}

#[test]
fn skolem_gives_one_node_for_each_list_of_terms() {
    let node = |arguments| apply(Skolem, arguments).unwrap().unwrap();
    assert_eq!(invented_depth(&node(&["1^integer"])), 1);
    assert_ne!(node(&["1^integer"]), node(&["01^integer"]));
}

#[test]
fn a_value_past_the_limit_is_refused() {
    let half = format!("\"{}\"", "a".repeat(MAX_VALUE_BYTES / 2 + 1));
    assert_eq!(apply(Concat, &[&half, &half]), Err(TooLong));
    assert_eq!(apply(Replace, &["\"aaaa\"", "\"a\"", &half]), Err(TooLong));
}

#[test]
fn any_number_of_arguments_is_safe() {
    for &function in Function::ALL {
        for count in 0..6 {
            assert!(apply(function, &vec!["\"a\""; count]).is_ok());
        }
    }
}
