"""Keeps each section's latest figures, and writes them into the manual."""

import json
import os
import platform
import re
import subprocess
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path

from measure import Timing

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "benches/results.json"
PAGE = ROOT / "docs/performance.md"
MARKED = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- /figures -->)", re.DOTALL)
RUN_COLUMNS = [
    "Workload",
    "Engine",
    "Seconds",
    "Reasoning",
    "Peak MiB",
    "Closure",
    "Against the first",
    "Runs",
]


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


@dataclass
class Section:
    """The figures of one section, all from one run."""

    title: str
    columns: list[str] = field(default_factory=lambda: RUN_COLUMNS)
    rows: list[list[str]] = field(default_factory=list)
    targets: list[list[str]] = field(default_factory=list)
    # Whole-process seconds by workload and engine, for the chart.
    bars: dict[str, dict[str, float]] = field(default_factory=dict)
    setting: str = ""

    def add_runs(self, workload: str, timings: dict[str, Timing]) -> None:
        first = next(iter(timings.values()))
        for name, timing in timings.items():
            reasoning = figure(timing.median("reason")) if timing.has("reason") else ""
            closure = f"{legal(timing):,}" if timing.has("closure") else ""
            ratio = f"{figure(timing.seconds / first.seconds)}×"
            costs = [figure(timing.seconds), reasoning, figure(timing.peak / 2**20)]
            self.rows.append([workload, name, *costs, closure, ratio, str(len(timing.times))])

    def at_least(self, work: str, value: float, goal: float, interpreted: str = "") -> None:
        self.add_target(
            work,
            f"{figure(value)}×",
            f"at least {figure(goal)}×",
            value >= goal,
            interpreted,
        )

    def at_most(self, work: str, value: float, goal: float, unit: str = "×") -> None:
        self.add_target(
            work,
            figure(value) + unit,
            f"at most {figure(goal)}{unit}",
            value <= goal,
            "",
        )

    def add_target(self, work: str, value: str, goal: str, is_met: bool, interpreted: str) -> None:
        self.targets.append([work, value, goal, "yes" if is_met else "**no**", interpreted])


def legal(timing: Timing) -> int:
    """The size of a closure without the triples that are not RDF, which some peers count apart."""
    report = timing.reports[0]
    return int(report["closure"] - report.get("literal_subject", 0) - report.get("non_iri_predicate", 0))


def setting() -> str:
    """The date, the code and the machine."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    git = subprocess.run(
        ["git", "rev-parse", "--short", "HEAD"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    machine = f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, {memory:.0f} GiB"
    return f"Measured on {date.today()} at commit {git.stdout.strip() or 'unknown'}: {machine}, {platform.system()}."


def table(columns: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in [columns, *rows]]
    return "".join([lines[0], "|---" * len(columns) + "|\n", *lines[1:]])


def markdown(sections: list[Section]) -> str:
    targets = [target for section in sections for target in section.targets]
    text = "## Against the aims\n\n" + table(["Work", "Measured", "Aim", "Met", "Interpreted"], targets)
    for section in sections:
        text += f"\n## {section.title}\n\n{section.setting}\n\n{table(section.columns, section.rows)}"
    return text


def publish(measured: dict[str, Section], order: list[str]) -> list[Section]:
    """Replaces the kept figures of the sections that were measured, and gives them all."""
    kept = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    kept |= {name: asdict(section) for name, section in measured.items()}
    kept = {name: kept[name] for name in order if name in kept}
    lines = (f"{json.dumps(name)}: {json.dumps(section, ensure_ascii=False)}" for name, section in kept.items())
    RESULTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    sections = [Section(**section) for section in kept.values()]
    PAGE.write_text(MARKED.sub(lambda _: markdown(sections), PAGE.read_text()))
    return sections
