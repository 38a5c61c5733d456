"""Starts `pie serve` on a free port of loopback."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

FAMILY = Path(__file__).with_name("family.pie").read_text()
PREFIXES = """PREFIX : <http://example.org/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX sys: <http://www.ontotext.com/owlim/system#>
"""
USE_FAMILY = f"""{PREFIXES}INSERT DATA {{
  <_:family> sys:addRuleset '''{FAMILY}''' . _:b sys:defaultRuleset "family" . [] sys:reinfer []
}}"""
PATIENCE = 120


@dataclass
class Server:
    url: str
    pid: int


@contextlib.contextmanager
def serving(*flags: str, **environment: str) -> Iterator[Server]:
    """Yields a running server, and then expects SIGTERM to end it cleanly."""
    command = [os.environ["PIE"], "serve", "--bind", "127.0.0.1:0", *flags]
    with tempfile.NamedTemporaryFile() as file:
        log = Path(file.name)
        process = subprocess.Popen(command, stderr=file, env=os.environ | environment)
        try:
            deadline = time.monotonic() + PATIENCE
            while not (found := re.search(r"listening on (http:\S+)\s", log.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, "no server came up"
                time.sleep(0.02)
            yield Server(found[1], process.pid)
            process.terminate()
            assert process.wait(PATIENCE) == 0
        except BaseException:
            process.kill()
            process.wait()
            print(log.read_text()[-4000:], file=sys.stderr)
            raise
