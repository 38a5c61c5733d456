"""The sections that time steps within one process: commits and queries."""

import subprocess
import sys
from pathlib import Path

from measure import Bench, Failed, Job
from report import Section, figure

SELECTIVE = ["q01", "q03", "q04", "q10", "q11"]


def milliseconds(seconds: float) -> str:
    return figure(seconds * 1000)


def probe(bench: Bench, *arguments: str) -> Job:
    return Job([str(bench.probe), *arguments])


def query_files(bench: Bench) -> dict[str, str]:
    if bench.queries is None:
        raise Failed("--queries is needed")
    return {path.stem: str(path) for path in sorted(bench.queries.glob("*.rq"))}


def commits(bench: Bench) -> Section:
    section = Section(
        "Commits in memory, on lubm50 under `owl2-rl-optimized`",
        ["Step", "Milliseconds"],
    )
    timing = bench.time("lubm50", {"commits": probe(bench, "commits", bench.file("lubm50"))})["commits"]
    full = timing.median("full")
    section.rows.append(["Full reasoning", milliseconds(full)])
    for key, step, goal in (
        ("insert", "A commit that inserts one statement", 2000),
        ("delete", "A commit that deletes one statement", 2000),
        ("delete_many", "A commit that deletes 10,000 statements", 3),
    ):
        section.rows.append([step, milliseconds(timing.median(key))])
        section.at_least(f"{step}, faster than full reasoning", full / timing.median(key), goal)
    return section


def durable(bench: Bench) -> Section:
    columns = [
        "Workload",
        "Load, seconds",
        "Open, seconds",
        "A commit, milliseconds",
        "A commit, KiB written",
    ]
    section = Section("A durable store under `owl2-rl-optimized`", columns)
    jobs = {name: probe(bench, "durable", bench.file(name), str(bench.scratch)) for name in ("lubm1", "lubm50")}
    timings = bench.time("durable", jobs)
    for name, timing in timings.items():
        load, opening, commit, written = (timing.median(key) for key in ("load", "open", "commit", "bytes"))
        section.rows.append(
            [
                name,
                figure(load),
                figure(opening),
                milliseconds(commit),
                figure(written / 1024),
            ]
        )
    small, large = timings.values()
    ratio = large.median("bytes") / small.median("bytes")
    section.at_most("Bytes that a durable commit writes, lubm50 against lubm1", ratio, 2)
    section.at_most(
        "Opening lubm50's store, against loading its data",
        large.median("open") / large.median("load"),
        0.5,
    )
    return section


def queries(bench: Bench) -> Section:
    columns = ["Query", "Rows", "pie, milliseconds", "pyoxigraph, milliseconds"]
    section, file, named = (
        Section("LUBM's queries on the closure of lubm10", columns),
        bench.file("lubm10"),
        query_files(bench),
    )
    closure = str(bench.scratch / "closure.nt")
    bench.output("infer", "-r", "owl2-rl-optimized", "-o", closure, file)
    peer = Job(
        [
            bench.python,
            str(Path(__file__).with_name("peers.py")),
            "pyoxigraph",
            closure,
            *named.values(),
        ]
    )
    ours, theirs = bench.time(
        "queries",
        {"pie": probe(bench, "queries", file, *named.values()), "pyoxigraph": peer},
    ).values()
    for name in named:
        rows = ours.median(f"{name} rows")
        if rows != theirs.median(f"{name} rows"):
            raise Failed(f"pie and pyoxigraph answer {name} differently")
        section.rows.append(
            [
                name,
                f"{rows:,.0f}",
                milliseconds(ours.median(name)),
                milliseconds(theirs.median(name)),
            ]
        )
    total = sum(map(ours.median, named)) / sum(map(theirs.median, named))
    worst, name = max((ours.median(name) / theirs.median(name), name) for name in named)
    section.at_most("LUBM's queries on lubm10 in all, against pyoxigraph", total, 0.5)
    section.at_most(f"The worst of them ({name}), against pyoxigraph", worst, 2)
    return section


def demand(bench: Bench) -> Section:
    columns = ["Query", "Rows", "Stored, milliseconds", "On demand, milliseconds"]
    section, file = (
        Section("Queries on demand, on lubm50 under `owl2-rl-optimized`", columns),
        bench.file("lubm50"),
    )
    paths = [query_files(bench)[name] for name in SELECTIVE]
    stored, asked = bench.time(
        "demand",
        {mode: probe(bench, mode, file, *paths) for mode in ("queries", "demand")},
    ).values()
    for name in SELECTIVE:
        rows = asked.median(f"{name} rows")
        if rows != stored.median(f"{name} rows"):
            raise Failed(f"{name} has other answers on demand")
        section.rows.append(
            [
                name,
                f"{rows:,.0f}",
                milliseconds(stored.median(name)),
                milliseconds(asked.median(name)),
            ]
        )
    section.rows.append(["Full reasoning", "", milliseconds(stored.median("full")), ""])
    slowest, name = max((asked.median(name), name) for name in SELECTIVE)
    work = f"The slowest selective query on demand ({name}), faster than full reasoning"
    section.at_least(work, stored.median("full") / slowest, 20)
    return section


def cluster(bench: Bench) -> Section:
    script = Path(__file__).with_name("cluster.py")
    command = [
        sys.executable,
        str(script),
        str(bench.pie),
        *bench.core(),
        bench.file("lubm50"),
    ]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        raise Failed("cluster.py failed")
    columns, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in done.stdout.splitlines())
    section = Section(f"Clusters on loopback, `{bench.rules.name}` on lubm50", columns, rows)
    largest = {row[0]: float(row[2]) for row in rows}
    ratio = largest["Cluster of 4"] / largest["Cluster of 1"]
    section.at_most("Peak memory of the largest of four cluster processes, against one", ratio, 0.4)
    return section
