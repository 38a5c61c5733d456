//! `pie check`: every consistency violation.

use crate::options::Data;
use crate::outcome::{Outcome, lines, tell};
use crate::output;
use crate::progress::Progress;
use pie_plan::RuleKind;
use pie_reasoner::__private::wrap_snapshot;
use pie_reasoner::{ViolatedRule, Violation, Violations};
use pie_runtime::store::Snapshot;
use serde_json::{Value, json};

/// How many violations of each rule are shown unless all are asked for.
const SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pie check -r owl2-rl ontology.ttl data.ttl")]
pub struct Args {
    /// Report as JSON
    #[arg(long)]
    json: bool,

    /// Show every violation, not only the first five of each rule
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    data: Data,
}

pub fn run(args: &Args) -> Outcome {
    let snapshot = args.data.snapshot_with(|options| options.check = false)?;
    warn_if_nothing_is_checked(&snapshot);
    let snapshot = wrap_snapshot(snapshot);
    let progress = Progress::new("checking");
    let found = snapshot.violations(if args.all { usize::MAX } else { SHOWN })?;
    drop(progress);
    let report = match (args.json, found.is_empty()) {
        (true, _) => format!("{:#}", to_json(&found)),
        (false, true) => "consistent".to_owned(),
        (false, false) => found.to_string(),
    };
    let answer = output::answer(found.is_empty().into(), &lines(&report));
    if !args.json && found.rules().iter().any(|rule| rule.count() > rule.examples().len() as u64) {
        tell("note: --all shows every violation\n");
    }
    answer
}

/// "Consistent" would otherwise be taken for a finding.
fn warn_if_nothing_is_checked(snapshot: &Snapshot) {
    let reasoner = snapshot.reasoner();
    let has_checks = reasoner.ruleset().rules().any(|rule| rule.kind == RuleKind::Check);
    if !has_checks && !reasoner.settings().datatypes {
        tell("warning: these rules have no consistency checks; `-r owl2-rl` has those of OWL\n");
    }
}

fn to_json(found: &Violations) -> Value {
    let violation =
        |found: &Violation| json!({ "matched": found.matched(), "missing": found.missing() });
    let rule = |rule: &ViolatedRule| {
        json!({
            "rule": rule.id(),
            "file": rule.file(),
            "line": rule.line(),
            "count": rule.count(),
            "violations": Value::from_iter(rule.examples().iter().map(violation)),
        })
    };
    json!({
        "consistent": found.is_empty(),
        "count": found.count(),
        "rules": Value::from_iter(found.rules().iter().map(rule)),
    })
}
