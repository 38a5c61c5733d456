"""The corners of the .pie language through the command. `downstream.py` runs them linked."""

import json
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyoxigraph
from support import PIE, Case, assert_same_graph, pie, run, run_cases, shared, triples


def quirk(rules: Path) -> None:
    data, violations = rules.with_suffix(".ttl"), rules.with_suffix(".violations.tsv")
    expected = triples(rules.with_suffix(".closure.nt").read_text())
    with tempfile.TemporaryDirectory() as folder:
        plugin = Path(folder, "rules.so")
        pie("compile", rules, "--emit", "plugin", "-o", plugin)
        for ruleset, engine in ((rules, "interpreted"), (rules, "compiled"), (plugin, "auto")):
            for threads in "12":
                options = [str(data), "-r", str(ruleset), "--engine", engine, "--threads", threads]
                closure = pie("infer", *options)
                assert len(list(pyoxigraph.parse(closure, pyoxigraph.RdfFormat.N_TRIPLES))) == len(expected), options
                assert_same_graph(triples(closure), expected)
                assert int(pie("infer", "--count", *options)) == len(expected), options
                if violations.exists():
                    report = json.loads(pie("check", "--json", *options, status=1))
                    counts = sorted(f"{rule['rule']}\t{rule['count']}" for rule in report["rules"])
                    assert counts == violations.read_text().splitlines(), counts


def mistake(rules: Path) -> None:
    severity = rules.name.split("-")[0]
    for command in (["lint"], ["infer", "/dev/null", "-r"]):
        said = run(PIE, *command, rules, status=2 if severity == "error" else 0)[1]
        assert said.startswith(severity), said
        assert re.search(rf"{rules.name}:\d+:\d+", said), said


def cases() -> Iterator[Case]:
    yield from ((rules.name, partial(quirk, rules)) for rules in shared("pie/quirks/*.pie"))
    yield from ((rules.name, partial(mistake, rules)) for rules in shared("pie/mistakes/*.pie"))


run_cases(cases())
