"""Compares the time and peak memory of `pie infer` with those of clusters on loopback.

    python3 benches/cluster.py target/release/pie -r core.pie --same-as off lubm50.nt

Every run writes the whole closure to a temporary folder. A cluster process has one thread.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

MIB = 1 << 20


def measure(commands: list[list[str]]) -> tuple[str, list[float]]:
    """Runs the commands side by side, and returns their times as two cells, and each one's peak in MiB."""
    started = time.monotonic()
    children = [subprocess.Popen(command) for command in commands]
    ends = [os.wait4(child.pid, 0) for child in children]
    if any(status for _, status, _ in ends):
        sys.exit(f"failed: {' '.join(commands[0])}")
    unit = 1 if sys.platform == "darwin" else 1024
    busy = sum(usage.ru_utime + usage.ru_stime for _, _, usage in ends)
    return f"{time.monotonic() - started:.1f} | {busy:.1f}", [usage.ru_maxrss * unit / MIB for _, _, usage in ends]


def hosts(count: int) -> str:
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return "".join(f"127.0.0.1:{server.getsockname()[1]}\n" for server in servers)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    pie, options = sys.argv[1], sys.argv[2:]
    print("| Run | Seconds | Processor seconds | Largest, MiB | Of `pie infer` | All, MiB | Exchanged, MiB |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        times, [alone] = measure([[pie, "infer", "-o", f"{folder}/closure.nt", *options]])
    print(f"| `pie infer` | {times} | {alone:.0f} | 100% | {alone:.0f} | |", flush=True)
    for count in (1, 2, 3, 4, 8):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "hosts").write_text(hosts(count))
            command = [pie, "cluster", "--hosts", f"{folder}/hosts", "--threads", "1", "-o", folder, *options]
            times, peaks = measure([[*command, "--process", str(number)] for number in range(count)])
            parts = json.loads(Path(folder, "manifest.json").read_text())["parts"]
        sent, largest = sum(part["bytes_sent"] for part in parts) / MIB, max(peaks)
        figures = f"{times} | {largest:.0f} | {largest / alone:.0%} | {sum(peaks):.0f} | {sent:.0f}"
        print(f"| Cluster of {count} | {figures} |", flush=True)


main()
