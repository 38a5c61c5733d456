"""One run of a peer from PyPI, reported as a line of JSON.

peers.py nemo RULES.rls DATA.nt [OUT.nt]      the rules read `t` and derive `out`, both of triples
peers.py pyoxigraph DATA.nt QUERY.rq…
"""

import json
import os
import statistics
import sys
from pathlib import Path
from time import perf_counter

# As in the probe, which times pie's answers.
QUERY_RUNS = 5
INTEGER = "<http://www.w3.org/2001/XMLSchema#integer>"


def nemo(rules: str, data: str, out: str | None = None) -> dict[str, float]:
    from nmo_python import NemoEngine, load_string

    source = json.dumps(str(Path(data).resolve()), ensure_ascii=False)
    program = f"{Path(rules).read_text()}@import t :- ntriples{{resource={source}}} .\n@output out .\n"
    engine = NemoEngine(load_string(program))
    engine.reason()
    if out:
        with open(out, "w") as lines:
            for row in engine.result("out"):
                print(
                    *(
                        f'"{term}"^^{INTEGER}' if isinstance(term, int) else term
                        for term in row
                    ),
                    ".",
                    file=lines,
                )
    return {}


def pyoxigraph(data: str, *queries: str) -> dict[str, float]:
    from pyoxigraph import QueryResultsFormat, QuerySolutions, RdfFormat, Store

    report: dict[str, float] = {}
    store = Store()
    store.bulk_load(path=data, format=RdfFormat.N_TRIPLES)
    for path in map(Path, queries):
        text, times = path.read_text(), []
        for _ in range(QUERY_RUNS):
            started = perf_counter()
            solutions = store.query(text)
            assert isinstance(solutions, QuerySolutions)
            answer = solutions.serialize(format=QueryResultsFormat.TSV) or b""
            times.append(perf_counter() - started)
        report |= {
            path.stem: statistics.median(times),
            f"{path.stem} rows": answer.count(b"\n") - 1,
        }
    return report


if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[1] not in ("nemo", "pyoxigraph"):
        sys.exit(__doc__)
    print(
        json.dumps(
            nemo(*sys.argv[2:]) if sys.argv[1] == "nemo" else pyoxigraph(*sys.argv[2:])
        ),
        flush=True,
    )
    # Freeing memory is not part of the job.
    os._exit(0)
