//! All of a state that is neither terms nor statements, as a JSON object.
//!
//! A commit's object replaces the members that it has, except that `activity` adds up. A member that
//! is absent has its default, so a later release can add some. Rulesets are kept as names and text,
//! never as code or as a path to load.

use super::choices::{describe_schemas, describe_scope, restore_schemas, restore_scope};
use super::file::Fault;
use super::stream::{Input, Output};
use crate::engine::Settings;
use crate::ruleset::{Compiler, Origin, Ruleset};
use crate::store::{Active, Activity, Catalog, Error, Options, State, StorageError};
use crate::terms::Dictionary;
use pie_plan::{Rule, Source};
use serde_json::{Map, Value, json};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub(super) fn write(
    out: &mut Output<'_>,
    old: Option<&State>,
    new: &State,
    activity: &Activity,
) -> Result<(), Fault> {
    let settings = new.active.reasoner.settings();
    let mut object = json!({
        "stale": new.stale,
        "paused": new.paused,
        "checked": new.checked,
        "swept": [new.census.baseline.0, new.census.baseline.1],
        "activity": {
            "commits": activity.commits,
            "rounds": activity.rounds,
            "duplicates": activity.duplicates,
            "nanoseconds": activity.reasoning_time.as_nanos() as u64,
            "inferences": activity.inferences,
        },
    });
    if old.is_none_or(|old| old.active.reasoner.settings() != settings) {
        object["settings"] = json!({
            "same_as": settings.same_as,
            "datatypes": settings.datatypes,
            "container_axioms": settings.container_axioms,
            "named_graphs": settings.named_graphs,
        });
    }
    if old.is_none_or(|old| old.options != new.options) {
        object["options"] = describe_options(&new.options);
    }
    if old.is_none_or(|old| !Arc::ptr_eq(&old.namespaces, &new.namespaces)) {
        object["namespaces"] = json!(*new.namespaces);
    }
    if old.is_none_or(|old| !Arc::ptr_eq(&old.catalog, &new.catalog) || old.stale && !new.stale) {
        let rulesets = new.catalog.iter().map(|(name, ruleset)| (name, describe_ruleset(ruleset)));
        object["rulesets"] = Value::from_iter(rulesets);
        object["default"] = new.catalog.default_name().into();
        object["fingerprint"] = fingerprint(new.catalog.default_ruleset()).into();
    }
    out.text(object.to_string().as_bytes());
    Ok(())
}

fn describe_options(options: &Options) -> Value {
    json!({
        "same_as": options.same_as,
        "datatypes": options.datatypes,
        "check": options.check,
        "max_inferred": options.max_inferred,
        "max_depth": options.max_depth,
        "on_demand": options.on_demand,
        "scope": describe_scope(&options.scope),
        "schemas": describe_schemas(&options.schemas),
        "stored_rules": options.stored_rules.is_some(),
    })
}

fn restore_options(saved: &Value) -> Options {
    Options {
        same_as: saved["same_as"].as_bool(),
        datatypes: saved["datatypes"].as_bool(),
        check: saved["check"] == true,
        max_inferred: saved["max_inferred"].as_u64(),
        max_depth: saved["max_depth"].as_u64().and_then(|depth| depth.try_into().ok()),
        on_demand: saved["on_demand"] == true,
        scope: restore_scope(&saved["scope"]),
        schemas: restore_schemas(&saved["schemas"]),
        ..Options::default()
    }
}

fn describe_ruleset(ruleset: &Ruleset) -> Value {
    let parts = ruleset.origins().into_iter().map(|origin| match origin {
        Origin::Builtin(name) => json!({ "builtin": name }),
        Origin::Text(source) => json!({ "name": source.name, "text": source.text }),
    });
    json!({ "parts": Value::from_iter(parts), "without": ruleset.disabled() })
}

