"""Runs commands in turn, and takes the medians of their times and peak memory."""

import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

WORKLOADS = Path(__file__).with_name("workloads")


class Failed(Exception):
    """A section cannot give its figures."""


@dataclass
class Job:
    """A command. It reports as JSON, in the file `stats` or else on its last line of output."""

    command: list[str]
    stats: Path | None = None
    statuses: tuple[int, ...] = (0,)


@dataclass
class Timing:
    """The runs of one job."""

    times: list[float] = field(default_factory=list)
    peaks: list[int] = field(default_factory=list)
    reports: list[dict[str, Any]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    @property
    def peak(self) -> float:
        return statistics.median(self.peaks)

    def has(self, key: str) -> bool:
        return key in self.reports[0]

    def median(self, key: str) -> float:
        return float(statistics.median(report[key] for report in self.reports))

    def run(self, job: Job) -> None:
        with (
            tempfile.TemporaryFile("w+") as out,
            tempfile.TemporaryFile("w+") as errors,
        ):
            started = time.perf_counter()
            child = subprocess.Popen(job.command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors)
            _, status, usage = os.wait4(child.pid, 0)
            self.times.append(time.perf_counter() - started)
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode not in job.statuses:
                errors.seek(0)
                raise Failed(f"{shlex.join(job.command)} ended with {child.returncode}: {errors.read(2000)}")
            out.seek(0)
            last = "".join(out.read().splitlines()[-1:])
        self.peaks.append(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
        if job.stats:
            stats = json.loads(job.stats.read_text())
            self.reports.append(
                {
                    "closure": stats["total"],
                    "engine": stats["engine"],
                    **stats["seconds"],
                }
            )
        else:
            self.reports.append(json.loads(last) if last.startswith("{") else {})


@dataclass
class Bench:
    """What every section works with."""

    pie: Path
    probe: Path
    data: Path
    rules: Path
    queries: Path | None
    python: str
    peers: dict[str, list[str]]
    repeats: int
    budget: float
    scratch: Path

    def file(self, workload: str) -> str:
        """A workload's path. The file is read once, so that no run pays for the disk."""
        path = self.data / f"{workload}.nt"
        with path.open("rb") as text:
            while text.read(1 << 20):
                pass
        return str(path)

    def core(self) -> list[str]:
        return ["-r", str(self.rules), "--same-as", "off"]

    def output(self, *arguments: str) -> str:
        """What an untimed run of pie prints."""
        done = subprocess.run(
            [self.pie, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            raise Failed(f"pie {shlex.join(arguments)}: {done.stderr[:2000]}")
        return done.stdout

    def compiled(self, rules: list[str]) -> list[str]:
        """Options that run these rules compiled, with their plugins in the cache by now."""
        options = [*rules, "--engine", "compiled"]
        self.output("infer", "--count", *options, "-")
        return options

    def infer(self, *arguments: str) -> Job:
        """Closes the data and, like the peers, writes nothing unless `-o` is given."""
        stats = self.scratch / "stats.json"
        count = [] if "-o" in arguments else ["--count"]
        return Job([str(self.pie), "infer", *count, "--stats", str(stats), *arguments], stats)

    def peer_jobs(self, names: list[str], file: str) -> dict[str, Job]:
        return {name: Job([*self.peers[name], file]) for name in names if name in self.peers}

    def time(self, title: str, jobs: dict[str, Job]) -> dict[str, Timing]:
        """Runs the jobs in turn, each until it has had its repeats or used up its budget."""
        timings = {name: Timing() for name in jobs}
        for _ in range(self.repeats):
            for name, timing in timings.items():
                if sum(timing.times) < self.budget:
                    timing.run(jobs[name])
                    print(f"{title}, {name}: {timing.times[-1]:.2f} s", file=sys.stderr)
        return timings
