//! An explanation as a Graphviz graph: boxes for statements, ellipses for rules, and arrows from
//! premises to conclusions.

use super::{Explanation, Step};
use std::fmt::Write;

struct Drawing {
    text: String,
    /// The nodes so far, the statements first.
    nodes: usize,
}

impl Explanation {
    /// The explanation in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        let text = "digraph proof {\n  rankdir=BT;\n  node [shape=box];\n".to_owned();
        let mut drawing = Drawing { text, nodes: 0 };
        for statement in &self.statements {
            let label = self.label(statement);
            match &statement.basis {
                Some(basis) => {
                    drawing.node(&format!("{label}\n{}", self.reason(basis)), "style=filled")
                }
                None if self.holds() => drawing.node(&label, "style=solid"),
                None => drawing.node(&label, LACKING),
            };
        }
        for (conclusion, statement) in self.statements.iter().enumerate() {
            statement.steps.iter().for_each(|step| self.draw(step, conclusion, &mut drawing));
        }
        for miss in &self.nearest {
            let label = format!("{}\n{}", miss.rule, self.assignments(&miss.bindings));
            let rule = drawing.below(0, &label, "shape=ellipse, style=dashed");
            for premise in &miss.matched {
                drawing.below(rule, premise, "style=solid");
            }
            for part in miss.missing.iter().chain(&miss.failed) {
                drawing.below(rule, part, LACKING);
            }
        }
        drawing.text + "}\n"
    }

    fn draw(&self, step: &Step, conclusion: usize, drawing: &mut Drawing) {
        let heading = [step.rule.clone(), self.assignments(&step.bindings)];
        let label = [&heading, &step.conditions[..]].concat().join("\n");
        let rule = drawing.below(conclusion, &label, "shape=ellipse");
        step.premises.iter().for_each(|premise| drawing.arrow(*premise, rule));
        for absent in &step.absent {
            drawing.below(rule, &format!("no match for {absent}"), "style=dashed");
        }
        for group in &step.groups {
            let aggregate = drawing.below(rule, &group.aggregate, "shape=hexagon");
            let premises = group.members.iter().flat_map(|member| &member.premises);
            premises.for_each(|premise| drawing.arrow(*premise, aggregate));
        }
    }
}

const LACKING: &str = "style=dashed, color=red";

impl Drawing {
    fn node(&mut self, label: &str, style: &str) -> usize {
        // Graphviz reads character entities in a plain label too.
        let label = label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let label = label.replace('\n', "\\n");
        let _ = writeln!(self.text, "  n{} [label=\"{label}\", {style}];", self.nodes);
        self.nodes += 1;
        self.nodes - 1
    }

    /// A new node with an arrow to `target`.
    fn below(&mut self, target: usize, label: &str, style: &str) -> usize {
        let node = self.node(label, style);
        self.arrow(node, target);
        node
    }

    fn arrow(&mut self, from: usize, to: usize) {
        let _ = writeln!(self.text, "  n{from} -> n{to};");
    }
}