fn restore_ruleset(saved: &Value, compiler: &dyn Compiler) -> Result<Ruleset, String> {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let mut ruleset = Ruleset::default();
    for part in saved["parts"].as_array().into_iter().flatten() {
        ruleset = ruleset.union(match part["builtin"].as_str() {
            Some(name) => compiler
                .builtin(name)
                .ok_or_else(|| format!("this build has no built-in ruleset {name:?}"))?,
            None => compiler
                .compile(Source { name: text(&part["name"]), text: text(&part["text"]) })
                .map_err(|error| error.to_string())?,
        });
    }
    for id in saved["without"].as_array().into_iter().flatten() {
        // A rule that a built-in ruleset no longer has is off already.
        ruleset = ruleset.clone().without([text(id)]).unwrap_or(ruleset);
    }
    Ok(ruleset)
}

/// Changes when a later release gives a built-in ruleset other rules.
fn fingerprint(ruleset: &Ruleset) -> u64 {
    ruleset.rules().map(Rule::fingerprint).fold(0, u64::wrapping_add)
}

/// The objects that have been read so far, as one.
#[derive(Default)]
pub(super) struct Description {
    members: Map<String, Value>,
    pub(super) activity: Activity,
}

pub(super) fn read(input: &mut Input, description: &mut Description) -> Result<(), Fault> {
    let mut members: Map<String, Value> = serde_json::from_str(&input.text()?)
        .map_err(|error| Fault::Damaged(format!("its description is not JSON: {error}")))?;
    let activity = members.remove("activity").unwrap_or_default();
    let inferences = members_of(&activity["inferences"]);
    description.activity.add(&Activity {
        commits: number(&activity["commits"]),
        refusals: 0,
        rounds: number(&activity["rounds"]),
        duplicates: number(&activity["duplicates"]),
        reasoning_time: Duration::from_nanos(number(&activity["nanoseconds"])),
        inferences: inferences.map(|(rule, count)| (rule.clone(), number(count))).collect(),
    });
    description.members.extend(members);
    Ok(())
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or(0)
}

fn members_of(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

impl Description {
    /// The state that it describes, as yet without statements.
    pub(super) fn restore(
        self,
        folder: &Path,
        dictionary: &Arc<Dictionary>,
        compiler: &dyn Compiler,
        threads: Option<usize>,
    ) -> Result<State, Error> {
        let saved = Value::Object(self.members);
        let build = |name: &str, ruleset| {
            restore_ruleset(ruleset, compiler).map_err(|cause| StorageError::Ruleset {
                folder: folder.to_owned(),
                name: name.to_owned(),
                cause,
            })
        };
        let default = saved["default"].as_str().unwrap_or_default();
        let ruleset = saved["rulesets"].get(default);
        let ruleset =
            ruleset.ok_or_else(|| Fault::damaged("it has no default ruleset").at(folder))?;
        let mut catalog = Catalog::new(default, build(default, ruleset)?)?;
        for (name, ruleset) in members_of(&saved["rulesets"]).filter(|(name, _)| *name != default) {
            catalog.put(name, build(name, ruleset)?)?;
        }
        let settings = Settings {
            same_as: saved["settings"]["same_as"] == true,
            datatypes: saved["settings"]["datatypes"] == true,
            container_axioms: saved["settings"]["container_axioms"] == true,
            named_graphs: saved["settings"]["named_graphs"] == true,
        };
        let active = Active::new(catalog.default_ruleset(), dictionary, settings)?;
        let same_rules = saved["fingerprint"] == fingerprint(catalog.default_ruleset());
        let stored_rules = (saved["options"]["stored_rules"] == true).then(|| {
            let message = "the store takes rules from its statements, which this build cannot read";
            compiler.stored_rules().ok_or_else(|| Error::Rules(message.to_owned()))
        });
        let stored_rules = stored_rules.transpose()?;
        let options = Options { threads, stored_rules, ..restore_options(&saved["options"]) };
        let mut state = State::bare(catalog, active, options);
        state.stale = saved["stale"] == true || !same_rules && !state.options.on_demand;
        state.paused = saved["paused"] == true;
        state.checked = saved["checked"] == true && same_rules;
        state.census.baseline = (number(&saved["swept"][0]), number(&saved["swept"][1]));
        let namespaces = members_of(&saved["namespaces"])
            .filter_map(|(prefix, iri)| Some((prefix.clone(), iri.as_str()?.to_owned())));
        state.namespaces = Arc::new(namespaces.collect());
        Ok(state)
    }
}
