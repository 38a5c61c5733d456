"""With its ontology as rules, LUBM's queries give the published counts."""

from functools import partial

import pyoxigraph
from support import SHARED, pie, run_cases, shared, workload

COUNTS = [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]


def check(engine: str) -> None:
    store = pyoxigraph.Store()
    closure = pie("infer", "-r", SHARED / "data/univ-bench.owl", "--engine", engine, workload("lubm1"))
    store.load(closure, pyoxigraph.RdfFormat.N_TRIPLES)
    found = []
    for query in shared("data/lubm-queries/*.rq"):
        rows = store.query(query.read_text())
        assert isinstance(rows, pyoxigraph.QuerySolutions)
        found.append(sum(1 for _ in rows))
    assert found == COUNTS, found


run_cases(((engine, partial(check, engine)) for engine in ("interpreted", "compiled")), workers=1)
