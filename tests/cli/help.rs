//! What the command says about itself.

use crate::harness::Folder;

/// The commands that a help text lists.
fn commands(help: &str) -> Vec<&str> {
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = listed.filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").collect()
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::new();
    let (mut waiting, script) = (vec![String::new()], folder.pie("completions zsh").ok());
    assert!(commands(&folder.pie("--help").ok()).contains(&"infer"));
    while let Some(command) = waiting.pop() {
        let help = folder.pie(&format!("{command} --help")).ok();
        let examples = help.split("\nExample").nth(1).unwrap_or_default();
        assert!(examples.contains(&format!("pie{command} ")), "{help}");
        for inner in commands(&help) {
            assert!(script.contains(&format!("({inner})")), "{command} {inner}");
            waiting.push(format!("{command} {inner}"));
        }
    }
}
