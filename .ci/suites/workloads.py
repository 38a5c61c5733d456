"""Real data under compiled rules gives the closures that other engines agree on."""

import shlex
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from support import SHARED, Case, pie, run, run_cases, shared, workload

CLOSURES = {
    "lubm1": (138_778, "7cb28ee3875bbfb6"),
    "lubm10": (1_745_023, "0b76da8c04dded41"),
    "lubm50": (9_122_115, "132221779cd1fd84"),
    "brick-soda": (41_105, "a7305c6732995bfa"),
    "brick": (626_587, "6923d3f4baa1554e"),
    "go": (616_495, "6dd8c5de48470d27"),
    "chain2000": (1_999_001, ""),
}
REAL_RULES = {"sgov": 14_785, "cim": 14_783, "jopa": 11_288}


def closure(name: str, engine: str) -> None:
    count, digest = CLOSURES[name]
    infer = ["infer", "-r", str(SHARED / "bench/core.pie"), "--same-as", "off", "--engine", engine]
    counted = int(pie(*infer, workload(name), "--count"))
    assert counted == count, counted
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "closure.nt")
        pie(*infer, workload(name), "-o", out)
        lines = int(run("wc", "-l", out)[0].split()[0])
        assert lines == count, lines
        if digest:
            found = run("bash", "-c", f"grep -v '_:' {shlex.quote(str(out))} | LC_ALL=C sort -S 3G | sha256sum")[0]
            assert found.startswith(digest), found


def real_rules(name: str, engine: str) -> None:
    rules = SHARED / f"pie/real/{name}.pie"
    counted = int(pie("infer", "-r", rules, "--engine", engine, "--count", *shared("data/spb/*.ttl")))
    assert counted == REAL_RULES[name], counted


def cases() -> Iterator[Case]:
    for engine in ("compiled", "interpreted"):
        for name in CLOSURES:
            if engine == "compiled" or name != "lubm50":
                yield f"{name} {engine}", partial(closure, name, engine)
        for name in REAL_RULES:
            yield f"{name} {engine}", partial(real_rules, name, engine)


run_cases(cases(), workers=1)
