use crate::term;
use pie_plan::AggregateFunction::{self, *};
use pie_plan::{Measure, Variable};
use pie_runtime::values::Accumulator;

/// Checks the result for many orders of `values`, in which `error` is a failed match.
#[track_caller]
fn check(function: AggregateFunction, values: &str, expected: Option<&str>) {
    let separator = Some("|".to_owned());
    let measure =
        Measure { function, distinct: false, expression: None, separator, target: Variable(0) };
    let mut values: Vec<_> = values.split(' ').map(term).collect();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..50 {
        random.shuffle(&mut values);
        let mut accumulator = Accumulator::for_measure(&measure);
        for value in &values {
            accumulator.add(Some(value.as_str()).filter(|value| *value != "error"));
        }
        assert_eq!(accumulator.finish(), expected.map(term), "{values:?}");
    }
}

#[test]
fn sums_round_and_overflow_alike_in_every_order() {
    check(Sum, "1^byte 2^integer error", Some("3^integer"));
    check(Sum, "1^integer 0.5^decimal", Some("1.5^decimal"));
    check(Sum, "1^integer 0.5^float", Some("1.5^float"));
    check(Sum, "0.1^double 0.2^double 0.3^double", Some("0.6000000000000001^double"));
    check(Sum, "9223372036854775807^long 1^int -2^int", Some("9223372036854775806^integer"));
    check(Sum, "9223372036854775807^long 1^int", None);
    let big = "100000000000000000000^decimal";
    check(Sum, &format!("{big} {big} -{big}"), Some(big));
    check(Sum, "1^integer \"a\"", None);
    check(Average, "1^integer 2^integer error", Some("1.5^decimal"));
    check(Average, "error", None);
}

#[test]
fn extremes_go_by_value_and_ties_by_text() {
    check(Minimum, "10^integer 9.5^decimal 1e2^double", Some("9.5^decimal"));
    check(Maximum, "1^integer 01^integer -2^double", Some("1^integer"));
    check(Maximum, "9007199254740993^int 1^int", Some("9007199254740993^int"));
    check(Minimum, "-9007199254740993^long -9007199254740992^long", Some("-9007199254740993^long"));
    check(Sample, "\"a\" <urn:a> <urn:a/b>", Some("<urn:a>"));
    let earlier = "2000-01-01T05:00:00+09:00^dateTime";
    check(Minimum, &format!("2000-01-01T00:00:00Z^dateTime {earlier}"), Some(earlier));
    check(Maximum, "P10D^duration P9D^duration", Some("P10D^duration"));
    check(Maximum, "01:00:00Z^time 05:00:00+09:00^time", Some("01:00:00Z^time"));
}

#[test]
fn counts_and_concatenations_leave_out_failed_matches() {
    check(Count, "<urn:a> error <urn:a>", Some("2^integer"));
    check(Count, "error", Some("0^integer"));
    check(GroupConcat, "\"b\\n\"@en 1^integer error <urn:a>", Some("\"1|b\\n|urn:a\""));
}
