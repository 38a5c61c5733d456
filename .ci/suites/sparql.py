"""LUBM's published row counts, and the W3C cases of SPARQL under entailment."""

import csv
import itertools
import tempfile
from collections import Counter
from functools import partial
from xml.etree import ElementTree

from support import SHARED, pie, run_cases, shared, workload

LUBM_ROWS = [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]
LUBM_RULESETS = ["owl2-rl", "owl2-rl-optimized"]
MODES = ["stored", "on-demand"]
LUBM1 = workload("lubm1")
RESULTS = "{http://www.w3.org/2005/sparql-results#}"
LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
STRING = "http://www.w3.org/2001/XMLSchema#string"

# A variable, the kind of its term, the term's text, and its datatype or language.
Cell = tuple[str, str, str, str]
Row = frozenset[Cell]


def parse(document: str) -> bool | list[Row]:
    root = ElementTree.fromstring(document)
    answer = root.findtext(f"{RESULTS}boolean")
    if answer is not None:
        return answer.strip() == "true"
    return [frozenset(map(cell, result)) for result in root.iter(f"{RESULTS}result")]


def cell(binding: ElementTree.Element) -> Cell:
    term = binding[0]
    kind = term.get(LANGUAGE, "").lower() or term.get("datatype", STRING)
    return binding.attrib["name"], term.tag.removeprefix(RESULTS), term.text or "", kind


def labels(rows: list[Row]) -> list[str]:
    return sorted({text for row in rows for _, kind, text, _ in row if kind == "bnode"})


def renamed(rows: list[Row], names: dict[str, str]) -> Counter[Row]:
    return Counter(
        frozenset((v, kind, names[text] if kind == "bnode" else text, t) for v, kind, text, t in row) for row in rows
    )


def agree(ours: bool | list[Row], expected: bool | list[Row]) -> bool:
    """Whether they are the same multiset, up to the labels of blank nodes."""
    if isinstance(ours, bool) or isinstance(expected, bool):
        return ours is expected
    return len(labels(ours)) == len(labels(expected)) and any(
        renamed(ours, dict(zip(labels(ours), order, strict=True))) == Counter(expected)
        for order in itertools.permutations(labels(expected))
    )


def entailment(case: str, ruleset: str, mode: str) -> None:
    folder = SHARED / "w3c/sparql-entailment" / case
    options = ["-r", ruleset, "--reasoning", mode]
    ours = pie("query", *options, "--results", "xml", "-q", f"@{folder / 'query.rq'}", folder / "premise.nt")
    assert agree(parse(ours), parse((folder / "result.srx").read_text(encoding="utf-8"))), ours


def lubm(ruleset: str, mode: str) -> None:
    with tempfile.TemporaryDirectory() as store:
        pie("load", "--db", store, "-r", ruleset, "--reasoning", mode, LUBM1)
        queries = shared("data/lubm-queries/q*.rq")
        tables = [pie("query", "--db", store, "--results", "tsv", "-q", f"@{query}") for query in queries]
    rows = [len(table.splitlines()) - 1 for table in tables]
    assert rows == LUBM_ROWS, rows


def chain() -> None:
    """Its closure has 200 million statements."""
    links = [f"<a:{node}> <a:next> <a:{node + 1}> ." for node in range(20_000)]
    with tempfile.NamedTemporaryFile("w", suffix=".ttl") as data:
        print("<a:next> a <http://www.w3.org/2002/07/owl#TransitiveProperty> .", *links, file=data, flush=True)
        options = ["--reasoning", "on-demand", "--max-inferred", "1000000", "--results", "tsv"]
        table = pie(
            "query", "-r", SHARED / "bench/core.pie", *options, "-q", "SELECT * { <a:0> <a:next> ?x }", data.name
        )
    assert sorted(table.splitlines()[1:]) == sorted(f"<a:{node + 1}>" for node in range(20_000))


with (SHARED / "w3c/sparql-entailment/index.tsv").open(newline="") as index:
    cases = [
        (row["case"], name) for row in csv.DictReader(index, delimiter="\t") for name in row["rulesets"].split(",")
    ]
run_cases(
    [(f"{case} under {name}, {mode}", partial(entailment, case, name, mode)) for case, name in cases for mode in MODES]
    + [(f"LUBM under {name}, {mode}", partial(lubm, name, mode)) for name in LUBM_RULESETS for mode in MODES]
    + [("a chain of 20,000 links, on demand", chain)]
)
