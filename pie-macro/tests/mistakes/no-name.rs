pie_macro::include_ruleset!("rules/family.pie");

fn main() {}
