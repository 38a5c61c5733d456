"""Schemas, provenance and tables on a server that reasons on demand, and the memory of many tenants."""

import json
import os
import re
import subprocess
import tempfile
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

EX = "http://example.org/"
RULES = f"PREFIX : <{EX}>\n:Manager[?x] :- :boss(?x) .\n"
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def call(method: str, url: str, **parameters: str) -> tuple[int, str]:
    headers = {"Accept": "text/csv" if "query" in parameters else "*/*"}
    request = urllib.request.Request(f"{url}?{urllib.parse.urlencode(parameters)}", None, headers, method=method)
    try:
        with OPENER.open(request, timeout=120) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as refusal:
        return refusal.code, refusal.read().decode()


def check(repository: str, table: Path) -> None:
    def ask(pattern: str, **parameters: str) -> list[str]:
        status, text = call("GET", repository, query=f"SELECT ?x {{ {pattern} }}", **parameters)
        assert status == 200, text
        return sorted(text.replace(EX, "").split()[1:])

    assert ask("?x a ex:Employee") == ["ada", "ben", "cy"]
    table.write_text("name\ndi\n", encoding="utf-8")
    assert ask("?x a ex:Employee") == ["ada", "ben", "di"]
    assert ask("?x a ex:Employee", reasoning="false") == []
    assert ask("?x a ex:Manager", provenance=EX + "south") == ["ben", "di"]

    for name in ["hr", "sales"]:
        assert call("PUT", f"{repository}/schemas/{name}", graph=EX + name)[0] == 204
    assert ask("ex:ben a ?x", schema="hr") == ["Employee", "Manager"]
    assert ask("ex:ben a ?x", schema="sales") == ["Customer", "Manager"]
    assert call("PUT", f"{repository}/schemas/sales", graph=EX + "sales", default="true")[0] == 204
    assert ask("ex:ben a ?x") == ["Customer", "Manager"]
    assert call("PUT", f"{repository}/schemas/bad", graph="no IRI")[0] == 400
    assert call("DELETE", f"{repository}/schemas/sales")[0] == 204
    assert call("GET", repository, query="ASK { ?s ?p ?o }", schema="sales")[0] == 400
    assert [schema["name"] for schema in json.loads(call("GET", f"{repository}/schemas")[1])] == ["hr"]


def tenants() -> None:
    """A copy of the ontology's closure has 26,000 statements of 8 bytes, so a thousand would pass 200 MB."""
    below = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
    member = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
    lines = [f"<a:C{number}> {below} <a:C{number // 2}> <a:shared> ." for number in range(1, 2_000)]
    lines += [f"<a:x{number}> {member} <a:C{1_000 + number}> <a:t{number}> ." for number in range(1_000)]
    with tempfile.TemporaryDirectory() as folder:
        data, stats = Path(folder, "tenants.nq"), Path(folder, "stats.json")
        data.write_text("\n".join(lines), encoding="utf-8")
        command = [os.environ["PIE"], "infer", "--count", "--threads", "2", "--stats", str(stats), str(data)]
        subprocess.run([*command, "--per-graph", "--inference-graphs", "a:shared"], check=True, capture_output=True)
        peak = json.loads(stats.read_text(encoding="utf-8"))["peak_memory_bytes"]
    assert peak < 120_000_000, peak
    print(f"a thousand tenants: passed, in {peak:,} bytes")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rules, table = Path(folder, "boss.dlog"), Path(folder, "boss.csv")
        rules.write_text(RULES, encoding="utf-8")
        table.write_text("name\ncy\n", encoding="utf-8")
        command = [os.environ["PIE"], "serve", "--bind", "127.0.0.1:0", "--reasoning", "on-demand", "--log", "info"]
        command += ["--engine", "interpreted", "-r", "rdfsplus-optimized", "-r", str(rules)]
        command += ["--table", f"{EX}boss={table};1={EX}{{name}}", "examples/staff.trig"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                addresses = (re.search(r"127\.0\.0\.1:\d+", line) for line in server.stderr or [])
                address = next(found[0] for found in addresses if found)
                check(f"http://{address}/repositories/default", table)
            finally:
                server.terminate()
    print("schemas, provenance and tables over HTTP: passed")


main()
tenants()
