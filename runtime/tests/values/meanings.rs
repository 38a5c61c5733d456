use crate::term;
use pie_runtime::values::{DATATYPES, Meaning, integer, interpret, invented_depth, invented_label};

/// Each row is one value, and no two rows are the same value.
const VALUES: &[&[&str]] = &[
    &["1^integer", "01^byte", "+1.0^decimal", "1.^decimal", "1^positiveInteger"],
    &["0^integer", "-0^nonNegativeInteger", "-.0^decimal", "+0^nonPositiveInteger"],
    &["0.5^decimal", "+.50^decimal"],
    &["0.50000000000000000000000000000001^decimal"],
    &["-9999999999999999999999999999999999999999999^negativeInteger"],
    &["-9999999999999999999999999999999999999999998^integer"],
    &["true^boolean", "1^boolean"],
    &["1^float", "1.00000001^float", "10e-1^float"],
    &["1^double", ".1E+1^double"],
    &["0^double", "1e-400^double"],
    &["-0^double"],
    &["NaN^double"],
    &["INF^float", "+INF^float", "1e40^float"],
    &["\"en\"", "en^language", "en^NCName", "en@^PlainLiteral"],
    &["\"a@b\"@de", "a@b@DE^PlainLiteral"],
    &["en^anyURI"],
    &["af^hexBinary", "AF^hexBinary"],
    &["rw==^base64Binary", "r w = =^base64Binary"],
    &["2000-01-01T00:00:00Z^dateTimeStamp", "1999-12-31T24:00:00.0-00:00^dateTime"],
    &["2000-01-01T01:00:00+01:00^dateTime"],
    &["2000-01-01T00:00:00^dateTime", "2000-01-01T00:00:00.00^dateTime"],
    &["2000-01-01T00:00:00.00000000000000000000001^dateTime"],
    &["2000-02-28T24:00:00^dateTime", "2000-02-29T00:00:00^dateTime"],
    &["-0001-12-31T24:00:00^dateTime", "0000-01-01T00:00:00^dateTime"],
    &["-1000-12-31T24:00:00^dateTime", "-0999-01-01T00:00:00^dateTime"],
    &["<a x='1' y=\"&#50;\"/>^XMLLiteral", "<a y='2'  x='1' ></a>^XMLLiteral"],
    &["&lt;\r\n^XMLLiteral", "<![CDATA[<]]>\n^XMLLiteral"],
    &["<p:a xmlns:p='urn:p'><p:b/></p:a><!--c--><?d e?>^XMLLiteral"],
    &["^XMLLiteral"],
];

fn canonical(literal: &str) -> (u64, String) {
    match interpret(literal) {
        Meaning::Value { datatypes, canonical } => (datatypes, canonical.unwrap_or(literal.into())),
        other => panic!("{literal} is {other:?}"),
    }
}

#[test]
fn literals_share_a_canonical_literal_exactly_when_they_share_a_value() {
    let mut seen = std::collections::HashSet::new();
    for row in VALUES {
        let (datatypes, first) = canonical(&term(row[0]));
        for other in *row {
            assert_eq!(canonical(&term(other)), (datatypes, first.clone()), "{other}");
        }
        assert_eq!(interpret(&first), Meaning::Value { datatypes, canonical: None });
        assert!(seen.insert(first), "{row:?}");
    }
}

#[test]
fn ill_formed_literals_have_no_value() {
    let ill_formed = "128^byte| 3 ^int|1.0^integer|^integer|+^decimal|.^decimal|1e1^decimal|\
        -1^unsignedLong|18446744073709551616^unsignedLong|0^positiveInteger|inf^double|\
        -NaN^double|1e^float|True^boolean|a\tb^normalizedString|a  b^token|a ^token|en-^language|\
        1a^Name|a:b^NCName|^NMTOKEN|\0^string|a^PlainLiteral|a^langString|0^hexBinary|\
        rx==^base64Binary|rw=^base64Binary|2001-02-29T00:00:00^dateTime|2000-01-01^dateTime|\
        2000-01-01T24:00:01^dateTime|2000-01-01T00:00:00+14:01^dateTime|\
        2000-01-01T00:00:00^dateTimeStamp|<^XMLLiteral|<a>^XMLLiteral|</r><r>^XMLLiteral|\
        <a></b>^XMLLiteral|<p:a/>^XMLLiteral|&nbsp;^XMLLiteral|a & b^XMLLiteral|\
        <a x='1' x='1'/>^XMLLiteral|<a x/>^XMLLiteral|<1/>^XMLLiteral|&#1;^XMLLiteral";
    for short in ill_formed.split('|') {
        assert_eq!(interpret(&term(short)), Meaning::IllFormed, "{short}");
    }
    assert_eq!(interpret(&term("junk^date")), Meaning::Unknown);
}

#[test]
fn a_value_belongs_to_every_datatype_that_holds_it() {
    for (short, expected) in [
        (
            "-200.0^decimal",
            "Literal decimal integer nonPositiveInteger negativeInteger long int short",
        ),
        ("1.5^decimal", "Literal decimal"),
        ("\"a b\"", "Literal PlainLiteral string normalizedString token"),
        ("\"a\\nb\"", "Literal PlainLiteral string"),
        ("\"a:b\"", "Literal PlainLiteral string normalizedString token Name NMTOKEN"),
        ("\"a\"@en", "Literal PlainLiteral langString"),
        ("2000-01-01T00:00:00Z^dateTime", "Literal dateTime dateTimeStamp"),
    ] {
        let (set, _) = canonical(&term(short));
        let members = DATATYPES.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1);
        let names: Vec<_> = members.filter_map(|(_, iri)| iri.split(['#', '>']).nth(1)).collect();
        assert_eq!(names.join(" "), expected);
    }
}

#[test]
fn deep_xml_does_not_overflow_the_stack() {
    canonical(&term(&format!("{}{}^XMLLiteral", "<a>".repeat(50_000), "</a>".repeat(50_000))));
}

#[test]
fn only_well_formed_integers_that_fit_are_inlined() {
    assert_eq!(integer(&term("+07^byte")), Some(7));
    for short in ["300^byte", "1^decimal", "9223372036854775808^integer", "\"1\"", "<urn:a>"] {
        assert_eq!(integer(&term(short)), None, "{short}");
    }
}

#[test]
fn an_invented_node_is_one_deeper_than_its_deepest_argument() {
    let first = invented_label(1, 0, ["<urn:a>", "_:n5x"].into_iter());
    let second = invented_label(1, 0, ["<urn:a>", &first].into_iter());
    assert_eq!([&first, &second].map(|label| invented_depth(label)), [1, 2]);
    assert_ne!(first, invented_label(1, 0, ["<urn:a>_:n5x"].into_iter()));
    assert_ne!(first, invented_label(1, 1, ["<urn:a>", "_:n5x"].into_iter()));
    assert_ne!(first, invented_label(2, 0, ["<urn:a>", "_:n5x"].into_iter()));
}
