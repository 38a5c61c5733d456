pie_macro::include_ruleset!(Rules = "rules/nowhere.pie");

// Stands for the crate that the expansion names.
extern crate self as pie_reasoner;
pub struct Ruleset;

fn main() {
    let _: Ruleset = Rules.into();
}
