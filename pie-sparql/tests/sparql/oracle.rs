//! Random queries give what the standard's bottom-up definition gives.

use crate::harness::Fixture;
use fastrand::Rng;
use pie_sparql::QueryOptions;
use std::collections::{BTreeMap, BTreeSet};

const NODES: [&str; 4] = [":a", ":b", ":c", ":g"];
const VARIABLES: [&str; 4] = ["?w", "?x", "?y", "?z"];
const GRAPHS: [&str; 2] = [":g", ":c"];

type Solution = BTreeMap<&'static str, &'static str>;
type Graph = BTreeSet<[&'static str; 3]>;

enum Pattern {
    Triple([&'static str; 3]),
    Values(&'static str, Vec<Option<&'static str>>),
    Join(Vec<Self>),
    Union(Box<[Self; 2]>),
    /// With a test that two variables differ.
    Optional(Box<[Self; 2]>, Option<[&'static str; 2]>),
    Minus(Box<[Self; 2]>),
    Differ(Box<Self>, [&'static str; 2]),
    Unbound(Box<Self>, &'static str),
    NotExists(Box<Self>, [&'static str; 3]),
    Select(Box<Self>, [&'static str; 2]),
    Graph(&'static str, Box<Self>),
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn triple(rng: &mut Rng) -> [&'static str; 3] {
    let mut end = || if rng.u8(..5) == 0 { pick(rng, &NODES) } else { pick(rng, &VARIABLES) };
    let (subject, object) = (end(), end());
    [subject, pick(rng, &[":p", ":q"]), object]
}

impl Pattern {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let kind = rng.u8(..if depth == 0 { 3 } else { 15 });
        let (first, at) = (pick(rng, &VARIABLES), rng.usize(..3));
        let pair = [first, VARIABLES.into_iter().filter(|other| *other != first).nth(at).unwrap()];
        let (flag, extra) = (rng.bool(), triple(rng));
        let mut inner = || Self::random(rng, depth - 1);
        match kind {
            0..=2 => Self::Triple(extra),
            3 => {
                let cell = |rng: &mut Rng| Some(pick(rng, &NODES)).filter(|_| rng.u8(..8) > 0);
                Self::Values(first, (0..if flag { 2 } else { 9 }).map(|_| cell(rng)).collect())
            }
            4..=6 => Self::Join((0..2 + usize::from(flag)).map(|_| inner()).collect()),
            7 => Self::Union(Box::new([inner(), inner()])),
            8 | 9 => Self::Optional(Box::new([inner(), inner()]), flag.then_some(pair)),
            10 => Self::Minus(Box::new([inner(), inner()])),
            11 if flag => Self::Differ(Box::new(inner()), pair),
            11 => Self::Unbound(Box::new(inner()), first),
            12 => Self::NotExists(Box::new(inner()), extra),
            13 => Self::Select(Box::new(inner()), pair),
            _ => Self::Graph(if flag { first } else { GRAPHS[0] }, Box::new(inner())),
        }
    }

    fn text(&self) -> String {
        let differ = |[a, b]: &[&str; 2]| format!("FILTER({a} != {b})");
        let body = match self {
            Self::Triple(terms) => terms.join(" "),
            Self::Values(name, cells) => {
                let cells: Vec<_> = cells.iter().map(|cell| cell.unwrap_or("UNDEF")).collect();
                format!("VALUES {name} {{ {} }}", cells.join(" "))
            }
            Self::Join(parts) => parts.iter().map(Self::text).collect(),
            Self::Union(sides) => format!("{} UNION {}", sides[0].text(), sides[1].text()),
            Self::Optional(sides, test) => {
                let test = test.as_ref().map(differ).unwrap_or_default();
                format!("{} OPTIONAL {{ {} {test} }}", sides[0].text(), sides[1].text())
            }
            Self::Minus(sides) => format!("{} MINUS {}", sides[0].text(), sides[1].text()),
            Self::Differ(inner, pair) => inner.text() + &differ(pair),
            Self::Unbound(inner, name) => format!("{} FILTER(!BOUND({name}))", inner.text()),
            Self::NotExists(inner, terms) => {
                format!("{} FILTER NOT EXISTS {{ {} }}", inner.text(), terms.join(" "))
            }
            Self::Select(inner, names) => {
                format!("SELECT DISTINCT {} {}", names.join(" "), inner.text())
            }
            Self::Graph(name, inner) => format!("GRAPH {name} {}", inner.text()),
        };
        format!("{{ {body} }}")
    }

    fn solutions(&self, active: &Graph, named: &[Graph]) -> Vec<Solution> {
        let of = |inner: &Self| inner.solutions(active, named);
        let differ = |row: &Solution, [a, b]: &[&str; 2]| {
            row.get(a).zip(row.get(b)).is_some_and(|(a, b)| a != b)
        };
        let keep = |inner: &Self, test: &dyn Fn(&Solution) -> bool| {
            of(inner).into_iter().filter(test).collect()
        };
        match self {
            Self::Triple(terms) => {
                active.iter().filter_map(|triple| unify(terms, triple)).collect()
            }
            Self::Values(name, cells) => cells
                .iter()
                .map(|cell| cell.map(|term| (*name, term)).into_iter().collect())
                .collect(),
            Self::Join(parts) => parts.iter().map(of).reduce(|a, b| join(&a, &b)).unwrap(),
            Self::Union(sides) => sides.iter().flat_map(of).collect(),
            Self::Optional(sides, test) => {
                let right = of(&sides[1]);
                let extend = |row: Solution| {
                    let mut rows = join(std::slice::from_ref(&row), &right);
                    rows.retain(|row| test.as_ref().is_none_or(|pair| differ(row, pair)));
                    if rows.is_empty() { vec![row] } else { rows }
                };
                of(&sides[0]).into_iter().flat_map(extend).collect()
            }
            Self::Minus(sides) => {
                let right = of(&sides[1]);
                let removes = |a: &Solution, b: &Solution| {
                    a.keys().any(|name| b.contains_key(name)) && merge(a, b).is_some()
                };
                keep(&sides[0], &|row| !right.iter().any(|other| removes(row, other)))
            }
            Self::Differ(inner, pair) => keep(inner, &|row| differ(row, pair)),
            Self::Unbound(inner, name) => keep(inner, &|row| !row.contains_key(name)),
            Self::NotExists(inner, terms) => {
                let matches = of(&Self::Triple(*terms));
                keep(inner, &|row| matches.iter().all(|other| merge(row, other).is_none()))
            }
            Self::Select(inner, names) => {
                let project = |row: Solution| {
                    row.into_iter().filter(|(name, _)| names.contains(name)).collect()
                };
                of(inner).into_iter().map(project).collect::<BTreeSet<_>>().into_iter().collect()
            }
            Self::Graph(name, inner) => {
                let each = GRAPHS.iter().zip(named).map(|(own, graph)| {
                    join(unify(&[name], &[own]).as_slice(), &inner.solutions(graph, named))
                });
                each.flatten().collect()
            }
        }
    }
}

fn unify(pattern: &[&'static str], terms: &[&'static str]) -> Option<Solution> {
    pattern.iter().zip(terms).try_fold(Solution::new(), |mut row, (own, term)| {
        let value = if own.starts_with('?') { *row.entry(own).or_insert(term) } else { own };
        (value == *term).then_some(row)
    })
}

fn merge(a: &Solution, b: &Solution) -> Option<Solution> {
    let agree = a.iter().all(|(name, term)| b.get(name).is_none_or(|other| other == term));
    agree.then(|| a.iter().chain(b).map(|(name, term)| (*name, *term)).collect())
}

fn join(left: &[Solution], right: &[Solution]) -> Vec<Solution> {
    left.iter().flat_map(|a| right.iter().filter_map(|b| merge(a, b))).collect()
}

#[test]
fn random_queries_agree_with_the_definition() {
    let stores = std::env::var("PIE_SPARQL_STORES").map_or(30, |count| count.parse().unwrap());
    for seed in 0..stores {
        let rng = &mut Rng::with_seed(seed);
        let mut graph = || {
            (0..5)
                .map(|_| [&NODES[..], &[":p", ":q"], &NODES].map(|from| pick(rng, from)))
                .collect()
        };
        let graphs: [Graph; 3] = [graph(), graph(), graph()];
        let [default, first, second] = graphs
            .each_ref()
            .map(|own| own.iter().map(|triple| triple.join(" ") + " . ").collect::<String>());
        let data = format!(
            "{default} GRAPH {} {{ {first} }} GRAPH {} {{ {second} }}",
            GRAPHS[0], GRAPHS[1]
        );
        let (store, union) = (Fixture::plain(&data), graphs.iter().flatten().copied().collect());
        for _ in 0..50 {
            let pattern = Pattern::random(rng, 3);
            let text = format!("SELECT {} {}", VARIABLES.join(" "), pattern.text());
            let cells = |row: &Solution| {
                VARIABLES.map(|name| row.get(name).map_or("-", |term| &term[1..])).join(" ")
            };
            let mut expected: Vec<_> =
                pattern.solutions(&union, &graphs[1..]).iter().map(cells).collect();
            let mut rows = store.rows(&text, &QueryOptions::default()).unwrap();
            expected.sort();
            rows.sort();
            assert_eq!(rows, expected, "seed {seed}: {text}\n{data}");
        }
    }
}
