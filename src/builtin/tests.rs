use super::table::{BUILTINS, Builtin};
use std::collections::BTreeSet;

fn builtin(name: &str) -> &'static Builtin {
    BUILTINS.iter().find(|builtin| builtin.name == name).unwrap()
}

/// The lines that are axioms or parts of rules, in order of their text.
fn statements(text: &str) -> Vec<&str> {
    let indented = text.lines().filter(|line| line.starts_with(' ')).map(str::trim);
    let mut lines: Vec<_> =
        indented.filter(|line| !line.starts_with("//") && !line.contains(" : ")).collect();
    lines.sort_unstable();
    lines
}

fn ids(text: &str) -> Vec<&str> {
    let lines = text.lines().map(str::trim);
    lines
        .filter_map(|line| line.strip_prefix("Id: ").or(line.strip_prefix("Consistency: ")))
        .collect()
}

#[test]
fn the_printed_file_has_every_line_of_its_layers_once() {
    for builtin in &BUILTINS {
        let layers: String = builtin.layers().map(|layer| layer.text).collect();
        assert_eq!(statements(&builtin.to_pie()), statements(&layers), "{}", builtin.name);
    }
}

#[test]
fn a_prefix_has_one_meaning() {
    let layers = BUILTINS.iter().flat_map(Builtin::layers);
    let lines = layers.flat_map(|layer| layer.text.lines()).filter(|line| line.starts_with(' '));
    let declared: BTreeSet<_> = lines.filter_map(|line| line.split_once(" : ")).collect();
    let names: BTreeSet<_> = declared.iter().map(|(name, _)| name).collect();
    assert_eq!(names.len(), declared.len(), "{declared:?}");
}

#[test]
fn no_ruleset_has_a_rule_twice() {
    for builtin in &BUILTINS {
        let text = builtin.to_pie();
        let mut seen = BTreeSet::new();
        for id in ids(&text) {
            assert!(seen.insert(id), "{} has {id} twice", builtin.name);
        }
    }
}

#[test]
fn every_layer_file_is_used() {
    let used: BTreeSet<_> = BUILTINS
        .iter()
        .flat_map(Builtin::layers)
        .map(|layer| format!("{}.pie", layer.name))
        .collect();
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rulesets")).unwrap();
    let files = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    assert_eq!(used, files.filter(|name| name.ends_with(".pie")).collect());
}

#[test]
fn an_optimized_form_leaves_out_only_trivia() {
    for optimized in &BUILTINS {
        let Some(name) = optimized.name.strip_suffix("-optimized") else { continue };
        let kept = builtin(name)
            .layers()
            .map(|layer| layer.name)
            .filter(|name| !name.ends_with("-trivia"));
        assert!(kept.eq(optimized.layers().map(|layer| layer.name)), "{name}");
        assert!(!optimized.to_pie().contains("<rdfs:Resource>"), "{name}");
    }
}

#[test]
fn the_printed_file_states_its_defaults() {
    for (name, options) in [
        ("empty", "same-as=off datatypes=off container-axioms=off"),
        ("rdfsplus-optimized", "same-as=off datatypes=off container-axioms=on"),
        ("owl2-rl", "same-as=on datatypes=on container-axioms=on"),
        ("owl2-rl-optimized", "same-as=on datatypes=off container-axioms=on"),
    ] {
        assert!(builtin(name).to_pie().contains(&format!("\n// pie: {options}\n")), "{name}");
    }
}

#[test]
fn owl2_rl_has_the_rules_of_the_standard_that_no_option_or_axiom_stands_for() {
    let text = builtin("owl2-rl").to_pie();
    let ids = ids(&text);
    for (table, rules) in [
        ("eq", "ref diff1 diff2 diff3"),
        (
            "prp",
            "dom rng fp ifp irp symp asyp trp spo1 spo2 eqp1 eqp2 pdw adp inv1 inv2 key npa1 npa2",
        ),
        ("cls", "nothing2 int1 int2 uni com svf1 svf2 avf hv1 hv2 maxc1 maxc2 oo"),
        ("cls", "maxqc1 maxqc2 maxqc3 maxqc4"),
        ("cax", "sco eqc1 eqc2 dw adc"),
        ("scm", "cls sco eqc1 eqc2 op dp spo eqp1 eqp2 dom1 dom2 rng1 rng2"),
        ("scm", "hv svf1 svf2 avf1 avf2 int uni"),
    ] {
        for rule in rules.split(' ') {
            assert!(ids.contains(&format!("{table}-{rule}").as_str()), "{table}-{rule}");
        }
    }
}
