//! What the command says about itself.

use crate::harness::Folder;

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::new();
    let (help, script) = (folder.pie("--help").ok(), folder.pie("completions zsh").ok());
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let commands: Vec<_> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"infer"));
    for command in commands.into_iter().filter(|command| *command != "help") {
        let help = folder.pie(&format!("{command} --help")).ok();
        let examples = help.split("\nExample").nth(1).unwrap_or_default();
        assert!(examples.contains(&format!("pie {command}")), "{help}");
        assert!(script.contains(&format!("({command})")), "{command}");
    }
}
