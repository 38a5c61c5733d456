"""The sections that time whole runs of the `pie` command."""

import hashlib
import os
import random
import re
from pathlib import Path

from measure import WORKLOADS, Bench, Failed, Job, Timing
from report import Section, figure, legal

SAME_RULES = ["datafrog", "ascent", "sketch", "nemo"]
# Closures of larger files are compared by their size alone.
DIGESTED_BYTES = 50_000_000


def digest(path: Path) -> int:
    """A hash, whatever their order, of the RDF statements that have no blank node."""
    with path.open("rb") as lines:
        ground = (line for line in lines if line.startswith(b"<") and b"_:" not in line)
        legal_lines = (
            line for line in ground if line.split(b" ", 2)[1].startswith(b"<")
        )
        return sum(
            int.from_bytes(hashlib.blake2b(line, digest_size=16).digest(), "big")
            for line in legal_lines
        )


def check_sizes(workload: str, timings: dict[str, Timing]) -> None:
    sizes = {
        name: legal(timing) for name, timing in timings.items() if timing.has("closure")
    }
    if len(set(sizes.values())) > 1:
        raise Failed(f"the closures of {workload} differ in size: {sizes}")


def check_statements(file: str, out: Path, jobs: dict[str, Job]) -> None:
    """Runs jobs that each write their result to `out`."""
    digests = {}
    for name, job in jobs.items():
        Timing().run(job)
        digests[name] = digest(out)
        out.unlink()
    if len(set(digests.values())) > 1:
        raise Failed(
            f"{', '.join(jobs)} do not all derive the same statements from {file}"
        )


def engines(bench: Bench, rules: list[str], file: str) -> dict[str, Job]:
    return {
        "pie": bench.infer(*bench.compiled(rules), file),
        "pie, interpreted": bench.infer(*rules, "--engine", "interpreted", file),
    }


def add_speedup(
    section: Section,
    work: str,
    timings: dict[str, Timing],
    peer: str,
    goal: float,
    key: str = "",
) -> None:
    if peer in timings:
        names = (peer, "pie", "pie, interpreted")
        theirs, ours, slow = (
            timings[name].median(key) if key else timings[name].seconds
            for name in names
        )
        work = (
            f"{work}, faster than {peer} ({figure(ours)} s against {figure(theirs)} s)"
        )
        section.at_least(
            work, theirs / ours, goal, f"{figure(theirs / slow)}× ({figure(slow)} s)"
        )


def add_bars(
    section: Section, title: str, timings: dict[str, Timing], peers: list[str]
) -> None:
    section.bars[title] = {
        name: timings[name].seconds for name in ["pie", *peers] if name in timings
    }


def core(bench: Bench) -> Section:
    section, rules, out = (
        Section("The same rules in every engine"),
        bench.rules.name,
        bench.scratch / "closure.nt",
    )
    for workload, goal in (("lubm50", 5), ("brick", 2.5), ("go", 2.5)):
        file = bench.file(workload)
        timings = bench.time(
            workload,
            engines(bench, bench.core(), file) | bench.peer_jobs(SAME_RULES, file),
        )
        check_sizes(workload, timings)
        if os.path.getsize(file) <= DIGESTED_BYTES:
            peers = bench.peer_jobs(["datafrog", "ascent"], file)
            writers = {
                name: Job([*job.command, str(out)]) for name, job in peers.items()
            }
            check_statements(
                file,
                out,
                {"pie": bench.infer(*bench.core(), "-o", str(out), file), **writers},
            )
        section.add_runs(workload, timings)
        add_speedup(
            section,
            f"`{rules}` on {workload}, whole process",
            timings,
            "datafrog",
            goal,
        )
        if workload != "go":
            add_bars(
                section,
                f"{workload}, the rules of {rules}",
                timings,
                ["datafrog", "ascent", "nemo"],
            )
        if workload == "lubm50":
            add_speedup(
                section, "The same, reasoning alone", timings, "datafrog", 3, "reason"
            )
            add_speedup(
                section, "The same, reasoning alone", timings, "ascent", 15, "reason"
            )
            ours = timings["pie"]
            section.at_most(
                "The same, peak memory for each statement",
                ours.peak / legal(ours),
                40,
                " bytes",
            )
    return section


def chain(bench: Bench) -> Section:
    section, file = Section("A transitive chain"), bench.file("chain2000")
    timings = bench.time(
        "chain2000",
        engines(bench, bench.core(), file) | bench.peer_jobs(["sparq"], file),
    )
    section.add_runs("chain2000", timings)
    add_speedup(
        section,
        f"`{bench.rules.name}` on chain2000, whole process",
        timings,
        "sparq",
        10,
    )
    return section


def owl(bench: Bench) -> Section:
    section, peers = (
        Section("OWL 2 RL, each engine with its own rules"),
        ["sparq", "reasonable"],
    )
    for workload, goal in (("lubm50", 10), ("brick", 5)):
        file = bench.file(workload)
        ours = engines(bench, ["-r", "owl2-rl-optimized"], file)
        full = {"pie, `owl2-rl`": bench.infer("-r", "owl2-rl", file)}
        timings = bench.time(workload, ours | full | bench.peer_jobs(peers, file))
        check_sizes(workload, {name: timings[name] for name in ours})
        section.add_runs(workload, timings)
        add_bars(section, f"{workload}, each engine's own OWL 2 RL", timings, peers)
        add_speedup(
            section,
            f"`owl2-rl-optimized` on {workload}, whole process",
            timings,
            "sparq",
            goal,
        )
        ratio = timings["pie, `owl2-rl`"].seconds / timings["pie"].seconds
        section.at_most(
            f"`owl2-rl` on {workload}, against its optimized form", ratio, 2
        )
    return section


