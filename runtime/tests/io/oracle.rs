//! Random and damaged texts, read by the loader and by `oxttl`.

use crate::agreement::assert_agreement;
use crate::{load, on_threads};
use pie_runtime::io::{Format, Input};

const NODES: &[&str] = &[
    "<http://e/a>",
    "<http://e/a/../b#c>",
    "<a:>",
    "<x-y+z.1:a>",
    "<http://u:p@e:80/%41?q=/#f>",
    "<http://[::1]/é>",
    r"<http://e/\u0061>",
    "<urn:a:b@c>",
    "_:a",
    "_:1.b-c",
    "_:é",
    "_:aé",
];
const LITERALS: &[&str] = &[
    r#""""#,
    r#""a b""#,
    r#""é\u00E9\U0001F600\t\'\"\\""#,
    "\"a\tb\u{7F}\u{FFFF}\"",
    r#""a"@en"#,
    r#""a"@EN-gb"#,
    r#""a" @en"#,
    r#""1"^^<http://e/a>"#,
    r##""a>#.""##,
    r#""a"^^<http://www.w3.org/2001/XMLSchema#string>"#,
    r#""a" ^^ <a:\u0062>"#,
];
const DAMAGE: &[&str] = &[
    " ",
    "\n",
    "\r",
    "\t",
    ".",
    "<",
    ">",
    "\"",
    "\\",
    "#",
    "@",
    "^",
    "_",
    ":",
    "-",
    "%",
    "/",
    "[",
    "{",
    "1",
    "é",
    "\0",
    "\\uD800",
    "\\u003E",
    "\\u+041",
    "--ltr",
    ";",
    ",",
    "'",
    "]",
    "(",
    ")",
    "e",
    "}",
    "^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
];

fn pick<'a>(random: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn line(random: &mut fastrand::Rng) -> String {
    let objects = if random.bool() { NODES } else { LITERALS };
    let graphs = if random.u8(..8) == 0 { NODES } else { &[""] };
    let ends: &[&str] = &["\n", "\n", "\r\n", "\r", "# <a> \"\n", "\n\n"];
    let parts = [NODES, &NODES[..8], objects, graphs, &["."], ends];
    let spaces = [" ", " ", " ", " ", "\t ", ""];
    parts.iter().flat_map(|part| [pick(random, part), pick(random, &spaces)]).collect()
}

/// Inserts, removes or cuts something, or leaves the text alone.
fn damaged(random: &mut fastrand::Rng, text: String) -> Vec<u8> {
    let mut bytes = text.into_bytes();
    let at = random.usize(..bytes.len());
    match random.u8(..8) {
        0..4 => drop(bytes.splice(at..at, pick(random, DAMAGE).bytes())),
        4 => drop(bytes.remove(at)),
        5 => bytes.truncate(at),
        _ => {}
    }
    bytes
}

const NAMES: &[&str] = &[
    ":a",
    ":",
    "e:a.b",
    "e:1",
    "e:é-",
    r"e:a\#b\.",
    "e::%41",
    "a:b",
    "true.x:y",
    "<rel>",
    "<../up#>",
    "<>",
    "<http://e/a/../b>",
    r"<\u0061>",
];
const VALUES: &[&str] = &[
    "1",
    "-1.50",
    "+.5",
    "1e0",
    "1.E-2",
    "true",
    "false",
    "''",
    "'a\"'",
    "'''a'b''c .\n'''",
    "\"\"\"\r\n. \\\"\"\"\"",
    "'1'^^e:t",
    "'a'@en-GB",
];
const DIRECTIVES: &[&str] = &[
    "@prefix e: <http://f/> .",
    "PREFIX e: <x/>",
    "prefix : <http://g#>",
    "@base <b/c> .",
    "BASE <http://h/i/>",
    "@prefix:<a:>.",
    "# a comment .",
];
const PREAMBLE: &str =
    "@prefix : <http://e/> . @prefix e: <http://e/e/> . @prefix a: <a:> . @prefix true.x: <t:> .\n";

fn space(random: &mut fastrand::Rng) -> &'static str {
    pick(random, &[" ", " ", " ", " ", "\n", "\r\n\t", " # .\n"])
}

fn node(random: &mut fastrand::Rng, depth: u32) -> String {
    match random.u32(..if depth < 3 { 10 } else { 7 }) {
        0..5 => pick(random, NAMES).to_owned(),
        5 => pick(random, NODES).to_owned(),
        6 => pick(random, &["[]", "()", "_:abcdef0123456789abcdef0123456789", "_:x--a"]).to_owned(),
        7 | 8 => format!("[{}]", predicates(random, depth + 1)),
        _ => format!("({} {})", object(random, depth + 1), object(random, depth + 1)),
    }
}

fn object(random: &mut fastrand::Rng, depth: u32) -> String {
    match random.u8(..4) {
        0 => pick(random, VALUES).to_owned(),
        1 => pick(random, LITERALS).to_owned(),
        _ => node(random, depth),
    }
}

fn predicates(random: &mut fastrand::Rng, depth: u32) -> String {
    let verb = if random.bool() { "a" } else { pick(random, NAMES) };
    let start = format!("{verb} {}{}", object(random, depth), space(random));
    match random.u8(..8) {
        0 => format!("{start},{}", object(random, depth)),
        1 => format!("{start};{}", predicates(random, depth)),
        2 => format!("{start}; ;"),
        _ => start,
    }
}

fn block(random: &mut fastrand::Rng) -> String {
    let mut triples = || format!("{} {}", node(random, 0), predicates(random, 0));
    let (first, second) = (triples(), triples());
    match random.u8(..12) {
        0 | 1 => format!("{}\n", pick(random, DIRECTIVES)),
        2 => format!(
            "{} {{ {first}.\n{second}}}\n",
            pick(random, &["", ":g", "GRAPH <g>", "_:g", "[]"])
        ),
        3 => format!("[{}] .", predicates(random, 0)),
        _ => format!("{first}.{}", pick(random, &["\n", "\r", " "])),
    }
}

/// Compares both readers on damaged texts, of which a fair share must be valid and a fair share not.
fn compare(rounds: usize, formats: [Format; 2], text: fn(&mut fastrand::Rng) -> String) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..rounds {
        let text = text(&mut random);
        let text = damaged(&mut random, text);
        let format = formats[random.usize(..2)];
        accepted += usize::from(assert_agreement(&text, format, random.usize(1..300)));
    }
    assert!((rounds / 4..rounds * 3 / 4).contains(&accepted), "{accepted}");
}

#[test]
fn lines_are_read_as_the_library_reads_them() {
    let text = |random: &mut _| (0..3).map(|_| line(random)).collect();
    on_threads(1, || compare(5000, [Format::NTriples, Format::NQuads], text));
}

#[test]
fn turtle_is_read_as_the_library_reads_it() {
    let text = |random: &mut _| (0..4).fold(PREAMBLE.to_owned(), |text, _| text + &block(random));
    on_threads(2, || compare(3000, [Format::Turtle, Format::TriG], text));
}

#[test]
fn deep_brackets_do_not_overflow_the_stack() {
    let text = format!("<a:s> <a:p> 0 .\n{}1{} .", "[ <a:p> ".repeat(20_000), "]".repeat(20_000));
    assert_eq!(load(Input::reader("x.ttl", text.as_bytes()), |it| it).unwrap().len(), 20_001);
}
