//! Random rules over so few terms that most things meet. `PIE_TEST_SEED` chooses other cases.

use super::rig::Rig;
use fastrand::Rng;

const CASES: u64 = 24;
const SHAPES: [[usize; 2]; 4] = [[1, 1], [2, 1], [4, 1], [2, 2]];
const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";

/// A rule file's name and text, N-Triples, and options.
type Case = (&'static str, String, String, &'static str);

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn node(rng: &mut Rng) -> String {
    if rng.u8(..10) == 0 { predicate(rng) } else { format!("<http://e/n{}>", rng.u8(..8)) }
}

fn predicate(rng: &mut Rng) -> String {
    match rng.u8(..40) {
        0 | 1 => SAME_AS.to_owned(),
        2..8 => TYPE.to_owned(),
        _ => format!("<http://e/p{}>", rng.u8(..3)),
    }
}

/// Holds each case against `pie infer`, and makes sure that most cases infer something.
fn hold(make: fn(&mut Rng) -> Case) {
    let first: u64 = std::env::var("PIE_TEST_SEED").map_or(0, |seed| seed.parse().unwrap());
    let mut fruitful = 0;
    for seed in first..first + CASES {
        let (name, rules, data, options) = make(&mut Rng::with_seed(seed));
        let rig = Rig::new(&[(name, &rules), ("d.nt", &data)]);
        let (arguments, shape) = (format!("-r {name} {options} d.nt"), SHAPES[seed as usize % 4]);
        let expected = rig.inferred(&arguments);
        let found = rig.closure(shape, &arguments);
        assert!(
            found == expected,
            "seed {seed}, {options}\n{rules}\n{data}\n{found:#?}\n{expected:#?}"
        );
        fruitful += u64::from(found.len() > data.lines().count());
    }
    assert!(fruitful > CASES / 2, "only {fruitful} cases inferred anything");
}

/// A line of a `.pie` rule. Its variables are among `known`, to which a premise may add.
fn line(rng: &mut Rng, known: &mut Vec<String>, is_premise: bool) -> String {
    let mut term = |rng: &mut Rng, constants: u8, constant: fn(&mut Rng) -> String| {
        if rng.u8(..100) < constants || known.is_empty() && !is_premise {
            return constant(rng);
        }
        if is_premise && (known.len() < 2 || rng.u8(..3) == 0) {
            known.push(format!("v{}", known.len()));
            return known[known.len() - 1].clone();
        }
        pick(rng, known)
    };
    let mut line = [term(rng, 10, node), term(rng, 85, predicate), term(rng, 15, node)].join(" ");
    if rng.u8(..8) == 0 {
        line += " [Context <http://e/hidden>]";
    }
    if !known.is_empty() && rng.u8(..4) == 0 {
        let others = [pick(rng, known), pick(rng, known), node(rng), "blank_node".to_owned()];
        line += &format!(" [Constraint {} != {}]", pick(rng, known), pick(rng, &others));
    }
    line + "\n"
}

fn pie(rng: &mut Rng) -> Case {
    let equality = ["--same-as on", "--same-as on --datatypes on"];
    let options = pick(
        rng,
        &[equality[0], equality[0], equality[1], "--same-as off", "--same-as off --datatypes on"],
    );
    let mut rules = String::new();
    for number in 0..rng.u8(2..7) {
        rules += &format!("Id: r{number}\n");
        let (p, mut known) = (predicate(rng), Vec::new());
        match rng.u8(..10) {
            0 => rules += &format!("x {p} y\ny {p} z\n---\nx {p} z\n"),
            1 => rules += &format!("p {p} c\nx p y\ny p z [Constraint x != z]\n---\nx p z\n"),
            // With equality, which member a node is invented for is left open.
            2 | 3 if options == "--same-as off" => {
                let named = "[Constraint x != blank_node, y != blank_node, p != blank_node]";
                rules += &format!("x {p} y\ny p x {named}\n---\nx {} n\nn p y\n", predicate(rng));
            }
            _ => {
                rules.extend((0..rng.u8(1..4)).map(|_| line(rng, &mut known, true)));
                rules += "---\n";
                rules.extend((0..rng.u8(1..3)).map(|_| line(rng, &mut known, false)));
            }
        }
    }
    let statement = |_| {
        let integer = "^^<http://www.w3.org/2001/XMLSchema#integer>";
        let literal = format!("\"{}\"{integer}", pick(rng, &["1", "01", "2"]));
        let terms = [node(rng), node(rng), node(rng), node(rng), "_:b".to_owned(), literal];
        format!("{} {} {} .\n", pick(rng, &terms[..5]), predicate(rng), pick(rng, &terms[1..]))
    };
    ("r.pie", format!("Rules {{\n{rules}}}\n"), (0..24).map(statement).collect(), options)
}

/// Each rule concludes a relation of its own level, and negates or aggregates only lower ones.
fn datalog(rng: &mut Rng) -> Case {
    let mut rules = "PREFIX : <http://e/>\n".to_owned();
    for _ in 0..rng.u8(3..8) {
        let level = rng.u8(1..5);
        let [a, b] = [(); 2].map(|()| format!(":p{}", rng.u8(..=level)));
        let [c, d] = [(); 2].map(|()| format!(":p{}", rng.u8(..level)));
        let function = pick(rng, &["COUNT(?z)", "COUNT(DISTINCT ?z)", "MIN(?z)", "SUM(?z)"]);
        let bodies = [
            format!("{a}[?x, ?z], {b}[?z, ?y]"),
            format!("{a}[?y, ?x], NOT {c}[?x, ?y]"),
            format!("{a}[?x, ?y], NOT EXISTS ?z IN ({c}[?x, ?z], {d}[?z, ?y])"),
            format!("{a}[?x, ?y], NOT EXISTS ?z IN ({c}[?z, ?z])"),
            format!("{a}[?x, ?y], {b}[?x, ?z], FILTER(?y < ?z)"),
            format!("{a}[?x, ?z], BIND(?z + 1 AS ?y), FILTER(?y < 9)"),
            format!("{a}[?x, ?z], BIND(?z + 1 AS ?y), {b}[?w, ?y]"),
            format!("AGGREGATE({c}[?x, ?z] ON ?x BIND {function} AS ?y)"),
            format!("{a}[?w, ?x], AGGREGATE({c}[?x, ?v], {d}[?v, ?z] ON ?x BIND {function} AS ?y)"),
            format!("{a}[?x, ?w], AGGREGATE({c}[?v, ?z] BIND {function} AS ?y)"),
        ];
        rules += &format!(":p{level}[?x, ?y] :- {} .\n", pick(rng, &bodies));
    }
    let statement = |_| {
        let number = format!("\"{}\"^^<http://www.w3.org/2001/XMLSchema#integer>", rng.u8(..5));
        let [s, o] = [(); 2].map(|()| format!("<http://e/n{}>", rng.u8(..6)));
        format!("{s} <http://e/p{}> {} .\n", rng.u8(..4), if rng.u8(..3) == 0 { number } else { o })
    };
    ("r.dlog", rules, (0..30).map(statement).collect(), "")
}

#[test]
fn rules_with_constraints_contexts_inventions_and_equality() {
    hold(pie);
}

#[test]
fn rules_with_negation_aggregates_and_expressions() {
    hold(datalog);
}