def shuffled(rules: str) -> str:
    """A `.pie` text with the premises of each rule in a random order, the same every time."""
    chance = random.Random(1)

    def shuffle(rule: re.Match[str]) -> str:
        premises = rule[2].splitlines(keepends=True)
        return rule[1] + "".join(chance.sample(premises, len(premises)))

    return re.sub(
        r"(?m)^([ \t]*(?:Id|Consistency):.*\n)((?:(?![ \t]*---).*\n)*)", shuffle, rules
    )


def plugins(bench: Bench) -> Section:
    section, text = (
        Section("`owl2-rl` linked, as a plugin, and shuffled"),
        bench.output("rulesets", "owl2-rl"),
    )
    options = {"linked": ["-r", "owl2-rl"]}
    for name, rules in (("plugin", text), ("shuffled", shuffled(text))):
        (bench.scratch / f"{name}.pie").write_text(rules)
        options[name] = bench.compiled(["-r", str(bench.scratch / f"{name}.pie")])
    for workload in ("lubm50", "brick"):
        file = bench.file(workload)
        timings = bench.time(
            workload,
            {name: bench.infer(*rules, file) for name, rules in options.items()},
        )
        check_sizes(workload, timings)
        section.add_runs(workload, timings)
        linked, plugin, mixed = timings.values()
        ratio = plugin.median("reason") / linked.median("reason")
        section.at_most(
            f"A plugin against the same rules linked, reasoning on {workload}",
            ratio,
            1.1,
        )
        section.at_most(
            f"`owl2-rl` with shuffled premises on {workload}",
            mixed.seconds / plugin.seconds,
            2,
        )
    return section


def scaling(bench: Bench) -> Section:
    section, rules = Section("Threads and size"), bench.compiled(bench.core())
    sizes = [("lubm50", "2"), ("lubm50", "1"), ("lubm10", "2")]
    jobs = {
        f"{name}, --threads {count}": bench.infer(
            *rules, "--threads", count, bench.file(name)
        )
        for name, count in sizes
    }
    timings = bench.time("scaling", jobs)
    section.add_runs(f"`{bench.rules.name}`", timings)
    large, alone, small = timings.values()
    growth = legal(large) / legal(small)
    section.at_least(
        "Two threads against one on lubm50", alone.seconds / large.seconds, 1.6
    )
    section.at_most(
        "Time for each statement, lubm50 against lubm10",
        large.seconds / small.seconds / growth,
        1.25,
    )
    section.at_most(
        "Memory for each statement, lubm50 against lubm10",
        large.peak / small.peak / growth,
        1.25,
    )
    return section


def checks(bench: Bench) -> Section:
    section, file, command = (
        Section("Cardinality checks"),
        bench.file("lubm10"),
        [str(bench.pie), "check"],
    )
    checked = bench.compiled([*bench.core(), "-r", str(WORKLOADS / "cardinality.pie")])
    jobs = {
        "without checks": Job([*command, *bench.compiled(bench.core()), file]),
        "with checks": Job(
            [*command, *checked, str(WORKLOADS / "cardinality.ttl"), file]
        ),
    }
    timings = bench.time("lubm10", jobs)
    section.add_runs("lubm10", timings)
    ratio = timings["with checks"].seconds / timings["without checks"].seconds
    section.at_most(
        "lubm10 with at-most-one and at-least-one checks, against none", ratio, 3
    )
    return section


def files(bench: Bench) -> Section:
    section, file, empty = (
        Section("Reading and writing, with no rules"),
        bench.file("lubm50"),
        ["-r", "empty"],
    )
    reads = {
        "read N-Triples": bench.infer(*empty, file),
        "`wc -l`": Job(["wc", "-l", file]),
    }
    writes = {
        "also write N-Triples to `/dev/null`": bench.infer(
            *empty, "-o", os.devnull, file
        )
    }
    for extension in ("nt", "ttl", "nt.zst", "nt.gz"):
        path = str(bench.scratch / f"copy.{extension}")
        writes[f"also write `.{extension}`"] = bench.infer(
            *empty, "-o", path, str(WORKLOADS / "prefixes.ttl"), file
        )
        if extension != "nt":
            reads[f"read `.{extension}`"] = bench.infer(*empty, path)
    written = bench.time("lubm50", writes)
    (bench.scratch / "copy.nt").unlink()
    # The writing back of those files would slow the readers.
    os.sync()
    timings = bench.time("lubm50", reads) | written
    check_sizes("lubm50", timings)
    section.add_runs("lubm50", timings)
    return section


def datalog(bench: Bench) -> Section:
    section, file, out = (
        Section("Recursion, negation and aggregates"),
        bench.file("lubm10"),
        bench.scratch / "out.nt",
    )
    rules = ["-r", str(WORKLOADS / "campus.dlog")]
    nemo = [
        bench.python,
        str(Path(__file__).with_name("peers.py")),
        "nemo",
        str(WORKLOADS / "campus.rls"),
        file,
    ]
    ours = bench.infer(
        *bench.compiled(rules), "--only", "inferred", "-o", str(out), file
    )
    check_statements(file, out, {"pie": ours, "nemo": Job([*nemo, str(out)])})
    timings = bench.time("lubm10", engines(bench, rules, file) | {"nemo": Job(nemo)})
    section.add_runs("lubm10", timings)
    add_speedup(section, "`campus.dlog` on lubm10, whole process", timings, "nemo", 5)
    return section
