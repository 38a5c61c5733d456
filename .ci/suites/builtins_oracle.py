"""Each built-in ruleset gives what an independent evaluator makes of its printed form."""

import re
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyoxigraph
from support import SHARED, Case, Triple, assert_same_graph, pie, run, run_cases, shared, triples, workload

# The oracle has no container axioms, and invents a node for each match of members, not of classes.
CONTAINER = r"<http://www\.w3\.org/1999/02/22-rdf-syntax-ns#_\d+>"
OURS_ASIDE = re.compile(rf"{CONTAINER}|_:[^f]")
THEIRS_ASIDE = re.compile(rf"{CONTAINER}|_:invented")


def less(aside: re.Pattern[str], closure: str) -> list[Triple]:
    return [triple for triple in triples(closure) if not any(map(aside.match, triple))]


def compare(name: str, data: list[Path]) -> None:
    text = pie("rulesets", name)
    same_as = "on" if "same-as=on" in text else "off"
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "printed.pie")
        rules.write_text(text)
        expected = run(sys.executable, "-B", SHARED / "oracle/closure.py", "-r", rules, "--same-as", same_as, *data)[0]
        linked = pie("infer", "-r", name, "--datatypes", "off", *data)
        printed = pie("infer", "-r", rules, "--engine", "interpreted", "--datatypes", "off", *data)
    strict = sum(1 for _ in pyoxigraph.parse(linked, pyoxigraph.RdfFormat.N_TRIPLES))
    assert strict == linked.count("\n") == printed.count("\n"), "the printed form gives another closure"
    assert_same_graph(less(OURS_ASIDE, linked), less(THEIRS_ASIDE, expected))
    assert sorted(less(OURS_ASIDE, printed)) == sorted(less(OURS_ASIDE, linked)), "the printed form differs"


def cases() -> Iterator[Case]:
    names = [line.split()[0] for line in pie("rulesets").splitlines()]
    for label, data in (("brick-soda", [workload("brick-soda")]), ("spb", shared("data/spb/*.ttl"))):
        yield from ((f"{name} {label}", partial(compare, name, data)) for name in names)


run_cases(cases())
