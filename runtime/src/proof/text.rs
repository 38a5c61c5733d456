//! An explanation as a text tree.
//!
//! A statement's proof is written once, and has a number if it is referred to. One that would be
//! indented too far gets a tree of its own, so the text grows only as the proof does.

use super::{Explanation, Miss, Step, Verdict};
use pie_plan::Place;
use std::collections::VecDeque;
use std::fmt::{self, Display, Formatter};

/// The most statements above one in its tree.
const MAX_INDENT: usize = 12;

/// A line, and what goes under it.
enum Item {
    Statement(usize),
    Line(String, Vec<Item>),
}

struct Printer<'a> {
    explanation: &'a Explanation,
    /// How often each statement is a premise.
    uses: Vec<usize>,
    /// The number of each statement that has been met: 0 if it needs none.
    numbers: Vec<Option<usize>>,
    numbered: usize,
    /// The statements that are still to get trees of their own.
    later: VecDeque<usize>,
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut uses = vec![0; self.statements.len()];
        let steps = self.statements.iter().flat_map(|statement| &statement.steps);
        steps.flat_map(Step::all_premises).for_each(|premise| uses[premise] += 1);
        let numbers = vec![None; uses.len()];
        let mut printer =
            Printer { explanation: self, uses, numbers, numbered: 0, later: VecDeque::new() };
        let goal = self.label(&self.statements[0]);
        match self.verdict {
            Verdict::Proved => printer.proof(f)?,
            Verdict::Unsupported => {
                writeln!(f, "{goal} holds, but the present rules do not derive it.")?
            }
            Verdict::Absent if self.nearest.is_empty() => {
                writeln!(f, "{goal} does not hold, and no rule comes near it.")?;
            }
            Verdict::Absent => {
                let misses = self.nearest.iter().map(|miss| printer.miss(miss)).collect();
                printer.tree(f, format!("{goal} does not hold. The nearest rules:"), misses)?;
            }
        }
        if !self.is_exact {
            f.write_str(if self.is_all {
                "\nThere are too many derivations to list them all, so each premise has one proof.\n"
            } else {
                "\nThere are too many derivations to compare, so a shorter proof may exist.\n"
            })?;
        }
        if self.is_stale {
            f.write_str("\nThe store is stale until it is reinferred.\n")?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn proof(&mut self, f: &mut Formatter<'_>) -> fmt::Result {
        let (line, steps) = self.statement(0, 0);
        self.tree(f, line, steps)?;
        while let Some(at) = self.later.pop_front() {
            let label = self.explanation.label(&self.explanation.statements[at]);
            let line = format!("\n({}) {label}", self.numbers[at].unwrap_or(0));
            self.tree(f, line, self.steps(at))?;
        }
        Ok(())
    }

    fn tree(&mut self, f: &mut Formatter<'_>, line: String, items: Vec<Item>) -> fmt::Result {
        writeln!(f, "{line}")?;
        let mut open = vec![items.into_iter()];
        while let Some(siblings) = open.last_mut() {
            let Some(item) = siblings.next() else {
                open.pop();
                continue;
            };
            let branch = if siblings.len() == 0 { "└─ " } else { "├─ " };
            let (line, children) = match item {
                Item::Statement(at) => self.statement(at, open.len() / 2),
                Item::Line(line, children) => (line, children),
            };
            for above in &open[..open.len() - 1] {
                f.write_str(if above.len() == 0 { "   " } else { "│  " })?;
            }
            writeln!(f, "{branch}{line}")?;
            open.push(children.into_iter());
        }
        Ok(())
    }

    fn statement(&mut self, at: usize, depth: usize) -> (String, Vec<Item>) {
        let statement = &self.explanation.statements[at];
        let label = self.explanation.label(statement);
        if let Some(basis) = &statement.basis {
            return (format!("{label}  [{}]", self.explanation.reason(basis)), self.steps(at));
        }
        if let Some(number) = self.numbers[at] {
            return (format!("{label}  [see ({number})]"), Vec::new());
        }
        if self.uses[at] <= 1 && depth < MAX_INDENT {
            self.numbers[at] = Some(0);
            return (label, self.steps(at));
        }
        self.numbered += 1;
        self.numbers[at] = Some(self.numbered);
        if depth < MAX_INDENT {
            return (format!("({}) {label}", self.numbered), self.steps(at));
        }
        self.later.push_back(at);
        (format!("{label}  [see ({})]", self.numbered), Vec::new())
    }

    fn steps(&self, at: usize) -> Vec<Item> {
        self.explanation.statements[at].steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&self, step: &Step) -> Item {
        let statements =
            |premises: &[usize]| premises.iter().copied().map(Item::Statement).collect();
        let mut items: Vec<_> = statements(&step.premises);
        for group in &step.groups {
            let members = group.members.iter().map(|member| {
                let line = format!("member {}", self.explanation.assignments(&member.bindings));
                Item::Line(line, statements(&member.premises))
            });
            items.push(Item::Line(group.aggregate.clone(), members.collect()));
        }
        items.extend(lines("where", &step.conditions));
        items.extend(lines("with no match for", &step.absent));
        items.extend(lines("which invents", &step.invented));
        let heading = self.heading(&step.rule, step.place.as_ref(), &step.bindings);
        Item::Line(format!("by {heading}"), items)
    }

    fn miss(&self, miss: &Miss) -> Item {
        let lacking = lines("lacks", &miss.missing).chain(lines("fails", &miss.failed));
        let heading = self.heading(&miss.rule, miss.place.as_ref(), &miss.bindings);
        Item::Line(heading, lines("has  ", &miss.matched).chain(lacking).collect())
    }

    fn heading(&self, rule: &str, place: Option<&Place>, bindings: &[(String, String)]) -> String {
        let place = match place {
            Some(Place { file, line: 0, .. }) => file.clone(),
            Some(Place { file, line, .. }) => format!("{file}:{line}"),
            None => "owl:sameAs".to_owned(),
        };
        let colon = if bindings.is_empty() { "" } else { ": " };
        format!("{rule} ({place}){colon}{}", self.explanation.assignments(bindings))
    }
}

fn lines<'a>(verb: &'a str, texts: &'a [String]) -> impl Iterator<Item = Item> + 'a {
    texts.iter().map(move |text| Item::Line(format!("{verb} {text}"), Vec::new()))
}
