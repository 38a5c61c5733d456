pie_macro::include_ruleset!(pub Rules = family);

fn main() {}
