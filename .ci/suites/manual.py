"""Runs the `console` blocks of the README and the manual, and checks the links between the pages.

A page's blocks run in order, in a scratch folder that holds `examples/`. After each `$ command` comes
its standard output, where a line of `...` stands for any lines. A command may exit with 0, or with
1 for the answer no.
"""

import os
import re
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from support import PIE, ROOT, run_cases

BLOCK = re.compile(r"^```console\n(.*?)^```$", re.MULTILINE | re.DOTALL)
STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)")


def matches(expected: str, found: str) -> bool:
    lines = [r"(?:.*\n)*" if line == "..." else re.escape(line.rstrip()) + r"\s*?\n" for line in expected.splitlines()]
    return re.fullmatch("".join(lines) + r"\s*", found + "\n") is not None


def check(page: Path) -> None:
    text = page.read_text()
    for target in LINK.findall(text):
        assert (page.parent / target).exists(), f"the link to {target} is broken"
    env = os.environ | {"PATH": f"{Path(PIE).parent}{os.pathsep}{os.environ['PATH']}", "LC_ALL": "C"}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"), ignore=shutil.ignore_patterns("target"))
        for command, expected in STEP.findall("".join(BLOCK.findall(text))):
            shell = ["bash", "-o", "pipefail", "-c", command]
            done = subprocess.run(shell, cwd=folder, env=env, capture_output=True, text=True, check=False, timeout=300)
            assert done.returncode in (0, 1), f"{command}: status {done.returncode}\n{done.stderr}"
            assert matches(expected, done.stdout), f"{command} printed\n{done.stdout}{done.stderr}"


run_cases((page.name, partial(check, page)) for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
