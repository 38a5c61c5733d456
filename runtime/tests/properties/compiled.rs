//! Generated code gives the same results. Many cases share a plugin, since rustc is slow to start.

#![cfg(feature = "plugin")]

use crate::case::{Case, Change};
use crate::engine::{Oracle, check_history};
use crate::generate::{Mix, positive};
use crate::runner::{Stop, check_all, seeds};
use crate::stratified::stratified;
use fastrand::Rng;
use pie_compiler::plugin::Rustc;
use pie_plan::Program;
use pie_runtime::ruleset::Ruleset;

const CASES_IN_A_PLUGIN: u64 = 24;

/// A case whose rule ids are its own. It has no axioms, as those could not be switched off.
fn case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let mix = Mix { checks: rng.bool(), graphs: seed.is_multiple_of(5), ..Mix::PLAIN };
    let mut case = match seed % 4 {
        0 => stratified(rng, Mix { toggles: true, ..mix }),
        1 => positive(rng, Mix { same_as: true, ..mix }),
        2 => positive(rng, Mix { invention: true, ..mix }),
        _ => positive(rng, mix),
    };
    case.axioms.clear();
    let toggled = case.steps.iter_mut().flatten().filter_map(|change| match change {
        Change::Toggle(id) => Some(id),
        _ => None,
    });
    for id in case.rules.iter_mut().map(|rule| &mut rule.id).chain(toggled) {
        *id = format!("s{seed}_{id}");
    }
    case
}

#[test]
fn generated_code_equals_naive() {
    let folder = tempfile::tempdir().unwrap();
    for batch in seeds(1) {
        let seeds = batch * CASES_IN_A_PLUGIN..(batch + 1) * CASES_IN_A_PLUGIN;
        let cases = Vec::from_iter(seeds.map(|seed| (seed, case(seed))));
        let rules = cases.iter().flat_map(|(_, case)| case.rules.clone()).collect();
        let whole = Program { rules, ..Program::default() };
        let path = folder.path().join(format!("batch{batch}{}", std::env::consts::DLL_SUFFIX));
        Rustc::from_env().build_to(&whole, &path, &false.into()).unwrap();
        let plugin = Ruleset::load_plugin(&path).unwrap();
        assert!(plugin.is_compiled());
        let build = |program: &Program| {
            // Shrinking may have changed a rule into one that the plugin lacks.
            if !program.rules.iter().all(|rule| whole.rules.contains(rule)) {
                return Err(Stop::Skipped);
            }
            let others = whole.rules.iter().filter(|rule| !program.rules.contains(rule));
            Ok(plugin.clone().without(others.map(|rule| rule.id.as_str()))?)
        };
        check_all(cases.into_iter(), |case| check_history(case, Oracle::Naive, &build));
    }
}
