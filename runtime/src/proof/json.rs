//! An explanation as JSON. Statements are a flat list, so a deep proof makes no deep document.

use super::{Basis, Explanation, Miss, Statement, Step};
use pie_plan::Place;
use serde_json::{Map, Value, json};

impl Explanation {
    /// The explanation as a JSON object, which the manual describes.
    pub fn to_json(&self) -> Value {
        let statements =
            self.statements.iter().enumerate().map(|(id, own)| self.statement(id, own));
        json!({
            "holds": self.holds(),
            "stale": self.is_stale,
            (if self.is_all { "complete" } else { "shortest" }): self.is_exact,
            "statements": statements.collect::<Value>(),
            "nearest": self.nearest.iter().map(miss).collect::<Value>(),
        })
    }

    fn statement(&self, id: usize, statement: &Statement) -> Value {
        let [subject, predicate, object] = &statement.triple;
        let derived = if self.holds() { "inferred" } else { "absent" };
        let mut value = json!({
            "id": id,
            "subject": subject,
            "predicate": predicate,
            "object": object,
            "label": self.label(statement),
            "origin": statement.basis.as_ref().map_or(derived, Basis::name),
            "steps": statement.steps.iter().map(step).collect::<Value>(),
        });
        if let Some((kind, name)) = statement.place() {
            value[kind] = json!(name);
        }
        match &statement.basis {
            Some(Basis::Explicit(graphs)) => value["graphs"] = json!(graphs),
            Some(Basis::Datatype(rule)) => value["rule"] = json!(rule),
            _ => {}
        }
        value
    }
}

fn step(step: &Step) -> Value {
    let groups = step.groups.iter().map(|group| {
        let members = group.members.iter();
        let members = members
            .map(|own| json!({"bindings": bindings(&own.bindings), "premises": own.premises}));
        json!({"aggregate": group.aggregate, "members": members.collect::<Value>()})
    });
    let mut value = instance(&step.rule, step.place.as_ref(), &step.bindings);
    value["premises"] = json!(step.premises);
    value["invented"] = json!(step.invented);
    value["conditions"] = json!(step.conditions);
    value["absent"] = json!(step.absent);
    value["groups"] = groups.collect();
    value
}

fn miss(miss: &Miss) -> Value {
    let mut value = instance(&miss.rule, miss.place.as_ref(), &miss.bindings);
    value["matched"] = json!(miss.matched);
    value["missing"] = json!(miss.missing);
    value["failed"] = json!(miss.failed);
    value
}

fn instance(rule: &str, place: Option<&Place>, terms: &[(String, String)]) -> Value {
    json!({
        "rule": rule,
        "file": place.map(|place| &place.file),
        "line": place.map(|place| place.line).filter(|line| *line > 0),
        "bindings": bindings(terms),
    })
}

fn bindings(terms: &[(String, String)]) -> Map<String, Value> {
    terms.iter().map(|(name, term)| (name.clone(), json!(term))).collect()
}
