//! Runs `pie` in a scratch folder with a plugin cache of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// A scratch folder, which starts with `family.pie` and `family.ttl` in it.
pub struct Folder(TempDir);

/// A finished command.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("family.pie", include_str!("../../examples/family.pie"));
        folder.write("family.ttl", include_str!("../../examples/family.ttl"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Writes Turtle in which `:`, `rdf:`, `rdfs:`, `owl:` and `xsd:` are declared.
    pub fn turtle(&self, name: &str, statements: &str) {
        let prefixes = "@prefix : <http://example.org/> .
            @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
            @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
            @prefix owl: <http://www.w3.org/2002/07/owl#> .
            @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";
        self.write(name, format!("{prefixes}\n{statements}\n"));
    }

    /// Writes a `.pie` file in which `ex:` is declared.
    pub fn rules(&self, name: &str, rules: &str) {
        self.write(
            name,
            format!("Prefices {{ ex: http://example.org/ }}\nRules {{\n{rules}\n}}\n"),
        );
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder inside this one, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `pie` with the words of `line` as its arguments, ready for more.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pie"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env("PIE_CACHE_DIR", self.path("cache")).stdin(Stdio::null());
        command
    }

    /// Runs `pie` with the words of `line` as its arguments.
    pub fn pie(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }

    /// The standard output of a command that must have ended with `status`.
    #[track_caller]
    pub fn exits(self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        self.exits(0)
    }

    /// Its lines, sorted, and with `<http://example.org/x>` as `x`.
    #[track_caller]
    pub fn statements(self) -> Vec<String> {
        let text = short(&self.ok());
        let mut lines: Vec<_> = text.lines().map(|line| line.replace(" .", "")).collect();
        lines.sort();
        lines
    }

    /// Checks that it ended with `status`, wrote no result, and said each of `parts`.
    #[track_caller]
    pub fn fails(self, status: i32, parts: &[&str]) {
        assert!(parts.iter().all(|part| self.stderr.contains(part)), "{}", self.stderr);
        assert_eq!(self.exits(status), "");
    }
}

/// The text with `<http://example.org/x>` as `x`.
pub fn short(text: &str) -> String {
    let mut pieces = text.split("<http://example.org/");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| text + &piece.replacen('>', "", 1))
}
