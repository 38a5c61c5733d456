#!/usr/bin/env python3
"""Times pie and its peers on the same files, and checks that their results agree.

docs/performance.md gives the method and an example.
"""

import argparse
import os
import shlex
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import closing
import report
import serving
from chart import chart
from measure import Bench, Failed

SECTIONS: dict[str, Callable[[Bench], report.Section]] = {
    section.__name__: section
    for section in (
        *(
            closing.core,
            closing.chain,
            closing.owl,
            closing.plugins,
            closing.scaling,
            closing.checks,
            closing.files,
        ),
        *(
            closing.datalog,
            serving.commits,
            serving.durable,
            serving.queries,
            serving.demand,
            serving.cluster,
        ),
    )
}
PEERS = [*closing.SAME_RULES, "sparq", "reasonable"]


def peer(argument: str) -> tuple[str, list[str]]:
    name, _, command = argument.partition("=")
    if name not in PEERS or not command:
        raise argparse.ArgumentTypeError(
            f"give NAME=COMMAND, with one of the names {', '.join(PEERS)}"
        )
    return name, shlex.split(command)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "sections",
        nargs="*",
        metavar="SECTION",
        help=f"of {', '.join(SECTIONS)} (default: all)",
    )
    add(
        "--data",
        type=Path,
        required=True,
        help="the folder of lubm1, lubm10, lubm50, brick, go and chain2000, as .nt",
    )
    add(
        "--rules",
        type=Path,
        required=True,
        help="the .pie file whose rules datafrog, ascent, sketch and nemo run",
    )
    add("--queries", type=Path, help="the folder of LUBM's queries, q01.rq to q14.rq")
    add(
        "--peer",
        type=peer,
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="is given an N-Triples file",
    )
    add(
        "--python",
        default=sys.executable,
        help="a Python that has nemo-python and pyoxigraph",
    )
    add(
        "--bin",
        type=Path,
        default=report.ROOT / "target/release",
        help="the folder of pie and pie-probe",
    )
    add("--repeats", type=int, default=5, help="runs of each command (default: 5)")
    add(
        "--budget",
        type=float,
        default=30,
        help="seconds after which a command is not run again (default: 30)",
    )
    add(
        "--write",
        action="store_true",
        help="update these sections in docs/performance.md and its chart",
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if options.repeats < 1 or options.budget <= 0:
        parser.error("--repeats and --budget must be positive")
    return options


def main() -> int:
    options, measured, status = arguments(), [], 0
    os.environ.setdefault("PIE_CACHE_DIR", str(report.ROOT / "target/plugins"))
    for name in options.sections or SECTIONS:
        started = time.monotonic()
        with tempfile.TemporaryDirectory(prefix="pie-bench-") as scratch:
            programs = options.bin / "pie", options.bin / "pie-probe"
            inputs = options.data, options.rules, options.queries
            bench = Bench(
                *programs,
                *inputs,
                options.python,
                dict(options.peer),
                options.repeats,
                options.budget,
                Path(scratch),
            )
            try:
                section = SECTIONS[name](bench)
            except (Failed, OSError) as failure:
                print(f"FAILED {name}: {failure}", file=sys.stderr)
                status = 1
                continue
        print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
        section.setting = report.setting()
        measured.append(section)
        if options.write:
            kept = report.publish({name: section}, list(SECTIONS))
            if bars := {
                title: seconds for each in kept for title, seconds in each.bars.items()
            }:
                report.PAGE.with_suffix(".svg").write_text(chart(bars))
    print(report.markdown(measured))
    return status


if __name__ == "__main__":
    sys.exit(main())
