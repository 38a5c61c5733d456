"""What the suites share: running `pie`, comparing graphs, and counting results."""

import os
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
PIE = os.environ.get("PIE", str(ROOT / "target/release/pie"))

Argument = str | Path
Triple = tuple[str, ...]
Case = tuple[str, Callable[[], None]]


def run(*command: Argument, status: int = 0, cwd: Path = ROOT, env: dict[str, str] | None = None) -> tuple[str, str]:
    """Runs a command that must exit with `status`, and returns its standard output and error."""
    done = subprocess.run(
        command, capture_output=True, check=False, cwd=cwd, env=os.environ | (env or {}), timeout=1500
    )
    out, err = done.stdout.decode(), done.stderr.decode()
    shown = " ".join(map(str, command))
    assert done.returncode == status, f"{shown}: status {done.returncode}, not {status}\n{out[:2000]}{err[-4000:]}"
    return out, err


def pie(*arguments: Argument, status: int = 0) -> str:
    """The standard output of the command under test."""
    return run(PIE, *arguments, status=status)[0]


def shared(pattern: str) -> list[Path]:
    """The test material that matches, of which there must be some."""
    found = sorted(SHARED.glob(pattern))
    assert found, f"nothing matches {SHARED / pattern}"
    return found


def workload(name: str) -> Path:
    """A workload as an N-Triples file, which is unpacked once."""
    folder = Path(os.environ.get("PIE_DATA", ROOT / "target/data"))
    run("bash", SHARED / "data/unpack", folder, name)
    return folder / f"{name}.nt"


def triples(text: str) -> list[Triple]:
    """The statements of N-Triples text that has one space between terms."""
    return [tuple(line.removesuffix(" .").split(" ", 2)) for line in text.split("\n") if line]


def unlabelled(graph: list[Triple]) -> Counter[Triple]:
    """The graph with each blank node named after its surroundings, up to four steps away."""
    names = {term: "_:" for triple in graph for term in triple if term.startswith("_:")}
    touched = [triple for triple in graph if any(term in names for term in triple)]
    for _ in range(4):
        around = defaultdict(list)
        for triple in touched:
            renamed = tuple(names.get(term, term) for term in triple)
            for position, term in enumerate(triple):
                if term in names:
                    around[term].append((position, renamed))
        names = {node: f"_:{hash(tuple(sorted(edges))):x}" for node, edges in around.items()}
    return Counter(tuple(names.get(term, term) for term in triple) for triple in graph)


def assert_same_graph(found: list[Triple], expected: list[Triple]) -> None:
    """Compares up to the labels of blank nodes. A repeated statement is a difference."""
    ours, theirs = unlabelled(found), unlabelled(expected)
    extra, missing = (sorted(difference)[:5] for difference in (ours - theirs, theirs - ours))
    assert ours == theirs, f"{len(found)} statements for {len(expected)}; extra {extra}; missing {missing}"


def run_cases(cases: Iterable[Case], workers: int = 2) -> None:
    """Runs the cases whose names hold the script's argument, if it has one, and exits."""

    def passes(case: Case) -> bool:
        try:
            case[1]()
        except AssertionError as error:
            print(f"FAILED {case[0]}: {error}", flush=True)
            return False
        return True

    wanted = "".join(sys.argv[1:2])
    with ThreadPoolExecutor(workers) as pool:
        results = Counter(pool.map(passes, [case for case in cases if wanted in case[0]]))
    print(f"{results[True]} passed, {results[False]} failed")
    sys.exit(1 if results[False] or not results[True] else 0)
