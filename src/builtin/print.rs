//! Joins the layers of a built-in ruleset into one `.pie` file, comments included.
//!
//! This works on text, so that it needs no parser. It relies on the layout of `rulesets/`: a layer
//! opens with a comment and a blank line, and has all three sections, whose keywords and braces
//! stand alone on their lines. A prefix means the same in every layer.

use super::table::{Builtin, Layer};

/// The ruleset as one file that means what its layers and defaults mean.
pub(super) fn print(builtin: &Builtin) -> String {
    let switch = |on| if on { "on" } else { "off" };
    let header = format!(
        "// {}: {}.\n// pie: same-as={} datatypes={} container-axioms={}\n",
        builtin.name,
        builtin.description,
        switch(builtin.defaults.same_as),
        switch(builtin.defaults.datatypes),
        switch(builtin.defaults.container_axioms),
    );
    let sections =
        [("Prefices", prefixes(builtin)), ("Axioms", axioms(builtin)), ("Rules", rules(builtin))];
    sections
        .iter()
        .fold(header, |file, (keyword, body)| format!("{file}\n{keyword}\n{{\n{body}}}\n"))
}

fn prefixes(builtin: &Builtin) -> String {
    let mut lines = Vec::new();
    for line in builtin.layers().flat_map(|layer| section(layer, "Prefices")) {
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

/// A layer's opening comment goes above its rules, or above its axioms if it has no rules.
fn axioms(builtin: &Builtin) -> String {
    join(builtin, "Axioms", |layer| section(layer, "Rules").next().is_none())
}

fn rules(builtin: &Builtin) -> String {
    join(builtin, "Rules", |_| true)
}

/// One section of each layer that has something in it, under the layer's name.
fn join(builtin: &Builtin, keyword: &str, with_comment: fn(&Layer) -> bool) -> String {
    let part = |layer: &Layer| {
        let mut text = format!("    // ==== {} ====\n", layer.name);
        if with_comment(layer) {
            let comment = layer.text.lines().take_while(|line| line.starts_with("//"));
            text.extend(comment.flat_map(|line| ["    ", line, "\n"]));
        }
        text.push('\n');
        text.extend(section(layer, keyword).flat_map(|line| [line, "\n"]));
        text
    };
    let layers = builtin.layers().filter(|layer| section(layer, keyword).next().is_some());
    layers.map(part).collect::<Vec<_>>().join("\n")
}

/// The lines between a section's braces.
fn section(layer: &Layer, keyword: &str) -> impl Iterator<Item = &'static str> {
    let from_keyword = layer.text.lines().skip_while(move |line| *line != keyword);
    from_keyword.skip(2).take_while(|line| *line != "}")
}
