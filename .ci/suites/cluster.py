"""The parts of a cluster of 1, 2 and 4 processes on loopback are the closure that `pie infer` writes."""

import os
import socket
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice
from pathlib import Path

from support import PIE, SHARED, Argument, Case, assert_same_graph, pie, run, run_cases, shared, triples, workload

STAFF = """PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>
ub:within[?x, ?y] :- ub:subOrganizationOf[?x, ?y] .
ub:within[?x, ?z] :- ub:within[?x, ?y], ub:subOrganizationOf[?y, ?z] .
ub:Unadvised[?s] :- ub:memberOf[?s, ?d], NOT EXISTS ?a IN ub:advisor[?s, ?a] .
ub:unadvised[?d, ?n] :- AGGREGATE(ub:Unadvised[?s], ub:memberOf[?s, ?d] ON ?d BIND COUNT(?s) AS ?n) .
"""


def free_ports() -> Iterator[int]:
    """Ports below those that the system hands out itself, none of them twice."""
    for port in range(10_000 + os.getpid() % 5_000, 20_000):
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        yield port


PORTS = free_ports()


def cluster(processes: int, *options: Argument, status: int = 0) -> tuple[str, str]:
    """All parts end to end, and what the first process said."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(processes) as pool:
        hosts, out = Path(folder, "hosts"), Path(folder, "out")
        hosts.write_text("".join(f"127.0.0.1:{port}\n" for port in islice(PORTS, processes)))
        command: list[Argument] = [PIE, "cluster", "--hosts", hosts, "-o", out, "--threads", "2", *options]
        said = list(pool.map(lambda number: run(*command, "--process", str(number), status=status), range(processes)))
        assert (out / "manifest.json").exists() == (status == 0)
        return "".join(part.read_text() for part in out.glob("part-*.nt")), said[0][1]


def same_closure(*options: Argument) -> None:
    expected = pie("infer", *options)
    lines = sorted(expected.split("\n"))
    for processes in (1, 2, 4):
        found, _ = cluster(processes, *options)
        if sorted(found.split("\n")) != lines:
            assert_same_graph(triples(found), triples(expected))


def same_violations(rules: Path) -> None:
    options: list[Argument] = ["--check", "-r", rules, rules.with_suffix(".ttl")]
    expected = run(PIE, "infer", *options, status=1)[1]
    for processes in (1, 2, 4):
        _, found = cluster(processes, *options, status=1)
        assert sorted(found.splitlines()) == sorted(expected.splitlines()), found


def negation_and_aggregate() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "staff.dlog")
        rules.write_text(STAFF)
        assert "#unadvised>" in pie("infer", "--only", "inferred", "-r", rules, workload("lubm1"))
        same_closure("-r", rules, workload("lubm1"))


def cases() -> Iterator[Case]:
    for rules in shared("pie/quirks/*.pie"):
        yield rules.name, partial(same_closure, "-r", rules, rules.with_suffix(".ttl"))
    yield "violations", partial(same_violations, SHARED / "pie/quirks/checks.pie")
    yield "negation and aggregate", negation_and_aggregate
    for ruleset in ("owl2-rl-optimized", "owl2-rl"):
        yield f"spb {ruleset}", partial(same_closure, "-r", ruleset, *shared("data/spb/*.ttl"))
    yield "brick-soda", lambda: same_closure("-r", "owl2-rl-optimized", workload("brick-soda"))
    yield "lubm10", lambda: same_closure("-r", SHARED / "bench/core.pie", "--same-as", "off", workload("lubm10"))


run_cases(cases(), workers=1)
