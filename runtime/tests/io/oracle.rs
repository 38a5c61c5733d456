//! The loader's own parsers accept, refuse and mean what `oxttl` does.

use crate::{load, on_threads};
use pie_runtime::io::{Format, Input, ReadError};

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

#[test]
fn lines_are_read_as_the_library_reads_them() {
    on_threads(1, || {
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..6000 {
            let text = (0..3).map(|_| line(&mut random)).collect();
            let text = damaged(&mut random, text);
            let format = if random.bool() { Format::NQuads } else { Format::NTriples };
            let input = || Input::reader("x", &text[..]).with_format(format);
            let expected = input().quads().unwrap().map(|quad| Ok(quad?.to_string()));
            let expected = expected.collect::<Result<Vec<_>, ReadError>>();
            let chunk_bytes = random.usize(1..300);
            let ours = load(input(), |it| it.keeping_labels().with_chunk_bytes(chunk_bytes));
            let shown = String::from_utf8_lossy(&text);
            match (ours, expected) {
                (Ok(ours), Ok(mut expected)) => {
                    expected.sort();
                    assert_eq!(ours, expected, "{shown:?}");
                    accepted += 1;
                }
                // The library may notice an open quote only on a later line.
                (Err(ours), Err(expected)) => {
                    assert!(
                        ours.position.unwrap().line <= expected.position.unwrap().line,
                        "{shown:?}"
                    );
                }
                other => panic!("{shown:?}: {other:?}"),
            }
        }
        assert!((1500..4500).contains(&accepted), "{accepted}");
    });
}
